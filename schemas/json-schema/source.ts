import { FormsError, messageOf } from '../support/errors.js'
import { type Data, isRecord } from '../support/values.js'
import type { SchemaObject } from './subschemas.js'

export interface StandardIssue {
  message: string
  code?: string
  path?: readonly (PropertyKey | { key: PropertyKey })[]
}

export type StandardResult = { value: unknown; issues?: undefined } | { issues: readonly StandardIssue[] }

/** A schema of a library with its own validation, such as Zod. See https://standardschema.dev. */
export interface StandardSchema {
  '~standard': {
    vendor: string
    validate(value: unknown): StandardResult | Promise<StandardResult>
    jsonSchema?: { input(options: Data): SchemaObject }
  }
  safeParseAsync?(
    value: unknown,
    options: { error: () => string },
  ): Promise<{ data?: unknown; error?: { issues: StandardIssue[] } }>
}

export interface SchemaSource {
  json: SchemaObject
  standardSchema: StandardSchema | undefined
}

/** Takes JSON Schema from whatever a route was given: plain, TypeBox, fluent-json-schema or Zod. */
export function readSource(schema: unknown): SchemaSource {
  if (isStandardSchema(schema)) return { json: convert(schema), standardSchema: schema }
  if (!isRecord(schema)) throw new FormsError('FST_FORMS_SCHEMA', 'A form needs a JSON Schema of type "object".')
  return { json: withoutBuilder(schema) as SchemaObject, standardSchema: undefined }
}

/** What a builder of fluent-json-schema has built; anything else as it is. */
export function withoutBuilder(schema: unknown): unknown {
  return isRecord(schema) && schema.isFluentSchema ? schema.valueOf() : schema
}

export function isStandardSchema(schema: unknown): schema is StandardSchema {
  // Zod's own JSON Schema output carries a hidden `~standard` too; it is told apart by being a plain object.
  return Object(schema) === schema && '~standard' in (schema as object) && (schema as object).constructor !== Object
}

interface ZodNode {
  zodSchema: { _zod: { def: { type: string } } }
  jsonSchema: SchemaObject
}

/** JSON has no dates. `x-date` has the text turned into a Date before Zod sees it. */
function describeZodDates({ zodSchema, jsonSchema }: ZodNode): void {
  if (zodSchema._zod.def.type !== 'date') return
  Object.assign(jsonSchema, { type: 'string', format: jsonSchema.format ?? 'date-time', 'x-date': true })
}

function convert(schema: StandardSchema): SchemaObject {
  const { vendor, jsonSchema } = schema['~standard']
  try {
    if (!jsonSchema) throw new Error('it does not implement Standard JSON Schema (Zod does from 4.2)')
    const libraryOptions = vendor === 'zod' ? { unrepresentable: 'any', override: describeZodDates } : undefined
    return jsonSchema.input({ target: 'draft-07', libraryOptions })
  } catch (cause) {
    throw new FormsError('FST_FORMS_SCHEMA', `The ${vendor} schema gives no JSON Schema: ${messageOf(cause)}`, {
      cause,
    })
  }
}
