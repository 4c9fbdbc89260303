import type { Data } from '../../schemas/support/values.js'
import type { PageForm } from '../../views/index.js'
import type { FormRequest } from '../options/types.js'
import type { FormRoute } from '../routes/form-route.js'
import { comparablePath, fillUrl, localUrl, pathOf } from '../routes/urls.js'
import type { Exchange } from './context.js'
import { type Loaded, RouteData } from './route-calls.js'

interface Address {
  route: FormRoute
  /** Undefined when they are the current request's. */
  params: Data | undefined
  action: string
  /** It is the URL being served. */
  isCurrent: boolean
}

/** A GET form replaces the query of its action; a POST form keeps it, for the likes of `?next=`. */
export function currentAction({ request }: Exchange, route: FormRoute): string {
  const url = localUrl(request.originalUrl)
  return route.method === 'GET' ? pathOf(url) : url
}

function addressOf(exchange: Exchange, nameOrUrl: string | undefined, options: FormRequest): Address {
  const { request, constraints, submission } = exchange
  const { registry } = exchange.runtime
  if (nameOrUrl === undefined && !options.params) {
    const { route, params } = submission
      ? { route: submission.route, params: undefined }
      : registry.forRequest(request, constraints)
    return { route, params, action: currentAction(exchange, route), isCurrent: true }
  }
  const byUrl = nameOrUrl?.startsWith('/') ? registry.forUrl(request.server, nameOrUrl, constraints) : undefined
  const route =
    byUrl?.route ??
    (nameOrUrl === undefined
      ? (submission ?? registry.forRequest(request, constraints)).route
      : registry.forName(nameOrUrl))
  const params = byUrl?.params ?? { ...(request.params as Data), ...options.params }
  const url = localUrl(byUrl?.params && nameOrUrl ? nameOrUrl : fillUrl(route.url, params))
  const isCurrent = comparablePath(url) === comparablePath(request.url)
  const isServed = isCurrent && request.routeOptions.url === route.url
  const action = isCurrent && !url.includes('?') ? currentAction(exchange, route) : url
  return { route, params: isServed ? undefined : params, action, isCurrent }
}

/** `reply.form()`. */
export async function askForForm(
  exchange: Exchange,
  nameOrUrl: string | undefined,
  options: FormRequest,
): Promise<PageForm> {
  const address = addressOf(exchange, nameOrUrl, options)
  const { route, isCurrent } = address
  exchange.asked ??= new Map()
  const { asked, submission } = exchange
  const place = `${route.method} ${address.action} ${options.action ?? ''} `
  let key = options.key === undefined ? undefined : String(options.key)
  // Each record is a form of its own. Without a key, its turn among them tells it from the others.
  if (key === undefined && options.initial !== undefined && asked.has(place)) key = `n${++exchange.unkeyedForms}`
  let form = asked.get(place + (key ?? ''))
  if (!form) {
    const isSubmitted = submission?.route === route && isCurrent && submission.key === key && submission.isChecked
    form = isSubmitted ? Promise.resolve(submission.form) : createFresh(exchange, address, key, options)
    asked.set(place + (key ?? ''), form)
  }
  return await form
}

async function createFresh(
  exchange: Exchange,
  { route, params, action }: Address,
  key: string | undefined,
  options: FormRequest,
): Promise<PageForm> {
  const { initial, choices } = route.options
  let loaded: Loaded = { initial: options.initial ?? undefined, choices: undefined }
  if (choices || (initial && options.initial === undefined)) {
    exchange.routeData ??= new RouteData(exchange.request)
    const read = paramsFor(exchange, route, params)
    loaded = await exchange.routeData.load(route, read && (await read), options.initial)
  }
  const form = exchange.createForm(
    route,
    { initial: loaded.initial, choices: loaded.choices, pageCarriesRecord: !initial, isDisplayOnly: true },
    options.action ?? action,
    key,
  )
  exchange.forms.push({ route, form })
  return form
}

/** Undefined when the current request's will do. A page often lacks the params schema of the route it posts to. */
function paramsFor({ request }: Exchange, route: FormRoute, params: Data | undefined): Promise<Data> | undefined {
  if (params) return route.readParams(params)
  const areRaw = route.validatesParams && request.routeOptions.schema?.params === undefined
  return areRaw ? route.readParams(request.params as Data) : undefined
}
