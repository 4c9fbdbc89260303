import type { FormInput } from '../../schemas/form/form.js'
import { resume } from '../../schemas/steps/check-step.js'
import type { Data } from '../../schemas/support/values.js'
import type { PageForm, PublicForm } from '../../views/index.js'
import type { FormRequest } from '../options/types.js'
import type { FormRoute } from '../routes/form-route.js'
import type { Match } from '../routes/registry.js'
import { comparablePath, fillUrl, localUrl } from '../routes/urls.js'
import type { RequestContext } from './context.js'
import { load } from './load.js'
import { LoadedForm } from './loaded-form.js'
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
  if (key === undefined && options.initial !== undefined && asked.has(place)) key = `n${++context.unkeyedForms}`
  let form = asked.get(place + (key ?? ''))
  if (!form) {
    const isSubmitted = submission?.route === route && isCurrent && submission.payload.formKey === key
    form = isSubmitted ? Promise.resolve(submission.form) : createFresh(context, address, key, options, isUnpassed)
    // The handler of a button that validates nothing gets no files, so the page that it draws must still have them.
    if (isSubmitted && submission.intent?.validate === false && !context.shown)
      await submission.payload.uploads?.keepFor(submission.form)
    // A hook may ask, and then let the request through.
    if (!isUnpassed || context.submission) asked.set(place + (key ?? ''), form)
  }
  return (await form).view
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
  const { initial, access, choices, steps } = route.options
  const record = options.initial
  const input: FormInput = record === undefined ? {} : { initial: record ?? undefined }
  if (record !== undefined && initial) input.recordSource = 'override'
  const place = { action: options.action ?? address.action, key }
  if (isUnpassed) {
    const unloaded = record === undefined ? withoutLoading(route) : { ...input, lacksAccess: access !== undefined }
    return bindUnpassed(new LoadedForm(context, route, place, unloaded))
  }
  const callsApp = access ?? choices ?? (record === undefined ? initial : undefined)
  const reading = callsApp && paramsFor(context, route, address.params)
  // A form in steps needs its data, for `when`.
  if (steps) input.purpose = 'post'
  const loaded = new LoadedForm(context, route, { ...place, params: reading && (await reading) }, input)
  await load(loaded)
  const form = await loaded.settle()
  if (form.progress) await resume(form.progress)
  form.progress?.narrow()
  return form
}

/** Undefined when the current request's will do. A page often lacks the params schema of the route it posts to. */
function paramsFor({ request }: RequestContext, route: FormRoute, params: Data | undefined): Promise<Data> | undefined {
  if (params) return route.readParams(params)
  const areRaw = route.validatesParams && request.routeOptions.schema?.params === undefined
  return areRaw ? route.readParams(request.params as Data) : undefined
}
