import type { Shape } from '../json-schema/shape.js'
import type { Schema } from '../json-schema/subschemas.js'
import type { Label } from '../messages/translator.js'
import type { FormModel } from '../model/model.js'
import { readJson } from '../post/json.js'
import type { PostNode } from '../post/post.js'
import type { Action } from '../post/protocol.js'
import { NO_ITEMS } from '../support/empty.js'
import { Problem } from '../support/problem.js'
import { copyValue, hasType, type JsonType } from '../support/values.js'
import type { Option } from './choice-list.js'
import type { Member } from './descriptor.js'
import type { Field } from './field.js'
import type { Form } from './form.js'

export type Attributes = Record<string, unknown>

export interface Choice {
  /** The text that the control posts. */
  readonly value: string
  readonly label: string
  readonly selected: boolean
  readonly group: string | undefined
}

/** A file that a field has already: the record's current one, or an upload kept from the last round. */
export interface FileInfo {
  readonly filename: string
  readonly url: string | undefined
  readonly size: number | undefined
  readonly width: number | undefined
  readonly height: number | undefined
  readonly kept: boolean
  /** The checkbox that removes it; undefined when it can only be replaced. */
  readonly clear: { readonly htmlName: string; readonly value: string; readonly checked: boolean } | undefined
}

/** The control that a widget really drew for a field. */
export interface Control {
  /** An input's type, or `select` or `textarea`. */
  type: string
  disabled: boolean
}

/** Takes the bookkeeping that the next post needs in order to be read rightly. */
export interface PageNotes {
  /** A function is called when the hidden inputs are written, by which time more fields may have been drawn. */
  note(field: Field, name: string, value: string | (() => string)): void
  /** Whether this `<form>` has drawn the field so far, and not as a password. */
  showsValueOf(field: Field): boolean
  /** The control posts nothing when it is empty, so the post has to say that it was there. */
  shown(field: Field): void
  controlOf(field: Field): Control | undefined
  /** Quicker than asking for the control. */
  isDrawnAs(field: Field, type: 'password' | 'color'): boolean
}

/** One kind of field: how a shape of schema is described, shown and read back. It holds nothing of any request. */
export abstract class Kind {
  abstract readonly fieldType: string
  abstract readonly widgetType: string
  /** Names the kind in a union's chooser when the schema gives no title. */
  abstract readonly typeLabel: Label
  /** Undefined when it holds values of several types. */
  readonly jsonType: JsonType | undefined
  readonly model: FormModel
  readonly shape: Shape
  readonly title: string | undefined
  readonly description: string | undefined
  readonly askedWidget: string | undefined
  readonly nullable: boolean
  readonly readOnly: boolean
  readonly secret: boolean
  /** The type is only inferred from the schema's keywords. */
  readonly isUntyped: boolean
  readonly isContainer: boolean = false
  /** A control shows a string of this kind as it is. */
  readonly isVerbatim: boolean = false
  /** Its inner child is a branch that the user picked. */
  readonly choosesChild: boolean = false
  /** Keeps its id apart from that of a child with the same path. */
  readonly idSuffix: string | undefined = undefined
  /** What it is made of, as text. Only through recursion can a field lie within one that is made of the same. */
  readonly signature: string | undefined = undefined
  private checkedDefault: { value: unknown } | undefined

  constructor(model: FormModel, shape: Shape, jsonType?: JsonType) {
    this.model = model
    this.shape = shape
    this.jsonType = jsonType
    this.title = shape.text('title')
    this.description = shape.text('description')
    this.askedWidget = shape.text('x-widget')
    this.nullable = shape.nullable
    this.readOnly = shape.flag('readOnly')
    this.secret = shape.flag('writeOnly') || shape.text('format') === 'password' || this.askedWidget === 'PasswordInput'
    this.isUntyped = jsonType !== undefined && shape.types === undefined && shape.members === undefined
  }

  /** Fills in the field from its `start` and the post. No node means that it was not on the page. */
  abstract bind(field: Field, node: PostNode | undefined): void

  /** The kind to use at a place in the form. */
  at(pattern: string): Kind {
    return this.model.withRouteChoices(this, pattern)
  }

  fits(value: unknown): boolean {
    return this.jsonType === undefined || hasType(value, this.jsonType)
  }

  /** A record's value as the schema types it, or undefined when it is of no use here. */
  fromRecord(value: unknown): unknown {
    return this.fits(value) ? value : undefined
  }

  defaultFor(field: Field): unknown {
    this.checkedDefault ??= { value: this.validDefault() }
    const { value } = this.checkedDefault
    if (value === undefined) return undefined
    // Like Ajv, add no defaults to a stored branch of a union: they could make it match another.
    for (let outer = field.parent?.isStored ? field.parent : undefined; outer; outer = outer.parent) {
      if (outer.parent?.kind.choosesChild)
        return outer.recordValue === outer.parent.initialValue ? undefined : copyValue(value)
    }
    return copyValue(value)
  }

  /** The record's value as the page carried it. It comes from the client, so it is trusted no more than an answer. */
  recall(node: PostNode, form: Form): unknown {
    const note = node.note('was')
    const value = note === undefined ? undefined : readJson(note, form.settings.limits)
    return value instanceof Problem || !this.mayTravel(value) ? undefined : value
  }

  protected mayTravel(value: unknown): boolean {
    return value === null
  }

  /** Writes the bookkeeping for a field that is on the page. */
  abstract writeNotes(field: Field, page: PageNotes): void

  protected recordStart(field: Field, page: PageNotes, value: unknown): void {
    const { descriptor, isStored: stored, form } = field
    if (!form.input.pageCarriesRecord || !stored || descriptor.secret || descriptor.readOnly) return
    // A control, such as a pair's key, starts from its parent and has no notes of its own.
    if (descriptor.role !== 'control' && this.mayTravel(value)) page.note(field, 'was', JSON.stringify(value))
  }

  /** What an emptied field holds. */
  protected nothing(field: Field): null | '' | undefined {
    const { nullable, required } = field.descriptor
    if (!required && field.initialValue === undefined) return undefined
    return nullable ? null : this.shape.emptiable ? '' : undefined
  }

  /** The union branches that were taken for granted in drawing this field, which its value must then match. */
  assumptionsOf(field: Field): readonly Schema[] {
    return field.data === '' && this.shape.emptiable ? NO_ITEMS : this.shape.assumed
  }

  /** The user changed the form's structure, and has yet to see the result. */
  needsAnotherRound(_field: Field): boolean {
    return false
  }

  labelOf(field: Field): string {
    const { label, ordinal } = field.descriptor
    // An untitled row is called after its list.
    const text = label === '' && field.parent ? field.parent.label : field.form.translator.label(label)
    return ordinal === undefined ? text : `${text} ${ordinal}`
  }

  widgetOf(field: Field): string {
    return field.descriptor.widgetType
  }

  textOf(_field: Field): string {
    return ''
  }

  displayOf(field: Field): string {
    return this.textOf(field)
  }

  /** The value without the secrets in it. */
  disclose(field: Field, value: unknown): unknown {
    return field.descriptor.secret ? undefined : value
  }

  needsAnswer(_field: Field): boolean {
    return true
  }

  attributesOf(_field: Field): Attributes {
    return {}
  }

  /** `wanted`, or a plainer type of input when the browser would alter or refuse what the field holds. */
  inputType(_field: Field, wanted: string, _attributes?: Attributes): string {
    return wanted
  }

  /** Whether the browser, counting a number's steps from its value, would allow what the schema does. */
  isOnStep(_field: Field): boolean {
    return true
  }

  choicesOf(_field: Field): readonly Choice[] {
    return NO_ITEMS
  }

  /** The texts of the selected choices, without walking the others. */
  selectedOf(field: Field): readonly string[] {
    return field.value === '' ? NO_ITEMS : [field.value]
  }

  staticChoices(): readonly Option[] | undefined {
    return undefined
  }

  /** Whether a value of a JSON post is one that the route's `choices` offer, or that the record holds already. */
  offers(_field: Field, _value: unknown, _stored: unknown): boolean {
    return true
  }

  filesOf(_field: Field): readonly FileInfo[] {
    return NO_ITEMS
  }

  /** The value as a validator can take it. `standIn` makes a substitute for a file. */
  forLibrary(_field: Field, value: unknown, _standIn: (file: unknown) => unknown): unknown {
    return value
  }

  /** Every child that it can have, in any branch and under any condition. */
  members(): readonly Member[] {
    return NO_ITEMS
  }

  fieldsOf(field: Field): readonly Field[] {
    return field.children
  }

  /** A child by the name that it has on the page. */
  childNamed(_field: Field, _name: string): Field | undefined {
    return undefined
  }

  /** A child by its key in the data, which differs after a blank row or a renamed pair. */
  childHolding(field: Field, key: string): Field | undefined {
    return this.childNamed(field, key)
  }

  /** The field that shows this one's value, and so takes its errors. */
  subjectOf(field: Field): Field {
    return field
  }

  /** Whether the child has to be there whenever this field is. */
  demands(_field: Field, child: Field): boolean {
    return child.descriptor.isDemanded
  }

  /** A key of the record that the schema does not allow, and that never was part of the form. */
  discards(_field: Field, _key: string): boolean {
    return false
  }

  /** The read-only id in a value, which tells a row from its neighbours for good. */
  idOf(_value: unknown): unknown {
    return undefined
  }

  /** Its other read-only values, which may change and need not be unique. */
  readOnlyValuesOf(_value: unknown): unknown[] | undefined {
    return undefined
  }

  actionsOf(_field: Field): readonly Action[] {
    return NO_ITEMS
  }

  rowActionsOf(_field: Field, _row: Field): readonly Action[] {
    return NO_ITEMS
  }

  private validDefault(): unknown {
    const value = this.shape.first('default')
    if (value === undefined) return undefined
    const { sources, assumed } = this.shape
    const valid = [...sources, ...assumed].every((schema) => this.model.validator.accepts(schema, value))
    if (!valid) return undefined
    return value === null && this.nullable ? null : this.fromRecord(value)
  }
}
