/*
 * Keeps a form's answers for a reload and for Back, in `sessionStorage`. They belong to a visit: the entry of the
 * browser's history at which the page was opened, and the entries that its steps have added.
 */

import { CSRF_FIELD, NOTE_MARK, noteName } from '../../schemas/post/protocol.js'
import type { ScriptSettings } from '../../schemas/post/rounds.js'
import { controlsOf, fieldOf, isText, nameOf, type Values } from './controls.js'
import { isSecret } from './settings.js'

export type Texts = [name: string, texts: string[]][]

interface Place {
  visit: string
  /** By the form's id. */
  steps: Record<string, string>
}

const PREFIX = 'fastify-schema-forms '
const SECRET_AUTOCOMPLETE = /password|one-time-code|cc-(?:number|csc)/

const { navigation } = globalThis as { navigation?: { currentEntry?: { key: string } } }

/** The same text for the same post. The CSRF token may differ from one answer to the next. */
export function describe(values: Values): string {
  const named = [...values].map(
    ([name, all]) => name === CSRF_FIELD || [name, all.map((one) => (isText(one) ? one : one.name))],
  )
  return JSON.stringify(named)
}

/** Storage may be forbidden or full, and the form works without. */
function stored<Value>(key: string, value?: Value | null): Value | undefined {
  try {
    if (value === undefined) return JSON.parse(sessionStorage.getItem(PREFIX + key) ?? 'null') ?? undefined
    sessionStorage.removeItem(PREFIX + key)
    if (value !== null) sessionStorage.setItem(PREFIX + key, JSON.stringify(value))
  } catch {}
  return undefined
}

let latest: Place

/** Turbo and htmx overwrite `history.state`, so a place is also kept under the entry's key, where there is one. */
export function currentPlace(): Place {
  const key = navigation?.currentEntry?.key
  latest = history.state?.forms ?? (key && stored<Place>(key)) ?? { visit: key ?? '', steps: {} }
  return latest
}

/** A link such as "Skip to content" adds an entry to the history, which is of the same visit. */
export function inheritPlace(): void {
  if (!history.state?.forms) mark(latest, 'replaceState')
}

export function markStep(id: string, step: string, how: 'pushState' | 'replaceState'): void {
  const from = currentPlace()
  mark({ visit: from.visit, steps: { ...from.steps, [id]: step } }, how)
}

function mark(place: Place, how: 'pushState' | 'replaceState'): void {
  latest = place
  // Back to an entry with Turbo's or htmx's mark would have them replace the page, and all that is typed on it.
  history[how]({ ...history.state, turbo: undefined, htmx: undefined, forms: place }, '')
  const key = navigation?.currentEntry?.key
  if (key) stored(key, place)
}

function presentVisit(): string {
  return currentPlace().visit + location.pathname + location.search
}

export class Memory {
  readonly #form: HTMLFormElement
  readonly #visit = presentVisit()
  readonly #key: string

  constructor(form: HTMLFormElement, { id }: ScriptSettings) {
    this.#form = form
    this.#key = [this.#visit, form.getAttribute('action'), id].join(' ')
  }

  /** Whether the history's present entry is of this form's visit. */
  get isPresent(): boolean {
    return this.#visit === presentVisit()
  }

  recall(): Texts | undefined {
    return stored(this.#key)
  }

  forget(): void {
    stored(this.#key, null)
  }

  keep(values: Values, settings: ScriptSettings): void {
    const masked = controlsOf(this.#form)
      .filter((one) => one.type === 'password' || SECRET_AUTOCOMPLETE.test(one.getAttribute('autocomplete') ?? ''))
      .map(nameOf)
    const texts: Texts = []
    for (const [name, all] of values) {
      const field = fieldOf(name)
      // A note holds no answer, unless it is one control of several, as `pin~digits~first` is.
      const isAnswer = name.split(NOTE_MARK).length !== 2 || name === noteName(field, 'search')
      // Not even a sealed password is stored. Its step asks for it again.
      if (name === noteName(field, 'sealed')) texts.push([field, ['']], [noteName(field, 'typed'), ['']])
      else if (masked.includes(name) || (isAnswer && isSecret(settings, name))) texts.push([name, ['']])
      else if (name !== CSRF_FIELD && all.every(isText)) texts.push([name, all])
    }
    stored(this.#key, texts)
  }
}
