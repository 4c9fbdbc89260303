import { Tags } from './tags.js'

/**
 * - `active`: the browser posts it.
 * - `noscript`: it does if JavaScript is off.
 * - `disabled`: by its own attribute, or by a fieldset around it.
 * - `inert`: it is no part of the page, being in a comment, a `<template>`, a `<script>` or the like.
 */
export type State = 'active' | 'noscript' | 'disabled' | 'inert'

export interface FormElement {
  id: string | undefined
  name: string | undefined
  /** Where its tag, and its content, start in the markup. */
  start: number
  contentStart: number
}

/** Marks a text box as one for money, and holds its currency. */
export const CURRENCY_ATTRIBUTE = 'data-sf-currency'
/** Marks a text box that shows a number with the locale's decimal mark. */
export const NUMBER_ATTRIBUTE = 'data-sf-number'

const BLANK_IF_MISTYPED: ReadonlySet<string> = new Set(['number', 'date', 'time', 'datetime-local', 'month', 'week'])
const WITH_FIXED_VALUE: ReadonlySet<string> = new Set(['checkbox', 'radio', 'hidden', 'submit'])

/** A control that the reader found. What is seldom needed is read from its tag when it is asked for. */
export class ControlElement {
  /** An input's or button's type, or `select` or `textarea`. */
  readonly type: string
  readonly name: string
  state: State = 'active'
  /** The `<form>` around it; null after the end of one that started before this markup. */
  form: FormElement | null | undefined = undefined
  /** Its `form` attribute, which overrules the form around it. */
  formId: string | undefined = undefined
  isChecked = false
  isMultiple = false
  /** Only for a money box. */
  currency: string | undefined = undefined
  isNumberBox = false
  isForTags = false
  /** Only for a select: its options that are both selected and disabled. */
  disabledSelection: string[] | undefined = undefined
  private readonly html: string
  private readonly start: number
  private known: ReadonlyMap<string, string> | undefined = undefined

  /** Its tag is at `start` in `html`. */
  constructor(type: string, name: string, html: string, start: number) {
    this.type = type
    this.name = name
    this.html = html
    this.start = start
  }

  get attributes(): ReadonlyMap<string, string> {
    this.known ??= this.readTag().attributes()
    return this.known
  }

  get id(): string | undefined {
    return this.readTag().attribute('id')
  }

  /** Only buttons, boxes and hidden inputs have a value that the user cannot change. */
  get hasFixedValue(): boolean {
    return WITH_FIXED_VALUE.has(this.type)
  }

  get value(): string | undefined {
    return this.hasFixedValue ? this.readTag().attribute('value') : undefined
  }

  /** The browser posts it as blank if what was typed is not of its type, and blank is an allowed answer. */
  get mayLoseTyping(): boolean {
    return BLANK_IF_MISTYPED.has(this.type) && !this.attributes.has('required')
  }

  /** A cursor at its tag. */
  readTag(): Tags {
    const tags = new Tags(this.html, this.start)
    tags.next()
    return tags
  }
}
