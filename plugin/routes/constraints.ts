import type { FastifyRequest, RouteOptions } from 'fastify'

/** What a route asks of a request beside its URL, such as a host or a version. */
export type Constraints = NonNullable<RouteOptions['constraints']>

export function sameConstraints(a: Constraints, b: Constraints): boolean {
  return Object.keys({ ...a, ...b }).every((name) => String(a[name]) === String(b[name]))
}

/** The values with which the router finds a route of these constraints. A pattern for the host gets the request's. */
export function routerValues(constraints: Constraints, { host }: FastifyRequest): Constraints {
  const pattern: unknown = constraints.host
  return pattern instanceof RegExp && host.search(pattern) >= 0 ? { ...constraints, host } : constraints
}
