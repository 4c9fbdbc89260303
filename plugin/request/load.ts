import type { FastifyRequest } from 'fastify'
import { Prefill } from '../../schemas/answers/prefill.js'
import type { FormInput } from '../../schemas/form/form.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { isFunction, isRecord } from '../../schemas/support/values.js'
import type { RouteFormOptions } from '../options/types.js'
import { loadChoices } from './load-choices.js'
import { loadDefinition } from './load-definition.js'
import type { LoadedForm } from './loaded-form.js'

/*
 * What a form needs from the app before it can be bound, for a GET and for every sort of post. First the request's
 * definition is resolved. Each route option that supplies something has a loader beside that, and they run side by side.
 * None runs before the route's hooks have passed the request.
 */

type Loader = (form: LoadedForm) => Promise<FormInput>

const LOADERS: readonly [option: keyof RouteFormOptions, load: Loader][] = [
  ['initial', loadRecord],
  ['defaults', loadDefaults],
  ['choices', loadChoices],
]

/** Fills in the form's definition and input. It is no promise if the route has nothing to load. */
export function load(form: LoadedForm): Promise<unknown> | undefined {
  const { schema, steps, checks, access } = form.route.options
  const defining = schema || access || isFunction(steps) || isFunction(checks) ? loadDefinition(form) : undefined
  // A schema from data says which of the route's `choices` are needed.
  if (schema) return defining?.then(() => runLoaders(form, []))
  return runLoaders(form, defining ? [defining] : [])
}

function runLoaders(form: LoadedForm, loading: Promise<unknown>[]): Promise<unknown> | undefined {
  for (const [option, loader] of LOADERS) {
    if (form.route.options[option]) loading.push(loader(form).then((part) => Object.assign(form.input, part)))
  }
  return loading.length > 1 ? Promise.all(loading) : loading[0]
}

async function loadDefaults(form: LoadedForm): Promise<FormInput> {
  const defaults = await objectFrom(form, 'defaults')
  return defaults ? { prefill: new Prefill({ defaults }) } : {}
}

async function loadRecord(form: LoadedForm): Promise<FormInput> {
  return form.input.recordSource === 'override' ? {} : { initial: await objectFrom(form, 'initial') }
}

async function objectFrom(form: LoadedForm, option: 'initial' | 'defaults'): Promise<Data | undefined> {
  const { method, url, options } = form.route
  const given = await form.call(options[option] as (request: FastifyRequest) => unknown)
  if (given === undefined || given === null || isRecord(given)) return given ?? undefined
  throw new FormsError('FST_FORMS_ROUTE', `${method} ${url}: "${option}" must give an object, or nothing.`)
}
