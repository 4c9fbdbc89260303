import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PageForm } from '../../views/index.js'
import { LIVE_SUFFIX } from '../../views/index.js'

/**
 * Why the page is shown: the post has errors, a button changed the form, one field is to be checked,
 * or a GET form has not been filled in yet.
 */
export type Reason = 'rejected' | 'round' | 'field' | 'blank'

const REDIRECTS = new Set([301, 302, 303])
const WHOLE_PAGE = /^\s*<(?:!doctype|html)\b/i

function isHtmx({ headers }: FastifyRequest): boolean {
  return headers['hx-request'] === 'true'
}

/** htmx 2 names the sending element in `HX-Trigger`, and only if it has an id. */
function isHtmx4({ headers }: FastifyRequest): boolean {
  return headers['hx-source'] !== undefined
}

function isTurbo({ headers }: FastifyRequest): boolean {
  return (
    headers['x-turbo-request-id'] !== undefined || (headers.accept?.includes('text/vnd.turbo-stream.html') ?? false)
  )
}

/** htmx will swap in the whole answer: it is not navigating, nor picking a part with `hx-select`. */
function wantsFragment(request: FastifyRequest): boolean {
  const { headers } = request
  return isHtmx(request) && headers['hx-boosted'] !== 'true' && headers['hx-request-type'] !== 'full'
}

/** htmx 2 sends an element's id; htmx 4 sends `tag#id`, with the id encoded. */
function isTarget(request: FastifyRequest, id: string): boolean {
  const target = request.headers['hx-target']
  return isHtmx4(request) ? String(target).endsWith(`#${encodeURI(id)}`) : target === id
}

/** The answer is to take the place of the form that sent the request, or of one of its live fields. */
function replacesSender({ headers }: FastifyRequest): boolean {
  const sender = headers['hx-source'] ?? headers['hx-trigger']
  return typeof sender === 'string' && (sender === headers['hx-target'] || sender.endsWith(LIVE_SUFFIX))
}

export function statusFor(request: FastifyRequest, reason: Reason): number {
  // htmx 2 swaps in nothing but a success.
  if (isHtmx(request) && !isHtmx4(request)) return 200
  if (reason === 'rejected') return 422
  // Turbo shows the answer to a POST only if it is a redirect or a failure.
  return request.method === 'POST' && isTurbo(request) && !isHtmx(request) ? 422 : 200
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
  // The whole page says so too, or a cache would give it to htmx in place of the part.
  if (request.method === 'GET') varyByTarget(reply)
  if (!wantsFragment(request)) return undefined
  const alone = forms.find((form) => form.alone)?.alone
  if (alone) return fieldAlone(request, reply, alone.html)
  return forms.find(({ html, elementId }) => html !== undefined && isTarget(request, String(elementId)))?.html
}

function varyByTarget(reply: FastifyReply): void {
  const others = reply.getHeader('vary')
  reply.header('vary', others === undefined ? 'HX-Target' : `${others}, HX-Target`)
}

function fieldAlone(request: FastifyRequest, reply: FastifyReply, html: string | undefined): string {
  // With no content, htmx leaves the page as it is.
  if (html === undefined) reply.code(204)
  // Morphing keeps the control itself, and so whatever the user has come back to type meanwhile.
  else if (isHtmx4(request) && replacesSender(request)) reply.header('hx-reswap', 'outerMorph')
  return html ?? ''
}

/**
 * For every answer of a form's route. Handlers and hooks answer as they would without JavaScript, and htmx would
 * put that answer where the form is: the page behind a redirect, a whole page, or an error in place of all that
 * was typed.
 */
export function steerHtmx(request: FastifyRequest, reply: FastifyReply, payload: unknown): void {
  if (wantsFragment(request) && replacesSender(request) && !isSteered(reply)) steer(request, reply, payload)
}

function isSteered(reply: FastifyReply): boolean {
  return reply.hasHeader('hx-retarget') || reply.hasHeader('hx-reswap')
}

function steer(request: FastifyRequest, reply: FastifyReply, payload: unknown): void {
  const { statusCode } = reply
  const isPage = typeof payload === 'string' && WHOLE_PAGE.test(payload)
  if (REDIRECTS.has(statusCode) && reply.hasHeader('location')) {
    // The browser follows a 3xx before htmx can see its headers.
    reply.code(200).header('hx-redirect', reply.getHeader('location')).removeHeader('location')
  } else if (isPage && (statusCode < 400 || statusCode === 422)) {
    reply.header('hx-retarget', 'body').header('hx-reswap', 'innerHTML show:top')
    // htmx 2 does not say when it has an `hx-select`, which would leave the body with nothing else.
    if (!isHtmx4(request)) reply.header('hx-reselect', 'unset')
  } else if (statusCode >= 400 && (isPage || !String(reply.getHeader('content-type')).startsWith('text/html'))) {
    reply.header('hx-reswap', 'none')
  }
}
