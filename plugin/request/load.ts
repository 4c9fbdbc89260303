import type { FastifyRequest } from 'fastify'
import type { FormInput } from '../../schemas/form/form.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isRecord } from '../../schemas/support/values.js'
import type { RouteFormOptions } from '../options/types.js'
import { applyAccess } from './load-access.js'
import { loadChoices } from './load-choices.js'
import type { LoadedForm } from './loaded-form.js'

/*
 * What a form needs from the app before it can be bound, for a GET and for every sort of post. First the request's
 * definition is resolved. Each route option that supplies something has a loader beside that, and they run side by side.
 * None runs before the route's hooks have passed the request.
 */

type Loader = (form: LoadedForm) => Promise<FormInput>

const LOADERS: readonly [option: keyof RouteFormOptions, load: Loader][] = [
  ['initial', loadRecord],
  ['choices', loadChoices],
]

/** Fills in the form's definition and input. It is no promise if the route has nothing to load. */
export function load(form: LoadedForm): Promise<unknown> | undefined {
  const { route, input } = form
  const loading: Promise<unknown>[] = route.options.access ? [applyAccess(form)] : []
  for (const [option, loader] of LOADERS) {
    if (route.options[option]) loading.push(loader(form).then((part) => Object.assign(input, part)))
  }
  return loading.length > 1 ? Promise.all(loading) : loading[0]
}

async function loadRecord(form: LoadedForm): Promise<FormInput> {
  const { route, input } = form
  if (input.recordSource === 'override') return {}
  const record = await form.call(route.options.initial as (request: FastifyRequest) => unknown)
  if (record === undefined || record === null || isRecord(record)) return { initial: record ?? undefined }
  throw new FormsError('FST_FORMS_ROUTE', `${route.method} ${route.url}: "initial" must give an object, or nothing.`)
}
