import type { FastifyRequest } from 'fastify'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import type { Data } from '../../schemas/support/values.js'
import { type Constraints, routerValues, sameConstraints } from './constraints.js'
import type { FormRoute } from './form-route.js'
import { comparablePath, fillUrl, pathOf } from './urls.js'

export interface Match {
  route: FormRoute
  /** Undefined when they are the current request's. */
  params: Data | undefined
}

const HINT =
  'If the form posts to another URL, ask for that: reply.form("/its/url"). ' +
  'A route has a form when it has the "form" option and is declared after "await app.register(forms)".'

/** The form routes that one registration of the plugin has seen. */
export class Registry {
  readonly routes: FormRoute[] = []
  private readonly byName = new Map<string, FormRoute>()
  private readonly byUrl = new Map<string, FormRoute[]>()

  add(route: FormRoute): void {
    const { name } = route.options
    const namesake = name === undefined ? undefined : this.byName.get(name)
    if (namesake) {
      throw new FormsError(
        'FST_FORMS_ROUTE',
        `${route.method} ${route.url}: the form name "${name}" is taken by ${namesake.method} ${namesake.url}.`,
      )
    }
    if (name !== undefined) this.byName.set(name, route)
    this.routes.push(route)
    // A page asks for the form that posts to its URL before one that searches it.
    const sharing = [...(this.byUrl.get(route.url) ?? []), route]
    this.byUrl.set(
      route.url,
      sharing.sort((a, b) => b.method.localeCompare(a.method)),
    )
  }

  /** The GET route that a generated HEAD route mirrors. */
  twinOf(options: unknown, url: string): FormRoute | undefined {
    return this.routes.findLast(
      (route) => route.options === options && comparablePath(route.url) === comparablePath(url),
    )
  }

  forRequest(request: FastifyRequest, constraints: Constraints): Match {
    const route = pick(this.byUrl.get(request.routeOptions.url ?? ''), request, constraints)
    return route ? { route, params: undefined } : this.forUrl(request, request.url, constraints)
  }

  /** The form's route that is serving a request, if one is. */
  serving(request: FastifyRequest, constraints: Constraints): FormRoute | undefined {
    const routes = this.byUrl.get(request.routeOptions.url ?? '')?.filter(({ method }) => method === request.method)
    return pick(routes, request, constraints)
  }

  forName(name: string): FormRoute {
    const route = this.byName.get(name)
    if (route) return route
    throw new FormsError(
      'FST_FORMS_NO_FORM',
      `No form is named "${name}".${suggest(name, this.byName.keys())} A URL starts with "/".`,
    )
  }

  forUrl(request: FastifyRequest, url: string, constraints: Constraints): Match {
    const declared = url.includes(':') ? pick(this.byUrl.get(url), request, constraints) : undefined
    if (declared) return { route: declared, params: undefined }
    for (const method of ['POST', 'GET'] as const) {
      const matches = this.routes.flatMap((route) =>
        route.method === method ? (matchOf(route, request, url) ?? []) : [],
      )
      matches.sort((a, b) => b.route.url.split(':').length - a.route.url.split(':').length)
      const route = pick(
        matches.map((match) => match.route),
        request,
        constraints,
      )
      const match = matches.find((one) => one.route === route)
      if (match) return match
    }
    const known = this.routes.map((route) => route.url)
    throw new FormsError(
      'FST_FORMS_NO_FORM',
      `There is no form at ${pathOf(url)}.${suggest(comparablePath(url), known)} ${HINT}`,
    )
  }
}

/** Of routes at one URL: that with the constraints of the route being served, else that of the request's host. */
function pick(
  routes: readonly FormRoute[] | undefined,
  request: FastifyRequest,
  served: Constraints,
): FormRoute | undefined {
  if (!routes || routes.length < 2) return routes?.[0]
  const isOfHost = ({ constraints }: FormRoute): boolean => routerValues(constraints, request).host === request.host
  const alike = routes.find(({ constraints }) => sameConstraints(constraints, served))
  if (alike && Object.keys(served).length > 0) return alike
  return routes.find(isOfHost) ?? alike ?? routes[0]
}

/** Fastify's router gives the parameters but not the route, which is the one that they turn back into the URL. */
function matchOf(route: FormRoute, request: FastifyRequest, url: string): Match | undefined {
  const path = comparablePath(url)
  if (!path.startsWith(comparablePath(route.url.replace(/\/?[^/]*[:*].*/, '')))) return undefined
  const constraints = routerValues(route.constraints, request)
  const params: Data = { ...request.server.findRoute({ method: route.method, url: pathOf(url), constraints })?.params }
  try {
    return comparablePath(fillUrl(route.url, params)) === path ? { route, params } : undefined
  } catch {
    return undefined
  }
}
