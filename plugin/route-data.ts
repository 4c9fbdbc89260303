import type { FastifyRequest } from 'fastify'
import { FormsError } from '../schemas/errors.js'
import { ChoiceList, defaultLabel, type Option } from '../schemas/kinds/choice-list.js'
import { type Data, isRecord } from '../schemas/values.js'
import type { FormRoute } from './form-route.js'

export interface Loaded {
  initial: unknown
  choices: ReadonlyMap<string, ChoiceList> | undefined
}

interface Run {
  params: string
  /** The function read `request.params`, so its result holds for those alone. */
  usedParams: boolean
  result: Promise<unknown>
}

/** Runs the routes' `initial` and `choices` for one request, each at most once for the same parameters. */
export class RouteData {
  private readonly request: FastifyRequest
  private readonly runs = new Map<unknown, Run[]>()

  constructor(request: FastifyRequest) {
    this.request = request
  }

  /** `params` are those of another URL than the request's. `given` takes the place of the route's `initial`. */
  async load(route: FormRoute, params: Data | undefined, given?: unknown): Promise<Loaded> {
    const { initial, choices } = route.options
    const lists = Object.entries(choices ?? {}).map(async ([path, offer]): Promise<[string, ChoiceList]> => {
      const list = await this.once(offer, params, async (request) => toChoiceList(await offer?.(request), route, path))
      return [path, list as ChoiceList]
    })
    const record = given !== undefined || !initial ? given : this.once(initial, params, initial)
    const [loaded, ...entries] = await Promise.all([record, ...lists])
    if (loaded !== undefined && loaded !== null && !isRecord(loaded)) {
      throw new FormsError(
        'FST_FORMS_ROUTE',
        `${route.method} ${route.url}: "initial" must give an object, or nothing.`,
      )
    }
    return { initial: loaded ?? undefined, choices: choices && new Map(entries) }
  }

  private async once(
    source: unknown,
    params: Data | undefined,
    call: (request: FastifyRequest) => unknown,
  ): Promise<unknown> {
    const actual = params ?? (this.request.params as Data)
    const key = JSON.stringify(
      Object.entries(actual ?? {})
        .map(([name, value]) => [name, String(value)])
        .sort(),
    )
    const runs = this.runs.get(source) ?? []
    this.runs.set(source, runs)
    const [first] = runs
    if (first) {
      const shared = await first.result
      if (!first.usedParams) return shared
    }
    const earlier = runs.find((run) => run.params === key)
    if (earlier) return earlier.result
    const run: Run = { params: key, usedParams: params === undefined, result: Promise.resolve() }
    runs.push(run)
    const request = params === undefined ? this.request : withParams(this.request, params, run)
    run.result = (async () => call(request))()
    return run.result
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

function toChoiceList(offered: unknown, route: FormRoute, path: string): ChoiceList {
  const refuse = (): never => {
    throw new FormsError(
      'FST_FORMS_CHOICES',
      `${route.method} ${route.url}: choices["${path}"] must give a list of { value, label }.`,
    )
  }
  if (!Array.isArray(offered)) return refuse()
  return new ChoiceList(
    offered.map((choice): Option => {
      const { value, label, group } = isRecord(choice) ? choice : { value: choice, label: undefined, group: undefined }
      if (value === undefined) refuse()
      return {
        member: value,
        label: label == null ? defaultLabel(value) : String(label),
        group: group == null ? undefined : String(group),
      }
    }),
  )
}
