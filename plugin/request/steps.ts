import { Seals } from '../../schemas/steps/seals.js'
import type { StepTest } from '../../schemas/steps/skipping.js'
import { messageOf } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { copyValue } from '../../schemas/support/values.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestContext } from './context.js'
import type { LoadedForm } from './loaded-form.js'

export function sealsOf({ options }: RequestContext, { url, constraints }: FormRoute): Seals {
  return new Seals(options.sealKeys, `${url} ${Object.entries(constraints).join()}`)
}

/** Asks a step's `when`. That happens on every page, to count the steps, so it may trip over an answer that is to come. */
export function stepTestFor({ context, route }: LoadedForm): StepTest {
  return async (step, form, isDue) => {
    try {
      return Boolean(await step.when?.(copyValue(form.root.data) as Data, context.request))
    } catch (error) {
      const details = { form: route.title, step: step.name, error: messageOf(error) }
      if (isDue) context.warn(details, `The "when" of the step "${step.name}" threw, so the step is shown`)
      return true
    }
  }
}
