import type { CheckRule } from '../../schemas/check/check-plan.js'
import type { Data } from '../../schemas/support/values.js'
import { isFunction, isRecord } from '../../schemas/support/values.js'
import type { Rule } from './rules.js'
import { FUNCTION, findFault, PATHS } from './rules.js'

const RULES: Record<string, Rule> = { dependsOn: PATHS, check: FUNCTION }

/** The first thing wrong with the entries of a route's `checks`. */
export function findChecksFault(checks: unknown): string | undefined {
  return Object.entries(checks ?? {})
    .map(([path, entry]) => {
      if (isFunction(entry)) return undefined
      if (isRecord(entry)) return findFault(entry, RULES, `form.checks.${path}.`, ['check'])
      return `The option "form.checks.${path}" must be (request, { value }) => message, or { dependsOn, check }.`
    })
    .find(Boolean)
}

export function checkRulesOf(checks: Data): CheckRule[] {
  return Object.entries(checks).map(([path, entry]) => ({
    path,
    dependsOn: ((isRecord(entry) && entry.dependsOn) || []) as string[],
  }))
}
