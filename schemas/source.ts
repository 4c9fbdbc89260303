import { FormsError, messageOf } from './errors.js'
import type { SchemaObject } from './subschemas.js'
import { type Data, isRecord } from './values.js'

export interface LibraryIssue {
  message: string
  code?: string
  path?: readonly (PropertyKey | { key: PropertyKey })[]
}

export type LibraryResult = { value: unknown; issues?: undefined } | { issues: readonly LibraryIssue[] }

/** A schema of a library with its own validation, such as Zod. See https://standardschema.dev. */
export interface LibrarySchema {
  '~standard': {
    vendor: string
    validate(value: unknown): LibraryResult | Promise<LibraryResult>
    jsonSchema?: { input(options: Data): SchemaObject }
  }
  safeParseAsync?(
    value: unknown,
    options: { error: () => string },
  ): Promise<{ data?: unknown; error?: { issues: LibraryIssue[] } }>
}

export interface SchemaSource {
  json: SchemaObject
  library: LibrarySchema | undefined
}

/** Takes JSON Schema from whatever a route was given: plain, TypeBox, fluent-json-schema or Zod. */
export function readSource(schema: unknown): SchemaSource {
  if (isLibrarySchema(schema)) return { json: convert(schema), library: schema }
  if (!isRecord(schema)) throw new FormsError('FST_FORMS_SCHEMA', 'A form needs a JSON Schema of type "object".')
  return { json: withoutBuilder(schema) as SchemaObject, library: undefined }
}

/** What a builder of fluent-json-schema has built; anything else as it is. */
export function withoutBuilder(schema: unknown): unknown {
  return isRecord(schema) && schema.isFluentSchema ? schema.valueOf() : schema
}

export function isLibrarySchema(schema: unknown): schema is LibrarySchema {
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

function convert(schema: LibrarySchema): SchemaObject {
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
