import type { Field } from '../schemas/field.js'
import { NOTE } from '../schemas/names.js'
import type { Action } from '../schemas/post.js'
import type { Data } from '../schemas/values.js'
import { callPart } from './blocks.js'
import { canFocus } from './draw-field.js'
import type { Frame } from './frame.js'
import { DRAWN, DRAWN_HERE, ENTERED, mark } from './marks.js'
import { joined } from './markup.js'
import { memoOf } from './memo.js'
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
  form.bookkeeping.enter(field)
  if (actions.length === 0) return ''
  form.bookkeeping.hasButtons = true
  const library = frame.formLibrary
  const isStock =
    library.chains.get('_buttons')?.[0].scope.isBundled && form.takesStencils && frame.render.engine.production
  const hasOwnLabels = actions.some((action) => typeof props?.[action] === 'string')
  if (!isStock || hasOwnLabels || form.focus === field || !field.descriptor.lasting)
    return drawAfresh(frame, field, actions, props)
  // Rows make buttons the larger part of a list's markup, and they are the same for every request.
  const memo = memoOf(field.descriptor)
  const kept = memo.buttons
  if (kept?.library === library && kept.setting === form.stencilSetting && sameActions(kept.actions, actions))
    return kept.html
  const html = drawAfresh(frame, field, actions, undefined)
  memo.buttons = { library, setting: form.stencilSetting, actions, html }
  return html
}

function sameActions(a: readonly Action[], b: readonly Action[]): boolean {
  return a.length === b.length && a.every((action, index) => action === b[index])
}

function drawAfresh(frame: Frame, field: Field, actions: readonly Action[], props: Data | undefined): string {
  const form = formOf(field)
  const { wording } = form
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
  return joined(callPart(frame, '_buttons', { buttons }))
}

function hasControls(field: Field): boolean {
  return canFocus(field) || field.children.some(hasControls)
}
