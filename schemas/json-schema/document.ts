import { CSRF_FIELD } from '../post/protocol.js'
import { type Data, isRecord } from '../support/values.js'
import { baseOf, DEFAULT_BASE, References } from './references.js'
import { mapSubschemas, type Schema, type SchemaObject } from './subschemas.js'

export const DEFINITIONS = '#/definitions/'

/** Keywords that only say how a form looks. */
export const PRESENTATION: ReadonlySet<string> = new Set([
  ...['x-widget', 'x-messages', 'x-group', 'x-date'],
  ...['enumNames', 'x-enumNames', 'discriminator'],
])
export const WIDGET_FORMATS: Readonly<Record<string, string>> = {
  color: 'ColorInput',
  tel: 'TelInput',
  textarea: 'Textarea',
}
/** Keywords whose subschemas describe the very value that their own schema does. */
const SAME_VALUE = ['allOf', 'anyOf', 'oneOf', 'then', 'else']

/**
 * A route's schema made self-contained and brought to draft 7: each `$ref` names an entry of `definitions`,
 * and no `$id` is left. The caller's objects are never changed.
 */
export class SchemaDocument {
  /** As the app wrote it. */
  readonly source: SchemaObject
  readonly root: SchemaObject
  readonly definitions: Record<string, Schema> = {}
  hasFiles = false
  hasReadOnly = false
  hasUnevaluated = false
  listsCsrfField = false
  private readonly references: References
  private readonly names = new Map<Schema, string>()

  constructor(schema: SchemaObject, shared: Data) {
    this.source = schema
    this.references = new References(schema, shared)
    this.root = this.load(schema, DEFAULT_BASE)
    this.dropCsrfField(this.root, new Set())
  }

  target(reference: string): Schema {
    return this.definitions[reference.slice(DEFINITIONS.length)] ?? true
  }

  private load(schema: SchemaObject, outerBase: string): SchemaObject {
    const base = baseOf(schema, outerBase)
    const { $id, $schema, $anchor, definitions, $defs, ...own } = schema
    this.survey(schema)
    const copy = mapSubschemas(toDraft7(own), (subschema) => this.load(subschema, base))
    if (typeof copy.$ref === 'string') copy.$ref = DEFINITIONS + this.define(copy.$ref, base)
    return copy
  }

  private define(reference: string, from: string): string {
    const { schema, base } = this.references.resolve(reference, from)
    let name = this.names.get(schema)
    if (name === undefined) {
      name = `d${this.names.size}`
      this.names.set(schema, name)
      this.definitions[name] = typeof schema === 'boolean' ? schema : this.load(schema, base)
    }
    return name
  }

  private survey(schema: SchemaObject): void {
    this.hasFiles ||= schema.format === 'binary'
    this.hasReadOnly ||= schema.readOnly === true
    this.hasUnevaluated ||= schema.unevaluatedProperties !== undefined || schema.unevaluatedItems !== undefined
  }

  /** Some schemas list the CSRF token to get it past `additionalProperties`. It is no answer, so it is no field. */
  private dropCsrfField(schema: unknown, seen: Set<unknown>): void {
    if (!isRecord(schema) || seen.has(schema)) return
    seen.add(schema)
    const { properties, required, $ref } = schema
    if (isRecord(properties) && Object.hasOwn(properties, CSRF_FIELD)) {
      delete properties[CSRF_FIELD]
      this.listsCsrfField = true
    }
    if (Array.isArray(required) && required.includes(CSRF_FIELD)) {
      schema.required = required.filter((name) => name !== CSRF_FIELD)
      this.listsCsrfField = true
    }
    const parts = SAME_VALUE.flatMap((keyword) => schema[keyword] ?? [])
    if (typeof $ref === 'string') parts.push(this.target($ref))
    for (const part of parts) this.dropCsrfField(part, seen)
  }
}

function toDraft7(schema: SchemaObject): SchemaObject {
  const { prefixItems, dependentRequired, dependentSchemas, nullable, ...result } = schema
  if (Array.isArray(prefixItems)) {
    if (result.items !== undefined) result.additionalItems = result.items
    result.items = prefixItems
  }
  const later = [dependentRequired, dependentSchemas].filter(isRecord).map((dependencies) => ({ dependencies }))
  if (later.length > 0) result.allOf = [...(Array.isArray(result.allOf) ? result.allOf : []), ...later]
  if (nullable === true && result.type !== undefined) result.type = [...new Set([result.type, 'null'].flat())]
  return result
}
