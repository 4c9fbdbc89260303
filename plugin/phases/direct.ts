import { DirectReader, shareData } from '../../schemas/direct/reader.js'
import type { FormSettings } from '../../schemas/form/form.js'
import type { Data } from '../../schemas/support/values.js'
import type { FormPayload } from '../body/form-payload.js'
import type { PluginOptions } from '../options/plugin-options.js'
import { needsLoading } from '../request/load.js'
import { stockTranslator } from '../request/render-context.js'
import type { Submission } from '../request/submission.js'
import type { FormRoute } from '../routes/form-route.js'

/*
 * The seam for schemas/direct/, which gives a simple post's data without binding its form. Every phase runs as usual,
 * and whatever asks for `submission.form` has it bound then. With no reader, every answer is the same, only slower.
 */

const readers = new WeakMap<FormRoute, DirectReader | undefined>()

export function directReaderOf(route: FormRoute, options: PluginOptions): DirectReader | undefined {
  if (!readers.has(route)) readers.set(route, makeReader(route, options))
  return readers.get(route)
}

function makeReader(route: FormRoute, { limits, allParsers }: PluginOptions): DirectReader | undefined {
  if (route.method !== 'POST' || route.options.steps || needsLoading(route)) return undefined
  const translator = stockTranslator('en')
  return DirectReader.for(route.model, { translator, timeZone: 'UTC', limits, parsers: allParsers, warn: () => {} })
}

/** The data that binding would give. Undefined if the form has to be bound. */
export function readDirectly({ direct }: FormPayload, settings: FormSettings): Data | undefined {
  return direct?.reader.read(direct.post, settings)
}

/** The same for the handler, after which binding can wait until something asks for the form. */
export function readUnbound(submission: Submission<FormPayload>): Data | undefined {
  const { payload } = submission
  const settings = payload.direct && submission.setup.settings
  // A hook that has seen the body may have edited it, and `settle` carries that into a bound form's data.
  const data = settings && !payload.wasPreviewed && !submission.isBound ? readDirectly(payload, settings) : undefined
  if (data) submission.onBound = (form) => shareData(form.root, data)
  return data
}

/** Whether data that was read directly is valid. If not, only a bound form can show why. */
export function isValidUnbound({ isBound, route: { model }, payload }: Submission): boolean {
  return !isBound && model.validator.accepts(model.document.root, payload.data)
}
