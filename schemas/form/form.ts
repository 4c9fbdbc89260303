import { type PageRules, PostedRules } from '../messages/page-rules.js'
import type { Translator } from '../messages/translator.js'
import type { ChoiceList } from '../offers/choice-list.js'
import type { DynamicChoices } from '../offers/dynamic-choices.js'
import { Budget } from '../post/budget.js'
import type { Limits } from '../post/limits.js'
import { joinPath } from '../post/names.js'
import type { Post, PostNode } from '../post/post.js'
import { NOTES } from '../post/protocol.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'
import { type FieldError, Problem } from '../support/problem.js'
import { toPlainData } from '../support/records.js'
import type { Data } from '../support/values.js'
import type { Parser } from '../text/parsers.js'
import type { Tidying } from '../validator/tidy.js'
import { reportLostEdits } from './access.js'
import { Binder } from './binder.js'
import type { Field, PageNotes } from './field.js'
import type { Model } from './model.js'
import { findField, kindsAt, knownPaths } from './paths.js'
import type { ValueField } from './value-field.js'
import { WithoutRecord } from './without-record.js'

/*
 * A bound form is one request's use of a schema: a tree of fields, bound to a record and to a post. binder.ts makes
 * the tree. What a page has drawn of it is kept apart, by the `PageForm` of views/.
 */

/** What the plugin's options come to for one request. */
export interface FormSettings {
  translator: Translator
  timeZone: string
  limits: Limits
  parsers: ReadonlyMap<string, Parser>
  warn(details: Data, message: string): void
}

/** For a form that is bound beside the request's own, which gives any warning that is due. */
export function withoutWarnings(settings: FormSettings): FormSettings {
  return { ...settings, warn: () => {} }
}

/** What a page first showed of the record, for a route that looks for conflicts. */
export interface Baseline {
  /** Paths that the user changed, and that the record has come to agree with. */
  readonly alsoChanged: readonly string[]
  /** What the note `seen` is to say of a field that is on the page. */
  entriesOf(field: Field, page: PageNotes): string
}

/**
 * What a form is bound for.
 * - `post`: to read a browser's post. Without one, its data is the record's.
 * - `query`: likewise for the query of a GET, which a link may have written.
 * - `json`: likewise for a JSON body.
 * - `display`: only to be shown, so its data need not be put together.
 */
export type Purpose = 'post' | 'query' | 'json' | 'display'

/**
 * Who gives the record.
 * - `route`: the route's `initial`, to the page and again to its post.
 * - `page`: the page or nobody, since the route has no `initial`.
 * - `override`: the page, in place of the route's `initial`, which its post will get.
 * - `unreadable`: the route would, but its hooks have not passed this request.
 */
export type RecordSource = 'route' | 'page' | 'override' | 'unreadable'

/** All that a form is bound to. The request gives a part of it, and each of the route's loaders another. */
export interface FormInput {
  /** `post` if absent. */
  purpose?: Purpose
  post?: Post | undefined
  /** The record. */
  initial?: unknown
  /** `route` if absent. */
  recordSource?: RecordSource
  /** For a JSON body that the app's validator has not tidied. */
  tidying?: Tidying | undefined
  /** The route's `checks`. */
  checks?: OwnChecks | undefined
  /** The route's `defaults`, or the `values` that a page has asked for. */
  prefill?: Prefiller | undefined
  /** The request's. A form without one has its own. */
  budget?: Budget
  /** The route has `access`, but this request may not ask it. */
  lacksAccess?: boolean
  /** Undefined until the route's `choices` have run. */
  choices?: ReadonlyMap<string, ChoiceList> | undefined
  /** Likewise, for those that depend on other answers or are searched for. */
  dynamicChoices?: DynamicChoices | undefined
  baseline?: Baseline | undefined
  /** The paths of steps that do not apply. */
  omitted?: ReadonlySet<string> | undefined
}

/** A feature whose verdict changes what is bound. plugin/request/settle.ts has the loop that asks it. */
export interface Reviser {
  /** Forgets what it has concluded. It is called before the first binding, and after the post was rewritten. */
  restart?(input: FormInput): void
  /** True if it has changed `form.input`, or 'rewritten' if it has changed the post's answers. */
  revise(form: BoundForm): Revision | Promise<Revision>
  /** Gets the last binding. */
  finish?(form: BoundForm): void | Promise<void>
}

export type Revision = boolean | 'rewritten'

/** Rules that run beside the schema's. */
export interface OwnChecks {
  /** The errors of the fields that `isDue`, unless they or their answers are among the `faulty` ones. */
  run(
    form: BoundForm,
    data: unknown,
    faulty: Iterable<Field>,
    isDue: (field: Field) => boolean,
  ): Promise<{ field: Field; problem: Problem }[]>
}

/** Has a field bound to values that the app gives, as if the user had typed them. */
export interface Prefiller {
  /** `bind` binds the field to a part of a post: to `node`, or to one in its place. */
  bind(field: Field, node: PostNode | undefined, bind: (node: PostNode | undefined) => void): void
}

export interface FormError extends FieldError {
  readonly path: string
}

export class BoundForm {
  readonly model: Model
  readonly settings: FormSettings
  readonly translator: Translator
  readonly input: FormInput
  readonly budget: Budget
  readonly withoutRecord: WithoutRecord | undefined
  readonly hidesFields: boolean
  /** Undefined unless the post says what its page was drawn under. */
  readonly postedRules: PostedRules | undefined
  readonly binder: Binder
  readonly root: Field
  /** The fields that are wrong, though the page does not say so yet. */
  withheld: ReadonlySet<Field> | undefined = undefined

  constructor(model: Model, settings: FormSettings, input: FormInput) {
    this.model = model
    this.hidesFields = model.isRestricted || input.lacksAccess === true
    this.settings = settings
    this.translator = settings.translator
    const posted = input.post?.root
    this.postedRules = posted?.notes?.has(NOTES.rules) ? new PostedRules(posted, this.rules) : undefined
    // Every round keeps the zone of the first, which the page names. So its times never need converting.
    if (this.postedRules) this.settings = { ...settings, timeZone: this.postedRules.timeZone }
    this.input = input
    this.budget = input.budget ?? new Budget(settings.limits)
    this.budget.startBinding()
    this.withoutRecord = input.recordSource === 'unreadable' ? new WithoutRecord() : undefined
    this.binder = new Binder(this)
    this.root = this.binder.bind(this.model.root, undefined, input.post?.root, this.dataOf(input.initial))
    if (this.postedRules?.isOutdated) this.root.report(new Problem('formChanged').urgently())
    if (this.model.mayLock && posted?.notes?.has(NOTES.states)) reportLostEdits(this.root)
  }

  /** What a page of this form is drawn under. */
  get rules(): PageRules {
    const { model, settings, translator } = this
    return { route: model.routeMark, schema: model.schemaMark, timeZone: settings.timeZone, locale: translator.locale }
  }

  /** The prefix of every id in the form. */
  get id(): string {
    return 'form'
  }

  /** The post may arrive without the record, so the page must carry what its controls cannot. */
  get pageCarriesRecord(): boolean {
    const { recordSource } = this.input
    return recordSource === 'page' || recordSource === 'unreadable'
  }

  get fields(): readonly Field[] {
    return this.root.fields
  }

  /** Undefined for a field that the schema has but the form does not at present; a mistyped path throws. */
  field(path: string, within: Field = this.root): Field | undefined {
    const field = findField(within, path)
    if (field || kindsAt(within.kind, path).length > 0) return field?.isHidden ? undefined : field
    const hint = suggest(path, knownPaths(within.kind))
    throw new FormsError('FST_FORMS_FIELD', `The form has no field "${joinPath(within.path, path)}".${hint}`)
  }

  /** Every error, in schema order. Path `''` is the whole form. */
  get errors(): FormError[] {
    return this.fieldsWithProblems().flatMap((field) => field.errors.map((error) => ({ path: field.path, ...error })))
  }

  /** For a round that is no submission: only urgent problems stay, and those of the `shown` fields. */
  withholdErrors(shown?: ReadonlySet<Field>): void {
    this.withheld = new Set(this.fieldsWithProblems().filter((field) => !shown?.has(field)))
    for (const field of this.withheld) field.replaceProblems(field.problems.filter(({ isUrgent }) => isUrgent))
  }

  fieldsWithProblems(): Field[] {
    return this.fieldsWhere(({ problems }) => problems.length > 0)
  }

  valueFields(): ValueField[] {
    return this.fieldsWhere(({ isContainer }) => !isContainer) as ValueField[]
  }

  fieldsWhere(test: (field: Field) => boolean): Field[] {
    const found: Field[] = []
    const visit = (field: Field): void => {
      if (test(field)) found.push(field)
      for (const child of field.children) visit(child)
    }
    visit(this.root)
    return found
  }

  /** A record as plain data, whichever ORM gave it. */
  dataOf(record: unknown): unknown {
    return record === undefined || record === null ? undefined : toPlainData(record, this.model.variants)
  }
}
