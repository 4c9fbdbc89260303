import type { Readable } from 'node:stream'
import type { RouteHandlerMethod } from 'fastify'
import type { FormInput } from '../../schemas/form/form.js'
import { FormPayload } from '../body/form-payload.js'
import { receiveMultipart } from '../body/multipart.js'
import { JsonPayload, type Payload } from '../body/payload.js'
import { receiveQuery, receiveUrlencoded } from '../body/urlencoded.js'
import type { RequestContext } from '../request/context.js'
import { load, needsLoading } from '../request/load.js'
import { sealsOf } from '../request/load-steps.js'
import { Submission } from '../request/submission.js'
import { awaitingReply, showPage } from '../response/show-page.js'
import type { FormRoute } from '../routes/form-route.js'
import { MULTIPART, mediaTypeOf, URLENCODED } from '../routes/media-types.js'
import { bindPost, previewOf } from './bind.js'
import { guardJsonChoices, settlePostedChoices, showNewChoices } from './choices.js'
import { answerConflicts, mergePost } from './conflicts.js'
import { directReaderOf } from './direct.js'
import { guardJsonBody } from './guard-json.js'
import { chooseIntent, skipValidation } from './intents.js'
import { type Outcome, type Phase, runPhases } from './phase.js'
import { answerStepButton, bindSteps, continueSteps } from './steps.js'
import { answerRowButton, validate } from './validate.js'

/*
 * A request to a form's route, in order:
 *
 *   1. `receive`, after the app's `preParsing` hooks: files go to disk, and the bytes of a post are kept.
 *   2. `read`, after its `preValidation` hooks: the posted names are taken in, within the limits.
 *   3. `answer`, after its `preHandler` hooks: the record and the choices are loaded (request/load.ts), and then
 *      the phases below run. The first that gives a reason shows the page. If none does, the handler runs.
 *
 * Nothing is loaded or drawn before step 3, so a hook that refuses a request keeps the page from it.
 */

const FORM_PHASES: readonly Phase<FormPayload>[] = [
  chooseIntent, // The button says which handler is meant, and how much is validated.
  mergePost, // With `conflicts`, the post gives way to what someone else has changed.
  skipValidation, // A button such as Delete goes straight to its handler.
  settlePostedChoices, // Choices that depend on the post are loaded, and what they rule out is cleared.
  bindPost, // The post, over the record, becomes the request's body.
  answerConflicts, // Changes that clash show the page again.
  showNewChoices, // A search, or a changed answer that choices depend on, shows the page again.
  answerRowButton, // Add, Remove and the like show the page again.
  validate, // Errors show the page again.
]

/** The same, for a form in steps (schemas/steps/progress.ts). */
const STEP_PHASES: readonly Phase<FormPayload>[] = [
  chooseIntent,
  bindSteps, // Merges and loads choices as above, and leaves out the steps that do not apply.
  skipValidation,
  bindPost,
  answerConflicts,
  answerStepButton, // Back and Change show another step.
  showNewChoices,
  answerRowButton,
  continueSteps, // Continue shows the step's errors or the next step, unless it was the last.
  validate,
]

/** A JSON client gets no page, so these refuse by throwing. A rule for every client needs a phase in all three lists. */
const JSON_PHASES: readonly Phase<JsonPayload>[] = [
  chooseIntent,
  skipValidation,
  guardJsonBody, // Read-only values and choices hold for every client.
  guardJsonChoices, // So do the choices that depend on the body.
]

export function receive(context: RequestContext, route: FormRoute, stream: Readable): Promise<void> | undefined {
  const { request, reply, options, registration } = context
  const type = route.method === 'GET' ? undefined : mediaTypeOf(request)
  if (type !== undefined && type !== URLENCODED && type !== MULTIPART) {
    context.payload = new JsonPayload(request, route, options.limits)
    return undefined
  }
  const payload = new FormPayload(request, route, options.limits)
  context.payload = payload
  if (type === MULTIPART) return receiveMultipart(payload, registration.uploads, reply)
  if (type === URLENCODED) receiveUrlencoded(payload, stream, reply)
  else receiveQuery(payload)
  return undefined
}

export function read(context: RequestContext): void {
  const { payload } = context
  if (payload instanceof JsonPayload) payload.keepParsed()
  if (!(payload instanceof FormPayload)) return
  const { route } = payload
  payload.keepNames(directReaderOf(route, context.options))
  if (route.options.steps && payload.post) sealsOf(context, route).openAll(payload.post.root)
  payload.offerPreview(() => previewOf(context, payload))
}

/** Gives what a Fastify handler would. */
export function answer(context: RequestContext, route: FormRoute, handler: RouteHandlerMethod): unknown {
  if (!needsLoading(route)) return submit(context, {}, handler)
  const loading = load({ route, calls: context.calls, params: undefined, record: undefined })
  return loading.then((loaded) => awaitingReply(submit(context, loaded, handler), context.reply))
}

function submit(context: RequestContext, loaded: FormInput, handler: RouteHandlerMethod): unknown {
  const { payload } = context
  return payload instanceof FormPayload
    ? run(payload.route.options.steps ? STEP_PHASES : FORM_PHASES, new Submission(context, payload, loaded, handler))
    : run(JSON_PHASES, new Submission(context, payload as JsonPayload, loaded, handler))
}

function run<Sent extends Payload>(phases: readonly Phase<Sent>[], submission: Submission<Sent>): unknown {
  const { context } = submission
  context.submission = submission
  const outcome = runPhases(phases, submission)
  if (!(outcome instanceof Promise)) return respond(submission, outcome)
  return outcome.then((known) => awaitingReply(respond(submission, known), context.reply))
}

function respond(submission: Submission, outcome: Outcome): unknown {
  if (outcome && outcome !== 'handler') return showPage(submission, outcome)
  const { context, route, payload, handler } = submission
  payload.dropCsrfToken()
  const result: unknown = Reflect.apply(handler, route.server, [context.request, context.reply])
  payload.uploads?.handledBy(result)
  return result
}
