import type { FastifyReply } from 'fastify'
import { findByControlName, findField, knownPaths, locate } from '../../schemas/form/paths.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { Problem } from '../../schemas/support/problem.js'
import { isRecord } from '../../schemas/support/values.js'
import { awaitingReply } from '../handlers.js'
import { validationError, wantsJson } from '../phases/guard-json.js'
import type { Exchange } from '../request/context.js'
import type { Submission } from '../request/submission.js'
import { statusFor } from './hypermedia.js'

/**
 * Why the page is shown: the post has errors, a button changed the form, one field is to be checked,
 * or a GET form has not been filled in yet.
 */
export type Reason = 'rejected' | 'round' | 'field' | 'blank'

/** Answers with the route's `view` instead of its handler. */
export function showPage(submission: Submission, reason: Reason): void {
  const { exchange, route, form, action, uploads } = submission
  const { request, reply } = exchange
  const { view } = route.options
  submission.isShown = true
  if (reason === 'field' && action) form.alone = { field: findByControlName(form.root, action.htmlName) }
  if (reason === 'round') form.withholdErrors()
  else form.focus = undefined
  const show = async (): Promise<void> => {
    if (uploads && reason !== 'field') await uploads.keepFor(form)
    reply.code(statusFor(submission, reason))
    if (typeof view === 'string') return renderTemplate(submission, view)
    // As with any handler: one that returns nothing sends later, and a promise's value is the payload.
    const payload = await awaitingReply(view.call(route.server, request, reply), reply)
    if (!reply.sent && !reply.raw.headersSent) reply.send(payload)
  }
  show().catch((error: unknown) => {
    if (reply.sent) request.log.error({ err: error }, 'The view of a form failed after it had answered')
    else reply.send(error instanceof Error ? error : new Error(String(error)))
  })
}

function renderTemplate({ exchange, form }: Submission, template: string): void {
  const name = exchange.runtime.settings.propertyName ?? 'view'
  const reply = exchange.reply as unknown as Record<string, (page: string, data: object) => unknown>
  reply[name]?.(template, { form })
}

/** `reply.rejectForm()`. */
export function rejectForm(
  exchange: Exchange,
  errors: Record<string, string | readonly string[] | undefined>,
): FastifyReply {
  const { submission, request, reply } = exchange
  if (!submission?.isChecked) {
    throw new FormsError(
      'FST_FORMS_NO_FORM',
      'reply.rejectForm() works in the handler of a route with the "form" option.',
    )
  }
  if (!isRecord(errors)) throw new FormsError('FST_FORMS_OPTION', 'reply.rejectForm() takes { path: message }.')
  const refusals = Object.entries(errors).flatMap(([path, messages]) =>
    [messages ?? []].flat().map((message) => ({ path, code: 'rejected', message: String(message) })),
  )
  if (!submission.isForm || (submission.route.method === 'GET' && wantsJson(request)))
    return reply.send(validationError(submission, refusals))
  const { form, route } = submission
  form.submitted = true
  for (const { path, code, message } of refusals) {
    // The handler counts rows as its data does, without the blank ones of the page.
    const inData = locate(form.root, path === '' ? [] : path.split('.'))
    const field = inData.rest.length === 0 ? inData.field : findField(form.root, path)
    if (!field) {
      const hint = suggest(path, knownPaths(form.root.kind))
      request.log.warn(
        { form: route.title, path },
        `rejectForm() names "${path}", which is no field of the form.${hint}`,
      )
    }
    const holder = field ?? inData.field
    ;(holder.parent ? holder.subject : holder).report(new Problem(code, {}, undefined, message))
  }
  showPage(submission, 'rejected')
  return reply
}
