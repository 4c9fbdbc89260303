import { humanise } from '../../schemas/post/names.js'
import { REVIEW, type StepRule } from '../../schemas/steps/plan.js'
import { MIN_SECRET_LENGTH } from '../../schemas/steps/seals.js'
import { isFunction, isRecord } from '../../schemas/support/values.js'
import { FUNCTION, findFault, type Rule, TEXT } from './rules.js'
import type { RouteFormOptions, StepOptions } from './types.js'

const RULES: Record<keyof StepOptions, Rule> = {
  name: [(value) => typeof value === 'string' && /^[\w-]+$/.test(value), 'a name of letters, digits, "_" and "-"'],
  title: TEXT,
  fields: [(value) => Array.isArray(value) && value.every((path) => typeof path === 'string'), 'a list of paths'],
  when: FUNCTION,
}

export function isStepList(value: unknown): value is StepOptions[] {
  return Array.isArray(value) && value.length > 0 && value.every(isRecord)
}

export const STEPS: Rule = [
  (value) => isStepList(value) || isFunction(value),
  'a list of { name, title, fields }, with at least one step, or a function of the request that gives one',
]

export const SECRET: Rule = [
  (value) => {
    const secrets: unknown[] = Array.isArray(value) ? value : [value]
    return secrets.length > 0 && secrets.every((one) => typeof one === 'string' && one.length >= MIN_SECRET_LENGTH)
  },
  `a random string of at least ${MIN_SECRET_LENGTH} characters, or a list of them with the current one first`,
]

/** The first thing wrong with the steps of a `form` option whose members have passed their rules. */
export function findStepFault({ steps, review, intents = {} }: Partial<RouteFormOptions>): string | undefined {
  if (!steps) return review ? '"form.review" needs "form.steps". One step with all the fields will do.' : undefined
  const listed = isStepList(steps) ? steps : []
  for (const [index, step] of listed.entries()) {
    const fault = findFault(step, RULES, `form.steps[${index}].`, ['name', 'fields'])
    if (fault) return fault
    if (review && step.name === REVIEW) return `"form.review" adds a step called "${REVIEW}". Give yours another name.`
    if (listed.findIndex(({ name }) => name === step.name) < index)
      return `Two steps are called "${step.name}". Rename one.`
  }
  const [name, first] = Object.entries(intents)[0] ?? []
  if ((first?.validate ?? true) === true) return undefined
  return `With "form.steps" the first intent ends the form, so it must be fully validated. Move "${name}" down.`
}

export function stepRulesOf(steps: readonly StepOptions[]): StepRule[] {
  return steps.map(({ name, title = humanise(name), fields, when }) => ({
    name,
    title,
    fields,
    isOptional: when !== undefined,
    when: when as StepRule['when'],
  }))
}
