/*
 * Tells whether a template uses a helper, or only holds its name: in a string, a regex or a comment, as a property, or
 * as a variable of its own. JavaScript's own parser is asked. A word is put in the name's place that is wrong only where
 * a variable stands, and then the code compiles or it does not. None of it is run.
 */

import { HELPERS } from '../draw/helpers.js'

const HELPER_NAMES = Object.keys(HELPERS)
const STRING_OR_COMMENT = /'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\.|[^`\\])*`|\/\*.*?\*\/|\/\/[^\n]*/
const REGEX = /(?<=[(,=:!&|?]\s*)\/(?![*/])(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\//
const NOT_CODE = new RegExp(`${STRING_OR_COMMENT.source}|${REGEX.source}`, 'gs')
const CALLED = /(?=\s*(?:(?:\?\.)?\(|\.(?:call|apply|bind)\b))/.source
/** Nobody prints a helper, reads its properties or assigns to it. Such a name is meant to come from elsewhere. */
const NOT_PRINTED = /(?<!__eta\.(?:[ef]\(|res ?\+= ?))/.source
const PASSED_ON = /(?!\s*(?:\??\.|\[|=(?!=)))/.source

export function compiles(code: string, isAsync: boolean): boolean {
  try {
    new Function(`${isAsync ? 'async ' : ''}function template() {${code}\n}`)
    return true
  } catch {
    return false
  }
}

export function helpersNamedIn(code: string): string[] {
  return HELPER_NAMES.filter((name) => code.includes(name))
}

/** `body` is the code that Eta alone makes of the template. */
export function helpersUsedIn(body: string, isAsync: boolean): string[] {
  const isValid = (code: string): boolean => compiles(code, isAsync)
  const named = helpersNamedIn(body)
  return named.length > 0 && isValid(body)
    ? named.filter((name) => isUsed(name, body, isValid) || isEvaluated(name, body, isValid))
    : named.filter((name) => seemsCalled(name, body))
}

/** In a template that calls `eval()`, a string may be code. */
function isEvaluated(name: string, body: string, isValid: (code: string) => boolean): boolean {
  const callsEval = body.includes('eval') && !isValid(body.replace(/\beval(?=\s*\()/g, 'enum'))
  return callsEval && new RegExp(`\\b${name}\\b`).test(body) && isValid(`let ${name};${body}`)
}

function isUsed(name: string, body: string, isValid: (code: string) => boolean): boolean {
  const places = (before: string, after: string): RegExp =>
    new RegExp(`${before}(?<![\\w$#])${name}(?![\\w$])${after}`, 'g')
  const isVariableAt = (pattern: RegExp): boolean =>
    body.search(pattern) >= 0 && !isValid(body.replace(pattern, 'enum'))
  const isCalled = isVariableAt(places('', CALLED))
  if (!isCalled && !isVariableAt(places(NOT_PRINTED, PASSED_ON))) return false
  const isDeclaredAtTop = !isValid(`let ${name};${body}`)
  if (isDeclaredAtTop) return false
  if (isCalled) return true
  // Strict code can read `eval`, but not declare it.
  const strict = `'use strict';${body}`
  const isDeclared = isValid(strict) && !isValid(strict.replace(places('', ''), 'eval'))
  return !isDeclared && !isVariableAt(places('(?<=typeof[\\s(]+)', ''))
}

/** For code that does not compile: by a mistake, or because a slot opens in `<%=`. */
function seemsCalled(name: string, body: string): boolean {
  const code = body.replace(NOT_CODE, '')
  const notMethod = /(?!\([^()]*\) *\{)/.source
  const isCalled = new RegExp(`(?<![\\w$#]|[^.]\\.)${name}${CALLED}${notMethod}`).test(code)
  return isCalled && !new RegExp(`\\b(?:function|const|let|var)\\b\\s*(?:[{[][\\w\\s,:]*)?\\b${name}\\b`).test(code)
}
