import { FIRST_PAGE } from '../../schemas/conflicts/baseline.js'
import type { FormInput } from '../../schemas/form/form.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isRecord } from '../../schemas/support/values.js'
import type { RouteFormOptions } from '../options/types.js'
import type { FormRoute } from '../routes/form-route.js'
import { loadAccess } from './load-access.js'
import { loadChoices } from './load-choices.js'
import type { FormSource } from './route-calls.js'

/*
 * What a form needs from the app before it can be bound, for a GET, a form post and a JSON post alike. Each route
 * option that supplies something has a loader. They run side by side, and only after the route's hooks.
 */

type Loader = (source: FormSource) => Promise<FormInput>

const LOADERS: readonly [option: keyof RouteFormOptions, load: Loader][] = [
  ['initial', loadRecord],
  ['access', loadAccess],
  ['conflicts', async () => ({ baseline: FIRST_PAGE })],
  ['choices', loadChoices],
]

const loadersByRoute = new WeakMap<FormRoute, readonly Loader[]>()

function loadersOf(route: FormRoute): readonly Loader[] {
  let loaders = loadersByRoute.get(route)
  if (!loaders) {
    loaders = LOADERS.filter(([option]) => route.options[option] !== undefined).map(([, loader]) => loader)
    loadersByRoute.set(route, loaders)
  }
  return loaders
}

/** `record` is one that the page has given in place of the route's. */
export function needsLoading(route: FormRoute, record?: unknown): boolean {
  return loadersOf(route).some((loader) => loader !== loadRecord || record === undefined)
}

export function load(source: FormSource): Promise<FormInput> {
  const loading = loadersOf(source.route).map((loader) => loader(source))
  // Most routes load only their record.
  if (loading[0] && loading.length === 1 && source.record === undefined) return loading[0]
  return Promise.all(loading).then((parts) => Object.assign({ initial: source.record ?? undefined }, ...parts))
}

async function loadRecord({ route, calls, params, record }: FormSource): Promise<FormInput> {
  const { initial } = route.options
  const loaded = record !== undefined || !initial ? record : await calls.once(initial, params, initial)
  if (loaded === undefined || loaded === null || isRecord(loaded)) return { initial: loaded ?? undefined }
  throw new FormsError('FST_FORMS_ROUTE', `${route.method} ${route.url}: "initial" must give an object, or nothing.`)
}
