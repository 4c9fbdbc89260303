import { suggest } from '../../schemas/support/nearest.js'
import { type Data, isFunction, isRecord } from '../../schemas/support/values.js'

/** What an option must be: a test, and the words for when it fails. */
export type Rule = readonly [test: (value: unknown) => boolean, expected: string]

export const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''

export const TEXT: Rule = [isText, 'a string']
export const FUNCTION: Rule = [isFunction, 'a function']
export const OBJECT: Rule = [isRecord, 'an object']
export const BOOLEAN: Rule = [(value) => typeof value === 'boolean', 'true or false']
export const PATHS: Rule = [
  (value) => Array.isArray(value) && value.every(isText),
  "a list of paths, such as ['country']",
]
export const WIDGETS: Rule = [
  (value) => isFunction(value) || (isRecord(value) && Object.values(value).every(isText)),
  '{ alias: library }, or a function of the request that returns that',
]
export const UNRENDERED: Rule = [
  (value) => isFunction(value) || ['warn', 'error', 'off'].includes(value as string),
  '"warn", "error", "off" or a function',
]

/** The first thing wrong with `options`, whose names are shown after `prefix`. */
export function findFault(
  options: object,
  rules: Record<string, Rule>,
  prefix: string,
  required: readonly string[] = [],
): string | undefined {
  for (const name of new Set([...Object.keys(options), ...required])) {
    const value = (options as Data)[name]
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined
    if (!rule) return `There is no option "${prefix}${name}".${suggest(name, Object.keys(rules))}`
    if ((value !== undefined || required.includes(name)) && !rule[0](value))
      return `The option "${prefix}${name}" must be ${rule[1]}.`
  }
  return undefined
}
