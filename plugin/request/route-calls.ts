import type { FastifyRequest } from 'fastify'
import { ChoiceList, defaultLabel, type Option } from '../../schemas/form/choice-list.js'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import type { FormRoute } from '../routes/form-route.js'

export interface Loaded {
  initial: unknown
  choices: ReadonlyMap<string, ChoiceList> | undefined
}

export const NOTHING_LOADED: Loaded = { initial: undefined, choices: undefined }

interface Run {
  /** Undefined for the request's own. */
  params: Data | undefined
  /** The function read `request.params`, so its result holds for those alone. */
  usedParams: boolean
  result: Promise<unknown>
}

const NOT_STARTED = Promise.resolve()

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
    const record = given !== undefined || !initial ? given : this.once(initial, params, initial)
    const [loaded, lists] = choices ? await Promise.all([record, this.loadChoices(route, params)]) : [await record]
    if (loaded !== undefined && loaded !== null && !isRecord(loaded)) {
      throw new FormsError(
        'FST_FORMS_ROUTE',
        `${route.method} ${route.url}: "initial" must give an object, or nothing.`,
      )
    }
    return { initial: loaded ?? undefined, choices: lists }
  }

  private async loadChoices(route: FormRoute, params: Data | undefined): Promise<Loaded['choices']> {
    const lists = Object.entries(route.options.choices ?? {}).map(
      async ([path, offer]): Promise<[string, ChoiceList]> => {
        const list = await this.once(offer, params, async (request) =>
          toChoiceList(await offer?.(request), route, path),
        )
        return [path, list as ChoiceList]
      },
    )
    return new Map(await Promise.all(lists))
  }

  private once(
    source: unknown,
    params: Data | undefined,
    call: (request: FastifyRequest) => unknown,
  ): Promise<unknown> {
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
