import { FormsError } from './errors.js'
import { isRecord } from './values.js'

export interface Limits {
  /** Values in one post. Default 10,000. */
  fields: number
  /** Rows in one list, or pairs in one map. Default 1,000. */
  rows: number
  /** Levels of nesting. Default 32. */
  depth: number
}

export const DEFAULT_LIMITS: Limits = { fields: 10_000, rows: 1_000, depth: 32 }

export function overLimit(name: string, limit: number): FormsError {
  return new FormsError('FST_FORMS_LIMIT', `The request is over the limit ${name} (${limit}).`)
}

export function checkLimit(limits: Limits, name: keyof Limits, count: number): void {
  if (count > limits[name]) throw overLimit(`limits.${name}`, limits[name])
}

/** Holds parsed JSON to the limits of a post, before anything walks it recursively. */
export function checkJsonLimits(json: unknown, limits: Limits): void {
  let values = 0
  const visit = (value: unknown, depth: number): void => {
    checkLimit(limits, 'depth', depth)
    const members = Array.isArray(value) ? value : isRecord(value) ? Object.values(value) : []
    if (members.length === 0) checkLimit(limits, 'fields', ++values)
    if (Array.isArray(value)) checkLimit(limits, 'rows', value.length)
    for (const member of members) visit(member, depth + 1)
  }
  visit(json, 0)
}
