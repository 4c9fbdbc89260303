/*
 * Under htmx, a search or a changed answer replaces only the parts of the form that it bears on, "out of band". The
 * control in use is never among them, so neither focus nor anything typed meanwhile is lost. The hidden inputs at the
 * top of the form stay as they were, so each part brings those of its own that have changed.
 */

import type { Attributes, Field } from '../../schemas/form/field.js'
import { ACTION_FIELD, type Action, asLatest, formatAction, type Note, noteName } from '../../schemas/post/protocol.js'
import { openingTagOf } from '../html/elements.js'
import { IN_PASSING, KEPT_ON_ERROR, OWN_TARGET } from '../html/htmx-attributes.js'
import { hiddenInput } from './hidden-inputs.js'
import type { Drawing, Feature } from './page.js'
import type { PageForm } from './page-form.js'

/** The attributes that have an element send its form with an action. `swap` says where the answer goes. */
export function sending(field: Field, action: Action, trigger: string, swap = 'none'): Attributes | undefined {
  const form = field.form as PageForm
  if (form.page.script) return undefined
  return {
    [`hx-${form.method}`]: form.action,
    'hx-trigger': trigger,
    'hx-include': 'closest form',
    'hx-vals': JSON.stringify({ [ACTION_FIELD]: formatAction(action, field.htmlName) }),
    'hx-swap': swap,
    ...OWN_TARGET,
    ...IN_PASSING,
    ...(swap !== 'none' && KEPT_ON_ERROR),
    // Not multipart, so that the form's files are not uploaded for each key.
    'hx-encoding': 'application/x-www-form-urlencoded',
    'hx-sync': 'this:replace',
  }
}

/** The pieces of a page that may be sent to htmx in its place. */
export class Fragments implements Feature {
  /** The `<form>` that `renderForm` drew last. */
  form: { id: string; html: string } | undefined = undefined
  /** What the request asked for: one live field, or, with no `field`, the parts that `sendPart` adds. */
  private wanted: { readonly field: Field | undefined; html?: string } | undefined = undefined

  get part(): Readonly<Fragments['wanted']> {
    return this.wanted
  }

  /** The first call holds. */
  askForPart(field?: Field): void {
    this.wanted ??= { field }
  }

  markup({ field }: Drawing, html: string): string {
    if (this.wanted?.field?.htmlName === field.htmlName) this.wanted.html = html
    return html
  }

  editPart(edit: (html: string) => string): void {
    if (this.wanted?.html) this.wanted.html = edit(this.wanted.html)
  }

  /** Adds an element to the answer. Its content replaces that of the page's element with the same id. */
  sendPart(field: Field, element: string, notes: readonly [Note, string | undefined][] = []): void {
    const { wanted } = this
    if (!wanted) return
    const inputs = notes.map(([note, value]) =>
      value === undefined ? '' : hiddenInput(noteName(field.htmlName, note), asLatest(value)),
    )
    const { contentStart } = openingTagOf(element)
    // Of two notes with one name, the later wins. These come first, so that an inner part can bring newer ones.
    const part = `${element.slice(0, contentStart - 1)} hx-swap-oob="innerHTML">${inputs.join('')}${element.slice(contentStart)}`
    wanted.html = (wanted.html ?? '') + part
  }
}
