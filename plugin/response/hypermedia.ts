import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PageForm } from '../../views/index.js'
import { findElements, isWholePage, LIVE_SUFFIX, openingTagOf } from '../../views/index.js'
import type { RequestContext } from '../request/context.js'
import { pathOf } from '../routes/urls.js'

/**
 * Why the page is shown: the post has errors, someone else has changed the record, a button changed the form,
 * one field is to be checked, or a GET form has not been filled in yet.
 */
export type Reason = 'rejected' | 'conflict' | 'round' | 'field' | 'blank'

const REDIRECTS = new Set([301, 302, 303])
const TABLE_PARTS = new Set(['tr', 'td', 'th', 'thead', 'tbody', 'tfoot'])
const START_OF_PAGE = 4_096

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
function targetAmong(context: RequestContext, forms: readonly PageForm[]): PageForm | undefined {
  const { request } = context
  const target = String(request.headers['hx-target'])
  if (!isHtmx4(request)) return forms.find(({ elementId }) => target === String(elementId))
  if (!target.startsWith('form#%5Bobject%20'))
    return forms.find(({ elementId }) => target.endsWith(`#${encodeURI(String(elementId))}`))
  // In the browser a control named "id" hides its form's id, and htmx 4 sends "[object HTMLInputElement]" for it.
  const path = pathOf(context.publicUrl(request.originalUrl))
  return forms.find(({ submitted }) => submitted) ?? forms.find(({ action }) => pathOf(action) === path)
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
  if (reason === 'conflict') return 409
  // Turbo shows the answer to a POST only if it is a redirect or a failure.
  return request.method === 'POST' && isTurbo(request) && !isHtmx(request) ? 422 : 200
}

/**
 * The part of the page that htmx asked for, if it asked for a field or a form alone. The whole page has been
 * drawn, which is how the part gets the very widget and props that the page gives it.
 */
export function fragmentFor(context: RequestContext, forms: readonly PageForm[], page: string): string | undefined {
  const { request, reply } = context
  // The whole page says so too, or a cache would give it to htmx in place of the part.
  if (request.method === 'GET') varyByTarget(reply)
  if (!wantsFragment(request) || reply.hasHeader('hx-reselect')) return undefined
  const drawn = forms.filter(({ html }) => html !== undefined)
  const retarget = reply.getHeader('hx-retarget')
  if (retarget !== undefined)
    return withOutOfBand(drawn.find(({ elementId }) => retarget === `#${elementId}`)?.html, page)
  const alone = forms.find((form) => form.alone)?.alone
  if (alone && !alone.field && alone.html !== undefined) return withOutOfBand(alone.html, page)
  if (alone) return fieldAlone(request, reply, withOutOfBand(alone.html, page))
  return withOutOfBand(targetAmong(context, drawn)?.html, page)
}

/** Adds the elements of the page that htmx is to put elsewhere, such as a flash message or a count in the header. */
function withOutOfBand(part: string | undefined, page: string): string | undefined {
  if (part === undefined || !/hx-(?:swap-oob|select-oob|partial)/i.test(page)) return part
  const selected = selectedOutOfBand(part)
  const isOutOfBand = (tag: string, attributes: Record<string, string>): boolean =>
    tag === 'hx-partial' ||
    'hx-swap-oob' in attributes ||
    'data-hx-swap-oob' in attributes ||
    selected.has(attributes.id ?? '')
  return (
    part +
    findElements(page, isOutOfBand)
      .filter((html) => !part.includes(html) && !html.includes(part))
      .map(parseable)
      .join('')
  )
}

/** The ids in the `hx-select-oob` of a form, such as `#flash, #count:innerHTML`. */
function selectedOutOfBand(part: string): Set<string> {
  const ids = new Set<string>()
  findElements(part, (_tag, attributes) => {
    const selectors = attributes['hx-select-oob'] ?? attributes['data-hx-select-oob']
    for (const selector of selectors?.split(',') ?? []) ids.add(selector.trim().replace(/^#|:.*/g, ''))
    return false
  })
  return ids
}

/** Outside a table, the browser drops the tags of a row or a cell, unless they are in a template. */
function parseable(html: string): string {
  return TABLE_PARTS.has(openingTagOf(html).name) ? `<template>${html}</template>` : html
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
