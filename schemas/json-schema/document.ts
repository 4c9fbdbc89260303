import { CSRF_FIELD } from '../post/protocol.js'
import { FormsError } from '../support/errors.js'
import { type Data, isRecord } from '../support/values.js'
import { isNullableWrapper, toDraft7 } from './dialects.js'
import { type Discriminated, parentsOf, spellOutTags, unionOfChildren } from './discriminators.js'
import { checkKeywords } from './mistakes.js'
import { baseOf, DEFAULT_BASE, type Located, References } from './references.js'
import { Shape } from './shape.js'
import { isStandardSchema } from './standard-schema.js'
import { mapSubschemas, type Schema, type SchemaObject } from './subschemas.js'

export const DEFINITIONS = '#/definitions/'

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
  /** It comes from the route's `form.schema`, so there may be any number of others. */
  readonly isFromData: boolean
  hasFiles = false
  hasReadOnly = false
  hasConditions = false
  hasUnevaluated = false
  /** Some rule reads another answer, through `$data`. */
  hasDataRules = false
  listsCsrfField = false
  /** Ajv would misread `source`, for a `nullable` beside a `$ref` or a tag that only a `discriminator` gives. */
  differsFromSource = false
  private readonly discriminated: Discriminated[] = []
  /** A `$ref` to Pet usually means "a Cat or a Dog". These mean Pet alone, as the one in Cat's own `allOf` does. */
  private readonly exact = new Set<unknown>()
  private readonly families = new Map<Schema, Located>()
  private readonly references: References
  private readonly written = new Map<string, string>()
  private readonly names = new Map<Schema, string>()

  constructor(schema: SchemaObject, shared: Data, isFromData = false) {
    this.isFromData = isFromData
    this.source = schema
    this.references = new References(schema, shared)
    this.root = this.load(schema, DEFAULT_BASE)
    // A branch may refer to a definition that was still loading, so the tags are added last.
    for (const union of this.discriminated) {
      if (spellOutTags(union, (branch) => new Shape(this, [branch]))) this.differsFromSource = true
    }
    this.dropCsrfField(this.root, new Set())
  }

  target(reference: string): Schema {
    return this.definitions[reference.slice(DEFINITIONS.length)] ?? true
  }

  /** A reference as the app wrote it. */
  asWritten(reference: string): string | undefined {
    return this.written.get(reference)
  }

  /** The same document with another root, which may have read-only values that this one lacks. */
  withRoot(root: SchemaObject): SchemaDocument {
    return Object.assign(Object.create(SchemaDocument.prototype), this, { root, hasReadOnly: true })
  }

  private load(schema: SchemaObject, outerBase: string): SchemaObject {
    if (isStandardSchema(schema)) {
      const { vendor } = schema['~standard']
      throw new FormsError(
        'FST_FORMS_SCHEMA',
        `A JSON Schema holds a ${vendor} schema. Write the whole with ${vendor}.`,
      )
    }
    const base = baseOf(schema, outerBase)
    const { $id, $schema, $anchor, definitions, $defs, components, ...own } = schema
    const written = toDraft7(own)
    checkKeywords(own, written.properties)
    this.survey(written)
    this.differsFromSource ||= isNullableWrapper(schema)
    const branches = written.discriminator ? [written.oneOf ?? written.anyOf].flat() : []
    for (const one of [...parentsOf(written, this.names.has(schema)), ...branches]) this.exact.add(one)
    const copy = mapSubschemas(written, (subschema) => this.load(subschema, base))
    if (typeof copy.$ref === 'string') copy.$ref = DEFINITIONS + this.define(copy.$ref, base, this.exact.has(schema))
    if (!copy.oneOf && !copy.anyOf) delete copy.discriminator
    if (isRecord(copy.discriminator)) {
      this.discriminated.push({ union: copy, written, isSame: (a, b) => this.references.areSame(a, b, base) })
    }
    return copy
  }

  private define(reference: string, from: string, isExact: boolean): string {
    const found = this.references.resolve(reference, from)
    const { schema, base } = isExact ? found : this.withChildren(reference, found)
    let name = this.names.get(schema)
    if (name === undefined) {
      name = `d${this.names.size}`
      this.names.set(schema, name)
      this.written.set(DEFINITIONS + name, reference)
      this.definitions[name] = typeof schema === 'boolean' ? schema : this.load(schema, base)
    }
    return name
  }

  private withChildren(reference: string, parent: Located): Located {
    const known = this.families.get(parent.schema)
    if (known) return known
    const base = baseOf(parent.schema, parent.base)
    const union = unionOfChildren(reference, parent.schema)
    if (!union?.oneOf.every(({ $ref }) => this.references.find($ref, base))) return parent
    this.families.set(parent.schema, { schema: union, base })
    return { schema: union, base }
  }

  private survey(schema: SchemaObject): void {
    this.hasFiles ||= schema.format === 'binary'
    this.hasConditions ||= schema.if !== undefined
    this.hasDataRules ||= Object.values(schema).some((rule) => isRecord(rule) && '$data' in rule)
    this.hasReadOnly ||= schema.readOnly === true
    this.hasUnevaluated ||= schema.unevaluatedProperties !== undefined || schema.unevaluatedItems !== undefined
  }

  /** Some schemas list the CSRF token to get it past `additionalProperties`. It is no answer, so it is no field. */
  private dropCsrfField(schema: unknown, visited: Set<unknown>): void {
    if (!isRecord(schema) || visited.has(schema)) return
    visited.add(schema)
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
    for (const part of parts) this.dropCsrfField(part, visited)
  }
}
