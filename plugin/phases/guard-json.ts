import { guardJson } from '../../schemas/check/json-body.js'
import { isStandardSchema, type StandardSchema } from '../../schemas/json-schema/standard-schema.js'
import { copyValue, isRecord } from '../../schemas/support/values.js'
import type { PageForm } from '../../views/index.js'
import { carryOverEdits } from '../body/hook-edits.js'
import type { JsonPayload } from '../body/payload.js'
import { validatedTypeOf } from '../internals/fastify-request.js'
import type { Submission } from '../request/submission.js'
import { validationError } from '../response/validation-error.js'
import { checkFor } from './intents.js'

const NOT_OFFERED = 'must be equal to one of the allowed values'

/** Holds a body that is no form post to the guards that a form post meets as it is bound. */
export function guardJsonBody(submission: Submission<JsonPayload>): undefined | Promise<undefined> {
  const { route, payload, loaded } = submission
  const { data } = payload
  const validatedBy = route.bodySchemas.get(validatedTypeOf(payload.request))
  if (validatedBy === undefined && !isRecord(data)) {
    throw validationError(route, [{ path: '', code: 'type', message: 'must be object' }])
  }
  const { hasReadOnly, hasFiles } = (loaded.model ?? route.model).document
  const isGuarded = loaded.choices !== undefined || hasReadOnly || hasFiles
  if (isGuarded && isStandardSchema(validatedBy)) return guardInput(submission, validatedBy)
  if (validatedBy === undefined && route.validatesJsonLate) return validateLate(submission, isGuarded)
  const isAltered = isGuarded && guard(submission, data)
  // A body with a schema of its own need not fit the form's.
  if (validatedBy !== undefined && (!isAltered || validatedBy !== route.schema)) return undefined
  return validValue(submission, submission.form, data).then((value) => {
    payload.data = value
    return undefined
  })
}

export function formOfJson({ context, setup, payload, loaded }: Submission<JsonPayload>, body: unknown): PageForm {
  return context.createForm(setup, payload.inputWith(loaded, body))
}

/** Fastify has not seen the body. The app's validator still coerces it and adds defaults, and the form judges it. */
async function validateLate(submission: Submission<JsonPayload>, isGuarded: boolean): Promise<undefined> {
  const { route, payload } = submission
  const { data } = payload
  await route.tidyJson(data)
  if (isGuarded) {
    await tidyPastLocks(submission, data)
    guard(submission, data)
  }
  payload.data = await validValue(submission, submission.form, data)
}

/**
 * The validator stops at a locked value that the client left out or got wrong, so it runs again on a guarded copy.
 * The body itself is guarded only once, since that takes out the ids by which its rows are found.
 */
async function tidyPastLocks(submission: Submission<JsonPayload>, body: unknown): Promise<void> {
  const guarded = copyValue(body)
  if (!guardJson(formOfJson(submission, guarded).root, guarded, submission.loaded.initial).altered) return
  const tidied = copyValue(guarded)
  await submission.route.tidyJson(tidied)
  carryOverEdits(guarded, tidied, body)
}

async function validValue(submission: Submission<JsonPayload>, form: PageForm, body: unknown): Promise<unknown> {
  const verdict = await checkFor(submission)(form, body)
  if (verdict.outcome !== 'valid') throw validationError(submission.route, form.errors)
  return verdict.value
}

/** Refuses what the route's `choices` do not offer, and puts read-only values back. True if it changed `body`. */
function guard(submission: Submission<JsonPayload>, body: unknown): boolean {
  if (!isRecord(body)) return false
  const { refused, altered } = guardJson(formOfJson(submission, body).root, body, submission.loaded.initial)
  if (refused.length === 0) return altered
  throw notOffered(submission, refused)
}

export function notOffered({ route }: Submission<JsonPayload>, paths: readonly string[]): Error {
  return validationError(
    route,
    paths.map((path) => ({ path, code: 'enum', message: NOT_OFFERED })),
  )
}

/** Choices and records match a Standard Schema's input, while the body is by now its transformed output. */
async function guardInput(submission: Submission<JsonPayload>, standardSchema: StandardSchema): Promise<undefined> {
  const { payload } = submission
  const guarded = copyValue(payload.parsed)
  if (!guard(submission, guarded)) return
  payload.hideCsrfToken(guarded)
  const value = await validValue(submission, formOfJson(submission, guarded), guarded)
  // Only the difference is applied, so that what hooks have done to the body stays.
  const unguarded = await standardSchema['~standard'].validate(payload.parsed)
  payload.data = unguarded.issues ? value : carryOverEdits(unguarded.value, value, payload.data)
}
