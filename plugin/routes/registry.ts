import type { FastifyInstance, FastifyRequest } from 'fastify'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import type { Data } from '../../schemas/support/values.js'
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

  forRequest(request: FastifyRequest, constraints: string): Match {
    const route = pick(this.byUrl.get(request.routeOptions.url ?? ''), constraints)
    return route ? { route, params: undefined } : this.forUrl(request.server, request.url, constraints)
  }

  forName(name: string): FormRoute {
    const route = this.byName.get(name)
    if (route) return route
    throw new FormsError(
      'FST_FORMS_NO_FORM',
      `No form is named "${name}".${suggest(name, this.byName.keys())} A URL starts with "/".`,
    )
  }

  forUrl(server: FastifyInstance, url: string, constraints: string): Match {
    const declared = url.includes(':') ? pick(this.byUrl.get(url), constraints) : undefined
    if (declared) return { route: declared, params: undefined }
    const path = comparablePath(url)
    for (const method of ['POST', 'GET'] as const) {
      // Fastify's router gives the parameters but not the route, which is the one that they turn back into this URL.
      const params: Data = { ...server.findRoute({ method, url: pathOf(url) })?.params }
      const fitting = this.routes.filter((route) => route.method === method && isUrlOf(route, params, path))
      const route = pick(
        fitting.sort((a, b) => b.url.split(':').length - a.url.split(':').length),
        constraints,
      )
      if (route) return { route, params }
    }
    const known = this.routes.map((route) => route.url)
    throw new FormsError('FST_FORMS_NO_FORM', `There is no form at ${pathOf(url)}.${suggest(path, known)} ${HINT}`)
  }
}

function pick(routes: readonly FormRoute[] | undefined, constraints: string): FormRoute | undefined {
  return routes?.find((route) => route.constraints === constraints) ?? routes?.[0]
}

function isUrlOf(route: FormRoute, params: Data, path: string): boolean {
  try {
    return comparablePath(fillUrl(route.url, params)) === path
  } catch {
    return false
  }
}
