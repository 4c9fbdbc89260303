import type { FastifyRequest } from 'fastify'
import { checkJsonLimits } from '../schemas/limits.js'
import { check } from '../schemas/validation/check.js'
import { guardJson } from '../schemas/validation/guard.js'
import { copyValue, isRecord } from '../schemas/values.js'
import type { PageForm } from '../views/page-form.js'
import { currentAction } from './ask.js'
import type { Loaded } from './route-data.js'
import type { Submission } from './submission.js'

export interface Refusal {
  path: string
  code: string
  message: string
}

export function wantsJson({ headers: { accept = '' } }: FastifyRequest): boolean {
  return accept.includes('application/json') && !accept.includes('text/html')
}

/** An error like those of Fastify's own validation, so that the app's error handler treats it alike. */
export function validationError({ route: { part } }: Submission, refusals: readonly Refusal[]): Error {
  const validation = refusals.map(({ path, code, message }) => ({
    instancePath: path === '' ? '' : `/${path.replaceAll('.', '/')}`,
    schemaPath: '',
    keyword: code,
    params: {},
    message,
  }))
  const text = validation.map(({ instancePath, message }) => `${part}${instancePath} ${message}`).join(', ')
  return Object.assign(new Error(text), {
    code: 'FST_ERR_VALIDATION',
    statusCode: 400,
    validation,
    validationContext: part,
  })
}

/** Lets a body that is no form post reach the handler, once it has met the same guards as one. */
export function admitJson(submission: Submission, loaded: Loaded, isValidated: boolean, run: () => unknown): unknown {
  const { exchange, route, data } = submission
  const { model } = route
  const bindBody = (): PageForm => {
    checkJsonLimits(data, exchange.runtime.settings.limits)
    const input = { initial: copyValue(submission.data), choices: loaded.choices, changedFrom: loaded.initial ?? {} }
    return exchange.createForm(route, input, currentAction(exchange, route), undefined)
  }
  if (!isValidated && !isRecord(data))
    throw validationError(submission, [{ path: '', code: 'type', message: 'must be object' }])
  let isValid = isValidated
  if ((loaded.choices || model.document.hasReadOnly) && isRecord(data)) {
    const { refused, altered } = guardJson(bindBody().root, data, loaded.initial)
    const message = 'must be equal to one of the allowed values'
    if (refused.length > 0)
      throw validationError(
        submission,
        refused.map((path) => ({ path, code: 'enum', message })),
      )
    // A library has transformed the body already, and cannot read its own output.
    isValid &&= !altered || model.library !== undefined
  }
  submission.bindLazily(bindBody)
  submission.isChecked = true
  if (isValid) return run()
  return Promise.resolve(check(submission.form, data)).then((verdict) => {
    if (verdict.outcome !== 'valid') throw validationError(submission, submission.form.errors)
    submission.data = verdict.value
    return run() ?? exchange.reply
  })
}
