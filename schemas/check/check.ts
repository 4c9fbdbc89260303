import type { ErrorObject } from 'ajv'
import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { findByControlName } from '../form/paths.js'
import type { StandardSchema } from '../json-schema/standard-schema.js'
import { NO_ITEMS } from '../support/empty.js'
import { Problem } from '../support/problem.js'
import { type Finding, interpret, isAlternatives } from './findings.js'
import { mendableOf, warnOfLockedValues } from './locked-fields.js'
import { explainIssues, parseStandardSchema } from './standard-schema.js'
import { type Survey, survey } from './survey.js'

/*
 * Binding has turned the post into typed data, and noted what it could not read. Here that data is validated: by the
 * route's schema library if it has one (standard-schema.ts), and otherwise by an Ajv that does not coerce. Each error
 * becomes a finding, which is a problem and the field that should show it (findings.ts).
 */

export type Verdict =
  | { outcome: 'valid'; value: unknown }
  /** The errors are on the fields. */
  | { outcome: 'invalid' }
  /** The user switched a union and has yet to see its fields. */
  | { outcome: 'unfinished' }

/** For a form that need not be complete. partial.ts is the way to use it. */
export interface Leniency {
  isExcused(finding: Finding): boolean
  /** In place of the route's own schema. */
  standardSchema: StandardSchema | undefined
  /** Which fields the route's `checks` run for. Default: all. */
  isDue?(field: Field): boolean
}

function surveyOf({ root, hidesFields }: BoundForm, leniency: Leniency | undefined): Survey {
  const found = survey(root)
  if (hidesFields) found.holes = found.holes.filter(({ descriptor }) => !descriptor.access)
  if (!leniency) return found
  const counts = (field: Field): boolean => !leniency.isExcused(missing(field))
  const { holes, revealed, unfinished } = found
  return {
    ...found,
    holes: holes.filter(counts),
    revealed: revealed.filter(counts),
    unfinished: unfinished.filter(counts),
  }
}

function missing({ subject }: Field): Finding {
  return { field: subject, problem: new Problem('required'), lacksAnswer: true }
}

function findWithJsonSchema(form: BoundForm, data: unknown, { assuming }: Survey): Finding[] {
  const { validator, document } = form.model
  const errorsOfWhole = validator.errors(document.root, data)
  const findings: Finding[] = []
  if (errorsOfWhole.length === 0 && assuming.length === 0) return findings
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
  for (const field of form.fieldsWithProblems()) note(field)
  return findings.filter(
    ({ field, problem }) => !isAlternatives(problem) || problem.variant !== undefined || !explained.has(field),
  )
}

function conclude(found: Survey, findings: readonly Finding[], value: unknown): Verdict {
  const holes = found.holes.map(missing)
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

/**
 * Validates a posted form, and puts each error on its field. `data` is the form's own, with any changes that
 * the route's hooks made. The answer is a promise only for a schema library's schema, or an async check of the app's.
 */
export function check(form: BoundForm, data: unknown, leniency?: Leniency): Verdict | Promise<Verdict> {
  const found = surveyOf(form, leniency)
  // Checking one field submits nothing, so it need not wait for a switched union to be seen.
  if (found.unfinished.length > 0 && !form.input.post?.action) return { outcome: 'unfinished' }
  const { standardSchema, validator } = form.model
  const decide = (findings: readonly Finding[], value: unknown): Verdict => {
    const verdict = conclude(found, leniency ? findings.filter((one) => !leniency.isExcused(one)) : findings, value)
    if (form.hidesFields && !leniency && verdict.outcome === 'valid') warnOfLockedValues(form)
    return verdict
  }
  const judge = (findings: readonly Finding[], value: unknown): Verdict | Promise<Verdict> => {
    const { checks } = form.input
    if (!checks) return decide(findings, value)
    // A lenient schema overlooks missing answers, without which a group is not yet fit for its check.
    const lacking = leniency?.standardSchema
      ? findWithJsonSchema(form, data, found).filter(({ lacksAnswer }) => lacksAnswer)
      : []
    const faulty = [
      ...[...findings, ...lacking].map(({ field }) => field),
      ...found.holes,
      ...(found.unread ?? NO_ITEMS),
    ]
    return checks
      .run(form, data, faulty, leniency?.isDue ?? dueIn(form))
      .then((own) => decide([...findings, ...own], value))
  }
  if (standardSchema) {
    return parseStandardSchema(form.root, data, leniency?.standardSchema).then((result) => {
      if (!result.issues) return judge(NO_ITEMS, result.value)
      return judge(
        explainIssues(result.issues, form.root, data, () => findWithJsonSchema(form, data, found)),
        undefined,
      )
    })
  }
  const findings = validator.settle(() => {
    const all = findWithJsonSchema(form, data, found)
    return form.hidesFields ? mendableOf(form, all) : all
  })
  return findings instanceof Promise ? findings.then((known) => judge(known, data)) : judge(findings, data)
}

/** The check of a live field asks the app about that field alone. */
function dueIn({ input: { post }, root }: BoundForm): (field: Field) => boolean {
  if (post?.action?.name !== 'validate') return () => true
  const live = findByControlName(root, post.action.htmlName)
  return (field) => field.path === live?.path
}

function valid(value: unknown): Verdict {
  return { outcome: 'valid', value }
}
