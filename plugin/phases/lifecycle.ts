import type { Readable } from 'node:stream'
import type { RouteHandlerMethod } from 'fastify'
import { FormPayload } from '../body/form-payload.js'
import { JsonPayload } from '../body/json-payload.js'
import { receiveMultipart } from '../body/multipart.js'
import type { Payload } from '../body/payload.js'
import { receiveQuery, receiveUrlencoded } from '../body/urlencoded.js'
import { beforeSend } from '../internals/fastify-request.js'
import type { RequestContext } from '../request/context.js'
import { load } from '../request/load.js'
import { sealsOf } from '../request/steps.js'
import { Submission } from '../request/submission.js'
import { leaveToBrowser } from '../response/script.js'
import { awaitingReply, showPage } from '../response/show-page.js'
import type { FormRoute } from '../routes/form-route.js'
import { MULTIPART, mediaTypeOf, URLENCODED } from '../routes/media-types.js'
import { validationError } from '../routes/validation-error.js'
import { bindPayload, previewOf } from './bind.js'
import { showNewChoices } from './choices.js'
import { answerConflicts } from './conflicts.js'
import { chooseIntent, skipValidation } from './intents.js'
import { holdBack, runOnce } from './once.js'
import type { Outcome, Phase } from './outcome.js'
import { whenKnown } from './outcome.js'
import { answerWarnings, askToConfirm } from './questions.js'
import { answerStepButton, continueSteps } from './steps.js'
import { answerRowButton, validate } from './validate.js'

/*
 * A request to a form's route, in order. It is the same for a form's post, a query and JSON.
 *
 *   1. `receive`, after the app's `preParsing` hooks: files go to disk, and the bytes of a post are kept.
 *   2. `read`, after its `preValidation` hooks: what was sent is taken in, within the limits.
 *   3. `answer`, after its `preHandler` hooks: the form is loaded (request/load.ts), and the phases below run. The
 *      first that gives a reason ends them, with the page or, for a JSON client, a 400. If none does, the handler runs.
 *      With `once`, a post first waits for its turn, and a repeat gets the first one's answer instead (once.ts).
 *
 * Nothing is loaded or drawn before step 3, so a hook that refuses a request keeps the page from it.
 */

const PHASES: readonly Phase[] = [
  chooseIntent, // The button says which handler is meant, and how much is validated.
  bindPayload, // What was sent is laid over the record, until choices, steps and conflicts have settled.
  skipValidation, // A button such as Delete goes straight to its handler.
  answerConflicts, // Changes that clash show the page again.
  answerStepButton, // Back and Change show another step.
  showNewChoices, // A search, or a changed answer that choices depend on, shows the page again.
  answerRowButton, // Add, Remove and the like show the page again.
  continueSteps, // Continue shows the step's errors or the next step, unless it was the last.
  validate, // Only valid data goes on.
  answerWarnings, // A warning of the route's `checks` shows the page once.
  askToConfirm, // So does the question of a button that has `confirm`.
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
  payload?.read()
  if (payload instanceof JsonPayload && payload.mayQuoteSecret)
    beforeSend(context.reply, (sent) => payload.withoutSecrets(sent))
  if (!(payload instanceof FormPayload)) return
  if (payload.route.options.steps) sealsOf(context, payload.route).openAll(payload.post.root)
  payload.offerPreview(() => previewOf(context, payload))
}

/** Gives what a Fastify handler would. */
export function answer(context: RequestContext, handler: RouteHandlerMethod): unknown {
  const submission = new Submission(context, context.payload as Payload, handler)
  return submission.route.options.once ? runOnce(submission, () => run(submission)) : run(submission)
}

function run(submission: Submission): unknown {
  const { context } = submission
  const outcome = whenKnown(load(submission), () => {
    context.submission = submission
    return runPhases(submission, 0)
  })
  if (!(outcome instanceof Promise)) return respond(submission, outcome)
  return outcome.then((known) => awaitingReply(respond(submission, known), context.reply))
}

function runPhases(submission: Submission, index: number): Outcome | Promise<Outcome> {
  const phase = PHASES[index]
  return phase && whenKnown(phase(submission), (outcome) => outcome ?? runPhases(submission, index + 1))
}

function respond(submission: Submission, wanted: Outcome): unknown {
  const { context, route, payload, handler } = submission
  const outcome = route.options.once ? holdBack(submission, wanted) : wanted
  if (outcome === 'rejected' && !payload.wantsPage) throw validationError(route, submission.form.errors)
  if (outcome && outcome !== 'handler') return showPage(submission, outcome)
  if (context.script?.isRound) return leaveToBrowser(context.reply)
  payload.dropCsrfToken()
  const result: unknown = Reflect.apply(handler, route.server, [context.request, context.reply])
  payload.uploads?.handledBy(result)
  return result
}
