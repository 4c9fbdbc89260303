import type { PlannedCheck } from '../../schemas/check/check-plan.js'
import { planChecks } from '../../schemas/check/check-plan.js'
import type { ModelOptions } from '../../schemas/model/model.js'
import { FormModel } from '../../schemas/model/model.js'
import { StepPlan } from '../../schemas/steps/plan.js'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import { checkRulesOf } from '../options/checks.js'
import { choiceRulesOf } from '../options/choices.js'
import { isStepList, stepRulesOf } from '../options/steps.js'
import type { RouteFormOptions, StepOptions } from '../options/types.js'

/** What a form is made from. A request resolves one (request/load.ts), and all else takes it from there. */
export interface Definition {
  readonly model: FormModel
  readonly steps: StepPlan | undefined
  readonly choices: NonNullable<RouteFormOptions['choices']>
  readonly checks: readonly PlannedCheck[]
  /** The app's own entries, by the `path` of each check. */
  readonly checkEntries: Data
}

/** `source` gives what the schema may refer to. If it `isFromData`, paths that it lacks are passed over. */
export function define(
  schema: unknown,
  options: RouteFormOptions,
  source: Pick<ModelOptions, 'url' | 'shared' | 'appCompiler' | 'isFromData'>,
): Definition {
  const { choices = {}, checks, steps, access } = options
  const model = new FormModel(schema, {
    ...source,
    hasAccess: access !== undefined,
    choices: Object.keys(choices),
    choiceRules: choiceRulesOf(choices),
  })
  return {
    model,
    choices: Object.fromEntries(Object.entries(choices).filter(([path]) => model.routeChoicePaths.includes(path))),
    ...defineChecks(model, isRecord(checks) ? checks : {}, model.isFromData),
    steps: isStepList(steps) ? planSteps(model, steps, options) : undefined,
  }
}

export function defineChecks(
  model: FormModel,
  checkEntries: Data,
  mayLack: boolean,
): Pick<Definition, 'checks' | 'checkEntries'> {
  return { checks: planChecks(model.root.kind, checkRulesOf(checkEntries), mayLack), checkEntries }
}

export function planSteps(
  model: FormModel,
  steps: readonly StepOptions[],
  { review = false }: RouteFormOptions,
): StepPlan {
  return new StepPlan(model.root.member, stepRulesOf(steps), review)
}

/** Refuses steps in which a user would get stuck. */
export function checkSteps({ steps }: Definition, { initial }: RouteFormOptions, canSeal: boolean): void {
  const secret = canSeal ? undefined : steps?.findEarlySecret()
  if (secret !== undefined) {
    const remedy = 'Give the plugin a "secret" to seal it with.'
    throw new FormsError(
      'FST_FORMS_OPTION',
      `"${secret}" holds a password that has to travel to the last step. ${remedy}`,
    )
  }
  const required = initial ? undefined : steps?.findRequiredOfOptional()
  if (required === undefined) return
  throw new FormsError(
    'FST_FORMS_ROUTE',
    `"when" can skip "${required}", which the schema always requires. Make it optional, or require it with "if" and "then".`,
  )
}

/** Whether the form has rules of its own, beyond those that a validator of its schema applies. */
export function hasGuards({ model, checks }: Definition): boolean {
  return model.hasRouteChoices || model.document.hasReadOnly || model.document.hasFiles || checks.length > 0
}
