/* The server's side of the browser script. schemas/post/rounds.ts has what the two agree on. */

import type { FastifyReply } from 'fastify'
import { check } from '../../schemas/check/check.js'
import { checkedFields, repeatObjections } from '../../schemas/check/shown-errors.js'
import type { Field } from '../../schemas/form/field.js'
import { ROUND_HEADER } from '../../schemas/post/rounds.js'
import { type PageForm, readyForScript } from '../../views/index.js'
import type { RequestContext } from '../request/context.js'
import type { Submission } from '../request/submission.js'
import { isHtmx } from './hypermedia.js'

/** A round shows no new errors, except on the fields for which the script has asked. */
export async function keepCheckedErrors({ form, payload, data }: Submission): Promise<void> {
  const checked = new Set(payload.action && checkedFields(form))
  // The route's `checks` may ask a database, so they run for no other field.
  const isDue = (field: Field): boolean => checked.has(field)
  if (checked.size > 0) await check(form, data, { isDue, isExcused: () => false, standardSchema: undefined })
  checked.forEach(repeatObjections)
  form.withholdErrors(checked)
}

/** The post is complete. The script has the browser send it again, so that the handler may answer with anything. */
export function leaveToBrowser(reply: FastifyReply): FastifyReply {
  return reply.code(204).header(ROUND_HEADER, 'complete').send()
}

export function withScript(context: RequestContext, forms: readonly PageForm[], html: string): string {
  const { registration, request, reply, script } = context
  if (!script || script.isRound) return html
  const src = registration.scriptUrl && context.publicUrl(registration.scriptUrl)
  // @fastify/helmet's, with `enableCSPNonces`.
  const nonce = (reply as { cspNonce?: { script?: string } }).cspNonce?.script
  // htmx leaves out the <head> of a page.
  return readyForScript(forms, html, src ? { src, nonce, goesFirst: !isHtmx(request) } : undefined)
}
