/*
 * Under htmx, a search or a changed answer replaces only the parts of the form that it bears on, "out of band". The
 * control in use is never among them, so neither focus nor anything typed meanwhile is lost. The hidden inputs at the
 * top of the form stay as they were, so each part brings those of its own that have changed.
 */

import type { Attributes, Field } from '../../schemas/form/field.js'
import { ACTION_FIELD, type Action, asLatest, formatAction, type Note, noteName } from '../../schemas/post/protocol.js'
import { openingTagOf } from '../html/elements.js'
import { hiddenInput } from './hidden-inputs.js'
import { formOf } from './page-form.js'

/** The attributes that have an element send its form, for an answer made of parts. It must have an id. */
export function sendingForParts(field: Field, action: Action, trigger: string): Attributes {
  const form = formOf(field)
  return {
    [`hx-${form.method}`]: form.action,
    'hx-trigger': trigger,
    'hx-include': 'closest form',
    'hx-vals': JSON.stringify({ [ACTION_FIELD]: formatAction(action, field.htmlName) }),
    'hx-target': 'this',
    'hx-swap': 'none',
    'hx-disinherit': '*',
    // Not multipart, so that the form's files are not uploaded for each key.
    'hx-encoding': 'application/x-www-form-urlencoded',
    'hx-sync': 'this:replace',
  }
}

/** Adds an element to the answer. Its content replaces that of the page's element with the same id. */
export function sendPart(field: Field, element: string, notes: readonly [Note, string | undefined][] = []): void {
  const { alone } = formOf(field)
  if (!alone) return
  const inputs = notes.map(([note, value]) =>
    value === undefined ? '' : hiddenInput(noteName(field.htmlName, note), asLatest(value)),
  )
  const { contentStart } = openingTagOf(element)
  // The notes come first, so that those of a part within this one, which may be replaced later, win over them.
  const part = `${element.slice(0, contentStart - 1)} hx-swap-oob="innerHTML">${inputs.join('')}${element.slice(contentStart)}`
  alone.html = (alone.html ?? '') + part
}
