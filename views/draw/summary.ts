import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import { setOwnAttributes } from '../html/edits.js'
import { Controls } from '../page/controls.js'
import { canFocus } from '../page/focus.js'
import type { PageForm } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'

/** Nobody reads more, and each error also stands beside its field. */
const MOST_FIELDS_LISTED = 100

/** "Attendee 2, Email": enough to tell a field from its namesakes. */
export function fullLabel(field: Field): string {
  const labels: string[] = []
  for (let step: Field | undefined = field; step?.parent; step = step.parent) {
    const { role } = step.descriptor
    const isNamedAfterList = step.descriptor.ordinal !== undefined && step.parent.descriptor.role === 'property'
    const standsForParent = role === 'inner' || (role === 'control' && step.parent.isUnion)
    if (!standsForParent) labels.unshift(step.label)
    if (isNamedAfterList) step = step.parent
  }
  return labels.join(', ')
}

export function firstControl(field: Field): Field | undefined {
  if (canFocus(field)) return field
  for (const child of field.children) {
    const found = firstControl(child)
    if (found) return found
  }
  return undefined
}

interface ErrorLink {
  field: Field
  id: string | undefined
  position: number
}

function linksTo(fields: readonly Field[], controls: Controls | undefined): ErrorLink[] {
  return fields.map((field) => {
    if (field.path === '') return { field, id: undefined, position: -1 }
    if (!controls) return { field, id: firstControl(field)?.id, position: 0 }
    const anchor = controls.anchorOf(field.htmlName)
    return { field, id: anchor?.element.id, position: anchor?.position ?? Number.MAX_SAFE_INTEGER }
  })
}

/** The list of all errors. Given the form's controls, it follows their order and links to them. */
function drawSummary(frame: Frame, form: PageForm, controls?: Controls): string {
  if (!form.submitted) return ''
  const fields = form.fieldsWhere(({ problems }) => problems.length > 0)
  if (fields.length === 0) return ''
  form.page.errorSummary.isDrawn = true
  const errors: Data[] = []
  const links = linksTo(fields, controls).sort((a, b) => a.position - b.position)
  for (const { field, id } of links.slice(0, MOST_FIELDS_LISTED)) {
    const [path, label, href] = [field.path, fullLabel(field), id && `#${id}`]
    for (const { message, code, params } of field.errors) errors.push({ message, code, params, path, label, href })
  }
  if (links.length > MOST_FIELDS_LISTED) {
    const params = { count: links.length - MOST_FIELDS_LISTED }
    errors.push({ message: form.translator.text('ui.moreErrors', params), code: 'more', params, path: '', label: '' })
  }
  const html = callPart(frame, '_summary', { id: `${form.id}--summary`, errors, form: form.view })
  // Turbo would fetch the page again for a link to a control, and so wipe every answer.
  return setOwnAttributes(html, { 'data-turbo': 'false' })
}

/** The summary that `renderForm` draws. A wrong field that is not in `body` may join the form from elsewhere. */
export function drawOwnSummary(frame: Frame, form: PageForm, controls: Controls, body: string): string {
  const html = drawSummary(frame, form, controls)
  if (html !== '' && form.fieldsWithProblems().some(({ path, htmlName }) => path && !controls.anchorOf(htmlName)))
    form.page.errorSummary.linkLater(html, (page) =>
      drawSummary(frame, form, Controls.joinedBy(body, controls.formId, page)),
    )
  return html
}

/** `formErrors()`. The summary is in schema order until the page's is known. */
export function placeSummary(frame: Frame, form: PageForm): string {
  const html = drawSummary(frame, form)
  if (html !== '')
    form.page.errorSummary.place(html, (fieldsHtml) => drawSummary(frame, form, new Controls(fieldsHtml)))
  return html
}
