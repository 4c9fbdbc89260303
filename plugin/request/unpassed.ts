import type { FastifyRequest } from 'fastify'
import { FIRST_PAGE } from '../../schemas/conflicts/baseline.js'
import type { BoundForm, FormInput } from '../../schemas/form/form.js'
import { ChoiceList } from '../../schemas/offers/choice-list.js'
import { choicesKey } from '../../schemas/post/names.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isBlank } from '../../schemas/text/text.js'
import { FormPayload } from '../body/form-payload.js'
import { NoPayload } from '../body/payload.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestContext } from './context.js'
import { openStepsFromPost } from './load-steps.js'
import { Submission } from './submission.js'

/*
 * An app may show the page to a post that its hooks have not passed, say for an expired CSRF token. The route's
 * functions must not run for it, so the form is made of the post alone (schemas/form/without-record.ts).
 */

class UnpassedSubmission extends Submission {}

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
  return options.initial
    ? { lacksAccess, recordSource: 'unreadable', baseline: options.conflicts && FIRST_PAGE }
    : { lacksAccess }
}

/** The form as it was typed. It is blank if the post could not be read, or another site's page sent it. */
export function unpassedSubmission(context: RequestContext, route: FormRoute): Submission {
  const { request, options } = context
  const sent = context.payload
  const isUsable = sent instanceof FormPayload && (route.method === 'GET' || isSameOrigin(request)) && hasNames(sent)
  const payload = isUsable ? sent : new NoPayload(request, route, options.limits)
  const submission = new UnpassedSubmission(context, payload, withoutLoading(route), refuseToHandle)
  const { choices } = route.options
  if (choices) submission.loaded.choices = postedChoices(submission.bind(), Object.keys(choices))
  const form = route.steps ? openStepsFromPost(context, route, () => submission.bind()) : submission.bind()
  form.withholdErrors()
  return submission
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
    return payload.post?.root.isEmpty === false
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
