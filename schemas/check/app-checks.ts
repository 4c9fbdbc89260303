import { answerOf, scopeOf } from '../choices/dependencies.js'
import type { Field } from '../form/field.js'
import type { BoundForm, OwnChecks } from '../form/form.js'
import { findField } from '../form/paths.js'
import { overLimit } from '../post/limits.js'
import type { Post } from '../post/post.js'
import { NOTES } from '../post/protocol.js'
import { digest } from '../support/digest.js'
import { FormsError } from '../support/errors.js'
import { Problem } from '../support/problem.js'
import type { Data } from '../support/values.js'
import { copyValue, fingerprint, isPlainRecord, writeKey } from '../support/values.js'
import { isBlank } from '../text/text.js'
import type { PlannedCheck } from './check-plan.js'
import type { Finding } from './findings.js'

/*
 * A route's `checks`: rules of the app's own, which may ask its database. They run within `check`, so they hold for
 * steps, drafts, live fields and JSON as the schema's rules do. An error is a finding like any other. A warning is kept
 * here: the page that shows it carries its mark, and a post with that mark has accepted it.
 */

export type RunCheck = (path: string, details: { value: unknown; answers: Data }) => Promise<unknown>

export interface Warning {
  readonly field: Field
  readonly message: string
  readonly mark: string
}

/** Serves one request, however often that checks its form. */
export class CheckRunner implements OwnChecks {
  /** Marks of the warnings that earlier pages have shown. */
  readonly accepted: ReadonlySet<string>
  private readonly plan: readonly PlannedCheck[]
  private readonly call: RunCheck
  private readonly results = new Map<string, Promise<unknown>>()
  private readonly raised = new Map<Field, Warning>()

  constructor(plan: readonly PlannedCheck[], call: RunCheck, post: Post | undefined) {
    this.plan = plan
    this.call = call
    this.accepted = new Set(post?.root.note(NOTES.warned)?.split('.'))
  }

  /** Those that the user has yet to see. */
  get warnings(): readonly Warning[] {
    return [...this.raised.values()].sort((a, b) => a.field.index - b.field.index)
  }

  async run(
    form: BoundForm,
    data: unknown,
    faulty: Iterable<Field>,
    isDue: (field: Field) => boolean,
  ): Promise<Finding[]> {
    const values = valuesByField(form.root, data, new Map())
    const wrong = new Set<Field>()
    const noteWrong = (field: Field | undefined): void => {
      for (let outer = field; outer && !wrong.has(outer); outer = outer.parent) wrong.add(outer)
    }
    for (const field of faulty) noteWrong(field)
    const findings: Finding[] = []
    for (const rule of this.plan) {
      const fields = [...values.keys()].filter((field) => isFor(rule, field) && isDue(field) && !wrong.has(field))
      const cases = fields.flatMap((field) => caseOf(field, rule, values, wrong) ?? [])
      // Counted first, so that a post which is over the limit costs the app nothing more.
      const { checkCalls } = form.settings.limits
      if (new Set([...this.results.keys(), ...cases.map(({ key }) => key)]).size > checkCalls)
        throw overLimit('limits.checkCalls', checkCalls)
      const results = await Promise.all(cases.map((one) => this.resultOf(rule, one)))
      for (const [index, one] of cases.entries()) {
        const problem = this.read(results[index], rule, one)
        if (!problem) continue
        findings.push({ field: one.field.parent ? one.field.subject : one.field, problem })
        noteWrong(one.field)
      }
    }
    return findings
  }

  private resultOf({ path }: PlannedCheck, { key, value, answers }: Case): Promise<unknown> {
    // A copy, so that a check which sorts or empties its arguments changes nothing in the form.
    const result =
      this.results.get(key) ?? this.call(path, { value: copyValue(value), answers: copyValue(answers) as Data })
    this.results.set(key, result)
    return result
  }

  private read(result: unknown, { path }: PlannedCheck, { field, shown }: Case): Problem | undefined {
    if (result === undefined || result === null) return undefined
    const isWarning = isPlainRecord(result) && Object.keys(result).join() === 'warning'
    const message = isWarning ? result.warning : result
    if (typeof message !== 'string' || isBlank(message))
      throw new FormsError(
        'FST_FORMS_CHECK',
        `checks["${path}"] must give nothing, a message, or { warning: message }.`,
      )
    if (!isWarning) return new Problem('check', {}, undefined, message)
    const mark = digest([path, shown()])
    if (!field.isHidden && !this.accepted.has(mark)) this.raised.set(field, { field, message, mark })
    return undefined
  }
}

/** One field's call of a check. */
interface Case {
  field: Field
  value: unknown
  answers: Data
  /** The same for all the fields that one call can serve. */
  key: string
  /** The value and the answers without any secret, since their digest goes into the page. */
  shown(): unknown
}

/** A union's branch and a pair's value share the path of the field around them, which stands for both. */
function isFor({ patterns }: PlannedCheck, { descriptor: { role, pattern, path } }: Field): boolean {
  return role !== 'inner' && (patterns.includes(pattern) || patterns.includes(path))
}

/** Undefined while the field has no value, or one of its answers is wrong, or is required and missing. */
function caseOf(field: Field, rule: PlannedCheck, values: Map<Field, unknown>, wrong: Set<Field>): Case | undefined {
  const value = values.get(field)
  if (value === undefined || value === null || (value === '' && field.kind.shape.emptiable)) return undefined
  const answers: Data = {}
  const involved = [field]
  for (const { path, scope, pathInScope } of rule.dependencies) {
    const around = scopeOf(field, scope)
    const other = around && findField(around, pathInScope)
    const answer = other && answerOf(other, values.get(other))
    if (other && (wrong.has(other) || (answer === undefined && other.required))) return undefined
    if (other) involved.push(other)
    writeKey(answers, path, answer)
  }
  // Two files can have one name and size, so they never share a call.
  const place = involved.some(({ descriptor }) => descriptor.variants.mayHold('file')) ? field.path : undefined
  const key = fingerprint([rule.path, value, answers, place])
  return { field, value, answers, key, shown: () => involved.map(({ rawValue }) => rawValue) }
}

/** What `data` has for each field. That is not always the field's own `data`, since a hook may have changed it. */
function valuesByField(field: Field, value: unknown, found: Map<Field, unknown>): Map<Field, unknown> {
  // `z.coerce.number()` lets a JSON client send "7".
  const typed = value === undefined || field.kind.fits(value) ? value : (field.kind.fromRecord(value) ?? value)
  found.set(field, typed)
  if (!field.isContainer || typeof value !== 'object' || value === null) return found
  for (const [key, member] of Object.entries(value)) {
    const child = field.childHolding(key)
    if (child) valuesByField(child, member, found)
  }
  return found
}
