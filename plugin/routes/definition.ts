import type { ModelOptions } from '../../schemas/model/model.js'
import { FormModel } from '../../schemas/model/model.js'
import { StepPlan } from '../../schemas/steps/plan.js'
import { choiceRulesOf } from '../options/choices.js'
import { stepRulesOf } from '../options/steps.js'
import type { RouteFormOptions } from '../options/types.js'

/** What a form is made from. A request resolves one (request/load.ts), and all else takes it from there. */
export interface Definition {
  readonly model: FormModel
  readonly steps: StepPlan | undefined
  readonly choices: NonNullable<RouteFormOptions['choices']>
}

/** `source` gives the route's address, and what the schema may refer to: shared schemas, the app's formats and keywords. */
export function define(
  schema: unknown,
  { choices = {}, steps, review = false, access }: RouteFormOptions,
  source: Pick<ModelOptions, 'url' | 'shared' | 'appCompiler'>,
): Definition {
  const model = new FormModel(schema, {
    ...source,
    hasAccess: access !== undefined,
    choices: Object.keys(choices),
    choiceRules: choiceRulesOf(choices),
  })
  return { model, choices, steps: steps && new StepPlan(model.root.member, stepRulesOf(steps), review) }
}

/** Whether the form has rules of its own, beyond those that a validator of its schema applies. */
export function hasGuards({ model }: Definition): boolean {
  return model.hasRouteChoices || model.document.hasReadOnly || model.document.hasFiles
}
