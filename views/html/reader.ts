/*
 * A widget is markup only, so what it asks of the browser has to be read from that markup. This is the one reader. It
 * finds the form controls, and follows what they stand in as far as that decides whether a browser posts them.
 * Users' text cannot be mistaken for a tag, because its `<` and quotes are escaped.
 */

import { TAGS_ATTRIBUTE } from '../../schemas/post/tags.js'
import {
  ControlElement,
  CURRENCY_ATTRIBUTE,
  type FormElement,
  NUMBER_ATTRIBUTE,
  type State,
} from './control-element.js'
import { allTagsBut, Tags, VOID } from './tags.js'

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

const OF_NO_CONSEQUENCE = allTagsBut(
  String.raw`(?:input|button)\b|[a-z]\w*-|/?(?:select|optgroup|template|datalist|noscript|form)\b|(?:fieldset|option)\b(?:[^>"']|"[^"]*"|'[^']*')*?disabled`,
)
const CONTROLS: ReadonlySet<string> = new Set(['input', 'button', 'select', 'textarea'])

/*
 * Most markup is plain: in lower case and double quotes, with nothing that disables a control or takes it out of its
 * form. One match passes over such tags and reads the control after them, several times as fast as `Tags` would.
 */
const PLAIN_ELEMENT = `<(?:/?(?:div|label|span|p|legend|fieldset|h[1-6]|a|li|ul|t[rdh]|option)|/button|/textarea)${attributesBut('disabled')}>`
const OTHERS = attributesBut(
  `type|name|checked|disabled|form|multiple|${CURRENCY_ATTRIBUTE}|${NUMBER_ATTRIBUTE}|${TAGS_ATTRIBUTE}`,
)
const PLAIN_CONTROL = `<(input|button|select|textarea(?=[^<]*</textarea>))${OTHERS}(?: type="([a-z-]+)"${OTHERS})?(?: name="([^"<&]*)"${OTHERS})?(?:( checked)${OTHERS})?>`
const UP_TO_PLAIN_CONTROL = new RegExp(`(?:[^<]*${PLAIN_ELEMENT}){0,100}(?:[^<]*(${PLAIN_CONTROL}))?`, 'y')

function attributesBut(names: string): string {
  return `(?: (?!${names})[a-z][a-z-]*(?:="[^"<]*")?)*`
}

export function readMarkup(html: string): Reading {
  return new Reader(html, { forms: [], controls: [] }, false).read()
}

/** Whether `html` is these parts in order, and all between them is neutral but for buttons that post nothing. */
export function holdsOnly(html: string, parts: readonly string[]): boolean {
  let end = 0
  for (const part of parts) {
    const start = html.indexOf(part, end)
    if (start < 0 || (start > end && !isNeutralButForButtons(html.slice(end, start)))) return false
    end = start + part.length
  }
  return isNeutralButForButtons(html.slice(end))
}

/** Neutral markup has no control, and leaves those before and after it as they are. In any doubt the answer is no. */
export function isNeutralButForButtons(html: string): boolean {
  const tags = new Tags(html)
  for (let next = html.indexOf('<'); next >= 0; next = html.indexOf('<', tags.end)) {
    tags.skip(OF_NO_CONSEQUENCE)
    if (tags.end > next) continue
    const isButton = tags.next() && tags.start === next && tags.name === 'button'
    if (!isButton || tags.attribute('name') !== undefined) return false
  }
  return true
}

/**
 * Whether `html` puts one `<form>` around `content`, and nothing else that is a control or bears on one. In any doubt
 * the answer is no.
 */
export function isFormAround(html: string, content: string): boolean {
  // Looking for a long text is far slower than comparing it.
  const start = html.indexOf(content.slice(0, 60))
  if (start < 0 || html.slice(start, start + content.length) !== content) return false
  const { forms, controls } = readMarkup(`${html.slice(0, start)}<input>${html.slice(start + content.length)}`)
  const [only] = controls
  return forms.length === 1 && controls.length === 1 && only?.form === forms[0] && only?.state === 'active'
}

class Reader {
  private readonly html: string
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
    this.html = html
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
    if (this.open.length === 0 && !this.isInDisabledGroup) {
      this.addPlainControls()
      this.tags.skip(OF_NO_CONSEQUENCE)
    }
    return this.tags.next()
  }

  private addPlainControls(): void {
    const { tags } = this
    for (let match = tags.match(UP_TO_PLAIN_CONTROL); match?.[1]; match = tags.match(UP_TO_PLAIN_CONTROL)) {
      const control = this.add(match[2] as string, match[3], match[4], tags.end - match[1].length)
      control.isChecked = match[5] !== undefined && control.hasFixedValue
    }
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
    else if (CONTROLS.has(name) || this.isCustomBox(name)) this.addTag()
    else if (name === 'optgroup') this.isInDisabledGroup = tags.attribute('disabled') !== undefined
    else if (name === 'template' || name === 'datalist') this.inertDepth++
    else if (this.isInert) return
    else if (name === 'noscript') this.isInNoscript = true
    else if (name === 'form') this.enterForm()
    else this.enterElement(name)
  }

  /** A custom element with the attributes of `f.control('checkbox')` is taken to post as a box does. */
  private isCustomBox(name: string): boolean {
    return name.includes('-') && /^(?:checkbox|radio)$/.test(this.tags.attribute('type') ?? '')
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
    const { tags } = this
    this.form = { id: tags.attribute('id'), name: tags.attribute('name'), start: tags.start, contentStart: tags.end }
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

  private addTag(): void {
    const { tags } = this
    const control = this.add(tags.name, tags.attribute('type')?.toLowerCase(), tags.attribute('name'), tags.start)
    control.isChecked = control.hasFixedValue && tags.attribute('checked') !== undefined
    control.isMultiple = tags.name === 'select' && tags.attribute('multiple') !== undefined
    control.formId = tags.attribute('form')
    if (control.type === 'text') {
      control.currency = tags.attribute(CURRENCY_ATTRIBUTE)
      control.isForTags = tags.attribute(TAGS_ATTRIBUTE) !== undefined
      control.isNumberBox = tags.attribute(NUMBER_ATTRIBUTE) !== undefined
    }
    if (!this.isInert && tags.attribute('disabled') !== undefined) control.state = 'disabled'
  }

  private add(tag: string, type: string | undefined, name: string | undefined, start: number): ControlElement {
    const control = new ControlElement(typeOf(tag, type), name ?? '', this.html, start)
    control.state = this.state
    control.form = this.form
    if (tag === 'select') this.select = control
    this.reading.controls.push(control)
    return control
  }

  /** What the elements around it make of a control. */
  private get state(): State {
    if (this.isInert) return 'inert'
    if (this.fieldsets.length > 0 && this.fieldsets.some(disablesHere)) return 'disabled'
    return this.isInNoscript ? 'noscript' : 'active'
  }
}

function disablesHere({ legend }: DisabledFieldset): boolean {
  return legend !== 'open'
}

function typeOf(tag: string, type: string | undefined): string {
  if (tag === 'input' || tag.includes('-')) return type ?? 'text'
  if (tag !== 'button') return tag
  return type === 'button' || type === 'reset' ? type : 'submit'
}
