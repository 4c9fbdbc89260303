import { type Limits, limitExceededBy } from '../post/limits.js'
import { Problem } from '../support/problem.js'
import { isPoisonKey, isRecord } from '../support/values.js'
import { readNumber } from './numbers.js'
import { trim } from './text.js'

/** In valid JSON: an escape, a quote, or a number with enough digits or an exponent to be rounded. */
const TOKEN = /\\.|"|-?\d[\d.]{15,}(?:e[+-]?\d+)?|-?\d[\d.]*e[+-]?\d+/gi
const BIGINT = /"\\u0000bigint (-?\d+)"/g

/** JSON for a person to edit. A bigint keeps its digits, so that saving it rounded is refused. */
export function formatJson(value: unknown): string {
  const text = JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? `\0bigint ${member}` : member), 2)
  return text?.replace(BIGINT, '$1') ?? ''
}

/** The value of a JSON box, or a Problem. */
export function readJson(text: string, limits: Limits): unknown {
  let value: unknown
  try {
    value = JSON.parse(trim(text))
  } catch {
    return new Problem('json')
  }
  const exceeded = limitExceededBy(value, limits)
  if (exceeded) return new Problem('tooLarge', { exceeded })
  return findRounding(text) ?? findPoison(value, undefined) ?? value
}

/** `JSON.parse` rounds in silence, so the numbers are read again as a number field would. */
function findRounding(text: string): Problem | undefined {
  let isInString = false
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === '"') isInString = !isInString
    if (isInString || token === '"') continue
    if (readNumber(token, { locale: 'en', integer: false, isLocal: false }) instanceof Problem)
      return new Problem('precision')
  }
  return undefined
}

function findPoison(value: unknown, parentKey: string | undefined): Problem | undefined {
  if (!isRecord(value) && !Array.isArray(value)) return undefined
  for (const [key, member] of Object.entries(value)) {
    const problem = isPoisonKey(key, parentKey) ? new Problem('reservedKey', { key }) : findPoison(member, key)
    if (problem) return problem
  }
  return undefined
}
