import type { FastifyRequest } from 'fastify'
import { check } from '../../schemas/check/check.js'
import { guardJson } from '../../schemas/check/json-body.js'
import { isStandardSchema, type StandardSchema } from '../../schemas/json-schema/source.js'
import { checkJsonLimits } from '../../schemas/post/limits.js'
import { copyValue, isRecord } from '../../schemas/support/values.js'
import type { PageForm } from '../../views/index.js'
import { carryOverEdits } from '../body/hook-edits.js'
import { awaitingReply } from '../handlers.js'
import { currentAction } from '../request/find-form.js'
import type { Loaded } from '../request/route-calls.js'
import type { Submission } from '../request/submission.js'

const NOT_OFFERED = 'must be equal to one of the allowed values'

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

/**
 * Lets a body that is no form post reach the handler, once it has met the same guards as one. `validatedBy` is
 * the schema against which Fastify has validated it, if its media type has one.
 */
export function admitJson(submission: Submission, loaded: Loaded, validatedBy: unknown, run: () => unknown): unknown {
  const { route, data } = submission
  if (validatedBy === undefined && !isRecord(data)) {
    throw validationError(submission, [{ path: '', code: 'type', message: 'must be object' }])
  }
  const runLater = (): unknown => awaitingReply(run(), submission.exchange.reply)
  submission.bindLazily(() => bindBody(submission, submission.data, loaded))
  submission.isChecked = true
  const { hasReadOnly, hasFiles } = route.model.document
  const isGuarded = loaded.choices !== undefined || hasReadOnly || hasFiles
  if (isGuarded && isStandardSchema(validatedBy)) return guardInput(submission, loaded, validatedBy).then(runLater)
  const isAltered = isGuarded && guard(submission, data, loaded)
  // A body with a schema of its own need not fit the form's.
  if (validatedBy !== undefined && (!isAltered || validatedBy !== route.schema)) return run()
  return Promise.resolve(check(submission.form, data)).then((verdict) => {
    if (verdict.outcome !== 'valid') throw validationError(submission, submission.form.errors)
    submission.data = verdict.value
    return runLater()
  })
}

function bindBody({ exchange, route }: Submission, body: unknown, { initial, choices }: Loaded): PageForm {
  checkJsonLimits(body, exchange.runtime.settings.limits)
  const input = { initial: copyValue(body), choices, changedFrom: initial ?? {} }
  return exchange.createForm(route, input, currentAction(exchange, route), undefined)
}

/** Refuses what the route's `choices` do not offer, and puts read-only values back. True if it changed `body`. */
function guard(submission: Submission, body: unknown, loaded: Loaded): boolean {
  if (!isRecord(body)) return false
  const { refused, altered } = guardJson(bindBody(submission, body, loaded).root, body, loaded.initial)
  if (refused.length === 0) return altered
  const refusals = refused.map((path) => ({ path, code: 'enum', message: NOT_OFFERED }))
  throw validationError(submission, refusals)
}

/** Choices and records are in the terms of a library's input, while the body is by now its transformed output. */
async function guardInput(submission: Submission, loaded: Loaded, library: StandardSchema): Promise<void> {
  const guarded = copyValue(submission.json)
  if (!guard(submission, guarded, loaded)) return
  submission.hideCsrfToken(guarded)
  const form = bindBody(submission, guarded, loaded)
  const verdict = await check(form, guarded)
  if (verdict.outcome !== 'valid') throw validationError(submission, form.errors)
  // Only the difference is applied, so that what hooks have done to the body stays.
  const unguarded = await library['~standard'].validate(submission.json)
  submission.data = unguarded.issues ? verdict.value : carryOverEdits(unguarded.value, verdict.value, submission.data)
}
