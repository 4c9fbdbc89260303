import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PageForm } from '../views/page-form.js'
import type { Reason } from './show.js'
import type { Submission } from './submission.js'

export function isHtmx({ headers }: FastifyRequest): boolean {
  return headers['hx-request'] === 'true'
}

export function isTurbo({ headers }: FastifyRequest): boolean {
  return (
    headers['x-turbo-request-id'] !== undefined || (headers.accept?.includes('text/vnd.turbo-stream.html') ?? false)
  )
}

export function statusFor({ exchange: { request }, route }: Submission, reason: Reason): number {
  // htmx 2 swaps in nothing but a success. Turbo shows the answer to a POST only if it is a failure.
  if (isHtmx(request)) return 200
  return reason === 'rejected' || (route.method === 'POST' && isTurbo(request)) ? 422 : 200
}

/**
 * The part of the page that htmx asked for, if it asked for a field or a form alone. The whole page has been
 * drawn, which is how the part gets the very widget and props that the page gives it.
 */
export function fragmentFor(
  request: FastifyRequest,
  reply: FastifyReply,
  forms: readonly PageForm[],
): string | undefined {
  if (!isHtmx(request)) return undefined
  const alone = forms.find((form) => form.alone)?.alone
  // With no content, htmx leaves the page as it is.
  if (alone && alone.html === undefined) reply.code(204)
  if (alone) return alone.html ?? ''
  // htmx 2 sends the target's id; htmx 4 sends `form#id`.
  const target = String(request.headers['hx-target']).replace(/^\w*#/, '')
  const html = forms.find((form) => form.html !== undefined && form.elementId === target)?.html
  if (html !== undefined)
    reply.header('vary', [reply.getHeader('vary') ?? [], 'HX-Request', 'HX-Target'].flat().join(', '))
  return html
}
