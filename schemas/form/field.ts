import type { Schema } from '../json-schema/subschemas.js'
import { choicesKey } from '../post/names.js'
import type { PostNode } from '../post/post.js'
import type { Action, Note } from '../post/protocol.js'
import type { Upload } from '../post/upload.js'
import { NO_ITEMS } from '../support/empty.js'
import type { FieldError, Problem } from '../support/problem.js'
import type { Parser } from '../text/parsers.js'
import { isHidden, reportHidden } from './access.js'
import type { ContainerField } from './container-field.js'
import type { Descriptor } from './descriptor.js'
import type { BoundForm } from './form.js'
import type { Kind } from './kind.js'
import type { StoredValue } from './stored-value.js'

/*
 * A field is a descriptor with one request's value and errors. It knows its value in three forms:
 *
 *   recordValue    what the app's record holds, as the app gave it
 *   initialValue   what an untouched form shows: that value as the schema types it, else the default
 *   data           what the handler gets: the posted answer, else the initial value
 *
 * Its kind fills these in. Templates read the getters, which every field has, whether it is a `ValueField` or a
 * `ContainerField`.
 */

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
  /** The browser will not post it, for any reason in the markup. */
  disabled: boolean
  /** The user can make it post nothing, though it posts something as it is drawn. */
  canFallSilent: boolean
}

/** The page that is being drawn, as a kind sees it: it says what was drawn, and takes notes for the next post. */
export interface PageNotes {
  /** A function is called when the hidden inputs are written, by which time more fields may have been drawn. */
  note(field: Field, name: Note, value: string | (() => string)): void
  /** Whether this `<form>` has drawn the field so far, and not as a password. */
  showsValueOf(field: Field): boolean
  /** The control posts nothing when it is empty, so the post has to say that it was there. */
  shown(field: Field): void
  controlOf(field: Field): Control | undefined
  isDrawnAs(field: Field, type: string): boolean
}

/** Where a row or a pair came from. */
export interface Origin {
  /** `old` is from a record, `new` is added by the user, and `spare` is offered blank to reach `minItems`. */
  readonly age: 'old' | 'new' | 'spare'
  /** Its key in the record's list or map; undefined when this request's record does not have it. */
  readonly storedKey: string | undefined
  /** How it came into this request: as `page` if it was posted with its note, as `hand` if without. */
  readonly sentBy: 'page' | 'hand' | 'button' | undefined
}

/** Where a field stands, and what the record has for it. */
export interface FieldSource {
  descriptor: Descriptor
  recordValue: unknown
  stored: StoredValue | undefined
  origin: Origin | undefined
}

/** A JSON box can have a mistake in each of thousands of values. */
const MAX_PROBLEMS = 20

/** Not the frozen `NO_ITEMS`, which would slow every loop over fields. Templates never get this one. */
const NONE: readonly never[] = []

export abstract class Field {
  abstract readonly kind: Kind
  readonly form: BoundForm
  readonly descriptor: Descriptor
  readonly isContainer: boolean
  readonly parent: ContainerField | undefined
  /** Its number within its form, by which others can keep facts about it in an array. */
  readonly index: number
  readonly recordValue: unknown
  /** The same value under the record's own schema. Only a form with secret or read-only values has it. */
  readonly stored: StoredValue | undefined
  /** Only a row or a pair has one. */
  readonly origin: Origin | undefined
  initialValue: unknown = undefined
  /** `initialValue` comes from the record, or from the default of a field around it, and not from its own default. */
  isStored = false
  /** Undefined when absent. */
  data: unknown = undefined
  children: readonly Field[] = NONE
  problems: readonly Problem[] = NONE
  /** Its part of the post, even if it is read-only and takes nothing from it. */
  posted: PostNode | undefined = undefined
  /** The post shows that this field was on the page. */
  wasOnPage = false
  /** The user changed something here. */
  isChanged = false
  /** Something here is not blank. */
  isFilled = false
  /** Other answers brought it into the form, and the user has yet to see it. */
  isRevealed = false
  private worded: readonly FieldError[] | undefined = undefined

  constructor(form: BoundForm, parent: ContainerField | undefined, index: number, source: FieldSource) {
    this.form = form
    this.descriptor = source.descriptor
    this.isContainer = source.descriptor.isContainer
    this.parent = parent
    this.index = index
    this.recordValue = source.recordValue
    this.stored = source.stored
    this.origin = source.origin
  }

  /** The text for the control. */
  abstract get value(): string
  /** The value, and the one before the post, each without the secrets in it. */
  abstract get rawValue(): unknown
  abstract get initial(): unknown
  /** The user has to answer it. A required child of an optional object does not count: all of it may stay blank. */
  abstract get required(): boolean
  /** The field that shows this one's value, and so takes its errors. */
  abstract get subject(): Field
  /** The union branches that were taken for granted in drawing this field, which its value must then match. */
  abstract get assumedBranches(): readonly Schema[]
  /** Tells the next post what it must know about this field, which is on the page. */
  abstract writeNotes(page: PageNotes): void

  report(problem: Problem): void {
    if (this.descriptor.access === 'hidden') reportHidden(this, problem)
    if (this.descriptor.access === 'hidden' || this.problems.length >= MAX_PROBLEMS) return
    this.problems = [...this.problems, problem]
    this.worded = undefined
  }

  /** For a round that is no submission. */
  withdrawProblems(): void {
    if (this.problems.length === 0) return
    this.problems = this.problems.filter(({ isUrgent }) => isUrgent)
    this.worded = undefined
  }

  /** What it holds once it is emptied. */
  get emptyValue(): null | '' | undefined {
    const { nullable, required } = this.descriptor
    if (!required && this.initialValue === undefined) return undefined
    return nullable ? null : this.kind.shape.emptiable ? '' : undefined
  }

  /** The union's branch that it lies in, the nearest if there are several. */
  get branch(): Field | undefined {
    let outer: Field | undefined = this
    while (outer && !outer.descriptor.isBranch) outer = outer.parent
    return outer
  }

  /** It is a part of a stored value, in the branch that the value was stored under. */
  get isInStoredBranch(): boolean {
    const branch = this.parent?.isStored ? this.parent.branch : undefined
    return branch !== undefined && branch.recordValue === branch.parent?.initialValue
  }

  get name(): string {
    return this.descriptor.name
  }

  get path(): string {
    return this.descriptor.path
  }

  get htmlName(): string {
    return this.descriptor.htmlName
  }

  get id(): string {
    return this.form.id + this.descriptor.id
  }

  get label(): string {
    const { label, ordinal } = this.descriptor
    // An untitled row is called after its list.
    const list = label === '' ? this.parent?.label : undefined
    const { translator } = this.form
    if (ordinal === undefined) return list ?? translator.label(label)
    return `${list === undefined ? translator.label(label) : translator.rowLabel(list)} ${ordinal}`
  }

  get helpText(): string {
    return this.form.translator.translate(this.descriptor.helpText ?? '')
  }

  get fieldType(): string {
    return this.descriptor.fieldType
  }

  get widgetType(): string {
    return this.descriptor.widgetType
  }

  get readOnly(): boolean {
    return this.descriptor.readOnly
  }

  /** The route's `access` keeps it out of the response. */
  get isHidden(): boolean {
    return this.form.hidesFields && isHidden(this)
  }

  get isSecret(): boolean {
    return this.descriptor.secret
  }

  get errors(): readonly FieldError[] {
    if (this.problems.length === 0) return NO_ITEMS
    this.worded ??= this.explainProblems()
    return this.worded
  }

  /** The buttons that move or remove it, as a row or a pair. */
  get rowActions(): readonly Action[] {
    return this.parent && this.origin ? this.parent.kind.actionsOf(this.parent, this) : NO_ITEMS
  }

  /** A field within this one; undefined when it is not in the form at present. */
  field(path: string): Field | undefined {
    return this.form.field(path, this)
  }

  // What only a `ValueField` has.

  get choices(): readonly Choice[] {
    return NO_ITEMS
  }

  /** The texts of the selected choices, without walking the others. */
  get selected(): readonly string[] {
    return NO_ITEMS
  }

  get isMultipleChoice(): boolean {
    return false
  }

  /** The schema or the route says what it can be. */
  get hasChoices(): boolean {
    return false
  }

  /** Tells one list of `choices` from another. Undefined if they hold anything but the schema's own options. */
  get fixedSelection(): string | undefined {
    return undefined
  }

  get takesFiles(): boolean {
    return false
  }

  get display(): string {
    return ''
  }

  /** Constraints for the browser. */
  get constraints(): Attributes {
    return {}
  }

  get timeZone(): string | undefined {
    return undefined
  }

  get files(): readonly FileInfo[] {
    return NO_ITEMS
  }

  get file(): FileInfo | undefined {
    return this.files[0]
  }

  get uploads(): readonly Upload[] {
    return NO_ITEMS
  }

  /** Takes out an upload that could not be kept for the next round, and tells the user. */
  loseUpload(_upload: Upload): void {}

  /** `wanted`, or a plainer type of input when the browser would alter or refuse what the field holds. */
  inputType(wanted: string, _attributes?: Attributes): string {
    return wanted
  }

  /** `value`, for a type of input that shows only a part of it. */
  valueIn(_type: string): string {
    return this.value
  }

  /** Whether posting this text would be a valid answer. */
  takes(_text: string): boolean {
    return false
  }

  /** The text of each control of a widget with several. */
  partsOf(_parser: Parser): Record<string, string> {
    return {}
  }

  // What only a `ContainerField` has.

  get isObject(): boolean {
    return false
  }

  get isUnion(): boolean {
    return false
  }

  /** The children of an object, a union or a pair, and the rows of a list. */
  get fields(): readonly Field[] {
    return NO_ITEMS
  }

  get rows(): readonly Field[] {
    return NO_ITEMS
  }

  /** The buttons that change the field itself. */
  get actions(): readonly Action[] {
    return NO_ITEMS
  }

  /** A child by the name that it has on the page. */
  childNamed(_name: string): Field | undefined {
    return undefined
  }

  /** A child by its key in the data, which differs after a blank row or a renamed pair. */
  childHolding(_key: string): Field | undefined {
    return undefined
  }

  /** Whether it has a property of this name that other answers could bring into the form. */
  mayLaterHold(_name: string): boolean {
    return false
  }

  /** Keeps the form, and with it the request and any secret, out of logs. */
  toJSON(): object {
    return { path: this.path, value: this.value, errors: this.errors }
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON()
  }

  private explainProblems(): FieldError[] {
    const { path, pattern } = this.descriptor
    const { translator, settings } = this.form
    const own = this.kind.shape.first('x-messages')
    const errors = this.problems.map((problem) => ({
      message: translator.explain(problem, this.label, [path, pattern, choicesKey(pattern)], own, settings.timeZone),
      code: problem.code,
      params: problem.params,
    }))
    return errors.filter((error, index) => errors.findIndex(({ message }) => message === error.message) === index)
  }
}
