import type { Schema } from '../json-schema/subschemas.js'
import { choicesKey } from '../post/names.js'
import type { PostNode } from '../post/post.js'
import type { Action, Note } from '../post/protocol.js'
import { NO_ITEMS } from '../support/empty.js'
import type { FieldError, Problem } from '../support/problem.js'
import { isHidden, reportHidden } from './access.js'
import type { ContainerField } from './container-field.js'
import type { Descriptor } from './descriptor.js'
import type { BoundForm } from './form.js'
import type { Kind } from './kind.js'
import type { StoredValue } from './stored-value.js'
import type { ValueField } from './value-field.js'

/*
 * A field is a descriptor with one request's value and errors. It knows its value in three forms:
 *
 *   recordValue    what the app's record holds, as the app gave it
 *   initialValue   what an untouched form shows: that value as the schema types it, else the default
 *   data           what the handler gets: the posted answer, else the initial value
 *
 * Its kind fills these in as the form is bound. After that a field changes only through methods such as `report`.
 */

/** `isContainer` tells which. */
export type Field = ValueField | ContainerField

/** A field while it is being bound, which is when its kind may write to it. */
export type Writable<Bound> = Bound & WrittenByKinds

/**
 * Declaring a member again lifts its `readonly`, and leaves its type as it is. A mapped type with `-readonly` would not
 * do: in an intersection, TypeScript 6 still finds the class's modifier.
 */
interface WrittenByKinds {
  assumedBranches?: unknown
  byKey?: unknown
  children?: unknown
  chosen?: unknown
  data?: unknown
  initialValue?: unknown
  isChanged?: unknown
  isConcealed?: unknown
  isFilled?: unknown
  isRevealed?: unknown
  isStored?: unknown
  isSwitched?: unknown
  layout?: unknown
  posted?: unknown
  postedFiles?: unknown
  postedParts?: unknown
  postedTags?: unknown
  postedTexts?: unknown
  rowsInData?: unknown
  wasOnPage?: unknown
  wasPassword?: unknown
  wasTicked?: unknown
}

export type Attributes = Record<string, unknown>

export interface Choice {
  /** The text that the control posts. */
  readonly value: string
  readonly label: string
  readonly selected: boolean
  readonly group: string | undefined
  /** These three come only from a route's `choices`. */
  readonly disabled?: boolean
  readonly hint?: string | undefined
  readonly data?: unknown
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
  /** Only for a money box. It is empty if the box names none. */
  currency?: string | undefined
  /** It is the box of a TagsInput. */
  isForTags?: boolean
  /** A text box that shows a number with the locale's decimal mark. */
  isNumberBox?: boolean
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

/** Where a field stands, and what the record and the post have for it. */
export type FieldSource = Pick<
  BaseField,
  'form' | 'descriptor' | 'parent' | 'index' | 'recordValue' | 'stored' | 'origin' | 'posted'
>

/** A JSON box can have a mistake in each of thousands of values. */
const MAX_PROBLEMS = 20

/** Not the frozen `NO_ITEMS`, which would slow every loop over fields. Templates never get this one. */
const NONE: readonly never[] = []

export function isField(value: unknown): value is Field {
  return value instanceof BaseField
}

/** What a `ValueField` and a `ContainerField` share. Templates get the members that `FormField` lists. */
export abstract class BaseField {
  abstract readonly kind: Kind
  abstract readonly isContainer: boolean
  readonly form: BoundForm
  readonly descriptor: Descriptor
  readonly parent: ContainerField | undefined
  /** Its number within its form, by which others can keep facts about it in an array. */
  readonly index: number
  readonly recordValue: unknown
  /** The same value under the record's own schema. Only a form with secret or read-only values has it. */
  readonly stored: StoredValue | undefined
  /** Only a row or a pair has one. */
  readonly origin: Origin | undefined
  /** Its part of the post, even if it is read-only and takes nothing from it. */
  readonly posted: PostNode | undefined
  readonly initialValue: unknown = undefined
  /** `initialValue` comes from the record, or from the default of a field around it, and not from its own default. */
  readonly isStored: boolean = false
  /** Undefined when absent. */
  readonly data: unknown = undefined
  readonly children: readonly Field[] = NONE
  /** The post shows that this field was on the page. */
  readonly wasOnPage: boolean = false
  /** The user changed something here. */
  readonly isChanged: boolean = false
  /** Something here is not blank. */
  readonly isFilled: boolean = false
  /** Other answers brought it into the form, and the user has yet to see it. */
  readonly isRevealed: boolean = false
  private reported: readonly Problem[] = NONE
  private worded: readonly FieldError[] | undefined = undefined

  constructor(source: FieldSource) {
    this.form = source.form
    this.descriptor = source.descriptor
    this.parent = source.parent
    this.index = source.index
    this.recordValue = source.recordValue
    this.stored = source.stored
    this.origin = source.origin
    this.posted = source.posted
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

  /** A child by the name that it has on the page. */
  abstract childNamed(name: string): Field | undefined
  /** A child by its key in the data, which differs after a blank row or a renamed pair. */
  abstract childHolding(key: string): Field | undefined

  get problems(): readonly Problem[] {
    return this.reported
  }

  report(problem: Problem): void {
    if (this.descriptor.access === 'hidden') reportHidden(this.self, problem)
    else if (this.reported.length < MAX_PROBLEMS) this.replaceProblems([...this.reported, problem])
  }

  replaceProblems(problems: readonly Problem[]): void {
    this.reported = problems
    this.worded = undefined
  }

  /** For a field that no page will show, so that the check does not wait for the user to see it. */
  forgoShowing(this: Writable<BaseField>): void {
    this.isRevealed = false
  }

  /** What it holds once it is emptied. */
  get emptyValue(): null | '' | undefined {
    const { nullable, required } = this.descriptor
    if (!required && this.initialValue === undefined) return undefined
    return nullable ? null : this.kind.shape.emptiable ? '' : undefined
  }

  /** The union's branch that it lies in, the nearest if there are several. */
  get branch(): Field | undefined {
    return this.descriptor.isBranch ? this.self : this.parent?.branch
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

  get isObject(): boolean {
    return this.descriptor.structure === 'object'
  }

  get isUnion(): boolean {
    return this.descriptor.structure === 'union'
  }

  get isMultipleChoice(): boolean {
    return this.descriptor.structure === 'choices'
  }

  get readOnly(): boolean {
    return this.descriptor.readOnly
  }

  /** The route's `access` keeps it out of the response. */
  get isHidden(): boolean {
    return this.form.hidesFields && isHidden(this.self)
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
    return this.parent && this.origin ? this.parent.kind.actionsOf(this.parent, this.self) : NO_ITEMS
  }

  /** A field within this one; undefined when it is not in the form at present. */
  field(path: string): Field | undefined {
    return this.form.field(path, this.self)
  }

  /** Keeps the form, and with it the request and any secret, out of logs. */
  toJSON(): object {
    return { path: this.path, value: this.value, errors: this.errors }
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON()
  }

  /** TypeScript cannot know that these two are the only subclasses. */
  private get self(): Field {
    return this as BaseField as Field
  }

  /** Lets a field say which part of its value a message is about. */
  protected located(message: string, _problem: Problem): string {
    return message
  }

  private explainProblems(): FieldError[] {
    const { path, pattern } = this.descriptor
    const { translator, settings } = this.form
    const own = this.kind.shape.first('x-messages')
    const errors = this.problems.map((problem) => ({
      message: this.located(
        translator.explain(problem, this.label, [path, pattern, choicesKey(pattern)], own, settings.timeZone),
        problem,
      ),
      code: problem.code,
      params: problem.params,
    }))
    return errors.filter((error, index) => errors.findIndex(({ message }) => message === error.message) === index)
  }
}
