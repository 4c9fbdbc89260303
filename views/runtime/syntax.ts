import { type AnyNode, type Function as FunctionNode, type Program, parse } from 'acorn'
import { type AncestorVisitors, ancestor } from 'acorn-walk'

/** A place where code names a variable. */
export interface Mention {
  name: string
  /** It is declared or assigned here. */
  isTarget: boolean
  /** The name's own node, and then those around it, from the inside out. */
  path: readonly AnyNode[]
}

const IN_PATTERN = /Pattern$|^(?:Property|RestElement|VariableDeclarator)$/

/** Undefined if the code has a mistake. */
export function parseCode(code: string): Program | undefined {
  try {
    return parse(code, { ecmaVersion: 'latest' })
  } catch {
    return undefined
  }
}

export function isFunctionNode(node: AnyNode | undefined): node is AnyNode & FunctionNode {
  return node !== undefined && /^(?:ArrowFunctionExpression|FunctionExpression|FunctionDeclaration)$/.test(node.type)
}

export function mentionsIn(root: AnyNode): Mention[] {
  const mentions: Mention[] = []
  const note = (isTarget: boolean) => (node: { name: string }, _: unknown, around: AnyNode[]) => {
    mentions.push({ name: node.name, isTarget, path: [...around].reverse() })
  }
  // acorn-walk's types lack `VariablePattern`, its name for a variable that is given a value.
  ancestor(root, { Identifier: note(false), VariablePattern: note(true) } as AncestorVisitors<unknown>)
  return mentions
}

/** What gives a target its value: a declaration, an assignment, a loop, a function or a `catch`. */
export function binderOf({ path }: Mention): AnyNode {
  return path.find(({ type }, index) => index > 0 && !IN_PATTERN.test(type)) as AnyNode
}
