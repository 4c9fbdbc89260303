import type { FastifyRequest } from 'fastify'
import type { BoundForm, FormInput } from '../../schemas/form/form.js'
import { ChoiceList } from '../../schemas/offers/choice-list.js'
import { choicesKey } from '../../schemas/post/names.js'
import { dropMisplacedSecrets } from '../../schemas/steps/carried.js'
import type { Step } from '../../schemas/steps/plan.js'
import { Progress, postedProgress } from '../../schemas/steps/progress.js'
import { Split } from '../../schemas/steps/split.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isBlank } from '../../schemas/text/text.js'
import type { PageForm } from '../../views/index.js'
import { FormPayload } from '../body/form-payload.js'
import { JsonPayload } from '../body/json-payload.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestContext } from './context.js'
import { load } from './load.js'
import type { LoadedForm } from './loaded-form.js'
import { sealsOf } from './steps.js'
import { Submission } from './submission.js'

/*
 * An app may show the page to a post that its hooks have not passed, say for an expired CSRF token. The route's
 * functions must not run for it, so the form is made of the post alone (schemas/form/without-record.ts).
 */

class UnpassedSubmission extends Submission {
  /** False if nothing of the post is to be shown. */
  isUsable = false

  protected override takePayload(): void {
    if (this.isUsable) super.takePayload()
  }
}

/** The form's route that is being served, if the request has not got as far as its phases. */
export function unpassedRoute({
  submission,
  payload,
  request,
  registration,
  constraints,
}: RequestContext): FormRoute | undefined {
  if (submission && !(submission instanceof UnpassedSubmission)) return undefined
  return payload?.route ?? registration.registry.serving(request, constraints)
}

/** What stands in for all that the route would have loaded. */
export function withoutLoading({ options }: FormRoute): FormInput {
  const lacksAccess = options.access !== undefined
  return options.initial ? { lacksAccess, recordSource: 'unreadable' } : { lacksAccess }
}

/** The form as it was typed. It is blank if the post could not be read, or another site's page sent it. */
export function unpassedSubmission(context: RequestContext, route: FormRoute): Submission {
  const { request, options } = context
  const usable = usablePayload(context)
  const payload = usable ?? new JsonPayload(request, route, options.limits)
  const submission = new UnpassedSubmission(context, payload, refuseToHandle, withoutLoading(route))
  submission.isUsable = usable !== undefined
  const paths = Object.keys(submission.definition.choices)
  if (paths.length > 0) submission.input.choices = postedChoices(submission.bind(), paths)
  const form = bindUnpassed(submission)
  form.withholdErrors()
  return submission
}

/** With `load: true` the app says that the route's functions may run all the same. Never for another site's post. */
export function loadUnpassed(context: RequestContext): Promise<Submission> | undefined {
  const payload = usablePayload(context)
  return payload && loadAndBind(new Submission(context, payload, refuseToHandle), payload)
}

async function loadAndBind(submission: Submission, payload: FormPayload): Promise<Submission> {
  const { context, route } = submission
  if (route.options.steps) sealsOf(context, route).openAll(payload.post.root)
  await load(submission)
  const form = await submission.settle()
  form.withholdErrors()
  // The new page starts from the present record, so a clash that it did not show would be overwritten in silence.
  await submission.conflicts?.report(form)
  return submission
}

function usablePayload({ request, payload }: RequestContext): FormPayload | undefined {
  if (!(payload instanceof FormPayload)) return undefined
  return (payload.route.method === 'GET' || isSameOrigin(request)) && hasNames(payload) ? payload : undefined
}

/** `when` must not run either, so the post says which steps apply. */
export function bindUnpassed(loaded: LoadedForm): PageForm {
  const { context, route, definition } = loaded
  let form = loaded.bind()
  const plan = definition.steps
  if (!plan) return form
  if (dropMisplacedSecrets(form)) form = loaded.bind()
  const place = postedProgress(form, plan)
  const split = new Split(form.root, plan)
  const isKnown = (step: Step): boolean =>
    step === place?.step || place?.done.has(step.name) === true || split.fieldsOf(step).some(({ posted }) => posted)
  const ruledOut = new Map(plan.steps.filter((step) => step.isOptional && !isKnown(step)).map((step) => [step, []]))
  form.progress = new Progress(form, plan, sealsOf(context, route), ruledOut, split)
  form.progress?.narrow()
  return form
}

function refuseToHandle(): never {
  throw new Error("A post that the route's hooks have not passed has no handler")
}

/** Any browser in use says where a post comes from. A client that does not is no victim of another site. */
function isSameOrigin({ headers, host }: FastifyRequest): boolean {
  const site = headers['sec-fetch-site']
  if (site !== undefined) return site === 'same-origin' || site === 'none'
  const source = headers.origin ?? headers.referer
  return source === undefined || URL.parse(source)?.host === host
}

function hasNames(payload: FormPayload): boolean {
  try {
    return !payload.post.root.isEmpty
  } catch (error) {
    if (error instanceof FormsError) return false
    throw error
  }
}

/** In place of the route's `choices`, each field offers what was chosen in it. The next post is held to the real ones. */
function postedChoices(form: BoundForm, paths: readonly string[]): Map<string, ChoiceList> {
  const listAt = (path: string): ChoiceList => {
    const fields = form.fieldsWhere(({ descriptor }) => choicesKey(descriptor.pattern) === choicesKey(path))
    const texts = fields.flatMap((field) => (!field.isContainer && !field.isWithheld && field.postedTexts) || [])
    return new ChoiceList(texts.filter((text) => !isBlank(text)).map((text) => ({ member: text, label: text })))
  }
  return new Map(paths.map((path) => [path, listAt(path)]))
}
