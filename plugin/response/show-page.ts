import { setTimeout } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import { findByControlName } from '../../schemas/form/paths.js'
import type { Submission } from '../request/submission.js'
import { isHtmx, type Reason, statusFor } from './hypermedia.js'
import { keepCheckedErrors } from './script.js'

/** A user may leave a live field by pressing a button, which a message that came at once would move in mid-click. */
const CLICK_TIME = 200

/** A handler that returns nothing will call `reply.send` later; behind a promise, Fastify must be told to wait. */
export function awaitingReply(result: unknown, reply: FastifyReply): unknown {
  return result === undefined ? reply : result
}

/** Answers with the route's `view` instead of its handler. It rejects with whatever the view throws. */
export async function showPage(submission: Submission, reason: Reason): Promise<unknown> {
  const { context, route, form, payload } = submission
  const { request, reply } = context
  const { view } = route.options
  const action = payload.action
  context.shown = form
  context.expect(form, route)
  if (reason === 'field' && action) form.page.fragments.askForPart(findByControlName(form.root, action.htmlName))
  if (reason === 'unseen' && route.method === 'POST')
    form.page.notices.push({ message: form.translator.text('ui.notSaved') })
  if (reason === 'unseen') reason = 'round'
  if (action?.name === 'validate' && isHtmx(request)) await setTimeout(CLICK_TIME)
  if (reason === 'round' && context.script?.isRound) await keepCheckedErrors(submission)
  else if (reason === 'round') form.withholdErrors()
  else form.page.focus.moveTo(undefined)
  const hasLost = payload.uploads && reason !== 'field' && (await payload.uploads.keepFor(form))
  // Continue must not leave a step whose file is gone. After Back, the step says so when the user returns.
  if (hasLost && reason === 'round' && !action) reason = 'rejected'
  if (reason === 'rejected' || reason === 'conflict') form.progress?.openFirstError()
  form.progress?.narrow()
  reply.code(statusFor(context, reason))
  if (typeof view === 'string') {
    const views = reply as unknown as Record<string, (page: string, data: object) => unknown>
    views[context.options.propertyName]?.(view, { form: form.view })
    return reply
  }
  // As with any handler: one that returns nothing sends later, and a promise's value is the payload.
  const page = await awaitingReply(view.call(route.server, request, reply), reply)
  if (!reply.sent && !reply.raw.headersSent) reply.send(page)
  return reply
}
