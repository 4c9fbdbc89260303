import { type Data, isFunction, isPlainRecord } from '../support/values.js'
import type { SchemaObject } from './subschemas.js'

/* Standard Schema (https://standardschema.dev), the interface that Zod, Valibot and ArkType share. */

export interface StandardIssue {
  message: string
  code?: string
  path?: readonly (PropertyKey | { key: PropertyKey })[] | undefined
}

export type StandardResult<Issue = StandardIssue> =
  { value: unknown; issues?: undefined } | { issues: readonly Issue[] }

export interface StandardSchema {
  '~standard': {
    vendor: string
    validate(value: unknown): StandardResult | Promise<StandardResult>
    jsonSchema?: { input(options: Data): SchemaObject }
  }
}

/** Whether it validates for itself. A schema library may also give JSON Schema alone. */
export function isStandardSchema(schema: unknown): schema is StandardSchema {
  return hasStandardProps(schema) && isFunction(schema['~standard'].validate)
}

export function hasStandardProps(schema: unknown): schema is StandardSchema {
  if (Object(schema) !== schema || !('~standard' in (schema as object))) return false
  // The result of `z.toJSONSchema()` has a hidden `~standard` too, and is plain JSON Schema.
  return !isPlainRecord(schema) || Object.keys(schema).includes('~standard') || Object.keys(schema).length === 0
}
