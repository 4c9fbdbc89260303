import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { FormsError } from '../../schemas/support/errors.js'
import { isRecord } from '../../schemas/support/values.js'
import { RENDER, Render } from '../../views/index.js'
import { addingToReplyViews, addToAppView } from '../internals/fastify-view.js'
import type { FormRequest, Widgets } from '../options/types.js'
import { CONTEXT, contextOf, existingContext, type Registration, type RequestContext } from '../request/context.js'
import { findForm } from '../request/find-form.js'
import { finishOnSend } from '../response/finish-page.js'
import { type Rejections, rejectForm } from '../response/reject-form.js'
import { endDetour } from '../response/steer-htmx.js'

export function decorate(app: FastifyInstance, registration: Registration): void {
  const enter = (reply: FastifyReply): RequestContext => contextOf(registration, reply)
  const replyMethods: Record<string, (this: FastifyReply, ...args: never[]) => unknown> = {
    form(first?: string | FormRequest, options?: FormRequest) {
      const context = enter(this)
      finishOnSend(context)
      return typeof first === 'object'
        ? findForm(context, undefined, first ?? {})
        : findForm(context, first, options ?? {})
    },
    rejectForm(errors: Rejections, options?: { load?: boolean }) {
      const context = enter(this)
      finishOnSend(context)
      return rejectForm(context, errors, options)
    },
    widgets(widgets: Widgets) {
      if (!isRecord(widgets)) throw new FormsError('FST_FORMS_OPTION', 'reply.widgets() takes { alias: library }.')
      const context = enter(this)
      context.chosenWidgets = { ...context.chosenWidgets, ...widgets }
      return this
    },
  }
  for (const [name, method] of Object.entries(replyMethods)) app.decorateReply(name, method)
  app.decorateRequest(CONTEXT, null)
  app.decorateRequest('form' as string, {
    getter(this: FastifyRequest) {
      return existingContext(this)?.submission?.form.view
    },
  })
}

/** Tells each template of the request that it is drawn for. */
export function connectViews(app: FastifyInstance, registration: Registration): void {
  const { engine, options } = registration
  const connect = addingToReplyViews(options.propertyName, (reply) => ({
    [RENDER]: new Render(engine, contextOf(registration, reply)),
  }))
  app.addHook('onRequest', (request, reply, done) => {
    connect(reply)
    if (!endDetour(request, reply)) done()
  })
  addToAppView(app, options.propertyName, (data) => ({ [RENDER]: Render.outsideReply(engine, data) }))
}
