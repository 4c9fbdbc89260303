/* A page's forms as a browser holds them once it has loaded, with JavaScript off. The test helper fills these in. */

import type { ControlElement } from './control-element.js'
import { readMarkup } from './reader.js'
import { decode, Tags } from './tags.js'

export interface LoadedFormElement {
  attributes: ReadonlyMap<string, string>
  /** In the order of the page, with those that stand elsewhere and name it in their `form` attribute. */
  controls: LoadedControl[]
}

export interface LoadedControl {
  /** An input's or button's type, or `select` or `textarea`. */
  type: string
  name: string
  attributes: ReadonlyMap<string, string>
  isDisabled: boolean
  isButton: boolean
  /** As the markup has it. A box and a select have `options` instead. */
  value: string
  /** A select's options. A checkbox or a radio button is its own one option. */
  options: Option[] | undefined
  /** What a button says. */
  text: string
}

export interface Option {
  value: string
  /** Empty for a box, whose label stands elsewhere. */
  label: string
  isSelected: boolean
  isDisabled: boolean
}

const TAGS: ReadonlySet<string> = new Set(['input', 'button', 'select', 'textarea'])
const BUTTONS: ReadonlySet<string> = new Set(['submit', 'image', 'button', 'reset'])

export function loadForms(html: string): LoadedFormElement[] {
  const { forms, controls } = readMarkup(html)
  return forms.map((form) => {
    const tags = new Tags(html, form.start)
    tags.next()
    const own = controls.filter((one) => (one.formId === undefined ? one.form === form : one.formId === form.id))
    return { attributes: tags.attributes(), controls: load(own, html) }
  })
}

/** Every control of some markup, whichever form it is in. */
export function loadControls(html: string): LoadedControl[] {
  return load(readMarkup(html).controls, html)
}

function load(elements: readonly ControlElement[], html: string): LoadedControl[] {
  const checkedRadios = new Map<string, Option>()
  return elements.flatMap((element) => {
    const { type, name, state } = element
    const tags = element.readTag()
    // A custom element posts nothing until a script defines it.
    if (state === 'inert' || !TAGS.has(tags.name)) return []
    const attributes = tags.attributes()
    const isDisabled = state === 'disabled'
    const value = type === 'textarea' ? decode(tags.text.replace(/^(?:\r\n?|\n)/, '')) : attributes.get('value')
    let options = type === 'select' ? readOptions(tags, html, attributes) : undefined
    if (type === 'checkbox' || type === 'radio') {
      const box = { value: value ?? 'on', label: '', isSelected: attributes.has('checked'), isDisabled }
      options = [box]
      if (type === 'radio' && box.isSelected) {
        const earlier = checkedRadios.get(name)
        if (earlier) earlier.isSelected = false
        checkedRadios.set(name, box)
      }
    }
    const text = tags.name === 'button' ? readText(tags, html, /^button$/) : (value ?? '')
    return { type, name, attributes, isDisabled, isButton: BUTTONS.has(type), value: value ?? '', options, text }
  })
}

function readOptions(tags: Tags, html: string, attributes: ReadonlyMap<string, string>): Option[] {
  const options: Option[] = []
  let isInDisabledGroup = false
  while (tags.next() && tags.name !== 'select') {
    if (tags.name === 'optgroup') isInDisabledGroup = !tags.isEnd && tags.attribute('disabled') !== undefined
    if (tags.name !== 'option' || tags.isEnd) continue
    const own = tags.attributes()
    const label = readText(new Tags(html, tags.end), html, /^(?:option|optgroup|select)$/)
    const isDisabled = isInDisabledGroup || own.has('disabled')
    options.push({ value: own.get('value') ?? label, label, isSelected: own.has('selected'), isDisabled })
  }
  if (attributes.has('multiple')) return options
  const isDropDown = !(Number(attributes.get('size')) > 1)
  const first = isDropDown ? options.find(({ isDisabled }) => !isDisabled) : undefined
  const chosen = options.findLast(({ isSelected }) => isSelected) ?? first
  return options.map((option) => ({ ...option, isSelected: option === chosen }))
}

/** The text from the cursor to the next tag of such a name, with its spaces collapsed. */
function readText(tags: Tags, html: string, ending: RegExp): string {
  let text = ''
  for (let from = tags.end; tags.next(); from = tags.end) {
    text += html.slice(from, tags.start)
    if (ending.test(tags.name)) break
  }
  return decode(text)
    .replace(/[\t\n\f\r ]+/g, ' ')
    .replace(/^ | $/g, '')
}
