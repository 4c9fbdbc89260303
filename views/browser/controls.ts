/* Reading and writing a form's controls. */

import { NOTE_MARK } from '../../schemas/post/protocol.js'

/** An input, or anything else that has its `name`, `type` and `value`. */
export type Control = HTMLInputElement
export type Value = FormDataEntryValue

/** What a form would post, by control name. */
export type Values = Map<string, Value[]>

/** A control hides the member of its form that has its name, as a field called `action` or `elements` does. */
export function memberOf<Name extends keyof HTMLFormElement>(form: Element, name: Name): HTMLFormElement[Name] {
  return Reflect.get(HTMLFormElement.prototype, name, form)
}

export function select<Found extends Element = HTMLElement>(root: ParentNode, selector: string): Found[] {
  return [...root.querySelectorAll<Found>(selector)]
}

export function nameOf(element: Element): string {
  return element.getAttribute('name') ?? ''
}

export function isSubmitButton(element: Element): boolean {
  return element.matches('button,input') && /^(?:submit|image)$/.test((element as Control).type)
}

export function isBox({ type }: Control): boolean {
  return type === 'checkbox' || type === 'radio'
}

export function isVisible(element: Element): boolean {
  return element.checkVisibility?.({ visibilityProperty: true }) ?? element.getClientRects().length > 0
}

export function elementsOf(form: HTMLFormElement): Control[] {
  return [...memberOf(form, 'elements')] as Control[]
}

/** Those that hold an answer or a note. */
export function controlsOf(form: HTMLFormElement): Control[] {
  return elementsOf(form).filter((one) => nameOf(one) && !one.matches('button,fieldset,output') && !isSubmitButton(one))
}

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>()
  for (const item of items) {
    const key = keyOf(item)
    if (!groups.get(key)?.push(item)) groups.set(key, [item])
  }
  return groups
}

/** `%62efore` is another spelling of `before`, which the server uses where a name would hide a member of the form. */
export function isWithin(name: string, field: string): boolean {
  const plain = (one: string): string => one.replace(/^%[67]./, decodeURIComponent)
  return ['.', NOTE_MARK].some((mark) => plain(name + mark).startsWith(plain(field) + mark))
}

/** The field of a control: `born` for `born~dayMonthYear~day`. */
export function fieldOf(name: string): string {
  return name.split(NOTE_MARK)[0] as string
}

export function valuesOf(form: HTMLFormElement): Values {
  const values: Values = new Map()
  for (const [name, value] of new FormData(form)) {
    // An empty file input posts a file with no name.
    if (isText(value) || value.name) values.set(name, [...(values.get(name) ?? []), value])
  }
  return values
}

export function isText(value: Value): value is string {
  return typeof value === 'string'
}

export function areSame(one: readonly Value[] = [], other: readonly Value[] = []): boolean {
  return one.length === other.length && one.every((value, index) => value === other[index])
}

function offersChoices(control: Control): boolean {
  return isBox(control) || control.matches('select')
}

/** Whether the controls of one name can be given these values. A custom element cannot. */
export function canHold(controls: readonly Control[], values: readonly Value[]): boolean {
  const offered = controls.flatMap((control) => [control, ...select<Control>(control, 'option')])
  const isOffered = (value: Value): boolean => offered.some((one) => one.value === value)
  const isNative = controls.some((control) => control.matches('input,select,textarea'))
  return isNative && (!controls.some(offersChoices) || values.every(isOffered))
}

/** Gives the controls of one name these values. Writing a text moves the caret, so only one that differs is written. */
export function write(controls: readonly Control[], values: readonly Value[]): void {
  const texts = [...values]
  for (const control of controls) {
    if (control.disabled) continue
    if (control.matches('select')) {
      for (const option of select<HTMLOptionElement>(control, 'option')) option.selected = values.includes(option.value)
    } else if (isBox(control)) control.checked = values.includes(control.value)
    else if (control.type === 'file') {
      const transfer = new DataTransfer()
      for (const value of values) transfer.items.add(value as File)
      control.files = transfer.files
    } else if (!controls.some(offersChoices) && control.matches('input,textarea')) {
      const text = String(texts.shift() ?? '')
      if (control.value !== text) control.value = text
    }
  }
}
