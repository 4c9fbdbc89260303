import { theirChoices } from '../../schemas/conflicts/conflict.js'
import type { Descriptor } from '../../schemas/form/descriptor.js'
import type { Attributes, Choice, Field } from '../../schemas/form/field.js'
import type { Translator } from '../../schemas/messages/translator.js'
import { NO_ITEMS, NO_MEMBERS } from '../../schemas/support/empty.js'
import type { FieldError } from '../../schemas/support/problem.js'
import type { Data } from '../../schemas/support/values.js'
import { hasLineBreak } from '../../schemas/text/text.js'
import type { Host } from '../page/host.js'

export type Read<Value> = (field: Field) => Value

/** The lines of a text: none, one, several, or several that start with a line break. */
export type Lines = 0 | 1 | 2 | 3
export const [NO_TEXT, ONE, SEVERAL, FIRST_IS_EMPTY] = [0, 1, 2, 3] as const

export function linesOf(text: string, isMultiline = hasLineBreak(text)): Lines {
  if (!isMultiline) return text === '' ? NO_TEXT : ONE
  return /^[\r\n]/.test(text) ? FIRST_IS_EMPTY : SEVERAL
}

export const linesOfField: Read<Lines> = (field) =>
  linesOf(field.value, field.isContainer ? undefined : field.isMultiline)

export const textOf: Read<string> = (field) => field.value
export const constraintsOf: Read<Attributes> = (field) => (field.isContainer ? NO_MEMBERS : field.constraints)
export const takesFiles: Read<boolean> = (field) => !field.isContainer && field.takesFiles

export const STATES = 4

/** What nearly every block reads of a field, as one number below `STATES`. The cache always keys on it. */
export function stateOf(field: Field): number {
  return (field.required ? 2 : 0) + (field.problems.length > 0 ? 1 : 0)
}

/** What holds for a field in every request, and for the same field of every other row. */
export type Place = Pick<Descriptor, 'role' | 'isContainer' | 'isConditional' | 'readOnly' | 'fieldType'>

/**
 * The only way from a block's props to its field. Each method says what use is made of the answer, so that the cache
 * can learn what a block's markup depends on by standing in for this class. A widget may also have no field.
 */
export class FieldView {
  // Truly private, so that logging the props cannot print the request or the record.
  readonly #field: Field | undefined
  readonly #host: Host

  constructor(field: Field | undefined, host: Host) {
    this.#field = field
    this.#host = host
  }

  /** For any use. Markup that needs this is never cached. */
  get field(): Field | undefined {
    return this.#field
  }

  get translator(): Translator {
    return (this.field?.form ?? this.#host).translator
  }

  /** Undefined without a field. */
  get place(): Place | undefined {
    return this.#field?.descriptor
  }

  /** Something that the schema alone decides, and the same for every row. */
  constant<Value>(read: Read<Value>): Value | undefined {
    return this.#field && read(this.#field)
  }

  /** Something that only the schema and the request's wording decide. */
  wording<Value>(read: Read<Value>): Value | undefined {
    return this.#field && read(this.#field)
  }

  /** Something with few possible answers, on which markup may depend in any way. */
  fact<Value>(read: Read<Value>): Value | undefined {
    return this.#field && read(this.#field)
  }

  /** A text that differs between requests or rows, and that markup only prints. */
  text(read: Read<string>): string | undefined {
    return this.#field && read(this.#field)
  }

  /** A word of the interface. */
  say(key: string, params?: Data): string {
    return this.translator.text(key, params)
  }

  /** Part of `stateOf`. */
  get required(): boolean {
    return this.#field?.required ?? false
  }

  get lines(): Lines {
    return this.#field ? linesOfField(this.#field) : NO_TEXT
  }

  get htmlName(): string | undefined {
    return this.#field?.htmlName
  }

  get id(): string | undefined {
    return this.#field?.id
  }

  get label(): string | undefined {
    return this.#field?.label
  }

  get constraints(): Attributes {
    return this.#field ? constraintsOf(this.#field) : NO_MEMBERS
  }

  get errors(): readonly FieldError[] {
    return this.#field?.errors ?? NO_ITEMS
  }

  get choices(): readonly Choice[] {
    const field = this.#field
    if (!field || field.problems.length === 0) return field?.choices ?? NO_ITEMS
    const { choices } = field
    const listed = new Set(choices.map(({ value }) => value))
    return [...choices, ...theirChoices(field).filter(({ value }) => !listed.has(value))]
  }
}
