import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { Problem } from '../support/problem.js'
import type { Data } from '../support/values.js'
import { isPlainRecord, mapRecord } from '../support/values.js'
import { vendorOf } from '../vendors/index.js'
import type { Leniency } from './check.js'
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
  isDue?: Leniency['isDue'],
): Verdict | Promise<Verdict> {
  const { standardSchema } = form.model
  const lenient = standardSchema && vendorOf(standardSchema).partial?.(standardSchema)
  const verdict = check(form, data, { isExcused, standardSchema: lenient, isDue })
  const conclude = (known: Verdict): Verdict => {
    if (known.outcome !== 'valid') return known
    const answers = standardSchema && form.input.purpose === 'json' ? asTyped(form.root, data) : data
    return form.fieldsWithProblems().length > 0 && answers !== data
      ? { outcome: 'invalid' }
      : { outcome: 'valid', value: withoutHoles(answers) }
  }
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

/**
 * A schema library coerces and strips only its output, and a draft is its input. So a JSON draft gets here the types
 * and keys that a form's would have.
 */
function asTyped(holder: Field | undefined, value: unknown): unknown {
  const field = holder?.subject
  if (!field || field.readOnly || value === undefined || value === null || value === '') return value
  const typed = field.kind.fits(value) ? value : field.kind.fromRecord(value)
  if (typed === undefined) field.report(new Problem('type'))
  if (!field.isContainer || typed === undefined) return typed
  if (Array.isArray(value)) return value.map((row, index) => asTyped(field.childHolding(String(index)), row))
  return mapRecord(value as Data, (member, key) => {
    const child = field.childHolding(key)
    return child || field.stored?.member(key)?.holdsReadOnly ? asTyped(child, member) : undefined
  })
}
