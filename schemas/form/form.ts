import type { Translator } from '../messages/translator.js'
import type { Limits } from '../post/limits.js'
import { overLimit } from '../post/limits.js'
import { joinPath } from '../post/names.js'
import type { Post, PostNode } from '../post/post.js'
import { BOXES_PARSER, NOTES } from '../post/protocol.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'
import { type FieldError, Problem } from '../support/problem.js'
import { toPlainData } from '../support/records.js'
import { type Data, typeOf } from '../support/values.js'
import { readJson } from '../text/json.js'
import type { Parser } from '../text/parsers.js'
import { Budget } from './budget.js'
import { listChanges } from './changes.js'
import type { ChoiceList } from './choice-list.js'
import { ContainerField } from './container-field.js'
import type { Descriptor } from './descriptor.js'
import type { DynamicChoices } from './dynamic-choices.js'
import type { Field, Origin, PageNotes } from './field.js'
import type { Model } from './model.js'
import { findField, kindsAt, knownPaths } from './paths.js'
import { screenPost, wouldReveal } from './secrets.js'
import { StoredValue } from './stored-value.js'
import { ValueField } from './value-field.js'
import { isMarkedUnknown, WithoutRecord } from './without-record.js'

/*
 * A form is one request's use of a schema: a tree of fields, bound to a record and to a post.
 *
 * Binding walks the schema, and each kind reads its own part of the post, so a post never decides the shape of the
 * data. Showing a record and reading a post are one operation: a field that the post says nothing about keeps its
 * initial value, and a GET is a post that says nothing.
 */

/** What the plugin's options come to for one request. */
export interface FormSettings {
  translator: Translator
  timeZone: string
  limits: Limits
  parsers: ReadonlyMap<string, Parser>
  warn(details: Data, message: string): void
}

/** What a page first showed of the record, for a route that looks for conflicts. */
export interface Baseline {
  /** Paths that the user changed, and that the record has come to agree with. */
  readonly alsoChanged: readonly string[]
  /** What the note `seen` is to say of a field that is on the page. */
  entriesOf(field: Field, page: PageNotes): string
}

export interface FormInput {
  /** The record. */
  initial?: unknown
  /** The post will arrive without the record, so the page must carry what its controls cannot. */
  pageCarriesRecord?: boolean
  /** There is a record, but this request may not read it. */
  lacksRecord?: boolean
  /** In place of the route's model: the one in which `access` has locked fields for this request. */
  model?: Model
  /** The route has `access`, but this request may not ask it. */
  lacksAccess?: boolean
  /** Undefined until the route's `choices` have run. */
  choices?: ReadonlyMap<string, ChoiceList> | undefined
  /** Likewise, for those that depend on other answers or are searched for. */
  dynamicChoices?: DynamicChoices | undefined
  baseline?: Baseline | undefined
  /** The paths of steps that do not apply. */
  omitted?: ReadonlySet<string> | undefined
  post?: Post | undefined
  /** The post is the query of a GET, which a link may have written. */
  isQuery?: boolean
  /** The form is only shown, so its data need not be put together. */
  isDisplayOnly?: boolean
  /** For a JSON post, whose body is given as `initial`: the record that it replaces. */
  changedFrom?: unknown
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
  readonly root: Field
  /** Where the user's attention belongs after a button changed the form. */
  focus: Field | undefined = undefined
  /** Above every field's `index`. */
  fieldCount = 0
  private isTrying = false

  constructor(model: Model, settings: FormSettings, input: FormInput) {
    this.model = input.model ?? model
    this.hidesFields = this.model !== model || input.lacksAccess === true
    this.settings = settings
    this.translator = settings.translator
    this.input = input
    this.budget = new Budget(this)
    this.withoutRecord = input.lacksRecord ? new WithoutRecord() : undefined
    this.root = this.bind(this.model.root, undefined, input.post?.root, this.dataOf(input.initial))
  }

  /** The prefix of every id in the form. */
  get id(): string {
    return 'form'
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
    return this.fieldsWhere((field) => field.problems.length > 0).flatMap((field) =>
      field.errors.map((error) => ({ path: field.path, ...error })),
    )
  }

  get changed(): string[] {
    const { isDisplayOnly, changedFrom, baseline } = this.input
    const paths = isDisplayOnly ? [] : listChanges(this.root, this.dataOf(changedFrom) ?? this.root.recordValue)
    return baseline ? [...new Set([...paths, ...baseline.alsoChanged])] : paths
  }

  /** For a round that is no submission. */
  withholdErrors(): void {
    for (const field of this.fieldsWhere(({ problems }) => problems.length > 0)) field.withdrawProblems()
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

  /** Makes the field at one place, and through its kind all the fields within it. */
  bind(
    place: Descriptor,
    parent: ContainerField | undefined,
    posted: PostNode | undefined,
    recordValue: unknown,
    origin?: Origin,
  ): Field {
    if (this.input.omitted?.has(place.path) && place.role === 'property') {
      // Its answers go, stored ones too. What the user could not have removed stays.
      const stays = place.readOnly || place.isDemanded
      const kept = stays ? recordValue : parent?.stored?.member(place.name)?.readOnlyPart
      return this.bindField(place, parent, undefined, kept, origin)
    }
    return this.bindField(place, parent, posted, recordValue, origin)
  }

  private bindField(
    place: Descriptor,
    parent: ContainerField | undefined,
    posted: PostNode | undefined,
    recordValue: unknown,
    origin: Origin | undefined,
  ): Field {
    if (posted?.notes && this.isStillUnknown(place, parent, posted, origin))
      return this.bind(place, parent, undefined, recordValue, origin)
    const { post } = this.input
    if (post && recordValue === undefined && parent?.recordValue === undefined)
      this.budget.spendOnBinding(place, post.size)
    const field = this.createField(place, parent, posted, recordValue, origin)
    this.withoutRecord?.remember(field, posted)
    field.posted = posted
    this.setInitialValue(field, posted)
    const node = field.descriptor.readOnly || (posted && this.isLeftOutOfQuery(field, posted)) ? undefined : posted
    if (field.isContainer && !field.descriptor.isWrapper && node?.parser !== undefined)
      field.report(new Problem('parser'))
    field.kind.bind(field, post && !field.isContainer ? screenPost(field as ValueField, node) : node)
    return field
  }

  /** A list of single values as one field, for a widget that ticks them. Its post says so, and is bound that way. */
  asMultipleChoice(list: Field): Field | undefined {
    const { descriptor, parent, recordValue, stored, origin } = list
    const kind = this.model.multipleChoiceKind(descriptor)
    if (!kind) return undefined
    const source = { descriptor: descriptor.as(kind), recordValue, stored, origin }
    const field = new ValueField(this, parent, this.fieldCount++, source)
    field.initialValue = list.initialValue
    field.isStored = list.isStored
    field.data = list.data
    field.posted = list.posted
    field.problems = [list, ...list.children].flatMap(({ problems }) => problems)
    return field
  }

  /** Whether a page without the record drew the field, and the user left it as it was drawn. */
  private isStillUnknown(
    place: Descriptor,
    parent: ContainerField | undefined,
    node: PostNode,
    origin?: Origin,
  ): boolean {
    if (this.isTrying || !isMarkedUnknown(node, place.fieldType)) return false
    this.isTrying = true
    const { isChanged } = this.bind(place, parent, node, undefined, origin)
    this.isTrying = false
    return !isChanged
  }

  private createField(
    place: Descriptor,
    parent: ContainerField | undefined,
    node: PostNode | undefined,
    given: unknown,
    origin: Origin | undefined,
  ): Field {
    let stored = given === undefined ? undefined : this.storedAt(place, parent, given, origin)
    let descriptor = stored?.isReadOnly && !place.readOnly ? place.asReadOnly() : place
    if (place.isUntyped && needsJson(place, node, given, stored))
      descriptor = descriptor.as(this.model.jsonKind(place.kind))
    const choice =
      node?.parser === BOXES_PARSER && !stored?.holdsReadOnly ? this.model.multipleChoiceKind(place) : undefined
    if (choice) descriptor = descriptor.as(choice)
    let recordValue = given
    if (stored && wouldReveal(stored, descriptor)) recordValue = stored = undefined
    const source = { descriptor, recordValue, stored, origin }
    return descriptor.isContainer
      ? new ContainerField(this, parent, this.fieldCount++, source)
      : new ValueField(this, parent, this.fieldCount++, source)
  }

  private storedAt(
    { role, name, kind }: Descriptor,
    parent: Field | undefined,
    value: unknown,
    origin: Origin | undefined,
  ): StoredValue | undefined {
    const { model } = this
    if (!parent)
      return model.hasSecrets || model.document.hasReadOnly ? new StoredValue(value, kind, model.variants) : undefined
    if (role === 'control') return undefined
    return role === 'inner' ? parent.stored : parent.stored?.member(origin?.storedKey ?? name)
  }

  private setInitialValue(field: Field, node: PostNode | undefined): void {
    const { descriptor, kind, recordValue } = field
    const carried =
      node?.notes && this.input.pageCarriesRecord && !descriptor.readOnly ? this.carried(field, node) : undefined
    const value = carried === undefined ? recordValue : carried
    if (value !== undefined) field.initialValue = value === null && descriptor.nullable ? null : kind.fromRecord(value)
    field.isStored = field.initialValue !== undefined
    if (field.isStored) return
    if (descriptor.hasDefault) field.initialValue = kind.defaultFor(field)
    if (recordValue !== undefined) this.reportUnusable(descriptor, recordValue)
  }

  /** The record's value as the page carried it. */
  private carried({ kind }: Field, node: PostNode): unknown {
    const note = node.note(NOTES.recordValue)
    const value = note === undefined ? undefined : readJson(note, this.settings.limits)
    if (value instanceof Problem && value.params.exceeded === 'depth')
      throw overLimit('limits.depth', this.settings.limits.depth)
    return value === undefined || value instanceof Problem ? undefined : kind.fromPage(value, this)
  }

  /** A link says nothing of the names that it lacks, so a missing box is not an unticked one, as it is in a post. */
  private isLeftOutOfQuery({ descriptor, parent, isStored, initialValue }: Field, node: PostNode): boolean {
    if (!this.input.isQuery || !parent || isStored || !node.isHandWritten || !node.isEmpty || node.action) return false
    return initialValue !== undefined || !descriptor.required
  }

  /** Saving the form would drop the value. Another branch's value, or a JSON client's, is no fault of the app's. */
  private reportUnusable({ pattern, fieldType, isConditional }: Descriptor, given: unknown): void {
    if (given === null || given === '' || isConditional || this.input.changedFrom !== undefined) return
    const details = { field: pattern, fieldType, given: typeOf(given) }
    this.settings.warn(details, `The initial value of "${pattern}" is of no use to a ${fieldType}, which is left empty`)
  }
}

/** A schema with no `type` is drawn as its keywords suggest, yet it allows a value of any other type too. */
function needsJson(
  place: Descriptor,
  node: PostNode | undefined,
  given: unknown,
  stored: StoredValue | undefined,
): boolean {
  if (!place.parent) return false
  if (given !== undefined && !place.kind.fits(given)) return true
  return node?.parser === 'json' && !place.readOnly && !stored?.holdsReadOnly
}
