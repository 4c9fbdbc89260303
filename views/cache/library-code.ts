/*
 * What the syntax tree of a library's file proves of the names that its blocks share. A name is settled only if no code
 * in the file could ever change it. Variables are told apart by their spelling alone, which errs on the side of doubt.
 */

import type { AnyNode, ForInStatement, ForOfStatement, Function as FunctionNode, Statement } from 'acorn'
import { findNodeAfter } from 'acorn-walk'
import type { Block } from '../runtime/library.js'
import { binderOf, isFunctionNode, type Mention, mentionsIn, parseCode } from '../runtime/syntax.js'
import type { Code, Template } from '../runtime/template.js'

const codes = new WeakMap<Template, LibraryCode>()

export function codeOf(template: Template): LibraryCode {
  const code = codes.get(template) ?? new LibraryCode(template.code as Code)
  codes.set(template, code)
  return code
}

export function contains(root: AnyNode, test: (node: AnyNode) => boolean): boolean {
  return findNodeAfter(root, root.start, (_, node) => test(node as AnyNode)) !== undefined
}

export class LibraryCode {
  readonly output: string
  private readonly text: string
  private readonly statements: readonly Statement[]
  private readonly mentions: readonly Mention[]

  constructor({ text, output }: Code) {
    this.output = output
    this.text = text
    const program = parseCode(text)
    const mentions = program ? mentionsIn(program) : []
    // eta/plugin.ts puts the file's code in a function, whose first statements declare Eta's output.
    const start = mentions.find(({ name, isTarget }) => name === output && isTarget)
    const body = start?.path.find((node) => node.type === 'BlockStatement')
    const isReadable = body && isFunctionNode(start?.path[4]) && !mentions.some(({ name }) => name === 'eval')
    this.statements = isReadable ? body.body : []
    this.mentions = mentions.filter(({ path }) => body && path.includes(body))
  }

  quote({ start, end }: AnyNode): string {
    return this.text.slice(start, end)
  }

  /** The block's function, if it is written out in a `define()` at the top, where it closes over nothing but the file. */
  functionOf({ name, draw }: Block): (AnyNode & FunctionNode) | undefined {
    for (const statement of this.statements) {
      const call = statement.type === 'ExpressionStatement' ? statement.expression : undefined
      if (call?.type !== 'CallExpression' || this.quote(call.callee) !== 'define') continue
      const [first, second] = call.arguments
      if (first?.type !== 'Literal' || first.value !== name || !this.isUntouched('define')) continue
      const node = second?.type === 'Identifier' ? this.constant(second.name) : second
      if (isFunctionNode(node) && this.quote(node) === Function.prototype.toString.call(draw)) return node
    }
    return undefined
  }

  /** The file neither declares nor assigns this name of a helper or a global. */
  isUntouched(name: string): boolean {
    return this.writesOf(name).length === 0
  }

  /** What a `const` or a `function` at the top of the file gives this name. */
  constant(name: string): AnyNode | undefined {
    for (const statement of this.statements) {
      if (statement.type === 'FunctionDeclaration' && statement.id.name === name)
        return this.writesOf(name).length === 1 ? statement : undefined
      if (statement.type !== 'VariableDeclaration' || statement.kind !== 'const') continue
      const found = statement.declarations.find(({ id }) => id.type === 'Identifier' && id.name === name)
      if (found?.init) return found.init
    }
    return undefined
  }

  /** Whether an object is only ever looked into, as by `WIDTHS[type]`, and never changed or handed to other code. */
  isOnlyRead(name: string): boolean {
    return this.mentions.every((mention) => {
      if (mention.name !== name || mention.isTarget) return true
      const [node, member, user] = mention.path as [AnyNode, AnyNode, AnyNode]
      if (member.type === 'SpreadElement' || (member.type === 'ForOfStatement' && member.right === node)) return true
      if (member.type !== 'MemberExpression' || member.object !== node) return false
      if (!member.computed && this.quote(member.property) === 'includes') return user.type === 'CallExpression'
      return isRead(member, user, mention.path[3])
    })
  }

  /** The places that could give a name of the whole file a value. Parameters and inner `let`s and `const`s cannot. */
  private writesOf(name: string): Mention[] {
    return this.mentions.filter((mention) => {
      if (mention.name !== name) return false
      const [node, user] = mention.path as [AnyNode, AnyNode]
      if (!mention.isTarget) return user.type === 'UpdateExpression' || (isLoop(user) && user.left === node)
      const binder = binderOf(mention)
      if (binder.type === 'VariableDeclaration') return binder.kind === 'var' || this.statements.includes(binder)
      return !isFunctionNode(binder) || binder.id === node
    })
  }
}

function isLoop(node: AnyNode): node is ForInStatement | ForOfStatement {
  return node.type === 'ForInStatement' || node.type === 'ForOfStatement'
}

/** Whether `user` takes the value of `member`, and neither changes it nor calls it as a method. */
function isRead(member: AnyNode, user: AnyNode, outer: AnyNode | undefined): boolean {
  if (user.type === 'CallExpression') return user.callee !== member
  if (user.type === 'AssignmentExpression') return user.right === member
  if (user.type === 'UnaryExpression') return user.operator !== 'delete'
  if (user.type === 'Property') return outer?.type === 'ObjectExpression'
  return /^(?:(?:Logical|Binary|Conditional|Array|ArrowFunction)Expression|TemplateLiteral|VariableDeclarator|(?:If|Return)Statement)$/.test(
    user.type,
  )
}
