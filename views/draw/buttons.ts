import type { Field } from '../../schemas/form/field.js'
import { allowsLineBreaks, isPlainText } from '../../schemas/kinds/value/line-breaks.js'
import { type Action, NOTES } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { buttonFor } from '../features/buttons.js'
import { IN_FORM, PARTLY_IN_RESPONSE } from '../page/drawn-fields.js'
import { formOf, type PageForm, pageOf } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'

/** The buttons that change a field itself: add to a list or map, open or close an object, switch a union. */
export function drawOwnButtons(frame: Frame, named: Field, labels: Data | undefined): string {
  // A union's button stands beside its chooser.
  const field = named.descriptor.role === 'control' && named.parent ? named.parent : named
  pageOf(field).drawn.mark(field, field.children.length === 0 ? undefined : PARTLY_IN_RESPONSE)
  // A union's Change button would show nothing if its branches are on later steps.
  const hasButtons = field.isContainer && !formOf(field).progress?.split.chosenAhead.has(field)
  return drawButtons(frame, field, hasButtons ? field.actions : [], labels)
}

/** The buttons that move or remove a row or a pair. */
export function drawRowButtons(frame: Frame, row: Field, labels: Data | undefined): string {
  return drawButtons(frame, row, row.rowActions, labels)
}

/** The button that turns the text boxes on the page into textareas, or back. Call it once they are drawn. */
export function drawLineBreaksButton(frame: Frame, form: PageForm): string {
  const isOn = allowsLineBreaks(form)
  if (isOn) form.page.hiddenInputs.note(form.root, NOTES.multiline, '')
  if (form.fieldsWhere((field) => isPlainText(field) && form.page.drawn.is(field, IN_FORM)).length === 0) return ''
  return drawButtons(frame, form.root, [isOn ? 'singleLine' : 'multiline'], undefined)
}

function drawButtons(frame: Frame, field: Field, actions: readonly Action[], labels: Data | undefined): string {
  const isCompact = labels?.isCompact === true
  const buttons = actions
    .filter((action) => labels?.[action] !== false)
    .map((action) => buttonFor(field, action, labels?.[action], isCompact))
  const html = buttons.length === 0 ? '' : callPart(frame, '_buttons', { buttons, isCompact })
  pageOf(field).hiddenInputs.added.add(field, html)
  return html
}
