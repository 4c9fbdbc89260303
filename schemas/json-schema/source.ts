import { FormsError } from '../support/errors.js'
import { isFunction, isPlainRecord, isRecord } from '../support/values.js'
import type { SchemaObject } from './subschemas.js'
import { jsonSchemaOf } from './vendors/index.js'
import type { StandardSchema } from './vendors/vendor.js'

export type { StandardIssue, StandardResult, StandardSchema } from './vendors/vendor.js'

export interface SchemaSource {
  json: SchemaObject
  standardSchema: StandardSchema | undefined
}

/** Takes JSON Schema from whatever a route was given: plain, TypeBox, fluent-json-schema or a Standard Schema. */
export function readSource(schema: unknown): SchemaSource {
  if (hasStandardProps(schema)) {
    return { json: jsonSchemaOf(schema), standardSchema: isStandardSchema(schema) ? schema : undefined }
  }
  if (!isRecord(schema)) throw new FormsError('FST_FORMS_SCHEMA', 'A form needs a JSON Schema of type "object".')
  return { json: withoutBuilder(schema) as SchemaObject, standardSchema: undefined }
}

/** What a builder of fluent-json-schema has built; anything else as it is. */
export function withoutBuilder(schema: unknown): unknown {
  return isRecord(schema) && schema.isFluentSchema ? schema.valueOf() : schema
}

/** Whether it validates for itself. A schema library may also give JSON Schema alone. */
export function isStandardSchema(schema: unknown): schema is StandardSchema {
  return hasStandardProps(schema) && isFunction(schema['~standard'].validate)
}

function hasStandardProps(schema: unknown): schema is StandardSchema {
  if (Object(schema) !== schema || !('~standard' in (schema as object))) return false
  // The result of `z.toJSONSchema()` has a hidden `~standard` too, and is plain JSON Schema.
  return !isPlainRecord(schema) || Object.keys(schema).includes('~standard') || Object.keys(schema).length === 0
}
