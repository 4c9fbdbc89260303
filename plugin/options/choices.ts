import type { ChoiceRule } from '../../schemas/kinds/value/dynamic-choice.js'
import { type Data, isFunction, isRecord } from '../../schemas/support/values.js'
import { FUNCTION, findFault, PATHS, type Rule } from './rules.js'

const DEFAULT_SEARCH_LIMIT = 20

const RULES: Record<string, Rule> = {
  dependsOn: PATHS,
  list: FUNCTION,
  search: FUNCTION,
  find: FUNCTION,
  limit: [(value) => Number.isSafeInteger(value) && (value as number) > 0, 'a whole number above 0'],
}

/** The first thing wrong with the entries of a route's `choices`. */
export function findChoicesFault(choices: unknown): string | undefined {
  return Object.entries(choices ?? {})
    .map(([path, entry]) => findEntryFault(`form.choices.${path}`, entry))
    .find(Boolean)
}

function findEntryFault(name: string, entry: unknown): string | undefined {
  if (isFunction(entry)) return undefined
  if (!isRecord(entry))
    return `The option "${name}" must be (request) => [{ value, label }], { dependsOn, list } or { search, find }.`
  const fault = findFault(entry, RULES, `${name}.`)
  if (fault) return fault
  const { list, search, find, limit } = entry
  if (list && (search || find || limit))
    return `The option "${name}" has "list" beside "search", "find" or "limit". A table is either listed or searched.`
  if (list || (search && find)) return undefined
  return `The option "${name}" needs either "list", or both "search" and "find". "find" labels a value and guards the post.`
}

/** The entries whose choices cannot be loaded before the form is bound. */
export function choiceRulesOf(choices: object | undefined): ChoiceRule[] {
  return Object.entries((choices ?? {}) as Data).flatMap(([path, entry]) => {
    if (!isRecord(entry)) return []
    const { dependsOn = [], search, limit = DEFAULT_SEARCH_LIMIT } = entry
    return { path, dependsOn: dependsOn as string[], searchLimit: search ? (limit as number) : undefined }
  })
}
