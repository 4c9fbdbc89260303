/*
 * The final submit of one form. It stays the browser's, or htmx's or Turbo's. The script only makes it wait for the
 * rounds before it, keeps it from being sent twice, and sees that the browser's validation never fails in silence.
 */

import { ACTION_FIELD, INTENT_FIELD, NOTE_MARK } from '../../schemas/post/protocol.js'
import { type Control, elementsOf, isSubmitButton, memberOf, nameOf, valuesOf } from './controls.js'
import { reveal } from './focus.js'
import { describe } from './memory.js'
import { type Entry, isPost } from './request.js'
import type { Rounds } from './rounds.js'

/** No event says that a post was answered with a download, or was stopped. After this long it may be sent again. */
const REPEAT_AFTER = 8_000

export function cancel(event: Event): void {
  event.preventDefault()
  event.stopImmediatePropagation()
}

export class Submits {
  readonly #form: HTMLFormElement
  readonly #rounds: Rounds
  #waiting: { button: Control | null; step: string | undefined } | undefined
  /** The last submit that was let through, and what it posts. */
  #last: SubmitEvent | undefined
  #posted = ''
  /** Set while that post is under way. */
  #timer: number | undefined
  /** The server has said that Continue ends the form. */
  #isLastStep = false
  #confirmation: Element | undefined

  constructor(form: HTMLFormElement, rounds: Rounds) {
    this.#form = form
    this.#rounds = rounds
  }

  get isSending(): boolean {
    return Boolean(this.#timer || (this.#last && !this.#last.defaultPrevented))
  }

  /** Comes before the browser's validation, which would object to a row that is about to be removed. */
  onClick(event: Event, button: Control): void {
    // Enter presses a hidden twin of the form's own button, which the page may since have disabled.
    if (button.hidden && elementsOf(this.#form).find(isForEnter)?.matches(':disabled')) event.preventDefault()
    if (
      event.defaultPrevented ||
      nameOf(button) === ACTION_FIELD ||
      this.#isForBrowser(button) ||
      this.#putOff(event, button)
    )
      return
    const form = this.#form
    if (button.formNoValidate || memberOf(form, 'noValidate')) return
    const invalid = elementsOf(form).filter((control) => control.willValidate && !control.validity.valid)
    if (invalid.length === 0 || invalid.some(reveal)) return
    // The browser would refuse, and have nowhere to say why. The server's summary says it.
    form.setAttribute('novalidate', '')
    setTimeout(() => form.removeAttribute('novalidate'))
  }

  onSubmit(event: SubmitEvent): void {
    const button = event.submitter as Control | null
    if (button && this.#isForBrowser(button)) return
    if (button && nameOf(button) === ACTION_FIELD) {
      cancel(event)
      if (!this.isSending) this.#rounds.press({ action: button.value })
    } else if (this.#putOff(event, button)) return
    else if (this.#continues(button)) {
      cancel(event)
      const entries: Entry[] = button?.name ? [[button.name, button.value]] : []
      this.#rounds.press({ action: '', entries, onComplete: () => this.#finishSteps(button) })
    } else if ((this.isSending && this.#posted === this.#describe(button)) || !this.#confirm(button)) cancel(event)
    else {
      this.#last = event
      this.#posted = this.#describe(button)
      // Whether it leaves is known once the page's own listeners have run.
      setTimeout(() => event.defaultPrevented || this.start(button))
    }
  }

  /** Presses the button that has been waiting. After a failure it is dropped, since the form is not as it was meant. */
  resume(isWhole: boolean): void {
    const form = this.#form
    const waiting = this.#waiting
    this.#waiting = undefined
    if (!waiting || !isWhole) return
    const { button, step } = waiting
    // Only a draft may be saved from a step that the user has not seen.
    if (step !== this.#rounds.settings.step && !(button && isDraft(button))) return
    if (!button) memberOf(form, 'requestSubmit').call(form)
    else [button, ...elementsOf(form)].find((one) => one.form === form && isSameButton(one, button))?.click()
  }

  start(button?: Control | null): void {
    const form = this.#form
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.finish(), REPEAT_AFTER)
    this.#rounds.status.setBusy(true)
    // A search may be repeated, and a post to another window leaves this page in use.
    if (!isPost(form) || !/^(?:_[stp].*)?$/.test(button?.formTarget || memberOf(form, 'target'))) this.finish()
  }

  finish(): void {
    if (!this.#timer) return
    clearTimeout(this.#timer)
    this.#timer = this.#last = undefined
    this.#confirmation?.remove()
    this.#rounds.status.setBusy(this.#rounds.isBusy)
  }

  #describe(button: Control | null): string {
    return describe(valuesOf(this.#form)) + (button?.value ?? '')
  }

  #putOff(event: Event, button: Control | null): boolean {
    this.#rounds.hurry()
    if (!this.#rounds.isBusy) return false
    cancel(event)
    this.#waiting = { button, step: this.#rounds.settings.step }
    return true
  }

  /** Such a button closes a dialog, and posts nothing. */
  #isForBrowser(button: Control): boolean {
    return button.formMethod === 'dialog'
  }

  #continues(button: Control | null): boolean {
    const { step, steps } = this.#rounds.settings
    const isOwn = button && (isDraft(button) || button.hasAttribute('formaction'))
    return step !== steps.at(-1) && !isOwn && !this.#isLastStep
  }

  #finishSteps(button: Control | null): void {
    this.#isLastStep = true
    this.#waiting = { button, step: this.#rounds.settings.step }
    this.resume(true)
    this.#isLastStep = false
  }

  /** Asks an intent's question in place, and tells the server that it has been answered. */
  #confirm(button: Control | null): boolean {
    this.#confirmation?.remove()
    const question = button?.dataset.confirm
    if (!button || !question || nameOf(button) !== INTENT_FIELD) return true
    if (!confirm(question)) return false
    const note = { type: 'hidden', name: `${NOTE_MARK}confirmed`, value: button.value }
    this.#confirmation = this.#form.insertBefore(Object.assign(document.createElement('input'), note), null)
    return true
  }
}

function isForEnter(one: Control): boolean {
  return isSubmitButton(one) && !one.hidden && nameOf(one) !== ACTION_FIELD && !isDraft(one)
}

function isDraft(button: Control): boolean {
  return nameOf(button) === INTENT_FIELD && button.formNoValidate
}

function isSameButton(one: Control, other: Control): boolean {
  return isSubmitButton(one) && nameOf(one) === nameOf(other) && one.value === other.value
}
