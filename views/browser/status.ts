/*
 * Shows that a form is busy or that a round has failed, and tells screen readers what has changed. The theme has drawn
 * each part in the form's <template>.
 */

import { PART_ATTRIBUTE, type ScriptPart } from '../../schemas/post/rounds.js'
import { select } from './controls.js'
import { templateOf } from './settings.js'

/** A quick answer comes before the sign of waiting has flickered. */
const BUSY_DELAY = 150

export function partSelector(name: ScriptPart): string {
  return `[${PART_ATTRIBUTE}=${name}]`
}

export class Status {
  readonly #form: HTMLFormElement
  readonly #shown = new Map<ScriptPart, HTMLElement>()
  /** A Content-Security-Policy forbids a `<style>` and the `style` attribute, but not this. */
  readonly #sheet = new CSSStyleSheet()
  #css = ''

  constructor(form: HTMLFormElement) {
    this.#form = form
    document.adoptedStyleSheets.push(this.#sheet)
    this.setBusy(false)
    this.#toggle('status', true)
  }

  setStyle(css: string): void {
    if (css !== this.#css) this.#sheet.replaceSync(css)
    this.#css = css
  }

  stop(): void {
    document.adoptedStyleSheets = document.adoptedStyleSheets.filter((sheet) => sheet !== this.#sheet)
    for (const part of this.#shown.values()) part.remove()
  }

  /** `isWaiting` is false while a round only waits for the user to pause. */
  setBusy(isBusy: boolean, isWaiting = isBusy): void {
    if (!isBusy) this.#form.removeAttribute('aria-busy')
    else this.#form.setAttribute('aria-busy', 'true')
    this.#toggle('busy', isWaiting)?.animate({ opacity: [0, 0] }, BUSY_DELAY)
  }

  setFailed(hasFailed: boolean, isUrgent = false): void {
    const notice = this.#toggle('failure', hasFailed)
    if (notice && isUrgent) notice.scrollIntoView({ block: 'nearest' })
  }

  announce(text: string): void {
    // A new node is read out even if its text is the same as the last.
    this.#shown.get('status')?.replaceChildren(text)
  }

  /** Gives the part if it has just been added. */
  #toggle(name: ScriptPart, isOn: boolean): HTMLElement | undefined {
    const shown = this.#shown.get(name)
    if (isOn === Boolean(shown)) return undefined
    shown?.remove()
    this.#shown.delete(name)
    const template = templateOf(this.#form)
    const [drawn] = isOn && template ? select(template.content, partSelector(name)) : []
    if (!drawn) return undefined
    const part = document.importNode(drawn, true)
    this.#form.insertBefore(part, name === 'failure' ? this.#form.firstChild : null)
    this.#shown.set(name, part)
    return part
  }
}
