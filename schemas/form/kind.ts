import { COMPUTED_DEFAULT } from '../json-schema/keywords.js'
import type { Shape } from '../json-schema/shape.js'
import { isSecretSchema } from '../json-schema/variants.js'
import type { Label } from '../messages/translator.js'
import type { Option } from '../offers/choice-list.js'
import type { PostNode } from '../post/post.js'
import { type Action, NOTES } from '../post/protocol.js'
import { NO_ITEMS } from '../support/empty.js'
import { copyValue, hasType, isFunction, type JsonType } from '../support/values.js'
import type { Parser } from '../text/parsers.js'
import type { StandIn } from '../validator/stand-ins.js'
import type { ContainerField } from './container-field.js'
import type { Member } from './descriptor.js'
import type { Attributes, Choice, Field, FieldSource, FileInfo, PageNotes } from './field.js'
import type { BoundForm } from './form.js'
import type { Model } from './model.js'
import type { Money } from './money.js'
import type { ValueField } from './value-field.js'

/*
 * A kind is what a schema means to a form: text, a number, a choice, a list. It is made once for a route and holds
 * nothing of any request; what a request adds is in a `Field`, which the kind fills in. A `ValueKind` is one answer,
 * and a `ContainerKind` is made of other fields.
 */

/** One value, several chosen from a list, or one of the five ways to be made of other fields. */
export type Structure = 'value' | 'choices' | 'object' | 'list' | 'map' | 'pair' | 'union'

export abstract class Kind {
  abstract readonly structure: Structure
  /** The names by which a library's blocks are chosen. */
  abstract readonly fieldType: string
  abstract readonly widgetType: string
  /** Names the kind in a union's chooser when the schema gives no title. */
  abstract readonly typeLabel: Label
  /** Undefined when it holds values of several types. */
  readonly jsonType: JsonType | undefined
  readonly model: Model
  readonly shape: Shape
  readonly title: string | undefined
  readonly description: string | undefined
  readonly askedWidget: string | undefined
  readonly nullable: boolean
  readonly readOnly: boolean
  readonly secret: boolean
  /** The type is only inferred from the schema's keywords. */
  readonly isUntyped: boolean
  /** The schema has a default. `defaultFor` still gives none if it is invalid. */
  readonly hasDefault: boolean
  private readonly computeDefault: (() => unknown) | undefined
  private checkedDefault: { value: unknown } | undefined

  constructor(model: Model, shape: Shape, jsonType?: JsonType) {
    this.model = model
    this.shape = shape
    this.jsonType = jsonType
    this.computeDefault = shape.all(COMPUTED_DEFAULT).find(isFunction) as (() => unknown) | undefined
    this.hasDefault = this.computeDefault !== undefined || shape.first('default') !== undefined
    this.title = shape.text('title')
    this.description = shape.text('description')
    this.askedWidget = shape.text('x-widget')
    this.nullable = shape.nullable
    this.readOnly = shape.flag('readOnly')
    this.secret = shape.parts.some(isSecretSchema)
    this.isUntyped = jsonType !== undefined && shape.types === undefined && shape.members === undefined
  }

  /** Fills in the field from its `initialValue` and the post. No node means that it was not on the page. */
  abstract bind(field: Field, node: PostNode | undefined): void

  /** Tells the next post what it must know about a field that is on the page. */
  abstract writeNotes(field: Field, page: PageNotes): void

  fits(value: unknown): boolean {
    return this.jsonType === undefined || hasType(value, this.jsonType)
  }

  /** A record's value as the schema types it, or undefined when it is of no use here. */
  fromRecord(value: unknown): unknown {
    return this.fits(value) ? value : undefined
  }

  /** Likewise for a value that the page carried. It comes from the client, so it is trusted no more than an answer. */
  fromPage(value: unknown, _form: BoundForm): unknown {
    return value === null ? value : undefined
  }

  defaultFor(field: Field): unknown {
    this.checkedDefault ??= { value: this.validDefault(this.shape.first('default')) }
    const value = this.computeDefault ? this.validDefault(this.computeDefault()) : this.checkedDefault.value
    // Like Ajv, add no defaults to a stored branch of a union: they could make it match another.
    return value === undefined || field.isInStoredBranch ? undefined : copyValue(value)
  }

  /** Has the page carry the record's value, if the post will arrive without the record. */
  protected carry(field: Field, page: PageNotes, value: unknown): void {
    const { descriptor, isStored, form } = field
    if (!form.pageCarriesRecord || !isStored || descriptor.secret || descriptor.readOnly) return
    // A control, such as a pair's key, starts from its parent and has no notes of its own.
    if (descriptor.role === 'control' || this.fromPage(value, form) === undefined) return
    page.note(field, NOTES.recordValue, JSON.stringify(value))
  }

  private validDefault(value: unknown): unknown {
    if (value === undefined) return undefined
    const { sources, assumed } = this.shape
    const valid = [...sources, ...assumed].every((schema) => this.model.validator.accepts(schema, value))
    if (!valid) return undefined
    return value === null && this.nullable ? null : this.fromRecord(value)
  }
}

/** The part of a kind that has choices. */
export interface Choosing {
  /** The schema's own options; undefined when the route supplies them. */
  readonly options: readonly Option[] | undefined
  /** False when only a template knows the options. */
  readonly isKnown: boolean
  /** The selection as one text. Undefined if the choices hold anything but the schema's own options. */
  fixedSelectionOf(field: ValueField): string | undefined
  choicesOf(field: ValueField): readonly Choice[]
}

/** What a list holds, and the choices that it offers, each as a user would type it. */
export interface ListTags {
  readonly held: readonly string[]
  readonly offered: readonly string[]
}

/** One answer: what its control shows, and what the browser may check. */
export abstract class ValueKind extends Kind {
  readonly structure: 'value' | 'choices' = 'value'
  /**
   * Free text: a string is its own value and its own text, so `fromRecord` and `textOf` are skipped for one. A template
   * may draw such a field as a password. Leave it false for a kind that converts or formats.
   */
  readonly isVerbatim: boolean = false
  /** It is shown and read in the form's time zone. */
  readonly isZoned: boolean = false
  readonly choosing: Choosing | undefined = undefined
  /** For a kind that can be drawn as an amount of money. */
  readonly money: Money | undefined = undefined

  abstract override bind(field: ValueField, node: PostNode | undefined): void

  /** A parser names the fields that it reads by their public `fieldType`. */
  isReadBy(parser: Parser): boolean {
    return parser.fields.includes(this.fieldType)
  }

  /** The text for the control. */
  abstract textOf(field: ValueField): string

  /** Whether a control that is left as it is drawn would fail `required`. */
  abstract needsAnswer(field: ValueField): boolean

  /** Constraints for the browser. A frozen object promises that they are the same in every request. */
  abstract attributesOf(field: ValueField): Attributes

  /** For a type of input that takes only some texts: that type if it suits the field, else another. Text by default. */
  inputType?(field: ValueField, wanted: string, attributes?: Attributes): string

  /** For a kind of which some type of input shows only a part. */
  textIn?(field: ValueField, type: string): string

  /** What a parser's controls posted, as the kind's plain control would hold it. The record has no say in it. */
  plainTextOf?(field: ValueField, node: PostNode): string | undefined

  /** For a list that a TagsInput can draw. */
  tagsOf?(field: ValueField): ListTags

  /** Whether posting this text would be a valid answer. */
  takes?(field: ValueField, text: string): boolean

  /** For a kind whose widget depends on its value. */
  widgetOf?(field: ValueField): string

  /** For a kind that is read for people otherwise than it is posted. */
  displayOf?(field: ValueField): string

  /** For a kind of several values: the text of each. */
  selectedOf?(field: ValueField): readonly string[]

  filesOf?(field: ValueField): readonly FileInfo[]

  /** For a kind that the schema alone does not guard: whether a value from a JSON client is on offer, or is stored. */
  offers?(field: ValueField, value: unknown, stored: unknown): boolean

  /** For a kind whose choices the route supplies: a default, less what is not on offer. */
  offeredPartOf?(field: ValueField, value: unknown): unknown

  /** For a kind that a Standard Schema takes in another form. `standIn` makes a substitute for a file. */
  forStandardSchema?(value: unknown, standIn: StandIn): unknown
}

/** The kind that a value's own schema gives to each of its keys; undefined for a key that it does not describe. */
export type KindsByKey = (key: string) => Kind | undefined

/** A field made of other fields. */
export abstract class ContainerKind extends Kind {
  abstract override readonly structure: Exclude<Structure, ValueKind['structure']>
  /** Keeps its id apart from that of a child with the same path. */
  readonly idSuffix: string | undefined = undefined
  /** Its schemas, as one text. A field within another of the same signature shows that the schema is recursive. */
  readonly signature: string | undefined = undefined

  /** Its own class of field, which is the one that its other methods get. */
  abstract createField(source: FieldSource): ContainerField

  abstract override bind(field: ContainerField, node: PostNode | undefined): void

  /** Every child that it can have, in any branch and under any condition. */
  abstract members(): readonly Member[]

  /** The same, but a property that conditions describe in several ways comes once for each way. */
  memberVariants(): readonly Member[] {
    return this.members()
  }

  /** How a stored value is made up, with no form bound to it. A union gives the kind of the value's branch. */
  abstract describe(value: unknown): KindsByKey | Kind

  /** The buttons of the field itself, or those of one of its rows. */
  actionsOf(_field: ContainerField, _row?: Field): readonly Action[] {
    return NO_ITEMS
  }

  /** The page carries only `{}`, `[]` or null. Contents from the client could set read-only values. */
  override fromPage(value: unknown, _form: BoundForm): unknown {
    const isEmpty = typeof value === 'object' && this.fits(value) && Object.keys(value ?? {}).length === 0
    return value === null || isEmpty || (value === '' && this.shape.emptiable) ? value : undefined
  }

  writeNotes(field: ContainerField, page: PageNotes): void {
    const { initialValue } = field
    const isBlank = initialValue === null || initialValue === ''
    this.carry(field, page, isBlank ? initialValue : Array.isArray(initialValue) ? [] : {})
  }
}

export function membersOf(kind: Kind): readonly Member[] {
  return kind instanceof ContainerKind ? kind.members() : NO_ITEMS
}

export function isObjectKind(kind: Kind): boolean {
  return kind.structure === 'object'
}

/** The schema's own options, for one choice or several. */
export function optionsOfKind(kind: Kind): readonly Option[] | undefined {
  return kind instanceof ValueKind ? kind.choosing?.options : undefined
}

/** The same, for one choice only. */
export function singleOptionsOf(kind: Kind): readonly Option[] | undefined {
  return kind.structure === 'value' ? optionsOfKind(kind) : undefined
}
