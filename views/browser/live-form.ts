/* One form that the script serves: which of the user's doings start a round, and what follows from each. */

import { ACTION_FIELD, CSRF_FIELD, formatAction, NOTE_MARK, noteName } from '../../schemas/post/protocol.js'
import { PART_ATTRIBUTE, type ScriptSettings, type Trigger, WORDS_ATTRIBUTE } from '../../schemas/post/rounds.js'
import {
  areSame,
  type Control,
  canHold,
  controlsOf,
  fieldOf,
  groupBy,
  isBox,
  isWithin,
  memberOf,
  nameOf,
  select,
  type Values,
  valuesOf,
  write,
} from './controls.js'
import { fire } from './events.js'
import { UPDATED } from './lay-in.js'
import { currentPlace, describe, Memory, markStep, type Texts } from './memory.js'
import { isDrawn, rememberAsDrawn } from './morph.js'
import { type Press, REFRESH, Rounds } from './rounds.js'
import { isSecret, settingsTextOf, templateOf } from './settings.js'
import { Submits } from './submits.js'

/** Long enough to pass over most keys of a word. */
const WHILE_TYPING = 300

export class LiveForm {
  readonly rounds: Rounds
  readonly submits: Submits
  /** If the form's settings are no longer these, another library has drawn it anew. */
  settingsText: string
  readonly #form: HTMLFormElement
  readonly #memory: Memory
  /** The answers that the page came with, unless they are unsaved too. */
  readonly #saved: string | undefined
  /** The controls that have been checked, and not edited since. */
  readonly #checked = new WeakSet<Element>()
  /** The step that the browser's Back or Forward has asked for. */
  #wantedStep: string | undefined
  /** Until the user has done something here, any difference is a widget's. */
  #isTouched = false

  /** `isReturn` means that the user has reloaded the page, or come back to it. */
  constructor(form: HTMLFormElement, isReturn: boolean, afterClick: () => Promise<void>) {
    this.#form = form
    this.settingsText = settingsTextOf(form)
    // Turbo and htmx bring back copies of the page, as it was when the user left.
    for (const part of select(form, `[${PART_ATTRIBUTE}]`)) part.remove()
    const drawn = this.#rememberMarkup()
    this.rounds = new Rounds(form, {
      afterClick,
      onLaid: (before, press) => this.#onLaid(before, press),
      onIdle: (isWhole) => this.#onIdle(isWhole),
    })
    this.submits = new Submits(form, this.rounds)
    const { settings } = this.rounds
    this.#saved = settings.isUnsaved ? undefined : describe(drawn)
    this.#memory = new Memory(form, settings)
    this.rounds.status.setStyle(this.rounds.settings.css)
    const texts = isReturn && this.#memory.recall()
    if (texts) this.#restore(texts)
    else this.#memory.forget()
    const step = (texts && currentPlace().steps[settings.id]) || settings.step
    if (step) markStep(settings.id, step, 'replaceState')
    // The user may have been quicker than the script, and the button that they would need is now hidden.
    for (const [name, values] of this.rounds.isBusy ? [] : valuesOf(form)) {
      if (this.#triggersOf(name).includes('change') && !areSame(values, drawn.get(name)))
        this.rounds.request(name, false, 0)
    }
    if (texts) this.followHistory()
    fire(form, 'forms:ready', null)
  }

  get hasUnsavedChanges(): boolean {
    return (this.#isTouched || !this.#saved) && describe(valuesOf(this.#form)) !== this.#saved
  }

  onInput(control: Control): void {
    // The answer to a submit may have been a download, and the page is still in use.
    this.submits.finish()
    const name = nameOf(control)
    const triggers = this.#triggersOf(name)
    this.#isTouched = true
    this.#checked.delete(control)
    this.rounds.noteEdit(name)
    if (triggers.includes('input')) this.#check(control, WHILE_TYPING)
    else if (triggers.includes('search')) this.rounds.request(name, false, WHILE_TYPING)
  }

  onChange(control: Control): void {
    const name = nameOf(control)
    const triggers = this.#triggersOf(name)
    if (triggers.includes('search')) return
    if (triggers.includes('change')) this.rounds.request(name, false, 0)
    if (isLive(triggers) && (isBox(control) || control.matches('select:not([name*="~"])'))) this.#check(control, 0)
  }

  /** A date in three parts is not wrong for being half typed, so moving between its parts is not leaving it. */
  onLeave(control: Control, next: EventTarget | null): void {
    const name = nameOf(control)
    const triggers = this.#triggersOf(name)
    this.#isTouched = true
    const staysInField = next instanceof Element && fieldOf(nameOf(next)) === fieldOf(name)
    const isDue = isLive(triggers) && !triggers.includes('search') && !this.#checked.has(control)
    // A control also loses the focus when its window does.
    if (isDue && !staysInField && document.activeElement !== control) this.#check(control, 0)
  }

  /** In a lookup's box, Enter searches. Gives whether it did. */
  onEnter(control: Control): boolean {
    const searches = this.#triggersOf(nameOf(control)).includes('search')
    if (searches) this.rounds.request(nameOf(control), false, 0)
    return searches
  }

  /** The form has left the page. If that was in answer to its submit, its answers are not to return. */
  stop(): void {
    this.rounds.stop()
    this.rounds.status.stop()
    if (this.submits.isSending) this.#memory.forget()
  }

  remember(): void {
    if (this.rounds.isRestoring) return
    const { settings } = this.rounds
    if (this.hasUnsavedChanges) this.#memory.keep(valuesOf(this.#form), settings)
    else this.#memory.forget()
  }

  /** Goes to the step of the history's present entry. Gives whether that entry is of this visit. */
  followHistory(): boolean {
    if (!this.#memory.isPresent) return false
    this.#wantedStep = currentPlace().steps[this.rounds.settings.id]
    if (!this.rounds.isBusy) this.#onIdle(true)
    return true
  }

  /** Gives the values that the server drew. */
  #rememberMarkup(): Values {
    const drawn = rememberAsDrawn(this.#form, templateOf(this.#form)?.getAttribute(WORDS_ATTRIBUTE) ?? '')
    for (const element of select(document, UPDATED)) if (!isDrawn(element)) rememberAsDrawn(element)
    memberOf(drawn, 'reset').call(drawn)
    return valuesOf(drawn)
  }

  #triggersOf(name: string): Trigger[] {
    if (!name || name === ACTION_FIELD || this.rounds.isLaying || this.submits.isSending) return []
    return this.rounds.settings.watched.filter(([field]) => isWithin(name, field)).map(([, trigger]) => trigger)
  }

  #check(control: Control, delay: number): void {
    this.#checked.add(control)
    if (control.type !== 'file') this.rounds.request(nameOf(control), true, delay)
  }

  /** Plain answers are written in place. Other rows, branches, choices or steps have to be drawn by the server. */
  #restore(texts: Texts): void {
    this.#isTouched = true
    const form = this.#form
    const rounds = this.rounds
    const now = valuesOf(form)
    const values: Values = new Map(texts)
    values.set(CSRF_FIELD, now.get(CSRF_FIELD) ?? [])
    const controls = groupBy(controlsOf(form), nameOf)
    const differing = [...new Set([...now.keys(), ...values.keys()])].filter(
      (name) => !areSame(now.get(name), values.get(name)) && !isSecret(rounds.settings, name),
    )
    const fitsInPlace = (name: string): boolean => {
      const own = controls.get(name) ?? []
      const isPlain = own.every(({ type }) => type !== 'hidden') && this.#triggersOf(name).length === 0
      // The answers return with their own `once` token, or sending them again would run the handler again.
      return (isPlain || name === noteName('', 'once')) && canHold(own, values.get(name) ?? [])
    }
    if (differing.every(fitsInPlace))
      for (const name of differing) write(controls.get(name) ?? [], values.get(name) ?? [])
    else rounds.press({ action: REFRESH, values, isQuiet: true })
  }

  #onLaid(before: ScriptSettings, press: Press | undefined): void {
    const { id, step } = this.rounds.settings
    this.settingsText = settingsTextOf(this.#form)
    this.#isTouched = true
    this.rounds.status.setStyle(this.rounds.settings.css)
    this.remember()
    const hasMoved = step !== before.step
    // Forward has met a step with errors.
    if (press && !press.action && !hasMoved) this.#wantedStep = undefined
    if (!step || !hasMoved || this.#wantedStep || press?.values) return
    const left = currentPlace().steps[id] ?? before.step
    if (!left || left === step) return
    markStep(id, left, 'replaceState')
    markStep(id, step, 'pushState')
  }

  /** Going back checks nothing. Going forward is Continue, as often as it takes. */
  #onIdle(isWhole: boolean): void {
    const rounds = this.rounds
    const wantedStep = this.#wantedStep
    const { step = '', steps } = rounds.settings
    const [from, to] = [steps.indexOf(step), steps.indexOf(wantedStep ?? '')]
    const isOnItsWay = isWhole && to >= 0 && to !== from
    if (!isOnItsWay) this.#wantedStep = undefined
    else if (to < from) rounds.press({ action: formatAction('back', NOTE_MARK + wantedStep) })
    else rounds.press({ action: '', onComplete: () => (this.#wantedStep = undefined) })
    this.submits.resume(isWhole && !isOnItsWay)
  }
}

function isLive(triggers: readonly Trigger[]): boolean {
  return triggers.includes('leave') || triggers.includes('input')
}
