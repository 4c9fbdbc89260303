import type { Field } from '../../schemas/form/field.js'
import type { Action } from '../../schemas/post/protocol.js'
import { NOTE_MARK } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'
import { defer, stencilForPart } from '../cache/stencils.js'
import { DRAWN, DRAWN_HERE, ENTERED, mark } from '../page/marks.js'
import type { Naming } from '../props/field-props.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { canFocus } from './field.js'
import { formOf } from './references.js'

type Labels = Partial<Record<Action, string>>

/** The buttons that change a field itself: add to a list or map, open or close an object, switch a union. */
export function drawOwnButtons(frame: Frame, given: Field, props: Data | undefined): string {
  const hole = defer((later, field) => drawOwnButtons(later, field, props))
  if (hole) return hole
  // A union's button stands beside its chooser.
  const field = given.descriptor.role === 'control' && given.parent ? given.parent : given
  mark(field, field.children.length === 0 ? DRAWN | DRAWN_HERE : ENTERED)
  return drawButtons(frame, field, field.actions, props)
}

/** The buttons that move or remove a row or a pair. */
export function drawRowButtons(frame: Frame, row: Field, props: Data | undefined): string {
  return drawButtons(frame, row, row.rowActions, props)
}

function drawButtons(frame: Frame, field: Field, actions: readonly Action[], props: Data | undefined): string {
  const form = formOf(field)
  form.bookkeeping.enter(field)
  if (actions.length === 0) return ''
  form.bookkeeping.hasButtons = true
  const labels = props && ownLabels(actions, props)
  const draw = (naming: Naming): string => drawAfresh(frame, field, naming, actions, labels)
  const stencil =
    form.focus === field ? undefined : stencilForPart(frame, '_buttons', field, labels, actions.join(), draw)
  return stencil ? stencil.fill(field) : draw(field)
}

function ownLabels(actions: readonly Action[], props: Data): Labels | undefined {
  let labels: Labels | undefined
  for (const action of actions) {
    const label = props[action]
    if (typeof label === 'string') labels = { ...labels, [action]: label }
  }
  return labels
}

function drawAfresh(
  frame: Frame,
  field: Field,
  { htmlName, id, label: detail }: Naming,
  actions: readonly Action[],
  labels: Labels | undefined,
): string {
  const form = formOf(field)
  const { translator: wording } = form
  const buttons = actions.map((action) => {
    const label = labels?.[action] ?? wording.text(`ui.${action}`)
    const focused = form.focus === field && !hasControls(field)
    if (focused) form.focus = undefined
    const attrs = {
      name: `${NOTE_MARK}action`,
      value: `${action}:${htmlName}`,
      id: `${id}--${action}`,
      'aria-label': detail ? wording.text('ui.about', { subject: label, detail }) : undefined,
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
