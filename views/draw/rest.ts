import type { Field } from '../../schemas/form/field.js'
import { outlineOf } from '../features/features.js'
import { IN_FORM, PARTLY_IN_FORM, SKIPPED } from '../page/drawn-fields.js'
import { type PageForm, pageOf } from '../page/page-form.js'
import { innerForm } from '../page/public-form.js'
import type { Frame } from '../runtime/frame.js'
import { drawAnswers } from './answers.js'
import { drawField } from './field.js'
import { toField, toFields } from './references.js'
import { themeOf, withinForm } from './within-form.js'

/** `formRest()`, for a form, a field or a list of fields. */
export function drawNamedRest(frame: Frame, reference: unknown): string {
  const listed = toFields(frame, reference, 'formRest')
  const field = listed ? listed[0] : toField(frame, reference, 'formRest')
  if (!field) return ''
  // Controls that the template has just written by hand are not to be drawn again.
  if (frame.form === field.form && !frame.template.isBundled) {
    const controls = frame.controlsSoFar()
    for (const one of listed ?? [field]) pageOf(one).hiddenInputs.addWrittenByHand(one, controls)
  }
  return withinForm(frame, field, (inner) => {
    if (listed) return listed.map((one) => drawRemainder(inner, one)).join('')
    const form = innerForm(reference)
    return form ? drawRestOfForm(inner, form) : drawRest(inner, field)
  })
}

/** The fields within `field` that are neither drawn nor skipped yet. */
export function drawRest(frame: Frame, field: Field): string {
  let html = ''
  for (const child of field.children) html += drawRemainder(frame, child)
  return html
}

/** The whole form less what is drawn. A form that is a union or a map is one field, with controls of its own. */
export function drawRestOfForm(frame: Frame, form: PageForm): string {
  const { root } = form
  const outline = outlineOf(form)
  if (!outline) return root.isObject ? drawRest(frame, root) : drawRemainder(frame, root)
  const drawOne = (field: Field): string => drawRemainder(frame, field)
  return outline.fields(themeOf(frame), drawOne, (props) => drawAnswers(frame, form, props))
}

function drawRemainder(frame: Frame, field: Field): string {
  const { drawn } = pageOf(field)
  if (field.descriptor.readOnly && field.descriptor.role === 'property' && hasNothingToShow(field))
    drawn.mark(field, SKIPPED)
  if (!drawn.is(field, IN_FORM | SKIPPED | PARTLY_IN_FORM)) return drawField(frame, field)
  if (drawn.is(field, IN_FORM | SKIPPED)) return ''
  // If the page drew `address.city` itself, the rest of `address` gets no fieldset. Nor does a group that is all skipped.
  const isBare = hasDrawnWithin(field) || (field.isObject && field.children.every((child) => drawn.is(child, SKIPPED)))
  return isBare ? drawRest(frame, field) : drawField(frame, field)
}

/** As the id and the dates of a record that is yet to be saved. */
function hasNothingToShow({ data, problems, children, isContainer }: Field): boolean {
  if (problems.length > 0) return false
  return data === undefined || data === null || data === '' || (isContainer && children.every(hasNothingToShow))
}

function hasDrawnWithin(field: Field): boolean {
  return field.children.some((child) => pageOf(child).drawn.is(child, IN_FORM) || hasDrawnWithin(child))
}
