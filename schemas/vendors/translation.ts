import { AS_BIGINT, AS_DATE, UNFIT } from '../json-schema/keywords.js'
import type { SchemaObject } from '../json-schema/subschemas.js'
import { Problem } from '../support/problem.js'
import { isRecord } from '../support/values.js'

/* What the libraries have in common: types that JSON lacks, steps that change a value, and bounds. */

const UNFIT_TYPES: ReadonlySet<string> = new Set([
  'set',
  'map',
  'symbol',
  'function',
  'nan',
  'undefined',
  'void',
  'never',
])

export function unfit(type: string): SchemaObject {
  return { not: {}, [UNFIT]: type }
}

/** Describes a JavaScript type by its name, in any case. Undefined for one that is unknown, or that JSON has. */
export function nativeType(name: string): SchemaObject | undefined {
  const type = name.toLowerCase()
  if (type === 'date') return { type: 'string', format: 'date-time', [AS_DATE]: true }
  if (type === 'bigint') return { type: 'integer', [AS_BIGINT]: true }
  if (type === 'file' || type === 'blob') return { type: 'string', format: 'binary' }
  return UNFIT_TYPES.has(type) ? unfit(type) : undefined
}

/** Likewise for the instances of a class. Nobody can type a `URL` or a `Buffer` into a JSON box. */
export function instanceType(className: string): SchemaObject | undefined {
  return className === 'Object' || className === 'Array' ? undefined : (nativeType(className) ?? unfit(className))
}

/** Likewise for a list of constants, if JSON has none of them. */
export function nativeConstants(values: readonly unknown[]): SchemaObject | undefined {
  if (values.length > 0 && values.every((value) => typeof value === 'bigint'))
    return { ...(values.length === 1 ? { const: values[0] } : { enum: values }), [AS_BIGINT]: true }
  const isJson = (value: unknown): boolean =>
    value === null || Number.isFinite(value) || ['string', 'boolean', 'bigint'].includes(typeof value)
  return values.some(isJson) ? undefined : unfit(values.length === 0 ? 'never' : String(values[0]))
}

/** What a step before the checks does to a value. `respells` changes case or Unicode form. */
export type Preprocessing = 'trims' | 'respells' | 'anything'

const BOUNDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', 'minItems', 'maxItems']
const NO_LONGER_BINDING: Record<Preprocessing, readonly string[]> = {
  trims: ['pattern', 'maxLength'],
  respells: ['pattern'],
  anything: ['pattern', 'minLength', 'maxLength', ...BOUNDS],
}

/** Takes out the constraints that hold only for the preprocessed value, and so not for what is typed. */
export function loosen(json: SchemaObject, change: Preprocessing): void {
  for (const keyword of NO_LONGER_BINDING[change]) delete json[keyword]
  // The step may well make the `Set` that a form cannot.
  if (change === 'anything' && json[UNFIT]) for (const keyword of [UNFIT, 'not']) delete json[keyword]
  if (change === 'anything' && json.type === 'integer' && !json[AS_BIGINT]) json.type = 'number'
  if (change === 'anything' && (json.format === 'email' || json.format === 'uri')) delete json.format
  // Copies, since a converter may share these with another use of the same schema.
  for (const keyword of ['allOf', 'anyOf']) {
    const parts = json[keyword]
    if (!Array.isArray(parts)) continue
    const copies = parts.map((part) => (isRecord(part) ? { ...part } : part))
    for (const copy of copies.filter(isRecord)) loosen(copy, change)
    json[keyword] = copies
  }
}

/** A bound that was passed. `subject` is what was measured: a string's length, a list's, or the value itself. */
export function boundProblem(
  side: 'min' | 'max',
  subject: 'string' | 'array' | 'value',
  limit: unknown,
  isInclusive = true,
): Problem | undefined {
  const word = side === 'min' ? 'Minimum' : 'Maximum'
  if (limit instanceof Date)
    return new Problem(`format${isInclusive ? '' : 'Exclusive'}${word}`, { limit: limit.toISOString() })
  if (typeof limit !== 'number' && typeof limit !== 'bigint') return undefined
  const params = {
    limit: Number.isSafeInteger(Number(limit)) || typeof limit === 'number' ? Number(limit) : String(limit),
  }
  if (subject !== 'value') return new Problem(side + (subject === 'string' ? 'Length' : 'Items'), params)
  return new Problem(isInclusive ? word.toLowerCase() : `exclusive${word}`, params)
}

const FORMAT_NAMES: Readonly<Record<string, string>> = { guid: 'uuid', datetime: 'date-time' }

export function formatProblem(name: string): Problem {
  const format = FORMAT_NAMES[name] ?? name
  return format === 'regex' ? new Problem('pattern') : new Problem('format', { format }, format)
}
