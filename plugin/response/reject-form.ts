import type { FastifyReply } from 'fastify'
import { findField, knownPaths, locate } from '../../schemas/form/paths.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { Problem } from '../../schemas/support/problem.js'
import { isRecord } from '../../schemas/support/values.js'
import type { RequestContext } from '../request/context.js'
import type { Submission } from '../request/submission.js'
import { loadUnpassed, unpassedRoute, unpassedSubmission } from '../request/unpassed.js'
import { isFormPost, wantsJson } from '../routes/media-types.js'
import { type Refusal, validationError } from '../routes/validation-error.js'
import { showPage } from './show-page.js'

export type Rejections = Record<string, string | readonly string[] | undefined>

/** `reply.rejectForm()`. */
export function rejectForm(context: RequestContext, errors: Rejections, options?: { load?: boolean }): FastifyReply {
  const { request, reply } = context
  const route = context.submission?.route ?? unpassedRoute(context)
  if (!route) {
    throw new FormsError('FST_FORMS_NO_FORM', 'reply.rejectForm() works on a route with the "form" option.')
  }
  if (!isRecord(errors)) throw new FormsError('FST_FORMS_OPTION', 'reply.rejectForm() takes { path: message }.')
  const refusals = Object.entries(errors).flatMap(([path, messages]) =>
    [messages ?? []].flat().map((message) => ({ path, code: 'rejected', message: String(message) })),
  )
  if (route.method === 'GET' ? wantsJson(request) : !isFormPost(request))
    return reply.send(validationError(route, withoutHidden(context.submission, refusals)))
  const show = (submission: Submission): Promise<unknown> => {
    context.submission = submission
    submission.form.markSubmitted(submission.intent?.name)
    if (submission.intent?.validate === false) submission.form.withholdErrors()
    for (const refusal of refusals) report(submission, refusal)
    return showPage(submission, 'rejected')
  }
  const loading = options?.load === true && !context.submission ? loadUnpassed(context) : undefined
  const showing = loading?.then(show) ?? show(context.submission ?? unpassedSubmission(context, route))
  showing.catch((error: unknown) => {
    if (reply.sent) request.log.error({ err: error }, 'The view of a form failed after it had answered')
    else reply.send(asError(error))
  })
  return reply
}

/** A JSON client learns no more of a hidden field than a page would show. */
function withoutHidden(submission: Submission | undefined, refusals: readonly Refusal[]): Refusal[] {
  if (!submission?.route.options.access) return [...refusals]
  const { root } = submission.form
  return refusals.flatMap((refusal): readonly Refusal[] => {
    if (locate(root, refusal.path.split('.')).field.descriptor.access !== 'hidden') return [refusal]
    report(submission, refusal)
    return root.errors.map(({ code, message }) => ({ path: '', code, message }))
  })
}

function report({ form, route, context }: Submission, { path, code, message }: Refusal): void {
  // The handler counts rows as its data does, without the blank ones of the page.
  const inData = locate(form.root, path === '' ? [] : path.split('.'))
  const [item] = inData.rest
  const { subject } = inData.field
  const namesFile = !subject.isContainer && subject.takesFiles && /^\d+$/.test(inData.rest.join('.'))
  const field = item === undefined || namesFile ? inData.field : findField(form.root, path)
  if (!field) {
    const hint = suggest(path, knownPaths(form.root.kind))
    context.warn({ form: route.title, path }, `rejectForm() names "${path}", which is no field of the form.${hint}`)
  }
  const holder = field ?? inData.field
  ;(holder.parent ? holder.subject : holder).report(new Problem(code, {}, undefined, message).about(item))
}

/** `reply.send` takes only an Error for a failure, while a handler may throw `{ statusCode: 404 }`. */
function asError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown
  return isRecord(thrown) ? Object.assign(new Error(), thrown) : new Error(String(thrown))
}
