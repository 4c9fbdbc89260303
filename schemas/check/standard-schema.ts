import type { Field } from '../form/field.js'
import { locate } from '../form/paths.js'
import { ValueField } from '../form/value-field.js'
import type { StandardIssue, StandardResult, StandardSchema } from '../json-schema/source.js'
import { Problem } from '../support/problem.js'
import { isRecord, mapRecord } from '../support/values.js'
import { FileStandIns, withCsrfToken } from '../validator/stand-ins.js'
import type { Finding } from './findings.js'

/** Zod asks for this where the schema has no message of its own, which marks the issues to put in our words. */
const UNWORDED = '\0'

async function parse(library: StandardSchema, data: unknown): Promise<StandardResult> {
  if (library['~standard'].vendor !== 'zod' || !library.safeParseAsync) return library['~standard'].validate(data)
  const result = await library.safeParseAsync(data, { error: () => UNWORDED })
  return result.error ? { issues: result.error.issues } : { value: result.data }
}

/** The data with each value as a library takes it. `standIn` makes a substitute for a file. */
function inputFor(holder: Field | undefined, value: unknown, standIn: (file: unknown) => unknown): unknown {
  const field = holder?.subject
  if (!field || field.descriptor.role === 'control') return value
  if (field instanceof ValueField)
    return field.kind.forStandardSchema ? field.kind.forStandardSchema(value, standIn) : value
  const one = (member: unknown, key: string | number): unknown =>
    inputFor(field.childHolding(String(key)), member, standIn)
  if (Array.isArray(value)) return value.map(one)
  return isRecord(value) ? mapRecord(value, one) : value
}

/** Lets the schema's own library decide what is valid, and give the handler's data. */
export async function parseWithLibrary(library: StandardSchema, root: Field, data: unknown): Promise<StandardResult> {
  const standIns = new FileStandIns()
  const input = inputFor(root, data, standIns.lend)
  const result = await parse(library, root.form.model.document.listsCsrfField ? withCsrfToken(input, data) : input)
  return result.issues ? result : { value: standIns.takeBack(result.value) }
}

/** Puts a library's issues on their fields. The findings of its JSON Schema, from `worded`, only lend their words. */
export function explainIssues(
  issues: readonly StandardIssue[],
  root: Field,
  worded: () => readonly Finding[],
): Finding[] {
  const findings: Finding[] = []
  const unworded = new Set<Field>()
  for (const issue of issues) {
    const { field } = locate(root, keysOf(issue))
    const subject = field.subject
    if (issue.message === UNWORDED) unworded.add(field)
    else findings.push({ field: subject, problem: new Problem(issue.code ?? 'custom', {}, undefined, issue.message) })
  }
  const explained = new Set<Field>()
  for (const finding of unworded.size > 0 ? worded() : []) {
    let outer: Field | undefined = finding.field
    while (outer && !unworded.has(outer)) outer = outer.parent
    if (!outer) continue
    explained.add(outer)
    findings.push(finding)
  }
  for (const field of unworded) {
    const problem = new Problem(field.data === undefined ? 'required' : 'invalid')
    if (!explained.has(field)) findings.push({ field: field.subject, problem })
  }
  return findings
}

function keysOf({ path = [] }: StandardIssue): string[] {
  return path.map((step) => String(typeof step === 'object' ? step.key : step))
}
