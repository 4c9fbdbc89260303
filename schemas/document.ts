import { CSRF_FIELD } from './names.js'
import { baseOf, DEFAULT_BASE, References } from './references.js'
import { mapSubschemas, type Schema, type SchemaObject } from './subschemas.js'
import { type Data, isRecord } from './values.js'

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
const LATER_DRAFTS = ['$schema', '$anchor', 'prefixItems', 'dependentRequired', 'dependentSchemas']

/**
 * A route's schema made self-contained and brought to draft 7: each `$ref` names an entry of `definitions`,
 * and no `$id` is left. The caller's objects are never changed.
 */
export class SchemaDocument {
  readonly root: SchemaObject
  readonly definitions: Record<string, Schema> = {}
  /** One small schema for each thing used here that Ajv's strict mode refuses, unless the app taught it. */
  readonly doubtful = new Map<string, SchemaObject>()
  hasFiles = false
  hasReadOnly = false
  private readonly references: References
  private readonly names = new Map<Schema, string>()

  constructor(schema: SchemaObject, shared: Data) {
    this.references = new References(schema, shared)
    this.root = withoutCsrfField(this.load(schema, DEFAULT_BASE))
  }

  target(reference: string): Schema {
    return this.definitions[reference.slice(DEFINITIONS.length)] ?? true
  }

  /** The whole document as one schema, without the `refused` keys of `doubtful`. */
  bundle(refused: ReadonlySet<string>): SchemaObject {
    const clean = (schema: SchemaObject): SchemaObject => {
      const copy = mapSubschemas(schema, clean)
      for (const keyword of Object.keys(copy)) if (refused.has(keyword)) delete copy[keyword]
      if (refused.has(`format:${copy.format}`)) delete copy.format
      return copy
    }
    return clean(this.names.size > 0 ? { ...this.root, definitions: this.definitions } : this.root)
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
    if (typeof schema.format === 'string' && Object.hasOwn(WIDGET_FORMATS, schema.format)) {
      this.doubtful.set(`format:${schema.format}`, { type: 'string', format: schema.format })
    }
    for (const keyword of Object.keys(schema)) {
      if (PRESENTATION.has(keyword) || LATER_DRAFTS.includes(keyword))
        this.doubtful.set(keyword, sample(keyword, schema))
    }
  }
}

function sample(keyword: string, schema: SchemaObject): SchemaObject {
  if (keyword === 'prefixItems') return { type: 'array', prefixItems: [true], minItems: 1, maxItems: 1 }
  if (keyword.startsWith('dependent')) return { type: 'object', [keyword]: {} }
  if (keyword !== 'discriminator') return { [keyword]: schema[keyword] }
  const branch = { properties: { tag: { const: 'a' } }, required: ['tag'] }
  return { type: 'object', discriminator: { propertyName: 'tag' }, oneOf: [branch] }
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

/** Some schemas list the CSRF token to get it past `additionalProperties`. It is no answer, so it is no field. */
function withoutCsrfField(root: SchemaObject): SchemaObject {
  if (isRecord(root.properties)) delete root.properties[CSRF_FIELD]
  if (Array.isArray(root.required)) root.required = root.required.filter((name) => name !== CSRF_FIELD)
  return root
}
