import type { Field } from '../form/field.js'
import { locate } from '../form/paths.js'
import { AS_BIGINT } from '../json-schema/keywords.js'
import type { StandardIssue, StandardResult, StandardSchema } from '../json-schema/standard-schema.js'
import { Problem } from '../support/problem.js'
import { copyValue, isRecord, mapRecord, memberOf, writeKey } from '../support/values.js'
import { FileStandIns, type StandIn, withCsrfToken } from '../validator/stand-ins.js'
import { vendorOf } from '../vendors/index.js'
import type { Finding } from './findings.js'
import { isBlankAnswer } from './findings.js'
import { LibraryGuard } from './library-guard.js'
import { quotesSecret } from './quotes.js'

/** The data with each value as a schema library takes it. `standIn` makes a substitute for a file. */
function inputFor(holder: Field | undefined, value: unknown, standIn: StandIn): unknown {
  const field = holder?.subject
  if (!field || field.descriptor.role === 'control') return value
  if (field.kind.shape.flag(AS_BIGINT) && /^-?\d+$/.test(String(value))) return BigInt(String(value))
  if (!field.isContainer) return field.kind.forStandardSchema ? field.kind.forStandardSchema(value, standIn) : value
  const one = (member: unknown, key: string | number): unknown =>
    inputFor(field.childHolding(String(key)), member, standIn)
  if (Array.isArray(value)) return value.map(one)
  if (!isRecord(value)) return value
  const input = mapRecord(value, one)
  for (const child of field.children)
    if (value[child.name] === undefined && refusesEmptyText(child)) writeKey(input, child.name, '')
  return input
}

/** `.min(1, 'Enter your name')` is how apps word "required", and a schema library says it only of an empty text. */
function refusesEmptyText({ descriptor, kind, wasOnPage }: Field): boolean {
  const isRequiredText =
    wasOnPage && descriptor.role === 'property' && descriptor.required && kind.jsonType === 'string'
  return isRequiredText && kind.shape.bound('minLength', Math.max) === 1
}

/** Lets the schema library decide what is valid, and give the handler's data. `lenient` takes the place of its schema. */
export async function parseStandardSchema(
  root: Field,
  data: unknown,
  lenient?: StandardSchema,
): Promise<StandardResult> {
  const standIns = new FileStandIns()
  const input = inputFor(root, data, standIns.lend)
  const whole = root.form.model.document.listsCsrfField ? withCsrfToken(input, data) : input
  const guard = new LibraryGuard(root, input)
  // A copy, because a preprocess may change its input in place.
  const [schema, copy] = [lenient ?? guard.schema, copyValue(whole)]
  const parsed = await (vendorOf(schema).validate?.(schema, copy, guard.watch) ?? schema['~standard'].validate(copy))
  const result = guard.judge(parsed)
  return result.issues ? result : { value: standIns.takeBack(result.value) }
}

/**
 * Puts Standard Schema issues on their fields. The app's own messages stay. For a stock one, the form's words come from
 * what the JSON Schema finds at that place (`worded`), and failing that from the issue itself.
 */
export function explainIssues(
  issues: readonly StandardIssue[],
  root: Field,
  data: unknown,
  worded: () => readonly Finding[],
): Finding[] {
  const vendor = vendorOf(root.form.model.standardSchema as StandardSchema)
  const findings: Finding[] = []
  const unworded = new Map<Field, Problem | undefined>()
  const wrong = new Set<Field>()
  for (const issue of issues) {
    const { field, rest } = locate(root, keysOf(issue))
    const lacksAnswer = isUnanswered(field.subject, keysOf(issue).reduce(memberOf, data))
    if (!lacksAnswer) wrong.add(field)
    const message = vendor.ownMessage(issue)
    if (message === undefined || quotesSecret(message, field))
      unworded.set(field, unworded.get(field) ?? vendor.problemOf?.(issue))
    else
      findings.push({
        field: field.subject,
        problem: new Problem(issue.code ?? 'custom', {}, undefined, message).about(rest[0]),
        lacksAnswer,
      })
  }
  const explained = new Set<Field>()
  for (const finding of unworded.size > 0 ? worded() : []) {
    let outer: Field | undefined = finding.field
    while (outer && !unworded.has(outer)) outer = outer.parent
    // The JSON Schema takes a wide bigint, which the form holds as text, for a value of the wrong type.
    if (!outer || (finding.problem.code === 'type' && unworded.get(outer))) continue
    explained.add(outer)
    findings.push(finding)
  }
  for (const [field, known] of unworded) {
    const problem = field.data === undefined ? new Problem('required') : (known ?? new Problem('invalid'))
    if (!explained.has(field)) findings.push({ field: field.subject, problem, lacksAnswer: !wrong.has(field) })
  }
  return findings
}

function keysOf({ path = [] }: StandardIssue): string[] {
  return path.map((step) => String(typeof step === 'object' ? step.key : step))
}

function isUnanswered(field: Field, value: unknown): boolean {
  if (!Array.isArray(value) || !field.kind.fits(value)) return isBlankAnswer(value, field)
  return value.length < (field.kind.shape.bound('minItems', Math.max) ?? 1)
}
