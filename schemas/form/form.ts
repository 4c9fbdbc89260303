import type { Translator } from '../messages/translator.js'
import type { FormModel } from '../model/model.js'
import { type Limits, overLimit } from '../post/limits.js'
import { joinPath } from '../post/names.js'
import type { Post, PostNode } from '../post/post.js'
import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'
import type { FieldError } from '../support/problem.js'
import { type Data, typeOf } from '../support/values.js'
import type { Parser } from '../text/parsers.js'
import { listChanges } from './changes.js'
import type { ChoiceList } from './choice-list.js'
import type { Descriptor } from './descriptor.js'
import { Field } from './field.js'
import { findField, kindsAt, knownPaths } from './paths.js'

/** A small post can name many rows of a large schema, so the fields that it makes are capped as well. */
const BOUND_FIELDS_PER_POSTED = 5

export interface FormSettings {
  translator: Translator
  timeZone: string
  limits: Limits
  parsers: ReadonlyMap<string, Parser>
  warn(details: Data, message: string): void
}

export interface FormInput {
  initial?: unknown
  /** The post will arrive without the record, so the page must carry what its controls cannot. */
  pageCarriesRecord?: boolean
  /** Undefined until the route's `choices` have run. */
  choices?: ReadonlyMap<string, ChoiceList> | undefined
  post?: Post | undefined
  /** The form is only shown, so its data need not be put together. */
  isDisplayOnly?: boolean
  /** For a JSON post, whose body is given as `initial`: the record that it replaces. */
  changedFrom?: unknown
}

export interface FormError extends FieldError {
  readonly path: string
}

/** One request's use of a form: the tree of bound fields, and what they share. */
export class Form {
  readonly model: FormModel
  readonly settings: FormSettings
  readonly translator: Translator
  readonly input: FormInput
  readonly root: Field
  /** Where the user's attention belongs after a button changed the form. */
  focus: Field | undefined = undefined
  private bound = 0

  constructor(model: FormModel, setting: FormSettings, input: FormInput) {
    this.model = model
    this.settings = setting
    this.translator = setting.translator
    this.input = input
    this.root = this.bind(model.root, undefined, input.post?.root, input.initial ?? undefined)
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
    if (field || kindsAt(within.kind, path).length > 0) return field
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
    return this.input.isDisplayOnly ? [] : listChanges(this.root, this.input.changedFrom ?? this.input.initial)
  }

  /** For a round that is no submission. A refused file is still reported, since the page cannot show it again. */
  withholdErrors(): void {
    for (const field of this.fieldsWhere(({ fieldType }) => fieldType !== 'FileField')) field.withdrawProblems()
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

  bind(place: Descriptor, parent: Field | undefined, node: PostNode | undefined, given: unknown): Field {
    if (this.input.post) this.count(place)
    const descriptor =
      place.isUntyped && this.needsJson(place, node, given) ? place.as(this.model.jsonKind(place.kind)) : place
    const { kind } = descriptor
    const recalled =
      node?.notes && this.input.pageCarriesRecord && !descriptor.readOnly ? kind.recall(node, this) : undefined
    const field = new Field(this, descriptor, parent, given)
    const value = recalled === undefined ? given : recalled
    if (value !== undefined) field.initialValue = value === null && descriptor.nullable ? null : kind.fromRecord(value)
    field.isStored = field.initialValue !== undefined
    if (!field.isStored) field.initialValue = kind.defaultFor(field)
    if (!field.isStored && given !== undefined) this.reportUnusable(descriptor, given)
    kind.bind(field, descriptor.readOnly ? undefined : node)
    return field
  }

  /** Saving the form would drop the value. Another branch's value, or a JSON client's, is no fault of the app's. */
  private reportUnusable({ pattern, fieldType, isConditional: provisional }: Descriptor, given: unknown): void {
    if (given === null || given === '' || provisional || this.input.changedFrom !== undefined) return
    const details = { field: pattern, fieldType, given: typeOf(given) }
    this.settings.warn(details, `The initial value of "${pattern}" is of no use to a ${fieldType}, which is left empty`)
  }

  /** A field under a long key counts as several, since the page repeats that key in every name and id. */
  private count({ id }: Descriptor): void {
    const { fields } = this.settings.limits
    this.bound += 1 + (id.length >> 8)
    if (this.bound > fields * BOUND_FIELDS_PER_POSTED) throw overLimit('limits.fields', fields)
  }

  /** A schema with no `type` is drawn as its keywords suggest, yet it allows a value of any other type too. */
  private needsJson({ kind, parent }: Descriptor, node: PostNode | undefined, given: unknown): boolean {
    if (!parent) return false
    return given === undefined ? node?.parser === 'json' && this.input.pageCarriesRecord === true : !kind.fits(given)
  }
}
