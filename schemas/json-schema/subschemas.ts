import { type Data, isRecord, mapRecord } from '../support/values.js'

export type SchemaObject = Data
export type Schema = SchemaObject | boolean

const ONE_OR_LIST: ReadonlySet<string> = new Set([
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'],
  ...['items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'contains'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
])
const BY_NAME: ReadonlySet<string> = new Set([
  ...['properties', 'patternProperties', 'dependencies', 'dependentSchemas'],
  ...['definitions', '$defs'],
])

export function isSchema(value: unknown): value is Schema {
  return typeof value === 'boolean' || isRecord(value)
}

/** A shallow copy of `schema` in which each direct subschema is replaced. */
export function mapSubschemas(
  schema: SchemaObject,
  change: (subschema: SchemaObject, keyword: string) => Schema,
): SchemaObject {
  const copy = { ...schema }
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword]
    const one = (part: unknown): unknown => (isRecord(part) ? change(part, keyword) : part)
    if (ONE_OR_LIST.has(keyword)) copy[keyword] = Array.isArray(value) ? value.map(one) : one(value)
    else if (BY_NAME.has(keyword) && isRecord(value)) copy[keyword] = mapRecord(value, one)
  }
  return copy
}

/** Unicode mode, as Ajv's default is; apps that turned it off have patterns that only compile without. */
export function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u')
  } catch {
    return new RegExp(pattern)
  }
}
