import type { Eta } from 'eta'
import { FormsError } from '../../schemas/support/errors.js'
import { parseCode } from '../runtime/syntax.js'
import type { Token } from './source.js'

const INCLUDES = /\binclude(?:Async)?\s*\(/
const KEY = /[{,]\s*['"]?([\w$-]+)['"]?(?=\s*[:,(}])/g

/**
 * Has a tag that may run template code print through its `Template`. Eta's own `output += value` reads the
 * output first, and so loses whatever that code writes.
 */
export function printThroughTemplate(token: string | Token, { autoEscape, autoFilter }: Eta['config']): string | Token {
  if (typeof token === 'string' || (token.t !== 'r' && token.t !== 'i')) return token
  const escapes = token.t === 'i' && autoEscape
  if (escapes && !token.val.includes('(')) return token
  // Half an expression can be assigned, but not wrapped in a call.
  if (goesOn(token.val)) return { ...token, t: 'e', val: `__forms.${escapes ? 'text' : 'raw'} = ${token.val};` }
  const filtered = autoFilter ? `__eta.f(${token.val})` : token.val
  return { ...token, t: 'e', val: `__forms.raw = ${escapes ? `__eta.e(${filtered})` : filtered};` }
}

/** Likewise for a template that uses no helper, whose output so far is read first, as Eta reads it. */
export function printAsEta(token: string | Token, { autoEscape, autoFilter }: Eta['config']): string | Token {
  if (autoEscape && passesSlot(token)) return { ...token, t: 'e', val: `__forms.text = ${token.val};` }
  if (typeof token === 'string' || !(token.t === 'r' || (token.t === 'i' && !autoEscape))) return token
  const filtered = autoFilter ? `__eta.f(${token.val})` : token.val
  return { ...token, t: 'e', val: `__formsTag(__eta.res).raw = ${filtered};` }
}

/** A `<%=` that opens a slot for another template. Eta alone cannot compile it. */
export function passesSlot(token: string | Token): token is Token & { t: 'i' } {
  return typeof token !== 'string' && token.t === 'i' && INCLUDES.test(token.val) && goesOn(token.val)
}

/** `<% renderForm(…) %>` would give a blank page and no clue. */
export function refuseUnprintedForm(tokens: readonly (string | Token)[], helpers: readonly string[]): void {
  if (!helpers.includes('renderForm')) return
  if (!tokens.some((token) => typeof token !== 'string' && token.t === 'e' && token.val.startsWith('renderForm(')))
    return
  throw new FormsError('FST_FORMS_TEMPLATE', 'The result of renderForm() is not printed. Open its tag with "<%~".')
}

export function compiles(code: string, isAsync: boolean): boolean {
  return parseCode(`${isAsync ? 'async ' : ''}function template() {${code}\n}`) !== undefined
}

/** Whether a tag opens a function that a later tag closes. */
function goesOn(code: string): boolean {
  return code.includes('{') && !compiles(`print(${code.replace(/;$/, '')}\n)`, true)
}

/** The keys of the objects that some code writes out, with spaces between. It may find too many. */
export function writtenKeys(code: string): string {
  return [...new Set(Array.from(code.matchAll(KEY), ([, key]) => key))].join(' ')
}
