import type { ErrorObject } from 'ajv'
import { ContainerField } from '../form/container-field.js'
import type { Field } from '../form/field.js'
import type { Form } from '../form/form.js'
import type { Model } from '../form/model.js'
import type { StandardResult } from '../json-schema/source.js'
import { NO_ITEMS } from '../support/empty.js'
import { Problem } from '../support/problem.js'
import { type Finding, interpret, isAlternatives } from './findings.js'
import { explainIssues, parseWithLibrary } from './standard-schema.js'

export type Verdict =
  | { outcome: 'valid'; value: unknown }
  /** The errors are on the fields. */
  | { outcome: 'invalid' }
  /** The user switched a union and has yet to see its fields. */
  | { outcome: 'unfinished' }

/** What one walk over a bound form finds. */
interface Survey {
  /** Fields whose post could not be read. */
  unread: Set<Field> | undefined
  /** Fields that stand for one branch of a union. */
  assuming: Field[]
  /** Rows that the list needs and that have no value. */
  holes: Field[]
  revealed: Field[]
  unfinished: boolean
}

function survey(field: Field, present: boolean, found: Survey): Survey {
  if (field.problems.length > 0) {
    found.unread ??= new Set()
    found.unread.add(field)
  }
  if (field.isRevealed) found.revealed.push(field)
  const { data, children } = field
  const holdsData = present && data !== undefined && data !== null
  if (holdsData && field.assumedBranches.length > 0) found.assuming.push(field)
  if (!(field instanceof ContainerField) || children.length === 0) return found
  found.unfinished ||= field.isSwitched && field.inner !== undefined && ContainerField.hasUnseenInput(field.inner)
  if (Array.isArray(data) && !field.descriptor.isWrapper) {
    const rows = data.map((_, index) => field.childHolding(String(index)))
    const kept = new Set(rows)
    for (const row of children) {
      if (holdsData && kept.has(row) && row.data === undefined) found.holes.push(row)
      survey(row, holdsData && kept.has(row), found)
    }
  } else {
    for (const child of children) survey(child, holdsData, found)
  }
  return found
}

function surveyOf({ root }: Form): Survey {
  return survey(root, true, { unread: undefined, assuming: [], holes: [], revealed: [], unfinished: false })
}

function errorsIn({ validator, document }: Model, data: unknown): readonly ErrorObject[] {
  return validator.errors(document.root, data)
}

function findWithJsonSchema(
  form: Form,
  data: unknown,
  { assuming }: Survey,
  errorsOfWhole = errorsIn(form.model, data),
): Finding[] {
  const { validator } = form.model
  const findings: Finding[] = []
  const collect = (errors: readonly ErrorObject[], from: Field): void => {
    for (const error of errors) {
      const finding = interpret(error, from)
      if (finding) findings.push(finding)
    }
  }
  collect(errorsOfWhole, form.root)
  for (const field of assuming) {
    // Unless the user chose it, the branch of a single value only words its errors, and a hook may have mended those.
    if (errorsOfWhole.length === 0 && !field.isContainer && !field.descriptor.isBranch) continue
    const value = field.descriptor.depth === 0 ? data : field.data
    for (const schema of field.assumedBranches) collect(validator.errors(schema, value), field)
  }
  if (!findings.some(({ problem }) => isAlternatives(problem))) return findings
  // "Fits no branch" says nothing more once the chosen branch has said what is wrong.
  const explained = new Set<Field>()
  const note = (field: Field | undefined): void => {
    for (let outer = field; outer && !explained.has(outer); outer = outer.parent) explained.add(outer)
  }
  for (const { field, problem } of findings) note(isAlternatives(problem) ? field.parent : field)
  for (const field of form.fieldsWhere(({ problems }) => problems.length > 0)) note(field)
  return findings.filter(
    ({ field, problem }) => !isAlternatives(problem) || problem.variant !== undefined || !explained.has(field),
  )
}

function conclude(found: Survey, findings: readonly Finding[], value: unknown): Verdict {
  const holes = found.holes.map((row): Finding => ({ field: row.subject, problem: new Problem('required') }))
  let isValid = found.unread === undefined
  for (const { field, problem } of [...findings, ...holes]) {
    isValid = false
    // An answer that could not be read, or is missing, has said all there is to say about it.
    if (!found.unread?.has(field) && field.problems[0]?.code !== 'required') field.report(problem)
  }
  if (!isValid) return { outcome: 'invalid' }
  for (const field of found.revealed) field.report(new Problem('revealed'))
  return found.revealed.length > 0 ? { outcome: 'invalid' } : valid(value)
}

function concludeFromLibrary(form: Form, data: unknown, found: Survey, result: StandardResult): Verdict {
  if (!result.issues) return conclude(found, NO_ITEMS, result.value)
  const findings = explainIssues(result.issues, form.root, () => findWithJsonSchema(form, data, found))
  return conclude(found, findings, undefined)
}

/**
 * Validates a posted form, and puts each error on its field. `data` is the form's own, with any changes that
 * the route's hooks made. The answer is a promise only for a library's schema, or an async check of the app's.
 */
export function check(form: Form, data: unknown): Verdict | Promise<Verdict> {
  const found = surveyOf(form)
  // Checking one field submits nothing, so it need not wait for a switched union to be seen.
  if (found.unfinished && form.input.post?.action?.name !== 'validate') return { outcome: 'unfinished' }
  const { standardSchema: library, validator } = form.model
  if (library) {
    return parseWithLibrary(library, form.root, data).then((result) => concludeFromLibrary(form, data, found, result))
  }
  const findings = validator.settle(() => findWithJsonSchema(form, data, found))
  return findings instanceof Promise
    ? findings.then((known) => conclude(found, known, data))
    : conclude(found, findings, data)
}

function valid(value: unknown): Verdict {
  return { outcome: 'valid', value }
}
