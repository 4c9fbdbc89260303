/*
 * Enter presses a form's first submit button, which must not be a row's "Remove". So a form with such buttons starts
 * with a hidden twin of the button that Enter would press without them.
 */

import { ACTION_FIELD, INTENT_FIELD, NOTES, noteName } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { formatAttributes } from './attributes.js'
import type { ControlElement } from './control-element.js'

/** What names a button or shows it, and has no part in what it does. */
const NOT_COPIED =
  /^(?:id|class|style|title|hidden|autofocus|accesskey|tabindex|role|aria-.*|data-(?:enter|module|test.*))$/
const WRITTEN_ANEW = /^(?:type|form|disabled)$/

/** What a form has drawn that bears on Enter. */
export class EnterKey {
  /** In a lookup's search box, Enter must search. */
  hasSearchBox = false
  private isUnguarded = false

  /** A button has been drawn that Enter must not press, such as Remove or Back. */
  avoidButton(): void {
    this.isUnguarded = true
  }

  addSearchBox(): void {
    this.hasSearchBox = true
    this.avoidButton()
  }

  /** Whether what was drawn since the last call needs a twin, which the caller then writes. */
  takeNeedForTwin(): boolean {
    const { isUnguarded } = this
    this.isUnguarded = false
    return isUnguarded
  }
}

function submits({ type, state }: ControlElement): boolean {
  return (type === 'submit' || type === 'image') && state !== 'inert'
}

/** Marks the button of a form's first intent. */
export const FOR_ENTER = 'data-enter'

/** A row's button, or that of any intent but the first. */
function isNotForEnter(button: ControlElement): boolean {
  return button.name === ACTION_FIELD || (button.name === INTENT_FIELD && !button.attributes.has(FOR_ENTER))
}

export function isSearchBox({ name }: ControlElement): boolean {
  return name.endsWith(noteName('', NOTES.search))
}

/**
 * Enter in a search box should search, even if required fields are empty. So the twin tells the server that it was
 * Enter, and skips the browser's validation. That stays on if the form has a date or number input, because a browser
 * posts a half-typed one as blank.
 */
function besideSearchBox({ name, type }: ControlElement, controls: readonly ControlElement[]): Data {
  if (type !== 'submit' || !controls.some(isSearchBox)) return {}
  // A button has one name. `~intent` can give way to `~enter`, because a post with no intent runs the first.
  const isNameFree = name === '' || name === INTENT_FIELD
  const mayLoseTyping = controls.some((control) => control.mayLoseTyping && control.state === 'active')
  return { ...(isNameFree && { name: noteName('', NOTES.enter) }), ...(!mayLoseTyping && { formnovalidate: true }) }
}

/**
 * Whether a disabled button is waiting for a script to enable it, as it must be if it is the form's only one. That script
 * will not know of the twin.
 */
export function awaitsScript(controls: readonly ControlElement[]): boolean {
  return !controls.some(
    (one) => submits(one) && one.state !== 'disabled' && one.name !== ACTION_FIELD && !isBlankTwin(one),
  )
}

/**
 * Without a button, it submits with nothing added. `controls` are the form's, if it may have a search box. If the button
 * `mayBeEnabled` by a script, the twin is disabled only while JavaScript is off.
 */
export function twinOf(
  button: ControlElement | undefined,
  controls: readonly ControlElement[] = [],
  mayBeEnabled = false,
): string {
  const kept = [...(button?.attributes ?? [])].filter(([name]) => !NOT_COPIED.test(name) && !WRITTEN_ANEW.test(name))
  const isDisabled = button?.state === 'disabled'
  const own = { ...(button && besideSearchBox(button, controls)), disabled: isDisabled && !mayBeEnabled, hidden: true }
  const attributes = formatAttributes([{ type: button?.type ?? 'submit', ...Object.fromEntries(kept), ...own }])
  const stopper =
    isDisabled && mayBeEnabled ? '<noscript><button type="submit" disabled hidden></button></noscript>' : ''
  // An image cannot be a <button>, and browsers show a hidden one that fails to load.
  if (button?.type === 'image') return `${stopper}<span hidden><input${attributes}></span>`
  return `${stopper}<button${attributes}></button>`
}

/** A twin that was made before the form's own button was known. */
function isBlankTwin({ attributes }: ControlElement): boolean {
  return attributes.size === 2 && attributes.has('type') && attributes.has('hidden')
}

/** Of a form's controls, the button that Enter ought to press. */
export function buttonForEnter(controls: readonly ControlElement[]): ControlElement | undefined {
  return controls.find((one) => submits(one) && !isNotForEnter(one) && !isBlankTwin(one))
}

/** A page may have put another intent before the first, with a helper or by hand. */
export function startsWithEnterButton(controls: readonly ControlElement[]): boolean {
  const first = controls.find(submits)
  return first !== undefined && !isNotForEnter(first)
}

/** The twin that a finished form still lacks, if any. */
export function lostEnterButton(controls: readonly ControlElement[]): string {
  const buttons = controls.filter(submits)
  const [first] = buttons
  if (!first || !buttons.some(isNotForEnter) || first === buttonForEnter(buttons)) return ''
  const twin = twinOf(buttonForEnter(buttons), controls, awaitsScript(buttons))
  return twin === twinOf(first) ? '' : twin
}
