/*
 * The rounds of one form. Only one is under way at a time, and each is sent with the form as the last one left it, so
 * no answer can overtake another. Presses wait in a queue, and each gets a round. What fields ask for (a check, a
 * search, following a new answer) goes along with the next round, whichever that is.
 */

import { ACTION_FIELD, formatAction, noteName } from '../../schemas/post/protocol.js'
import type { ScriptSettings } from '../../schemas/post/rounds.js'
import { areSame, elementsOf, fieldOf, isText, nameOf, select, type Values, valuesOf } from './controls.js'
import { fire, type RoundEndDetail } from './events.js'
import { focusFirst, holdFocus, targetsIn } from './focus.js'
import { type Answer, layIn, valuesToKeep } from './lay-in.js'
import { type Entry, send } from './request.js'
import { renamer, settingsOf } from './settings.js'
import { partSelector, Status } from './status.js'

export interface Press {
  /** A value of `~action`. Continue has none. */
  action: string
  /** What the button posts, if it is Continue. */
  entries?: Entry[]
  /** Posted in place of the form's own values. */
  values?: Values
  /** Runs if the server has nothing to show, because this was the last step after all. */
  onComplete?: () => void
  /** The user pressed nothing in the form, so the focus stays where it is. */
  isQuiet?: boolean
}

/** By control name: whether its field is to be checked, or the form is only to follow it. */
type Requests = Map<string, boolean>

interface Round {
  press: Press | undefined
  requests: Requests
  request: XMLHttpRequest
}

export interface RoundHooks {
  /** An answer has been laid in. */
  onLaid(before: ScriptSettings, press: Press | undefined): void
  /** Nothing is left to send. `isWhole` is false if a press or a change has failed. */
  onIdle(isWhole: boolean): void
  /** Resolves once the user is not in the middle of a click. */
  afterClick(): Promise<void>
}

export const REFRESH = formatAction('refresh', '')

export class Rounds {
  readonly status: Status
  settings: ScriptSettings
  /** An answer is being laid in, so events come from that and not from the user. */
  isLaying = false
  readonly #form: HTMLFormElement
  readonly #hooks: RoundHooks
  #presses: Press[] = []
  #requests: Requests = new Map()
  #current: Round | undefined
  #failed: Press[] = []
  #timer: number | undefined
  /** The focus was here at the last press, and the user has typed nothing since. */
  #pressedFrom: Element | null = null

  constructor(form: HTMLFormElement, hooks: RoundHooks) {
    this.#form = form
    this.#hooks = hooks
    this.settings = settingsOf(form)
    this.status = new Status(form)
  }

  get isBusy(): boolean {
    return Boolean(this.#current ?? this.#timer) || this.#presses.length > 0
  }

  /** The answers of an earlier visit have yet to come back. */
  get isRestoring(): boolean {
    return [this.#current?.press, ...this.#presses, ...this.#failed].some((press) => press?.values)
  }

  /** Whoever presses Add again after a failure wants one row, so failed presses are forgotten. */
  press(press: Press): void {
    this.#failed = []
    this.#presses.push(press)
    this.#pressedFrom = document.activeElement
    if (!this.#current?.press) this.#dropCurrent()
    this.#schedule(0)
  }

  /** Asks for a round on behalf of a control, in place of any that it has asked for before. */
  request(name: string, isCheck: boolean, delay: number): void {
    if (!this.#current?.press && this.#current?.requests.has(name)) this.#dropCurrent()
    this.#requests.set(name, isCheck || this.#requests.get(name) === true)
    this.#schedule(delay)
  }

  /** The user is typing here, so the error that a check of the old text would bring is out of date. */
  noteEdit(name: string): void {
    this.#pressedFrom = null
    const isStale = !this.#current?.press && this.#current?.requests.get(name)
    if (isStale) this.#dropCurrent()
    if (this.#requests.get(name)) this.#requests.delete(name)
    if (isStale) this.#schedule(0)
  }

  /** The form is about to be submitted, which checks every field. */
  hurry(): void {
    for (const [name, isCheck] of this.#requests) if (isCheck) this.#requests.delete(name)
    if (!this.#timer) return
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.#requests.size > 0 || this.#presses.length > 0) this.#schedule(0)
    else this.#showBusy()
  }

  retry(): void {
    this.#presses.unshift(...this.#failed.splice(0))
    if (this.#presses.length === 0) this.#requests.set('', false)
    this.#pressedFrom = document.activeElement
    this.#schedule(0)
  }

  stop(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    this.#presses = []
    this.#dropCurrent()
  }

  #dropCurrent(): void {
    const round = this.#current
    if (!round) return
    this.#current = undefined
    this.#requests = new Map([...round.requests, ...this.#requests])
    round.request.abort()
    this.#end(round, 'dropped')
  }

  #showBusy(): void {
    this.status.setBusy(this.isBusy, Boolean(this.#current))
  }

  /** Leaving a field by clicking a button makes one round, so none starts in the middle of a click. */
  #schedule(delay: number): void {
    clearTimeout(this.#timer)
    const timer = setTimeout(async () => {
      await this.#hooks.afterClick()
      if (this.#timer !== timer) return
      this.#timer = undefined
      this.#next()
    }, delay)
    this.#timer = timer
    this.#showBusy()
  }

  #next(): void {
    if (this.#current) return
    const hasWork = this.#presses.length > 0 || (this.#requests.size > 0 && !this.#timer)
    if (hasWork) {
      this.#current = { press: this.#presses.shift(), requests: this.#requests, request: new XMLHttpRequest() }
      this.#requests = new Map()
      this.#run(this.#current)
    }
    this.#showBusy()
    if (!this.isBusy) this.#hooks.onIdle(true)
  }

  async #run(round: Round): Promise<void> {
    const form = this.#form
    const { press } = round
    fire(form, 'forms:round-start', { action: press?.action ?? '' })
    const sent = valuesOf(form)
    // Another step has no input for this step's files, so they have to go now.
    const hasUploaded = press !== undefined && leavesStep(press)
    let answer: HTMLFormElement | undefined
    let hasFailed = false
    try {
      answer = await send(form, this.#entriesOf(round, sent, hasUploaded), round.request)
    } catch {
      hasFailed = true
    }
    await this.#hooks.afterClick()
    if (this.#current !== round) return
    this.#current = undefined
    if (hasFailed) return this.#fail(round)
    try {
      if (answer) this.#lay(round, { form: answer, settings: settingsOf(answer), sent, hasUploaded })
      else {
        this.#end(round, 'done')
        press?.onComplete?.()
      }
    } finally {
      this.isLaying = false
      this.#next()
    }
  }

  #entriesOf({ press, requests }: Round, sent: Values, withFiles: boolean): Entry[] {
    const entries = [...(press?.values ?? sent)].flatMap(([name, values]) =>
      values.filter((value) => withFiles || isText(value)).map((value): Entry => [name, value]),
    )
    if (press && !press.action) return [...entries, ...(press.entries ?? [])]
    const checked = new Map(this.settings.errors)
    for (const [name, isCheck] of requests) if (isCheck && !checked.has(fieldOf(name))) checked.set(fieldOf(name), '')
    // A file that stays behind would be reported as missing.
    for (const [name, values] of sent) if (!values.every(isText)) checked.delete(name)
    for (const [name, note] of checked) entries.push([noteName(name, 'checked'), note])
    return [...entries, [ACTION_FIELD, press?.action ?? REFRESH]]
  }

  #fail(round: Round): void {
    const presses = [...(round.press ? [round.press] : []), ...this.#presses.splice(0)]
    this.#failed.push(...presses)
    this.#requests = new Map([...round.requests, ...this.#requests])
    clearTimeout(this.#timer)
    this.#timer = undefined
    this.#showBusy()
    this.status.setFailed(true, presses.length > 0)
    this.#end(round, 'failed')
    this.#hooks.onIdle(false)
  }

  #lay(round: Round, answer: Answer): void {
    const form = this.#form
    const before = this.settings
    const { press } = round
    const { settings } = answer
    const kept = valuesToKeep(form, before, answer)
    // Remove, pressed while Continue was under way, is for the step that the user still sees. So it goes first.
    const isOvertaken = settings.step !== before.step && !press?.values && !this.#presses.every(leavesStep)
    if (!kept || isOvertaken) {
      if (press)
        this.#presses[isOvertaken ? 'push' : 'unshift'](
          press.values ? withEdits(press, answer.sent, valuesOf(form)) : press,
        )
      this.#requests = new Map([...round.requests, ...this.#requests])
      this.#end(round, 'dropped')
      return
    }
    const active = document.activeElement
    const [notice] = select(form, partSelector('failure'))
    const isLed = press && !press.isQuiet && this.#presses.length === 0 && this.#pressedFrom === active
    const restoreFocus = holdFocus()
    this.isLaying = true
    for (const element of select(answer.form, '[autofocus]')) element.removeAttribute('autofocus')
    const { added, hasOtherControls, partners } = layIn(form, answer, kept)
    this.settings = settings
    if (this.#failed.length === 0) this.status.setFailed(false)
    this.#followRows(before)
    if (settings.step !== before.step) document.title = answer.form.ownerDocument.title || document.title
    this.#hooks.onLaid(before, press)
    const isHeld = restoreFocus(partners) && !(notice?.contains(active) && !notice.isConnected)
    // Whoever moves a row by keyboard will want to press the same button again.
    const staysOnButton = isHeld && /^(?:up|down|search):/.test(press?.action ?? '')
    if (!isHeld || (isLed && !staysOnButton)) focusFirst(targetsIn(form, settings))
    if (!isHeld && this.#pressedFrom === active) this.#pressedFrom = document.activeElement
    this.isLaying = false
    if (settings.news && (hasOtherControls || (press && !press.isQuiet))) this.status.announce(settings.news)
    this.#end(round, 'done', added)
  }

  /** What waits was meant for a row, and not for its place. A press whose button has gone is void. */
  #followRows(before: ScriptSettings): void {
    const form = this.#form
    const settings = this.settings
    const rename = renamer(settings.rows, 'name')
    const buttons = elementsOf(form).filter((button) => nameOf(button) === ACTION_FIELD)
    const follow = (press: Press): Press[] => {
      // A second Continue would pass a step that the user has not seen.
      if (!press.action) return settings.step === before.step ? [press] : []
      const start = press.action.indexOf(':') + 1
      const action = press.action.slice(0, start) + rename(press.action.slice(start))
      const isOffered = press.isQuiet || action.startsWith('back:') || buttons.some(({ value }) => value === action)
      return isOffered ? [{ ...press, action }] : []
    }
    this.#presses = this.#presses.flatMap(follow)
    this.#failed = this.#failed.flatMap(follow)
    const requests: Requests = new Map()
    for (const [old, isCheck] of settings.step === before.step ? this.#requests : []) {
      const name = rename(old)
      if (name !== undefined) requests.set(name, isCheck)
    }
    this.#requests = requests
  }

  #end({ press }: Round, outcome: RoundEndDetail['outcome'], added: Element[] = []): void {
    fire(this.#form, 'forms:round-end', { action: press?.action ?? '', outcome, added })
  }
}

function leavesStep({ action }: Press): boolean {
  return /^(?:$|back:|change:)/.test(action)
}

/** What was typed while earlier answers were on their way back goes over them. */
function withEdits(press: Press, sent: Values, now: Values): Press {
  const edits = [...now].filter(([name, values]) => !areSame(values, sent.get(name)))
  return { ...press, values: new Map([...(press.values ?? []), ...edits]) }
}
