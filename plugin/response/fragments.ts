import type { FastifyReply, FastifyRequest } from 'fastify'
import { type PageForm, withOutOfBand } from '../../views/index.js'
import type { RequestContext } from '../request/context.js'
import { pathOf } from '../routes/urls.js'
import { isHtmx4, replacesSender, wantsFragment } from './hypermedia.js'

/**
 * The part of the page that htmx asked for, if it asked for a field or a form alone. The whole page has been
 * drawn, which is how the part gets the very widget and props that the page gives it.
 */
export function fragmentFor(context: RequestContext, forms: readonly PageForm[], page: string): string | undefined {
  const { request, reply } = context
  // The whole page says so too, or a cache would give it to htmx in place of the part.
  if (request.method === 'GET') varyByTarget(reply)
  if (!wantsFragment(request) || reply.hasHeader('hx-reselect')) return undefined
  const drawn = forms.filter(({ element }) => element)
  const retarget = reply.getHeader('hx-retarget')
  if (retarget !== undefined)
    return withOutOfBand(drawn.find(({ element }) => retarget === `#${element?.id}`)?.element?.html, page)
  const alone = forms.find((form) => form.alone)?.alone
  if (alone && !alone.field && alone.html !== undefined) return withOutOfBand(alone.html, page)
  if (alone) return fieldAlone(request, reply, withOutOfBand(alone.html, page))
  return withOutOfBand(targetAmong(context, drawn)?.element?.html, page)
}

/** htmx 2 sends an element's id; htmx 4 sends `tag#id`, with the id encoded. */
function targetAmong(context: RequestContext, forms: readonly PageForm[]): PageForm | undefined {
  const { request } = context
  const target = String(request.headers['hx-target'])
  if (!isHtmx4(request)) return forms.find(({ element }) => target === element?.id)
  if (!target.startsWith('form#%5Bobject%20'))
    return forms.find(({ element }) => element && target.endsWith(`#${encodeURI(element.id)}`))
  // In the browser a control named "id" hides its form's id, and htmx 4 sends "[object HTMLInputElement]" for it.
  const path = pathOf(context.publicUrl(request.originalUrl))
  return forms.find(({ submitted }) => submitted) ?? forms.find(({ action }) => pathOf(action) === path)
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
