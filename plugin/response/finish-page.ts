import { finishPage, type PageForm } from '../../views/index.js'
import { beforeSend } from '../internals/fastify-request.js'
import type { RequestContext } from '../request/context.js'
import type { FormRoute } from '../routes/form-route.js'
import { announcePage } from './announce-page.js'
import { fragmentFor } from './fragments.js'
import { reportStranded, reportUnrendered } from './omissions.js'
import { withScript } from './script.js'

/** From now on the response may draw forms, so it is finished as it leaves. */
export function finishOnSend(context: RequestContext): void {
  if (context.forms) return
  context.forms = new Map()
  beforeSend(context.reply, (payload) => {
    if (payload instanceof Error) return payload
    try {
      context.sent = finishResponse(context, payload)
      return context.sent
    } catch (error) {
      return error
    }
  })
}

/** Page, includes and layout have all been drawn by now. Gives the payload to send. */
function finishResponse(context: RequestContext, payload: unknown): unknown {
  const { reply, forms, shown } = context
  const drawn: [PageForm, FormRoute][] = []
  for (const [form, route] of forms ?? []) if (form.isDrawn || form === shown) drawn.push([form, route])
  // If this page fails, the error handler's is not held to its forms.
  for (const [form] of drawn) forms?.delete(form)
  // A page that failed halfway has not forgotten the rest.
  if (drawn.length === 0 || reply.statusCode >= 500) return payload
  for (const [form, route] of drawn) {
    if (form.isDrawn) reportUnrendered(context, route, form)
    if (form === shown && !form.page.fragments.part) reportStranded(context, route, form)
  }
  const pageForms = drawn.map(([form]) => form)
  announcePage(context, pageForms)
  if (typeof payload !== 'string') return payload
  return withScript(context, pageForms, fragmentFor(context, pageForms, payload) ?? finishPage(pageForms, payload))
}
