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

/** `source` gives what the schema may refer to: shared schemas, and the app's own formats and keywords. */
export function define(
  schema: unknown,
  { choices = {}, steps, review = false }: RouteFormOptions,
  source: Pick<ModelOptions, 'shared' | 'appCompiler'>,
): Definition {
  const model = new FormModel(schema, { ...source, choices: Object.keys(choices), choiceRules: choiceRulesOf(choices) })
  return { model, choices, steps: steps && new StepPlan(model.root.member, stepRulesOf(steps), review) }
}

/** Whether the form has rules of its own, beyond those that a validator of its schema applies. */
export function hasGuards({ model }: Definition): boolean {
  return model.hasRouteChoices || model.document.hasReadOnly || model.document.hasFiles
}
