import { hasStandardProps, isStandardSchema, type StandardSchema } from '../json-schema/standard-schema.js'
import type { SchemaObject } from '../json-schema/subschemas.js'
import { FormsError } from '../support/errors.js'
import { isRecord } from '../support/values.js'
import { jsonSchemaOf } from './index.js'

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
