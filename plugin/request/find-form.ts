import { Prefill } from '../../schemas/answers/prefill.js'
import type { FormInput } from '../../schemas/form/form.js'
import { resume } from '../../schemas/steps/check-step.js'
import { NO_ITEMS } from '../../schemas/support/empty.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { isRecord } from '../../schemas/support/values.js'
import type { PageForm, PublicForm } from '../../views/index.js'
import type { FormRequest } from '../options/types.js'
import type { FormRoute } from '../routes/form-route.js'
import type { Match } from '../routes/registry.js'
import { comparablePath, fillUrl, localUrl } from '../routes/urls.js'
import type { RequestContext } from './context.js'
import { load } from './load.js'
import { LoadedForm } from './loaded-form.js'
import { RouteCalls } from './route-calls.js'
import type { Submission } from './submission.js'
import { bindUnpassed, unpassedRoute, unpassedSubmission, withoutLoading } from './unpassed.js'

interface FoundRoute extends Match {
  action: string
  /** It is the URL being served. */
  isCurrent: boolean
}

/** `reply.form()`: the submitted form if it is the one asked for, and otherwise one that shows its record. */
export async function findForm(
  context: RequestContext,
  nameOrUrl: string | undefined,
  options: FormRequest,
): Promise<PublicForm> {
  const address = addressOf(context, nameOrUrl, options)
  const { route, isCurrent } = address
  context.asked ??= new Map()
  const { asked } = context
  // Until its hooks have passed a post, nothing is loaded for the route that it went to.
  const isUnpassed = route.method === 'POST' && unpassedRoute(context) === route
  const submission = context.submission ?? (isUnpassed ? unpassedSubmission(context, route) : undefined)
  const place = `${route.method} ${address.action} ${options.action ?? ''} `
  let key = options.key === undefined ? undefined : String(options.key)
  // Each record is a form of its own. Without a key, its turn among them tells it from the others.
  if (key === undefined && options.initial !== undefined && asked.has(place) && !options.fresh)
    key = `n${++context.unkeyedForms}`
  const isPostedTo = submission?.route === route && isCurrent
  if (isPostedTo && options.fresh && options.key === undefined) key = submission.payload.formKey
  if (options.values !== undefined && !isRecord(options.values))
    throw new FormsError('FST_FORMS_OPTION', 'reply.form() takes "values" as { path: value }.')
  let form = options.values || options.fresh ? undefined : asked.get(place + (key ?? ''))
  if (!form) {
    const isSubmitted = isPostedTo && submission.payload.formKey === key && !options.fresh
    form = isSubmitted
      ? submittedForm(submission, options, isUnpassed)
      : createFresh(context, address, key, options, isUnpassed)
    // A hook may ask, and then let the request through.
    if (!isUnpassed || context.submission) asked.set(place + (key ?? ''), form)
  }
  return (await form).view
}

async function submittedForm(
  submission: Submission,
  { values, initial }: FormRequest,
  isUnpassed: boolean,
): Promise<PageForm> {
  const { context, route, payload, intent } = submission
  if (initial !== undefined && route.method === 'POST' && !context.shown && !context.registration.engine.production) {
    const remedy = 'To change what it shows, give "values". To draw it anew, give "fresh: true".'
    context.warn(
      { form: route.title },
      `reply.form() ignores "initial", because this request has posted the form. ${remedy}`,
    )
  }
  if (values && !isUnpassed) await submission.layOver(values)
  // The page that the handler draws must still have the files, which it has not saved.
  if (values || (intent?.validate === false && !context.shown)) await payload.uploads?.keepFor(submission.form)
  return submission.form
}

function currentMatch({ payload, registration, request, constraints }: RequestContext): Match {
  return payload ? { route: payload.route, params: undefined } : registration.registry.forRequest(request, constraints)
}

function addressOf(context: RequestContext, nameOrUrl: string | undefined, options: FormRequest): FoundRoute {
  const { request, constraints } = context
  const { registry } = context.registration
  if (nameOrUrl === undefined && !options.params) {
    const { route, params } = currentMatch(context)
    return { route, params, action: context.currentAction(route), isCurrent: true }
  }
  const byUrl = nameOrUrl?.startsWith('/') ? registry.forUrl(request, nameOrUrl, constraints) : undefined
  const route = byUrl?.route ?? (nameOrUrl === undefined ? currentMatch(context).route : registry.forName(nameOrUrl))
  const params = byUrl?.params ?? { ...(request.params as Data), ...options.params }
  const url = localUrl(byUrl?.params && nameOrUrl ? nameOrUrl : fillUrl(route.url, params))
  const isCurrent = comparablePath(url) === comparablePath(request.url)
  const isServed = isCurrent && request.routeOptions.url === route.url
  const action = isCurrent && !url.includes('?') ? context.currentAction(route) : context.publicUrl(url)
  return { route, params: isServed ? undefined : params, action, isCurrent }
}

async function createFresh(
  context: RequestContext,
  address: FoundRoute,
  key: string | undefined,
  options: FormRequest,
  isUnpassed: boolean,
): Promise<PageForm> {
  const { route } = address
  const { initial, access, choices, steps, schema, defaults } = route.options
  const record = options.initial
  const input: FormInput = record === undefined ? {} : { initial: record ?? undefined }
  if (record !== undefined && initial) input.recordSource = 'override'
  const place = { action: options.action ?? address.action, key }
  if (isUnpassed) {
    const unloaded = record === undefined ? withoutLoading(route) : { ...input, lacksAccess: access !== undefined }
    return bindUnpassed(new LoadedForm(context, route, place, unloaded))
  }
  const callsApp = access ?? choices ?? schema ?? defaults ?? steps ?? (record === undefined ? initial : undefined)
  const reading = callsApp && paramsFor(context, route, address.params)
  // A form in steps needs its data, for `when`.
  if (steps) input.purpose = 'post'
  const loaded = new LoadedForm(context, route, { ...place, params: reading && (await reading) }, input)
  // The handler has changed what the route's functions gave for the post.
  if (options.fresh) loaded.calls = new RouteCalls(context.request)
  await load(loaded)
  if (options.values) loaded.input.prefill = Prefill.withValues(loaded.input.prefill, options.values)
  const form = await loaded.settle()
  if (form.progress) await resume(form.progress)
  // A prefilled text that is wrong is shown as it is. The post will say what is wrong with it.
  if (loaded.input.prefill) for (const field of form.fieldsWithProblems()) field.replaceProblems(NO_ITEMS)
  form.progress?.narrow()
  return form
}

/** Undefined when the current request's will do. A page often lacks the params schema of the route it posts to. */
function paramsFor({ request }: RequestContext, route: FormRoute, params: Data | undefined): Promise<Data> | undefined {
  if (params) return route.readParams(params)
  const areRaw = route.validatesParams && request.routeOptions.schema?.params === undefined
  return areRaw ? route.readParams(request.params as Data) : undefined
}
