/*
 * A widget is markup only, so what it asks of the browser has to be read from that markup. This is the one reader. It
 * finds the form controls, and follows what they stand in as far as that decides whether a browser posts them.
 * Users' text cannot be mistaken for a tag, because its `<` and quotes are escaped.
 */

import { allTagsBut, Tags } from './tags.js'

/**
 * - `active`: the browser posts it.
 * - `noscript`: it does if JavaScript is off.
 * - `disabled`: by its own attribute, or by a fieldset around it.
 * - `inert`: it is no part of the page, being in a comment, a `<template>`, a `<script>` or the like.
 */
export type State = 'active' | 'noscript' | 'disabled' | 'inert'

export interface FormElement {
  id: string | undefined
  /** Where its content starts in the markup. */
  contentStart: number
}

export interface ControlElement {
  /** An input's or button's type, or `select` or `textarea`. */
  type: string
  name: string
  id: string | undefined
  /** Only for buttons, boxes and hidden inputs. */
  value: string | undefined
  isChecked: boolean
  isMultiple: boolean
  /** The browser posts it as blank if what was typed is not of its type, and blank is an allowed answer. */
  mayLoseTyping: boolean
  state: State
  /** The `<form>` around it; null after the end of one that started before this markup. */
  form: FormElement | null | undefined
  /** Its `form` attribute, which overrules the form around it. */
  formId: string | undefined
  /** Only for a select: its options that are both selected and disabled. */
  disabledSelection: string[] | undefined
  /** Only for a button that submits. */
  attributes: ReadonlyMap<string, string> | undefined
}

export interface Reading {
  forms: FormElement[]
  controls: ControlElement[]
}

interface DisabledFieldset {
  /** How many elements are open, down to the fieldset itself. */
  depth: number
  /** Controls in its first legend stay enabled. */
  legend: 'ahead' | 'open' | 'past'
}

const VOID: ReadonlySet<string> = new Set('area base br col embed hr img input link meta source track wbr'.split(' '))
const OF_NO_CONSEQUENCE = allTagsBut(
  String.raw`(?:input|button)\b|/?(?:select|optgroup|template|datalist|noscript|form)\b|(?:fieldset|option)\b(?:[^>"']|"[^"]*"|'[^']*')*?disabled`,
)
const BLANK_IF_MISTYPED: ReadonlySet<string> = new Set(['number', 'date', 'time', 'datetime-local', 'month', 'week'])
const WITH_FIXED_VALUE: ReadonlySet<string> = new Set(['checkbox', 'radio', 'hidden', 'submit'])

export function readMarkup(html: string): Reading {
  return new Reader(html, { forms: [], controls: [] }, false).read()
}

/** Whether markup has no control that posts, and leaves those before and after it as they are. */
export function isNeutral(html: string): boolean {
  const tags = new Tags(html)
  for (let next = html.indexOf('<'); next >= 0; next = html.indexOf('<', tags.end)) {
    tags.skip(OF_NO_CONSEQUENCE)
    if (tags.end > next) continue
    const isButton = tags.next() && tags.start === next && tags.name === 'button'
    if (!isButton || tags.attribute('name') !== undefined) return false
  }
  return true
}

/** The markup of the outermost elements that pass `test`. Their end tags must be written out. */
export function findElements(
  html: string,
  test: (tag: string, attributes: Record<string, string>) => boolean,
): string[] {
  const found: string[] = []
  const tags = new Tags(html)
  while (tags.next()) {
    const { name, start } = tags
    if (tags.isEnd || name === '!' || !test(name, Object.fromEntries(tags.attributes()))) continue
    let depth = VOID.has(name) ? 0 : 1
    while (depth > 0 && tags.next()) if (tags.name === name) depth += tags.isEnd ? -1 : 1
    found.push(html.slice(start, depth > 0 ? undefined : tags.end))
  }
  return found
}

class Reader {
  private readonly tags: Tags
  private readonly reading: Reading
  /** The markup is the text of a comment or a script. */
  private readonly isText: boolean
  private form: FormElement | null | undefined = undefined
  private inertDepth = 0
  private isInNoscript = false
  /** The open elements, from the outermost disabled fieldset on. Elsewhere they make no difference. */
  private readonly open: string[] = []
  private readonly fieldsets: DisabledFieldset[] = []
  private select: ControlElement | undefined = undefined
  private isInDisabledGroup = false

  constructor(html: string, reading: Reading, isText: boolean) {
    this.tags = new Tags(html)
    this.reading = reading
    this.isText = isText
  }

  read(): Reading {
    const { tags } = this
    while (this.next()) {
      if (tags.isEnd) this.leave(tags.name)
      else this.enter(tags.name)
      if (!this.isText && tags.text.includes('<')) this.readText(tags.text)
    }
    return this.reading
  }

  private next(): boolean {
    if (this.open.length === 0 && !this.isInDisabledGroup) this.tags.skip(OF_NO_CONSEQUENCE)
    return this.tags.next()
  }

  /** A field that is printed there is not forgotten, though it is not on the page. */
  private readText(text: string): void {
    const reader = new Reader(text, this.reading, true)
    reader.form = this.form
    reader.read()
  }

  private get isInert(): boolean {
    return this.isText || this.inertDepth > 0
  }

  private enter(name: string): void {
    const { tags } = this
    if (name === 'option') this.enterOption()
    else if (name === 'input') this.add(tags.attribute('type')?.toLowerCase() ?? 'text')
    else if (name === 'button') this.add(buttonType(tags.attribute('type')))
    else if (name === 'textarea') this.add(name)
    else if (name === 'select') this.select = this.add(name)
    else if (name === 'optgroup') this.isInDisabledGroup = tags.attribute('disabled') !== undefined
    else if (name === 'template' || name === 'datalist') this.inertDepth++
    else if (this.isInert) return
    else if (name === 'noscript') this.isInNoscript = true
    else if (name === 'form') this.enterForm()
    else this.enterElement(name)
  }

  private leave(name: string): void {
    if (name === 'optgroup' || name === 'select') this.isInDisabledGroup = false
    if (name === 'select') this.select = undefined
    else if (name === 'template' || name === 'datalist') this.inertDepth = Math.max(0, this.inertDepth - 1)
    else if (this.isInert) return
    else if (name === 'noscript') this.isInNoscript = false
    else if (name === 'form') this.form = null
    else if (this.open.length > 0) this.leaveElement(name)
  }

  /** A browser ignores a form within a form. */
  private enterForm(): void {
    if (this.form) return
    this.form = { id: this.tags.attribute('id'), contentStart: this.tags.end }
    this.reading.forms.push(this.form)
  }

  private enterElement(name: string): void {
    const { open, fieldsets } = this
    const disables = name === 'fieldset' && this.tags.attribute('disabled') !== undefined
    if ((open.length === 0 && !disables) || name === '!' || VOID.has(name)) return
    const around = fieldsets.at(-1)
    if (name === 'legend' && around?.depth === open.length && around.legend === 'ahead') around.legend = 'open'
    open.push(name)
    if (disables) fieldsets.push({ depth: open.length, legend: 'ahead' })
  }

  private leaveElement(name: string): void {
    const { open, fieldsets } = this
    const depth = open.lastIndexOf(name)
    if (depth < 0) return
    open.length = depth
    while ((fieldsets.at(-1)?.depth ?? 0) > depth) fieldsets.pop()
    const around = fieldsets.at(-1)
    if (around?.depth === depth && around.legend === 'open') around.legend = 'past'
  }

  private enterOption(): void {
    const { tags, select } = this
    if (!select || tags.attribute('selected') === undefined) return
    if (!this.isInDisabledGroup && tags.attribute('disabled') === undefined) return
    select.disabledSelection ??= []
    select.disabledSelection.push(tags.attribute('value') ?? '')
  }

  private add(type: string): ControlElement {
    const { tags } = this
    const hasFixedValue = WITH_FIXED_VALUE.has(type)
    const control: ControlElement = {
      type,
      name: tags.attribute('name') ?? '',
      id: tags.attribute('id'),
      value: hasFixedValue ? tags.attribute('value') : undefined,
      isChecked: hasFixedValue && tags.attribute('checked') !== undefined,
      isMultiple: type === 'select' && tags.attribute('multiple') !== undefined,
      mayLoseTyping: BLANK_IF_MISTYPED.has(type) && tags.attribute('required') === undefined,
      state: this.state,
      form: this.form,
      formId: tags.attribute('form'),
      disabledSelection: undefined,
      attributes: type === 'submit' || type === 'image' ? tags.attributes() : undefined,
    }
    this.reading.controls.push(control)
    return control
  }

  private get state(): State {
    if (this.isInert) return 'inert'
    if (this.tags.attribute('disabled') !== undefined || this.fieldsets.some(disablesHere)) return 'disabled'
    return this.isInNoscript ? 'noscript' : 'active'
  }
}

function disablesHere({ legend }: DisabledFieldset): boolean {
  return legend !== 'open'
}

function buttonType(given: string | undefined): string {
  const type = given?.toLowerCase()
  return type === 'button' || type === 'reset' ? type : 'submit'
}
