import type { Field } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import { NOTES } from '../../post/protocol.js'

/*
 * JSON Schema cannot say that a text has several lines, and nobody can type a line break into an <input>. So a form
 * can have one button that turns all its plain text boxes into textareas, and back.
 */

/** The user pressed the button, in this round or an earlier one. */
export function allowsLineBreaks({ input: { post } }: BoundForm): boolean {
  if (!post || post.action?.name === 'singleLine') return false
  return post.action?.name === 'multiline' || post.root.note(NOTES.multiline) !== undefined
}

/** A text box of which the schema says nothing that would keep it to one line. */
export function isPlainText({ descriptor }: Field): boolean {
  const { widgetType, kind, role, secret, readOnly } = descriptor
  if (widgetType !== 'TextInput' || kind.askedWidget || role === 'control' || secret || readOnly) return false
  return kind.jsonType === 'string' && kind.shape.text('format') === undefined
}
