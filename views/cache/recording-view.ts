import type { Attributes, Choice, Field } from '../../schemas/form/field.js'
import type { FieldError } from '../../schemas/support/problem.js'
import type { Data } from '../../schemas/support/values.js'
import { formOf } from '../page/page-form.js'
import { constraintsOf, FieldView, type Lines, linesOfField, ONE, type Read, textOf } from '../props/field-view.js'
import { UNKNOWN } from './operations.js'
import { isFlat } from './snapshot.js'

/** Where a `RecordingView` reports what was read. */
export interface ReadLog {
  ask<Value>(read: Read<Value>): Value
  /** Gives the token to print in place of a text, which must not be empty. */
  leaveHole(read: Read<string>): string
  isSettled(value: unknown): boolean
  doubt(reason: string): never
}

const htmlNameOf: Read<string> = (field) => field.htmlName
const idOf: Read<string> = (field) => field.id
const labelOf: Read<string> = (field) => field.label
const selectionOf: Read<string | undefined> = (field) => (field.isContainer ? undefined : field.fixedSelection)
const hasFixedChoices: Read<boolean> = (field) => selectionOf(field) !== undefined

function codesOfErrors(field: Field): (string | boolean)[] {
  const codes: (string | boolean)[] = []
  for (const { code, message } of field.errors) codes.push(code, message === '')
  return codes
}

function wordsOfChoices(field: Field): (string | undefined)[] {
  const words: (string | undefined)[] = []
  for (const { label, group, hint } of field.choices) words.push(label, group, hint)
  return words
}

// These stand apart so that what they return, which is kept, closes over nothing of a request.
const messages: Read<string>[] = []
const messageAt = (index: number): Read<string> => (messages[index] ??= (field) => field.errors[index]?.message ?? '')
const isEmpty =
  (read: Read<string>): Read<boolean> =>
  (field) =>
    read(field) === ''
const wordFor =
  (key: string, params: Data | undefined): Read<string> =>
  (field) =>
    field.form.translator.text(key, params)

/** A field as a block sees it while it is recorded. Its form's `signature` and its `stateOf` are asked in any case. */
export class RecordingView extends FieldView {
  private readonly recorded: Field
  private readonly log: ReadLog

  constructor(field: Field, log: ReadLog) {
    super(field, formOf(field).host)
    this.recorded = field
    this.log = log
  }

  override get field(): Field {
    return this.log.doubt('reads a prop that may be another with each request, such as `rawValue`, `form` or `fields`')
  }

  override fact<Value>(read: Read<Value>): Value {
    return this.log.ask(read)
  }

  /** An app's own wording may differ for each request, so its texts are compared one by one. */
  override wording<Value>(read: Read<Value>): Value {
    return this.recorded.form.translator.isStock ? read(this.recorded) : this.fact(read)
  }

  override text(read: Read<string>): string {
    const isFilled = (read === textOf && this.lines === ONE) || !this.fact(isEmpty(read))
    return isFilled ? this.log.leaveHole(read) : ''
  }

  /** A message may be a function of the app's, which must never see a token. */
  override say(key: string, params?: Data): string {
    if (params && !(isFlat(params) && this.log.isSettled(params))) this.log.doubt('words a text of the request')
    const text = this.wording(wordFor(key, params))
    return text === key ? this.log.doubt(`asks for "${key}", which has no message`) : text
  }

  override get lines(): Lines {
    return this.fact(linesOfField)
  }

  override get htmlName(): string {
    return this.recorded.descriptor.isInRow ? this.log.leaveHole(htmlNameOf) : this.recorded.htmlName
  }

  override get id(): string {
    const { descriptor, id } = this.recorded
    return descriptor.isInRow || !formOf(this.recorded).hasFixedId ? this.log.leaveHole(idOf) : id
  }

  override get label(): string {
    return this.recorded.descriptor.hasLabelOfRow ? this.text(labelOf) : this.wording(labelOf)
  }

  /** Those that are frozen come from the schema alone. */
  override get constraints(): Attributes {
    const constraints = super.constraints
    return Object.isFrozen(constraints) ? constraints : this.fact(constraintsOf)
  }

  /** A message may quote what the user typed. */
  override get errors(): readonly FieldError[] {
    if (this.recorded.problems.length > 0) this.fact(codesOfErrors)
    return this.recorded.errors.map(({ code, message }, index) => ({
      message: message && this.log.leaveHole(messageAt(index)),
      code,
      params: UNKNOWN,
    }))
  }

  /** The choices of a route, and a value that is not on offer, may be one user's. */
  override get choices(): readonly Choice[] {
    // The words come before the selection, or each selection would keep a copy of them.
    if (!this.recorded.form.translator.isStock && this.fact(hasFixedChoices)) this.fact(wordsOfChoices)
    if (this.fact(selectionOf) === undefined) this.log.doubt('lists choices that may be one user’s')
    // `data` is the app's own object, which it may change.
    return this.recorded.choices.map((choice) => (choice.data === undefined ? choice : { ...choice, data: UNKNOWN }))
  }
}
