import { isFunction, isRecord } from '../../schemas/support/values.js'
import { findChecksFault } from './checks.js'
import { findChoicesFault } from './choices.js'
import { findIntentFault, INTENTS } from './intents.js'
import { BOOLEAN, FUNCTION, findFault, OBJECT, type Rule, UNRENDERED, WIDGETS } from './rules.js'
import { findStepFault, STEPS } from './steps.js'
import type { RouteFormOptions } from './types.js'

const RULES: Record<keyof RouteFormOptions, Rule> = {
  view: [
    (value) => typeof value === 'function' || (typeof value === 'string' && value !== ''),
    'the page to show again: the name of a template, or a handler',
  ],
  schema: FUNCTION,
  initial: FUNCTION,
  defaults: FUNCTION,
  checks: [(value) => isRecord(value) || isFunction(value), '{ path: (request, { value }) => message }, or a function'],
  access: FUNCTION,
  intents: INTENTS,
  steps: STEPS,
  review: BOOLEAN,
  once: BOOLEAN,
  conflicts: [(value) => value === 'merge' || value === 'refuse', '"merge" or "refuse"'],
  choices: [isRecord, '{ path: (request) => [{ value, label }] }'],
  name: [
    (value) => typeof value === 'string' && /^[^\s/]\S*$/.test(value),
    'a string with no spaces that does not start with "/"',
  ],
  widgets: WIDGETS,
  unrendered: UNRENDERED,
  messages: OBJECT,
}

/** The first thing wrong with a route's `form` option. */
export function findRouteFault(options: unknown): string | undefined {
  if (!isRecord(options)) return 'The option "form" must be an object: { view }.'
  return (
    findFault(options, RULES, 'form.', ['view']) ??
    findChoicesFault(options.choices) ??
    findChecksFault(options.checks) ??
    findIntentFault(options.intents as RouteFormOptions['intents']) ??
    findStepFault(options as Partial<RouteFormOptions>)
  )
}
