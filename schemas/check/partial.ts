import type { BoundForm } from '../form/form.js'
import { isPlainRecord, mapRecord } from '../support/values.js'
import { vendorOf } from '../vendors/index.js'
import { check, type Verdict } from './check.js'
import type { Finding } from './findings.js'

/**
 * Validates a form that need not be complete: answers may be missing, and those that are given must be right.
 * `isExcused` says which findings do not count, for a caller that needs some of the answers all the same.
 * A valid verdict holds the answers as the form has them, before any transform of a schema library's.
 */
export function checkPartial(
  form: BoundForm,
  data: unknown,
  isExcused: (finding: Finding) => boolean = ({ lacksAnswer }) => lacksAnswer === true,
): Verdict | Promise<Verdict> {
  const { standardSchema } = form.model
  const lenient = standardSchema && vendorOf(standardSchema).partial?.(standardSchema)
  const verdict = check(form, data, { isExcused, standardSchema: lenient })
  const conclude = (known: Verdict): Verdict =>
    known.outcome === 'valid' ? { outcome: 'valid', value: withoutHoles(data) } : known
  return verdict instanceof Promise ? verdict.then(conclude) : conclude(verdict)
}

/** Blank rows that `minItems` asks for have no value. Only one before an answer has to hold its place. */
function withoutHoles(value: unknown): unknown {
  if (isPlainRecord(value)) {
    const members = Object.entries(mapRecord(value, withoutHoles))
    return Object.fromEntries(members.filter(([, member]) => member !== undefined))
  }
  if (!Array.isArray(value)) return value
  const length = value.findLastIndex((item) => item !== undefined) + 1
  // A list that is absent gets its blank rows again when the draft is opened.
  if (length === 0 && value.length > 0) return undefined
  return value.slice(0, length).map((item) => withoutHoles(item) ?? null)
}
