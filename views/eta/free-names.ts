/*
 * Tells whether a template uses a helper, or only holds its name: in a string or a comment, as a property, or as a
 * variable of its own.
 */

import { type AnyNode, tokenizer } from 'acorn'
import { HELPERS } from '../draw/helpers.js'
import { binderOf, isFunctionNode, type Mention, mentionsIn, parseCode } from '../runtime/syntax.js'

const HELPER_NAMES = Object.keys(HELPERS)
const HAS_SCOPE = /^(?:BlockStatement|StaticBlock|SwitchStatement|For\w*Statement)$/
const AFTER_PRINT = /__eta\.(?:[ef]\(|res ?\+= ?)$/

export function helpersNamedIn(code: string): string[] {
  return HELPER_NAMES.filter((name) => code.includes(name))
}

/** `body` is the code that Eta alone makes of the template. */
export function helpersUsedIn(body: string, isAsync: boolean): string[] {
  const named = helpersNamedIn(body)
  if (named.length === 0) return named
  const code = `${isAsync ? 'async ' : ''}function template() {${body}\n}`
  const program = parseCode(code)
  if (!program) return named.filter((name) => seemsCalled(name, body))
  const mentions = mentionsIn(program)
  const free = (name: string): Mention[] => freeAmong(mentions.filter((mention) => mention.name === name))
  // In a template that calls `eval()`, a string may be code.
  const callsEval = free('eval').some(isCalled)
  return named.filter((name) => {
    if (callsEval && new RegExp(`\\b${name}\\b`).test(body)) return true
    const uses = free(name)
    if (uses.some(isCalled)) return true
    const isTested = uses.some(({ path: [, user] }) => user?.type === 'UnaryExpression' && user.operator === 'typeof')
    return !isTested && uses.some((use) => isPassedOn(use, code))
  })
}

/** Of the mentions of one name, those that are outside every scope that declares it. */
function freeAmong(mentions: readonly Mention[]): Mention[] {
  const scopes = mentions.map(scopeDeclaredBy)
  return mentions.filter(({ path }) => !path.some((node) => scopes.includes(node)))
}

function scopeDeclaredBy(mention: Mention): AnyNode | undefined {
  if (!mention.isTarget) return undefined
  const binder = binderOf(mention)
  const around = mention.path.slice(mention.path.indexOf(binder) + 1)
  const isItsName = 'id' in binder && binder.id === mention.path[0]
  if (binder.type === 'FunctionDeclaration' && isItsName) return around.find(isFunctionNode)
  if (binder.type === 'VariableDeclaration' && binder.kind === 'var') return around.find(isFunctionNode)
  if (binder.type === 'VariableDeclaration' || binder.type === 'ClassDeclaration')
    return around.find(({ type }) => HAS_SCOPE.test(type))
  return isFunctionNode(binder) || isItsName || binder.type === 'CatchClause' ? binder : undefined
}

function isCalled({ path: [node, user] }: Mention): boolean {
  if (user?.type === 'CallExpression') return user.callee === node
  const method = user?.type === 'MemberExpression' && !user.computed ? user.property : undefined
  return method?.type === 'Identifier' && ['call', 'apply', 'bind'].includes(method.name)
}

/** Nobody prints a helper, reads its properties or assigns to it. Such a name is meant to come from elsewhere. */
function isPassedOn({ isTarget, path: [node, user] }: Mention, code: string): boolean {
  if (isTarget || (user?.type === 'MemberExpression' && user.object === node)) return false
  return !AFTER_PRINT.test(code.slice(0, node?.start).slice(-20))
}

/** For code that does not parse: by a mistake, or because a slot opens in `<%=`. */
function seemsCalled(name: string, body: string): boolean {
  const words: string[] = []
  try {
    for (const { start, end } of tokenizer(body, { ecmaVersion: 'latest' })) words.push(body.slice(start, end))
  } catch {
    // The words before the mistake will do.
  }
  const code = ` ${words.filter((word) => !/[\s'"]/.test(word)).join(' ')} `
  const isCall = new RegExp(String.raw`(?<! \??\.) ${name} (?:(?:\?\. )?\((?![^()]*\) \{)|\. (?:call|apply|bind) )`)
  const isDeclaration = new RegExp(String.raw` (?:function|const|let|var) (?:[{[][\w ,:]*)?\b${name} `)
  return isCall.test(code) && !isDeclaration.test(code)
}
