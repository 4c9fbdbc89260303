import type { Field } from '../schemas/field.js'
import { NOTE } from '../schemas/names.js'
import type { Action } from '../schemas/post.js'
import type { Data } from '../schemas/values.js'
import { callPart } from './blocks.js'
import { canFocus } from './draw-field.js'
import type { Frame } from './frame.js'
import { DRAWN, DRAWN_HERE, ENTERED, mark } from './marks.js'
import { formOf } from './references.js'

/** The buttons that change a field itself: add to a list or map, open or close an object, switch a union. */
export function drawOwnButtons(frame: Frame, given: Field, props: Data | undefined): string {
  // A union's button stands beside its chooser.
  const field = given.descriptor.role === 'control' && given.parent ? given.parent : given
  mark(field, field.children.length === 0 ? DRAWN | DRAWN_HERE : ENTERED)
  return drawButtons(frame, field, field.kind.actionsOf(field), props)
}

/** The buttons that move or remove a row or a pair. */
export function drawRowButtons(frame: Frame, row: Field, props: Data | undefined): string {
  return drawButtons(frame, row, row.parent?.kind.rowActionsOf(row.parent, row) ?? [], props)
}

function drawButtons(frame: Frame, field: Field, actions: readonly Action[], props: Data | undefined): string {
  const form = formOf(field)
  const { wording, bookkeeping } = form
  bookkeeping.enter(field)
  if (actions.length === 0) return ''
  bookkeeping.hasButtons = true
  const buttons = actions.map((action) => {
    const own = props?.[action]
    const label = typeof own === 'string' ? own : wording.text(`ui.${action}`)
    const focused = form.focus === field && !hasControls(field)
    if (focused) form.focus = undefined
    const attrs = {
      name: `${NOTE}action`,
      value: `${action}:${field.htmlName}`,
      id: `${field.id}--${action}`,
      'aria-label': field.label ? wording.text('ui.about', { subject: label, detail: field.label }) : undefined,
      formnovalidate: true,
      autofocus: focused,
    }
    return { action, label, attrs }
  })
  return callPart(frame, '_buttons', { buttons })
}

function hasControls(field: Field): boolean {
  return canFocus(field) || field.children.some(hasControls)
}
