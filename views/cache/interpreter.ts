/*
 * The proof that a block can be kept. To record a block, its syntax tree is walked here, and its own function is not
 * called. Only the constructs below are known, and the only names are the block's own, the file's constants, and a few
 * helpers. So a walk that comes to its end has read nothing but its props, and changed nothing but its own variables.
 * Anything else is a doubt, which ends the walk. operations.ts says what may be done with the values.
 *
 * The proof is for the branches that were taken. The facts that chose them are the keys of the kept markup.
 */

import type { AnyNode, CallExpression, Function as FunctionNode, MemberExpression, ObjectExpression } from 'acorn'
import type { Data } from '../../schemas/support/values.js'
import type { Block, BlockFunction } from '../runtime/library.js'
import { isFunctionNode } from '../runtime/syntax.js'
import type { Template } from '../runtime/template.js'
import { codeOf, contains, type LibraryCode } from './library-code.js'
import { Operations, type Run, type Tokens } from './operations.js'
import { isPrimitive } from './snapshot.js'

/** The variables of each pair of braces, from the inside out. */
type Scope = readonly Map<string, Variable>[]

interface Variable {
  value: unknown
  isLet: boolean
}

const NOT_YET_SET = Symbol('before its declaration')
/** What `a?.b` gives the rest of its chain when there is no `a`. */
const CUT_SHORT = Symbol('cut short')

/** A function that draws as the block's own does, or else doubts. */
export function interpret(block: Block, tokens: Tokens): BlockFunction {
  const { template } = block
  if (template.code === undefined) tokens.doubt('is defined in a page, or printed by an `escapeFunction` of the app’s')
  const node = codeOf(template).functionOf(block)
  if (!node) return tokens.doubt('is not written out in a `define()` at the top of its library')
  return new Interpreter(template, tokens).blockOf(node)
}

class Interpreter {
  private readonly code: LibraryCode
  private readonly template: Template
  private readonly values: Operations
  /** The node that is being worked on, to quote in a doubt. */
  private place: AnyNode | undefined = undefined

  constructor(template: Template, tokens: Tokens) {
    this.code = codeOf(template)
    this.template = template
    this.values = new Operations(template, tokens, () => (this.place ? this.code.quote(this.place) : ''))
  }

  blockOf(node: AnyNode & FunctionNode): BlockFunction {
    const draw = this.functionOf(node, [])
    return (props, parent) => draw(props, this.values.parentOf(parent as Run))
  }

  private unknown(node: AnyNode): never {
    return this.at(node).doubt('has code that the cache does not follow')
  }

  private at(node: AnyNode): Operations {
    this.place = node
    return this.values
  }

  private functionOf(node: AnyNode & FunctionNode, outer: Scope): Run {
    // A `var` or a `function` declares its name for the whole function, even in a branch that is not taken.
    const hoists = (inner: AnyNode): boolean =>
      inner.type === 'FunctionDeclaration' || (inner.type === 'VariableDeclaration' && inner.kind === 'var')
    const hasOwnName = node.type === 'FunctionExpression' && node.id
    if (node.async || node.generator || hasOwnName || contains(node.body, hoists)) this.unknown(node)
    return this.values.functionOf((...args) => {
      const scope = this.declare(node.params, true, outer)
      for (const [index, param] of node.params.entries()) this.bind(param, args[index], scope)
      return node.body.type === 'BlockStatement' ? this.run(node.body, scope)?.result : this.evaluate(node.body, scope)
    })
  }

  /** Names are declared before any is set, since each hides an outer one from the start of its braces. */
  private declare(patterns: readonly AnyNode[], isLet: boolean, outer: Scope): Scope {
    const variables = new Map<string, Variable>()
    const add = (node: AnyNode): unknown => {
      if (node.type === 'Identifier') return variables.set(node.name, { value: NOT_YET_SET, isLet })
      if (node.type === 'AssignmentPattern') return add(node.left)
      if (node.type === 'Property') return add(node.value)
      return node.type === 'ObjectPattern' ? node.properties.map(add) : this.unknown(node)
    }
    patterns.forEach(add)
    return [variables, ...outer]
  }

  private bind(node: AnyNode, value: unknown, scope: Scope): void {
    if (node.type === 'Identifier') (variableIn(scope, node.name) as Variable).value = value
    if (node.type === 'AssignmentPattern')
      this.bind(node.left, value === undefined ? this.evaluate(node.right, scope) : value, scope)
    if (node.type !== 'ObjectPattern') return
    if (isPrimitive(value)) this.unknown(node)
    for (const property of node.properties) {
      if (property.type !== 'Property') this.unknown(property)
      const key = this.keyOf(property.key, property.computed, scope)
      this.bind(property.value, this.at(property).member(value, key), scope)
    }
  }

  /** Gives something if the statement returns. */
  private run(node: AnyNode, scope: Scope): { result: unknown } | undefined {
    switch (node.type) {
      case 'BlockStatement': {
        const inner = node.body.reduce((outer, statement) => this.declareAll(statement, outer), scope)
        for (const statement of node.body) {
          const returned = this.run(statement, inner)
          if (returned) return returned
        }
        return undefined
      }
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations)
          this.bind(id, init ? this.evaluate(init, scope) : undefined, scope)
        return undefined
      case 'IfStatement':
        if (this.evaluate(node.test, scope)) return this.run(node.consequent, scope)
        return node.alternate ? this.run(node.alternate, scope) : undefined
      case 'ForOfStatement': {
        const { left } = node
        if (left.type !== 'VariableDeclaration') return this.unknown(left)
        const list = this.evaluate(node.right, this.declareAll(left, scope))
        for (const item of this.at(node.right).items(list)) {
          const inner = this.declareAll(left, scope)
          for (const { id } of left.declarations) this.bind(id, item, inner)
          const returned = this.run(node.body, inner)
          if (returned) return returned
        }
        return undefined
      }
      case 'ReturnStatement':
        return { result: node.argument ? this.evaluate(node.argument, scope) : undefined }
      case 'ExpressionStatement':
        this.perform(node.expression, scope)
        return undefined
      default:
        return node.type === 'EmptyStatement' ? undefined : this.unknown(node)
    }
  }

  private declareAll(node: AnyNode, outer: Scope): Scope {
    if (node.type === 'ClassDeclaration') this.unknown(node)
    if (node.type !== 'VariableDeclaration') return outer
    if (node.kind !== 'const' && node.kind !== 'let') this.unknown(node)
    const patterns = node.declarations.map(({ id }) => id)
    return this.declare(patterns, node.kind === 'let', outer)
  }

  /** The only assignments are Eta's two ways to print, and those to a `let` of the block's own. */
  private perform(node: AnyNode, scope: Scope): void {
    if (node.type !== 'AssignmentExpression') return void this.evaluate(node, scope)
    const { left, operator, right } = node
    const printed = (): unknown => {
      const value = this.evaluate(right, scope)
      return this.at(right).printable(value)
    }
    const target = `${this.code.quote(left)} ${operator}`
    const variable = left.type === 'Identifier' ? variableIn(scope, left.name) : undefined
    if (target === `${this.code.output}.res +=`) this.template.buffer.res += printed()
    else if (target === '__forms.raw =') this.template.raw = printed()
    else if (target === '__forms.text =') this.template.text = printed()
    else if (variable?.isLet && (operator === '=' || operator === '+=')) {
      const [before, value] = [this.evaluate(left, scope), this.evaluate(right, scope)]
      variable.value = operator === '=' ? value : this.at(node).binary('+', before, value)
    } else this.at(left).doubt('changes something that is not its own')
  }

  private evaluate(node: AnyNode, scope: Scope): unknown {
    const evaluate = (inner: AnyNode): unknown => this.evaluate(inner, scope)
    switch (node.type) {
      case 'Literal':
        return 'regex' in node ? this.unknown(node) : node.value
      case 'Identifier':
        return this.lookUp(node, scope)
      case 'TemplateLiteral': {
        const parts = node.expressions.map(evaluate)
        const texts = node.quasis.map(({ value }) => value.cooked)
        return parts.reduce(
          (text, part, index) => `${this.at(node).binary('+', text, part)}${texts[index + 1]}`,
          texts[0],
        )
      }
      case 'ArrayExpression':
        return this.listOf(node.elements, scope)
      case 'ObjectExpression':
        return this.recordOf(node, scope)
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
        return this.functionOf(node, scope)
      // A token is never empty, and nor is the text that it stands for. So a test of truth holds for both.
      case 'ConditionalExpression':
        return evaluate(evaluate(node.test) ? node.consequent : node.alternate)
      case 'LogicalExpression': {
        const left = evaluate(node.left)
        if (node.operator === '??') return left ?? evaluate(node.right)
        return node.operator === '&&' ? left && evaluate(node.right) : left || evaluate(node.right)
      }
      case 'UnaryExpression':
        return node.operator === '!' ? !evaluate(node.argument) : this.unknown(node)
      case 'BinaryExpression': {
        const [left, right] = [evaluate(node.left), evaluate(node.right)]
        return this.at(node).binary(node.operator, left, right)
      }
      case 'ChainExpression': {
        const value = evaluate(node.expression)
        return value === CUT_SHORT ? undefined : value
      }
      case 'MemberExpression':
        return this.withMember(node, scope, (object, key) => this.at(node).member(object, key))
      case 'CallExpression':
        return this.call(node, scope)
      default:
        return this.unknown(node)
    }
  }

  private withMember(node: MemberExpression, scope: Scope, use: (object: unknown, key: string) => unknown): unknown {
    const object = this.evaluate(node.object, scope)
    if (object === CUT_SHORT || (node.optional && (object === undefined || object === null))) return CUT_SHORT
    return use(object, this.keyOf(node.property, node.computed, scope))
  }

  private keyOf(node: AnyNode, isComputed: boolean, scope: Scope): string {
    const key = !isComputed && node.type === 'Identifier' ? node.name : this.evaluate(node, scope)
    return this.at(node).key(key)
  }

  private call(node: CallExpression, scope: Scope): unknown {
    const { callee } = node
    if (node.optional) return this.unknown(node)
    const withArguments = (use: (values: Operations, args: unknown[]) => unknown): unknown => {
      const args = this.listOf(node.arguments, scope)
      return use(this.at(node), args)
    }
    if (this.code.quote(callee) === `${this.code.output}.e`)
      return withArguments((values, args) => values.escape(args[0]))
    if (callee.type === 'MemberExpression')
      return this.withMember(callee, scope, (object, key) =>
        withArguments((values, args) => values.callMethod(object, key, args)),
      )
    const called = this.evaluate(callee, scope)
    return withArguments((values, args) => values.call(called, args))
  }

  private listOf(nodes: readonly (AnyNode | null)[], scope: Scope): unknown[] {
    return nodes.flatMap((node) => {
      if (!node) return this.values.doubt('has a list with a gap')
      const value = this.evaluate(node.type === 'SpreadElement' ? node.argument : node, scope)
      return node.type === 'SpreadElement' ? this.at(node).items(value) : [value]
    })
  }

  private recordOf({ properties }: ObjectExpression, scope: Scope): Data {
    const record: Data = {}
    for (const node of properties) {
      if (node.type === 'SpreadElement') {
        const source = this.evaluate(node.argument, scope)
        Object.assign(record, this.at(node).spreadable(source))
      } else if (node.kind === 'init')
        record[this.keyOf(node.key, node.computed, scope)] = this.evaluate(node.value, scope)
      else this.unknown(node)
    }
    return record
  }

  private lookUp(node: AnyNode & { name: string }, scope: Scope): unknown {
    const { name } = node
    const variable = variableIn(scope, name)
    if (variable) return variable.value === NOT_YET_SET ? this.unknown(node) : variable.value
    if (this.code.isUntouched(name)) return this.at(node).global(name)
    const source = this.code.constant(name)
    if (isFunctionNode(source)) return this.functionOf(source, [])
    // A call ran when the file was loaded. It may have given something else then, or a function with a state of its own.
    if (source && !contains(source, ({ type }) => type === 'CallExpression')) {
      const value = this.evaluate(source, [])
      if (isPrimitive(value)) return value
      const isWrittenOut = source.type === 'ObjectExpression' || source.type === 'ArrayExpression'
      if (isWrittenOut && Object.values(value as object).every(isPrimitive) && this.code.isOnlyRead(name)) return value
    }
    return this.at(node).doubt('reads a variable of its library that may change')
  }
}

function variableIn(scope: Scope, name: string): Variable | undefined {
  return scope.find((variables) => variables.has(name))?.get(name)
}
