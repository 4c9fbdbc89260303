import type { FastifyRequest } from 'fastify'
import type { Data } from '../../schemas/support/values.js'

interface Run {
  /** Undefined for the request's own. */
  params: Data | undefined
  /** The function read `request.params`, so its result holds for those alone. */
  usedParams: boolean
  result: Promise<unknown>
}

const NOT_STARTED = Promise.resolve()

/** Calls the functions of routes, such as `initial`, for one request, each at most once for the same parameters. */
export class RouteCalls {
  private readonly request: FastifyRequest
  private readonly runs = new Map<unknown, Run[]>()

  constructor(request: FastifyRequest) {
    this.request = request
  }

  /** `source` is the app's function, which `call` calls. */
  once(source: unknown, params: Data | undefined, call: (request: FastifyRequest) => unknown): Promise<unknown> {
    const runs = this.runs.get(source) ?? []
    this.runs.set(source, runs)
    const [first] = runs
    if (!first) return this.start(runs, params, call)
    return first.result.then((shared) => {
      if (!first.usedParams) return shared
      return runs.find((run) => this.sameParams(run.params, params))?.result ?? this.start(runs, params, call)
    })
  }

  private start(runs: Run[], params: Data | undefined, call: (request: FastifyRequest) => unknown): Promise<unknown> {
    const run: Run = { params, usedParams: params === undefined, result: NOT_STARTED }
    runs.push(run)
    const request = params === undefined ? this.request : withParams(this.request, params, run)
    run.result = new Promise((resolve) => resolve(call(request)))
    return run.result
  }

  private sameParams(a: Data | undefined, b: Data | undefined): boolean {
    const [one, other] = [a, b].map((params) => (params ?? this.request.params ?? {}) as Data) as [Data, Data]
    return Object.keys({ ...one, ...other }).every((name) => String(one[name]) === String(other[name]))
  }
}

/** The request as another route's function expects it: with the parameters of that route's URL. */
function withParams(request: FastifyRequest, params: Data, run: Run): FastifyRequest {
  return new Proxy(request, {
    get(target, key) {
      if (key !== 'params') return Reflect.get(target, key)
      run.usedParams = true
      return params
    },
  })
}
