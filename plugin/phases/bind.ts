import type { FastifyRequest } from 'fastify'
import { BoundForm, withoutWarnings } from '../../schemas/form/form.js'
import { usableLocale } from '../../schemas/messages/translator.js'
import type { FormPayload } from '../body/form-payload.js'
import { valueFor } from '../options/plugin-options.js'
import type { FormsOptions } from '../options/types.js'
import type { RequestContext } from '../request/context.js'
import { stockTranslator } from '../request/render-context.js'
import type { Submission } from '../request/submission.js'
import { readDirectly, readUnbound } from './direct.js'

/** Makes the post, over the record, the request's body. That binds the form, unless the post is simple. */
export function bindPost(submission: Submission<FormPayload>): undefined {
  const { payload, route, loaded } = submission
  payload.settle(readUnbound(submission) ?? submission.form.root.data, (loaded.model ?? route.model).variants)
}

/** The post as typed data, for `preHandler` hooks. Nothing has been loaded yet, so it lacks what the record supplies. */
export function previewOf(context: RequestContext, payload: FormPayload): unknown {
  const { request, options } = context
  const translator = stockTranslator(usableLocale(String(tryEarly(options.locale, request) ?? 'en')))
  const settings = withoutWarnings(context.formSettings(translator, tryEarly(options.timeZone, request)))
  return (
    readDirectly(payload, settings) ?? new BoundForm(payload.route.model, settings, payload.inputWith({})).root.data
  )
}

function tryEarly(option: FormsOptions['locale'], request: FastifyRequest): string | undefined {
  try {
    return valueFor(option, request)
  } catch {
    // It may need what a later hook adds. It is called again after the hooks, and may throw then.
    return undefined
  }
}
