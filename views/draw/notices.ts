import type { PageForm } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'

/** Draws what the page has to say beside errors, once, at the top of the form. */
export function drawNotices(frame: Frame, form: PageForm): string {
  const messages = form.page.notices.splice(0)
  return messages.length === 0 ? '' : callPart(frame, '_notice', { id: `${form.id}--notice`, messages })
}
