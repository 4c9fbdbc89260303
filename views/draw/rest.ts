import type { Field } from '../../schemas/form/field.js'
import { defer } from '../cache/stencils.js'
import { DRAWN_HERE, ENTERED_HERE, SKIPPED } from '../page/marks.js'
import { PageForm } from '../page/page-form.js'
import type { Frame } from '../runtime/frame.js'
import { drawField, isEnclosed, withBookkeeping } from './field.js'
import { formOf, toField, toFields } from './references.js'

/** `formRest()`, for a form, a field or a list of fields. */
export function drawNamedRest(frame: Frame, reference: unknown): string {
  const hole = defer(drawRest)
  if (hole) return hole
  const listed = toFields(frame, reference, 'formRest')
  const field = listed ? listed[0] : toField(frame, reference, 'formRest')
  if (!field) return ''
  // Controls that the template has just written by hand are not to be drawn again.
  if (isEnclosed(frame, field) && !frame.scope.isBundled)
    formOf(field).bookkeeping.adoptWritten(field, frame.scope.buffer.res)
  return withBookkeeping(frame, field, (inner) => {
    if (listed) return listed.map((one) => drawRemainder(inner, one)).join('')
    return reference instanceof PageForm ? drawRestOfForm(inner, reference) : drawRest(inner, field)
  })
}

/** The fields within `field` that are neither drawn nor skipped yet. */
function drawRest(frame: Frame, field: Field): string {
  let html = ''
  for (const child of field.children) html += drawRemainder(frame, child)
  return html
}

/** The whole form less what is drawn. A form that is a union or a map is one field, with controls of its own. */
export function drawRestOfForm(frame: Frame, { root }: PageForm): string {
  return root.isObject ? drawRest(frame, root) : drawRemainder(frame, root)
}

function drawRemainder(frame: Frame, field: Field): string {
  if (field.marks & (DRAWN_HERE | SKIPPED)) return ''
  if (!(field.marks & ENTERED_HERE)) return drawField(frame, field, undefined)
  // A group that is partly drawn cannot have its frame any more, and one with nothing to show needs none.
  const isBare = hasDrawnWithin(field) || (field.isObject && field.children.every(isSkipped))
  return isBare ? drawRest(frame, field) : drawField(frame, field, undefined)
}

function hasDrawnWithin(field: Field): boolean {
  return field.children.some((child) => child.marks & DRAWN_HERE || hasDrawnWithin(child))
}

function isSkipped({ marks }: Field): boolean {
  return (marks & SKIPPED) !== 0
}
