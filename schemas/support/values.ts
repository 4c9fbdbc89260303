export type Data = Record<string, unknown>
export type JsonType = 'string' | 'number' | 'integer' | 'boolean' | 'object' | 'array' | 'null'

export function isRecord(value: unknown): value is Data {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date)
}

export function isFunction(value: unknown): boolean {
  return typeof value === 'function'
}

export function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string')
}

export function isPlainRecord(value: unknown): value is Data {
  if (!isRecord(value)) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

export function typeOf(value: unknown): JsonType {
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'array'
  if (value instanceof Date) return 'string'
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number'
  return typeof value as JsonType
}

export function hasType(value: unknown, type: JsonType): boolean {
  const actual = typeOf(value)
  return actual === type || (actual === 'integer' && type === 'number')
}

const INHERITED: ReadonlySet<string> = new Set(Object.getOwnPropertyNames(Object.prototype))

/** Reads getters of a model class, but never what every object inherits, such as `constructor`. */
export function readKey(record: Data, key: string): unknown {
  const value = record[key]
  if (typeof value !== 'function' && typeof value !== 'object') return value
  return INHERITED.has(key) && !Object.hasOwn(record, key) ? undefined : value
}

/** A member of an object or a list; undefined for any other value. */
export function memberOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null ? readKey(value as Data, key) : undefined
}

export function writeKey(record: Data, key: string, value: unknown): void {
  if (key !== '__proto__') record[key] = value
  else Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true })
}

/** Keys that would reach a prototype if the app merged the data into another object. */
export function isPoisonKey(key: string, parentKey: string | undefined): boolean {
  return key === '__proto__' || (key === 'prototype' && parentKey === 'constructor')
}

export function mapRecord(record: Data, change: (value: unknown, key: string) => unknown): Data {
  const result: Data = {}
  for (const key of Object.keys(record)) writeKey(result, key, change(record[key], key))
  return result
}

/** Copies arrays and plain objects; instances, such as files and dates, are shared. */
export function copyValue(value: unknown): unknown {
  if (typeof value !== 'object') return value
  if (Array.isArray(value)) return value.map(copyValue)
  return isPlainRecord(value) ? mapRecord(value, copyValue) : value
}

/** What a database driver's own class stands for: a Date's ISO text, a Decimal's digits, an ObjectId's hex. */
export function unwrap(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  const { toJSON } = value as Data
  const json = typeof toJSON === 'function' ? toJSON.call(value) : (textOfScalar(value) ?? value)
  const [only, other] = isPlainRecord(json) ? Object.keys(json) : []
  // MongoDB's Extended JSON wraps a value in the name of its type.
  return other === undefined && only !== undefined && BSON_TYPE.test(only) ? unwrap((json as Data)[only]) : json
}

const BSON_TYPE = /^\$(?:number(?:Decimal|Long|Int|Double)|oid|uuid|date)$/

/**
 * The text of an ObjectId or a Long, which holds only numbers or bytes. A model with a `toString` holds texts, and has
 * none.
 */
function textOfScalar(instance: object): string | undefined {
  if (isPlainRecord(instance) || Symbol.iterator in instance || instance.toString === Object.prototype.toString)
    return undefined
  return Object.values(instance).some((member) => typeof member === 'string') ? undefined : String(instance)
}

/** Text that is equal for equal JSON values, whatever the order of their keys. */
export function fingerprint(value: unknown): string {
  if (value === null || Number.isFinite(value)) return String(value)
  if (Array.isArray(value)) return `[${value.map(fingerprint).join()}]`
  if (!isRecord(value)) return typeof value === 'bigint' ? String(value) : String(JSON.stringify(value))
  const json = isPlainRecord(value) && !value.toJSON ? value : unwrap(value)
  if (!isRecord(json)) return fingerprint(json)
  const keys = Object.keys(json).filter((key) => json[key] !== undefined)
  return `{${keys.sort().map((key) => `${JSON.stringify(key)}:${fingerprint(json[key])}`)}}`
}

export function sameValue(a: unknown, b: unknown): boolean {
  if (a === b) return true
  if (typeof a !== 'object' || typeof b !== 'object') return false
  return fingerprint(a) === fingerprint(b)
}

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>()
  for (const item of items) {
    const key = keyOf(item)
    const group = groups.get(key) ?? []
    group.push(item)
    groups.set(key, group)
  }
  return groups
}
