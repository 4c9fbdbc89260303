/*
 * A round of the browser script shows the errors of the fields that have the note `checked`, and of no others: those
 * that the user has just left, and those that showed errors already. Only the handler can repeat its own objections, so
 * the note brings them back, with a digest of the value that they were about.
 */

import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { isInSwitchedUnion } from '../form/secrets.js'
import { NOTES } from '../post/protocol.js'
import { digest } from '../support/digest.js'
import { Problem } from '../support/problem.js'
import { CheckRunner } from './app-checks.js'

const UNREPEATABLE = ['rejected', 'conflict']
const SEPARATOR = '\t'

/** A union's chooser and a pair's key have no part of the post to themselves. */
function holderOf(field: Field): Field {
  return field.descriptor.role === 'control' && field.parent ? field.parent : field
}

/** `rawValue` has no secret in it. A file is not sent in a round, so its error stays until the next submit. */
function markOf(field: Field): string {
  return digest(!field.isContainer && field.takesFiles ? null : (field.rawValue ?? null))
}

/** Each field that shows errors or a warning, with the note that the next round is to send for it. */
export function shownErrors(form: BoundForm): [name: string, note: string][] {
  const { checks } = form.input
  const warnings = checks instanceof CheckRunner ? checks.warnings : []
  const notes = new Map(warnings.map(({ field }) => [field.htmlName, '']))
  for (const field of form.fieldsWithProblems()) {
    const { htmlName } = holderOf(field)
    const messages = field.errors.filter(({ code }) => UNREPEATABLE.includes(code)).map(({ message }) => message)
    if (messages.length > 0) notes.set(htmlName, [markOf(field), ...messages].join(SEPARATOR))
    else if (!notes.has(htmlName)) notes.set(htmlName, '')
  }
  return [...notes]
}

/** The fields whose errors this round is to show. Those of a branch that the user has yet to see are not. */
export function checkedFields(form: BoundForm): Field[] {
  return form.fieldsWhere(
    (field) =>
      holderOf(field).posted?.note(NOTES.checked) !== undefined && !isInSwitchedUnion(field) && !field.isHidden,
  )
}

/** Reports again what the handler said of a field, if its value is still the same. */
export function repeatObjections(field: Field): void {
  const [mark, ...messages] = field.posted?.note(NOTES.checked)?.split(SEPARATOR) ?? []
  // A union and its branch share a note.
  if (mark !== markOf(field) || (field.descriptor.role === 'inner' && field.parent?.problems.length)) return
  for (const message of messages) field.report(new Problem('rejected', {}, undefined, message))
}
