import type { FastifyReply, FastifyRequest } from 'fastify'
import { isWholePage, setOwnAttributes } from '../../views/index.js'
import { isHtmx4, replacesSender, wantsFragment } from './hypermedia.js'

const REDIRECTS = new Set([301, 302, 303])
const START_OF_PAGE = 4_096
const DETOUR = '~reload'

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
    reply
      .code(200)
      .header('hx-redirect', loading(request, String(reply.getHeader('location'))))
      .removeHeader('location')
  } else if (isPage && (statusCode < 400 || statusCode === 409 || statusCode === 422)) {
    reply.header('hx-retarget', 'body').header('hx-reswap', 'innerHTML show:top')
    // htmx 2 does not say when it has an `hx-select`, which would leave the body with nothing else.
    if (!isHtmx4(request)) reply.header('hx-reselect', 'unset')
  } else if (statusCode >= 400 && (isPage || !String(reply.getHeader('content-type')).startsWith('text/html'))) {
    reply.header('hx-reswap', 'none')
  }
}

/**
 * htmx follows a redirect by setting `location`, which loads nothing if only the `#fragment` differs. So such a
 * redirect takes a detour by another query, from which `endDetour` sends the browser on.
 */
function loading({ headers }: FastifyRequest, location: string): string {
  const current = URL.parse(String(headers['hx-current-url']))
  const wanted = current && location.includes('#') ? URL.parse(location, current.href) : null
  if (!current || !wanted || wanted.href.split('#')[0] !== current.href.split('#')[0]) return location
  wanted.search += (wanted.search && '&') + DETOUR
  return wanted.href
}

/** For every request. Gives whether it has answered. */
export function endDetour({ originalUrl: url, method }: FastifyRequest, reply: FastifyReply): boolean {
  if (!url.endsWith(DETOUR) || method !== 'GET') return false
  const [, name, query = ''] =
    /([^/\\?]*)(\?.*)?[?&]$/.exec(url.slice(0, -DETOUR.length).replace(/^[^?]*[/\\]/, '')) ?? []
  // A relative address holds behind any proxy, and leads to no other site. The browser keeps the fragment.
  if (name !== undefined) reply.redirect(`./${name}${query}`, 303)
  return name !== undefined
}

/**
 * Our attributes keep htmx 4 from swapping in an error, which may be a proxy's. An app's own markup for one is still to
 * be shown, so it goes as a partial, which htmx swaps whatever the status.
 */
export function asPartialIfError(request: FastifyRequest, reply: FastifyReply, payload: unknown): unknown {
  const { statusCode } = reply
  if (statusCode < 400 || statusCode === 409 || statusCode === 422 || typeof payload !== 'string') return payload
  if (!isHtmx4(request) || !wantsFragment(request) || !replacesSender(request)) return payload
  const isMarkup = String(reply.getHeader('content-type')).startsWith('text/html')
  if (!isMarkup || (!isSteered(reply) && isWholePage(payload.slice(0, START_OF_PAGE)))) return payload
  const sentTo = String(request.headers['hx-target']).startsWith('form') ? 'closest form' : 'this'
  const attributes = {
    'hx-target': reply.getHeader('hx-retarget') ?? sentTo,
    'hx-swap': reply.getHeader('hx-reswap') ?? 'outerHTML',
  }
  return `${setOwnAttributes('<hx-partial>', attributes)}${payload}</hx-partial>`
}
