import { type Data, isPlainRecord, isRecord, readKey, unwrap, writeKey } from './values.js'

/*
 * What `initial` gives is often not plain data: a model of an ORM keeps its values behind getters, beside members of
 * its own. The form works on the data alone, so that nothing else can reach the handler.
 */

/** What the schema expects at a place in the record. */
export interface Expected {
  readonly propertyNames: ReadonlySet<string>
  mayBe(trait: 'file'): boolean
  member(key?: string): Expected
}

/** The names that classes give to their own members. */
const INTERNAL = /^(?:\$|_(?!id$))/
/** A cycle among the keys that no schema describes must not be followed for ever. */
const MAX_DEPTH = 100

/** The record with each model turned into a plain object. What is plain already is not copied. */
export function toPlainData(value: unknown, expected: Expected, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return value
  const data = Array.isArray(value)
    ? itemsOf(value)
    : isPlainRecord(value) && !value.toJSON
      ? value
      : fieldsOf(value, expected)
  if (!data) return value
  if (!Array.isArray(data) && !holdsObjects(data)) return data
  let result = data as Data
  for (const key of Object.keys(data)) {
    const member = (data as Data)[key]
    if (typeof member !== 'object' || member === null) continue
    const plain = toPlainData(member, expected.member(key), depth + 1)
    if (plain === member) continue
    if (result === value) result = (Array.isArray(value) ? [...value] : { ...value }) as Data
    writeKey(result, key, plain)
  }
  return result
}

function holdsObjects(record: Data): boolean {
  for (const key in record) {
    const member = record[key]
    if (typeof member === 'object' && member !== null) return true
  }
  return false
}

/** Mongoose's arrays answer `map` with their own kind. */
function itemsOf(list: unknown[]): unknown[] {
  return 'toObject' in list || Object.getPrototypeOf(list) !== Array.prototype ? Array.from(list) : list
}

/** Undefined for an instance that stands for one value, such as a Date, a Decimal or a file. */
function fieldsOf(instance: object, expected: Expected): Data | undefined {
  if (ArrayBuffer.isView(instance) || expected.mayBe('file')) return undefined
  if (instance instanceof Map) return Object.fromEntries(instance)
  const json = 'toJSON' in instance ? unwrap(instance) : instance
  const isModel = json === instance ? expected.propertyNames.size > 0 : isRecord(json)
  if (!isModel) return undefined
  const entries = Object.entries(json as Data).filter(([, member]) => typeof member !== 'function')
  const data: Data = Object.fromEntries(json === instance ? entries.filter(([key]) => !INTERNAL.test(key)) : entries)
  // `toJSON` may hide a property or turn it into text, so what the schema names is read from the model itself.
  for (const name of expected.propertyNames) {
    const member = readKey(instance as Data, name)
    if (member !== undefined && typeof member !== 'function') writeKey(data, name, member)
  }
  return data
}

const STORED_BOOLEANS = new Map([
  ...['1', 't', 'true'].map((text) => [text, true] as const),
  ...['0', 'f', 'false'].map((text) => [text, false] as const),
])

/** SQLite and MySQL store booleans as 0 and 1, and some drivers give every column as text. */
export function storedBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value
  return typeof value === 'object' ? undefined : STORED_BOOLEANS.get(String(value))
}
