import type { Control } from '../../schemas/form/field.js'
import { escapeSegment, splitName } from '../../schemas/post/names.js'
import { ACTION_FIELD, NOTE_MARK, NOTES, noteName, parseAction } from '../../schemas/post/protocol.js'
import type { ControlElement, State } from '../html/control-element.js'
import { readMarkup } from '../html/reader.js'

/** What the elements of one field's name amount to. It is `disabled` if the browser will not post it, for any reason. */
export interface DrawnControl extends Control {
  state: State
  /** Choices that are selected and will not be posted, in a control that otherwise is. */
  unpostedChoices: readonly string[]
}

/** The first control of a field that the user can see, and its turn among all controls. */
export interface Anchor {
  element: ControlElement
  position: number
}

const NONE: readonly never[] = []
const CLEAR_BOX = noteName('', NOTES.clearFile)

/** The controls of some markup, by the field that each belongs to. The markup is read when first asked about. */
export class Controls {
  /** The id of the `<form>` that the markup is for. */
  formId: unknown
  private unread: string
  private readonly found: ControlElement[] = []
  private byField: Map<string, ControlElement[]> | undefined = undefined
  /** For each field with any control in or below it. Null if the user can see none of them. */
  private anchors: Map<string, Anchor | null> | undefined = undefined

  constructor(html: string, formId?: unknown) {
    this.unread = html
    this.formId = formId
  }

  /** Those of a form's content, and then those of the page that name the form in their `form` attribute. */
  static joinedBy(content: string, formId: unknown, page: string): Controls {
    const controls = new Controls('', formId)
    const joined = readMarkup(page).controls.filter((one) => one.formId === String(formId))
    for (const element of [...readMarkup(content).controls, ...joined]) controls.found.push(element)
    return controls
  }

  append(html: string): void {
    this.unread += html
  }

  get elements(): readonly ControlElement[] {
    if (this.unread === '') return this.found
    for (const element of readMarkup(this.unread).controls) {
      this.found.push(element)
      if (this.byField) addByField(this.byField, element)
    }
    this.unread = ''
    this.anchors = undefined
    return this.found
  }

  /** Those that belong to the `<form>`, which a control's `form` attribute can overrule. */
  get ofForm(): readonly ControlElement[] {
    return this.elements.filter((element) => this.belongsToForm(element))
  }

  private belongsToForm({ form, formId }: ControlElement): boolean {
    return formId === undefined ? form !== null : formId === String(this.formId)
  }

  controlOf(htmlName: string): DrawnControl | undefined {
    const elements = this.elementsOf(htmlName)
    if (elements.length === 1) return this.soleControl(elements[0] as ControlElement)
    // Some pages put a hidden "false" before a checkbox, and some disable one choice of several.
    const visible = elements.filter(({ type }) => type !== 'hidden')
    const candidates = visible.length > 0 ? visible : elements
    const chief =
      candidates.find((one) => this.isPosted(one)) ?? candidates.find(({ state }) => state !== 'inert') ?? candidates[0]
    return chief && this.summarise(chief, elements)
  }

  /** The control of a field that has no other element. */
  soleControl(element: ControlElement): DrawnControl {
    return this.summarise(element, [element])
  }

  private summarise(chief: ControlElement, elements: readonly ControlElement[]): DrawnControl {
    const { type, state } = chief
    if (!this.isPosted(chief)) return { type, state, disabled: true, canFallSilent: false, unpostedChoices: NONE }
    const unpostedChoices = elements.length > 1 ? this.unpostedAmong(elements) : (chief.disabledSelection ?? NONE)
    // If the checked radio button is disabled, the browser posts nothing. That must not read as a cleared answer.
    const disabled = type === 'radio' && unpostedChoices.length > 0
    const isTicked = type === 'checkbox' && elements.some(({ isChecked }) => isChecked)
    return {
      type,
      state,
      disabled,
      canFallSilent: unpostedChoices.length === 0 && (isTicked || chief.isMultiple),
      unpostedChoices,
      currency: chief.currency,
      isForTags: chief.isForTags,
      isNumberBox: chief.isNumberBox,
    }
  }

  /** The field's own controls, and those of its parts. */
  elementsOf(htmlName: string): readonly ControlElement[] {
    const { elements } = this
    if (!this.byField) {
      this.byField = new Map()
      for (const element of elements) addByField(this.byField, element)
    }
    return this.byField.get(htmlName) ?? NONE
  }

  /** The first control that the user can see of a field, or of anything within it. */
  anchorOf(htmlName: string): Anchor | undefined {
    return this.indexAnchors().get(htmlName) ?? undefined
  }

  /** Whether the field or anything within it has a control here, even one that is inert. */
  mentions(htmlName: string): boolean {
    if (htmlName === '') return this.elements.some(({ name }) => name !== '')
    return this.elementsOf(htmlName).length > 0 || this.indexAnchors().has(htmlName)
  }

  private isPosted(element: ControlElement): boolean {
    return (element.state === 'active' || element.state === 'noscript') && this.belongsToForm(element)
  }

  private unpostedAmong(elements: readonly ControlElement[]): readonly string[] {
    const unposted = elements.filter((one) => one.isChecked && !this.isPosted(one))
    const values = new Set([
      ...unposted.map(({ value }) => value ?? 'on'),
      ...elements.flatMap(({ disabledSelection }) => disabledSelection ?? []),
    ])
    if (values.size > 0) for (const one of elements) if (this.isPosted(one)) values.delete(one.value ?? 'on')
    return [...values]
  }

  private indexAnchors(): ReadonlyMap<string, Anchor | null> {
    const { elements } = this
    if (this.anchors) return this.anchors
    const anchors = new Map<string, Anchor | null>()
    for (const [position, element] of elements.entries()) {
      const anchor = isVisible(element) ? { element, position } : null
      let name =
        element.name === ACTION_FIELD ? (parseAction(element.value ?? '')?.htmlName ?? '') : withDots(element.name)
      while (name !== '' && !(anchor ? anchors.get(name) : anchors.has(name))) {
        anchors.set(name, anchor)
        name = outerName(name)
      }
    }
    this.anchors = anchors
    return anchors
  }
}

export function isVisible({ type, state, name }: ControlElement): boolean {
  return type !== 'hidden' && state !== 'inert' && !name.endsWith(CLEAR_BOX)
}

/** A control written by hand may be called `ids[]` or `address[city]`, which a post reads as `ids` and `address.city`. */
function withDots(name: string): string {
  return name.includes('[') && !name.includes(NOTE_MARK) ? splitName(name).map(escapeSegment).join('.') : name
}

/** The name of the field that holds this one, or that this is a part of. */
function outerName(name: string): string {
  let end = name.length - 1
  while (end > 0 && name[end] !== '.' && name[end] !== NOTE_MARK) end--
  return name.slice(0, end)
}

function addByField(byField: Map<string, ControlElement[]>, element: ControlElement): void {
  const name = withDots(element.name)
  if (name === '' || name === ACTION_FIELD) return
  const mark = name.indexOf(NOTE_MARK)
  const isPart = mark >= 0 && mark !== name.lastIndexOf(NOTE_MARK)
  const htmlName = isPart ? name.slice(0, mark) : name
  const others = byField.get(htmlName)
  if (others) others.push(element)
  else byField.set(htmlName, [element])
}
