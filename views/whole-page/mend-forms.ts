/*
 * Hidden inputs are written with the markup that they describe. What stands around that markup is known only later,
 * when a page writes the `<form>` itself or a library has its own `_form`. So such a page is read once it is whole,
 * and each form gets at its start whatever it turns out to lack.
 */

import { CSRF_FIELD, NOTE_MARK, rulesOfNote, SEEN_FIELD, SHOWN_FIELD } from '../../schemas/post/protocol.js'
import type { ControlElement, FormElement } from '../html/control-element.js'
import { lostEnterButton } from '../html/enter-key.js'
import { formNameFor, isNameTag, nameTag } from '../html/form-name.js'
import { readMarkup } from '../html/reader.js'
import { hiddenInput } from '../page/hidden-inputs.js'

export function mendForms(html: string): string {
  let mended = ''
  let copied = 0
  for (const [{ name, contentStart }, controls] of controlsByForm(html)) {
    const formName = nameByMarks(controls)
    const attribute = formName && name === undefined ? ` name="${formName}"` : ''
    const tag = formName && !controls.some(isNameTag) ? nameTag(formName) : ''
    const lacking = tag + lostNotes(controls) + lostEnterButton(controls)
    if (lacking === '' && attribute === '') continue
    mended += `${html.slice(copied, contentStart - 1)}${attribute}>${lacking}`
    copied = contentStart
  }
  return copied === 0 ? html : mended + html.slice(copied)
}

function controlsByForm(html: string): Map<FormElement, ControlElement[]> {
  const { forms, controls } = readMarkup(html)
  const byId = new Map(forms.toReversed().map((form) => [form.id, form]))
  const byForm = new Map(forms.map((form): [FormElement, ControlElement[]] => [form, []]))
  for (const control of controls) {
    const form = control.formId === undefined ? control.form : byId.get(control.formId)
    if (form) byForm.get(form)?.push(control)
  }
  return byForm
}

function nameByMarks(controls: readonly ControlElement[]): string | undefined {
  const marks = controls.filter(({ name }) => name === SEEN_FIELD).map(({ value }) => value)
  return marks.length === 0 ? undefined : formNameFor(marks.join(''))
}

/** A post with no notes counts as written by hand, and empties every field that it lacks. */
function lostNotes(controls: readonly ControlElement[]): string {
  if (!controls.some(({ name }) => name === SHOWN_FIELD)) return ''
  const notes = controls.filter(
    ({ type, name }) => type === 'hidden' && (name.includes(NOTE_MARK) || name === CSRF_FIELD),
  )
  const posted = new Set(notes.filter(({ state }) => state === 'active').map(({ name }) => name))
  const lost = new Set<string>()
  for (const input of notes) {
    const { name } = input
    if (posted.has(name) || rulesOfNote(name.slice(name.indexOf(NOTE_MARK) + 1)).needsControl) continue
    lost.add(hiddenInput(name, name === SHOWN_FIELD ? '' : (input.value ?? '')))
  }
  return [...lost].join('')
}
