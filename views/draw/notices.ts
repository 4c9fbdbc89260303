import type { PageForm } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { firstControl, fullLabel } from './summary.js'

/** Draws what the page has to say beside errors, once, at the top of the form. */
export function drawNotices(frame: Frame, form: PageForm): string {
  const { notices, focus } = form.page
  if (notices.length === 0) return ''
  const messages = notices.splice(0).map(({ message, field }) => {
    const control = field?.parent && !form.page.omits(field) ? firstControl(field) : undefined
    return { message, label: field && fullLabel(field), href: control && `#${control.id}` }
  })
  // A summary of errors, or a field that the user has yet to see, needs the focus more.
  const autofocus = !focus.field && form.fieldsWithProblems().length === 0
  return callPart(frame, '_notice', { id: `${form.id}--notice`, messages, autofocus })
}
