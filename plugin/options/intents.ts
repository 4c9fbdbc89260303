import { humanise } from '../../schemas/post/names.js'
import { isRecord } from '../../schemas/support/values.js'
import { BOOLEAN, FUNCTION, findFault, type Rule, TEXT } from './rules.js'
import type { IntentOptions, RouteFormOptions } from './types.js'

/** One of a form's submit buttons. */
export interface Intent {
  readonly name: string
  readonly label: string
  readonly validate: boolean | 'partial'
  readonly handler: IntentOptions['handler']
  readonly confirm: string | undefined
  readonly danger: boolean
}

/** It starts with a letter because an object puts keys such as "2" first, and the first intent is the default. */
const NAME = /^[A-Za-z][\w-]*$/

const RULES: Record<keyof IntentOptions, Rule> = {
  label: TEXT,
  validate: [(value) => typeof value === 'boolean' || value === 'partial', 'true, "partial" or false'],
  handler: FUNCTION,
  confirm: TEXT,
  danger: BOOLEAN,
}

export const INTENTS: Rule = [
  (value) => isRecord(value) && Object.keys(value).length > 0 && Object.values(value).every(isRecord),
  '{ name: { label, validate, handler } }, with at least one name',
]

/** The first thing wrong within an `intents` option that has passed its rule. */
export function findIntentFault(intents: RouteFormOptions['intents'] = {}): string | undefined {
  for (const [name, intent] of Object.entries(intents)) {
    if (!NAME.test(name))
      return `The intent "${name}" needs a name of letters, digits, "_" and "-", with a letter first.`
    const fault = findFault(intent, RULES, `form.intents.${name}.`)
    if (fault) return fault
    if ((intent.validate ?? true) !== true && !intent.handler)
      return `The intent "${name}" is not fully validated, so it needs a "handler" of its own. The route's gets valid data only.`
  }
  return undefined
}

export function readIntents(intents: RouteFormOptions['intents']): readonly Intent[] | undefined {
  if (!intents) return undefined
  return Object.entries(intents).map(
    ([name, { label = humanise(name), validate = true, handler, confirm, danger = false }]) => ({
      name,
      label,
      validate,
      handler,
      confirm,
      danger,
    }),
  )
}
