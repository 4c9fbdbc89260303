import type { FastifyReply, FastifyRequest } from 'fastify'
import { LIVE_SUFFIX, type PageForm, setOwnAttributes, withOutOfBand } from '../../views/index.js'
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
  const retarget = reply.getHeader('hx-retarget')
  if (retarget !== undefined)
    return withOutOfBand(forms.map(elementOf).find((element) => element && retarget === `#${element.id}`)?.html, page)
  const part = forms.map((form) => form.page.fragments.part).find(Boolean)
  if (part && !part.field && part.html !== undefined) return withOutOfBand(part.html, page, (parts) => parts)
  if (part) return fieldAlone(request, reply, part.field?.id, withOutOfBand(part.html, page))
  const target = targetAmong(context, forms.filter(elementOf))
  const html = target && elementOf(target)?.html
  return withOutOfBand(html && target.page.errorSummary.linkIn(html, page), page)
}

function elementOf({ page }: PageForm): { id: string; html: string } | undefined {
  return page.fragments.form
}

/** htmx 2 sends an element's id; htmx 4 sends `tag#id`, with the id encoded. */
function targetAmong(context: RequestContext, forms: readonly PageForm[]): PageForm | undefined {
  const { request } = context
  const target = String(request.headers['hx-target'])
  if (!isHtmx4(request)) return forms.find((form) => target === elementOf(form)?.id)
  if (!target.startsWith('form#%5Bobject%20'))
    return forms.find((form) => target.endsWith(`#${encodeURI(elementOf(form)?.id ?? '')}`))
  // In the browser a control named "id" hides its form's id, and htmx 4 sends "[object HTMLInputElement]" for it.
  const path = pathOf(context.publicUrl(request.originalUrl))
  return forms.find(({ submitted }) => submitted) ?? forms.find(({ action }) => pathOf(action) === path)
}

function varyByTarget(reply: FastifyReply): void {
  const others = reply.getHeader('vary')
  reply.header('vary', others === undefined ? 'HX-Target' : `${others}, HX-Target`)
}

function fieldAlone(
  request: FastifyRequest,
  reply: FastifyReply,
  id: string | undefined,
  html: string | undefined,
): string {
  // With no content, htmx leaves the page as it is.
  if (html === undefined) reply.code(204)
  if (html === undefined || !replacesSender(request)) return html ?? ''
  // Morphing keeps the control itself, and so whatever the user has come back to type meanwhile.
  reply.header('hx-reswap', isHtmx4(request) ? 'outerMorph' : 'none')
  // htmx 2 cannot morph, so there the answer replaces the field only if the user is not typing in it.
  const target = `#${id}${LIVE_SUFFIX}:not(:has(:focus:not([type=checkbox]):not([type=radio])))`
  return isHtmx4(request) ? html : setOwnAttributes(html, { 'hx-swap-oob': `outerHTML:${target}` })
}
