import type { Field } from '../../schemas/form/field.js'
import { ACTION_FIELD, type Action, formatAction } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { pageOf } from '../page/page-form.js'

/** The props of a button that asks for another round. Enter must not press it. */
export function buttonFor(field: Field, action: Action, ownLabel?: unknown): Data {
  const { translator } = field.form
  const { focus, enterKey } = pageOf(field)
  const label = typeof ownLabel === 'string' ? ownLabel : translator.text(`ui.${action}`)
  const detail = field.label
  enterKey.avoidButton()
  const attrs = {
    name: ACTION_FIELD,
    value: formatAction(action, field.htmlName),
    id: `${field.id}--${action}`,
    'aria-label': detail ? translator.text('ui.about', { subject: label, detail }) : undefined,
    formnovalidate: true,
    autofocus: focus.goesToButtonOf(field),
  }
  return { action, label, attrs }
}
