import type { FastifyRequest } from 'fastify'
import { LIVE_SUFFIX } from '../../views/index.js'
import type { RequestContext } from '../request/context.js'

/* Tells a request of htmx or Turbo from a browser's own, and says what status each can use. */

/**
 * Why the page is shown: the post has errors, someone else has changed the record, a button changed the form,
 * a submit has brought up something that the user has yet to see, one field is to be checked, or a GET form has not been filled in yet.
 */
export type Reason = 'rejected' | 'conflict' | 'round' | 'unseen' | 'field' | 'blank'

export function isHtmx({ headers }: FastifyRequest): boolean {
  return headers['hx-request'] === 'true'
}

/** htmx 2 names the sending element in `HX-Trigger`, and only if it has an id. */
export function isHtmx4({ headers }: FastifyRequest): boolean {
  return headers['hx-source'] !== undefined
}

/** htmx will swap in the whole answer: it is not navigating, nor picking a part with `hx-select`. */
export function wantsFragment(request: FastifyRequest): boolean {
  const { headers } = request
  return isHtmx(request) && headers['hx-boosted'] !== 'true' && headers['hx-request-type'] !== 'full'
}

/** The answer is to take the place of the form that sent the request, or of one of its live fields. */
export function replacesSender({ headers }: FastifyRequest): boolean {
  const sender = headers['hx-source'] ?? headers['hx-trigger']
  return typeof sender === 'string' && (sender === headers['hx-target'] || sender.endsWith(LIVE_SUFFIX))
}

export function statusFor({ request, isTurbo }: RequestContext, reason: Reason): number {
  // htmx 2 swaps in nothing but a success.
  if (isHtmx(request) && !isHtmx4(request)) return 200
  if (reason === 'rejected') return 422
  if (reason === 'conflict') return 409
  // Turbo shows the answer to a POST only if it is a redirect or a failure.
  return request.method === 'POST' && isTurbo && !isHtmx(request) ? 422 : 200
}
