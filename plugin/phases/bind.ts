import type { FastifyRequest } from 'fastify'
import type { FormInput } from '../../schemas/form/form.js'
import { BoundForm, withoutWarnings } from '../../schemas/form/form.js'
import { usableLocale } from '../../schemas/messages/translator.js'
import type { FormPayload } from '../body/form-payload.js'
import { valueFor } from '../options/plugin-options.js'
import type { FormsOptions } from '../options/types.js'
import type { RequestContext } from '../request/context.js'
import { stockTranslator } from '../request/render-context.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './outcome.js'
import { whenKnown } from './outcome.js'

/** Binds what was sent over the record, within the choices and the steps that apply. */
export function bindPayload(submission: Submission): Outcome | Promise<Outcome> {
  const { payload, definition, intent } = submission
  // No page can follow either of these, so the form can wait until something asks for it.
  if (!payload.post && (intent?.validate === false || payload.isChecked(definition, undefined))) return undefined
  return whenKnown(payload.prepare?.(definition), () =>
    whenKnown(submission.settle(), (form) => {
      submission.data = payload.dataOf(form)
      return undefined
    }),
  )
}

/** The post as typed data, for `preHandler` hooks. Nothing has been loaded yet, so it lacks what the record supplies. */
export function previewOf(context: RequestContext, payload: FormPayload): unknown {
  const { request, options } = context
  const translator = stockTranslator(usableLocale(String(tryEarly(options.locale, request) ?? 'en')))
  const settings = withoutWarnings(context.formSettings(translator, tryEarly(options.timeZone, request)))
  const { definition, options: own } = payload.route
  const input: FormInput = { ...payload.inputFor(definition), recordSource: own.initial ? 'route' : 'page' }
  return new BoundForm(definition.model, settings, { ...input, budget: context.budget }).root.data
}

function tryEarly(option: FormsOptions['locale'], request: FastifyRequest): string | undefined {
  try {
    return valueFor(option, request)
  } catch {
    // It may need what a later hook adds. It is called again after the hooks, and may throw then.
    return undefined
  }
}
