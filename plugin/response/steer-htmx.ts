import type { FastifyReply, FastifyRequest } from 'fastify'
import { isWholePage } from '../../views/index.js'
import { isHtmx4, replacesSender, wantsFragment } from './hypermedia.js'

const REDIRECTS = new Set([301, 302, 303])
const START_OF_PAGE = 4_096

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
  const text = Buffer.isBuffer(payload) ? payload.toString('utf8', 0, START_OF_PAGE) : payload
  const isPage = typeof text === 'string' && isWholePage(text.slice(0, START_OF_PAGE))
  if (REDIRECTS.has(statusCode) && reply.hasHeader('location')) {
    // The browser follows a 3xx before htmx can see its headers.
    reply.code(200).header('hx-redirect', reply.getHeader('location')).removeHeader('location')
  } else if (isPage && (statusCode < 400 || statusCode === 409 || statusCode === 422)) {
    reply.header('hx-retarget', 'body').header('hx-reswap', 'innerHTML show:top')
    // htmx 2 does not say when it has an `hx-select`, which would leave the body with nothing else.
    if (!isHtmx4(request)) reply.header('hx-reselect', 'unset')
  } else if (statusCode >= 400 && (isPage || !String(reply.getHeader('content-type')).startsWith('text/html'))) {
    reply.header('hx-reswap', 'none')
  }
}
