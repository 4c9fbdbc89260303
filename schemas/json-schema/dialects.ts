import { isRecord, sameValue } from '../support/values.js'
import { unicodePattern } from '../text/patterns.js'
import { ANNOTATIONS, MULTILINE_FLAGS, PRESENTATION, SECRET_FLAGS } from './keywords.js'
import type { SchemaObject } from './subschemas.js'

/* Later drafts, OpenAPI and generators have their own ways to say things. The rest of the code reads draft 7 alone. */

/** One schema, not its subschemas, in the words of draft 7. */
export function toDraft7(schema: SchemaObject): SchemaObject {
  const copy = fromLaterDrafts(schema)
  if (copy.pattern instanceof RegExp) copy.pattern = copy.pattern.source
  if (typeof copy.pattern === 'string') copy.pattern = unicodePattern(copy.pattern)
  return withNull(withFileTypes(withNumericBounds(withHints(copy))))
}

/** react-jsonschema-form, Backstage and others have their own words for a text of several lines, and for a secret. */
function withHints(schema: SchemaObject): SchemaObject {
  const options = isRecord(schema['ui:options']) ? schema['ui:options'] : {}
  const controls = [schema['ui:widget'], schema['ui:field'], options.widget, options.inputType]
  const isHinted = (flags: readonly string[], control: RegExp): boolean =>
    flags.some((flag) => schema[flag] === true) ||
    controls.some((name) => typeof name === 'string' && control.test(name))
  if (isHinted(MULTILINE_FLAGS, /^textarea(?:widget)?$/i)) schema.format ??= 'textarea'
  if (isHinted(SECRET_FLAGS, /^(?:password(?:widget)?|secret)$/i)) {
    schema.format ??= 'password'
    schema.writeOnly = true
  }
  return schema
}

function fromLaterDrafts({ prefixItems, dependentRequired, dependentSchemas, ...result }: SchemaObject): SchemaObject {
  if (Array.isArray(prefixItems)) {
    if (result.items !== undefined) result.additionalItems = result.items
    result.items = prefixItems
  }
  const later = [dependentRequired, dependentSchemas].filter(isRecord).map((dependencies) => ({ dependencies }))
  if (later.length > 0) result.allOf = [...(Array.isArray(result.allOf) ? result.allOf : []), ...later]
  return result
}

/** In OpenAPI 3.0 and draft 4, `exclusiveMinimum` is a flag on `minimum`. */
function withNumericBounds(schema: SchemaObject): SchemaObject {
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (schema[flag] === true && schema[bound] !== undefined) {
      schema[flag] = schema[bound]
      delete schema[bound]
    } else if (typeof schema[flag] === 'boolean') delete schema[flag]
  }
  return schema
}

function withFileTypes(schema: SchemaObject): SchemaObject {
  const { anyOf, contentMediaType, ...rest } = schema
  // OpenAPI 3.1 says "any file" like this.
  const isBytes = contentMediaType === 'application/octet-stream' && !schema.contentEncoding && !schema.format
  if (isBytes && schema.type === 'string' && !anyOf) return { ...rest, format: 'binary' }
  if (!Array.isArray(anyOf) || !anyOf.every(isRecord) || contentMediaType !== undefined) return schema
  // Zod writes a list of types as one branch for each, and the branches are otherwise alike.
  const types = anyOf.map((branch) => branch.contentMediaType)
  const [shared, ...others] = anyOf.map(({ contentMediaType: _, ...branch }) => branch)
  const merged: SchemaObject = { ...shared, ...rest, contentMediaType: types.join() }
  const areAlike = !types.includes(undefined) && others.every((other) => sameValue(other, shared))
  return shared && areAlike && merged.format === 'binary' ? merged : schema
}

/**
 * True of `{ nullable: true, allOf: [Pet] }`. OpenAPI's users mean "a pet or null", but Ajv would refuse null as no
 * pet.
 */
export function isNullableWrapper(schema: SchemaObject): boolean {
  return schema.nullable === true && ['$ref', 'allOf', 'anyOf', 'oneOf'].some((keyword) => keyword in schema)
}

function withNull(original: SchemaObject): SchemaObject {
  const { nullable, ...schema } = original
  if (nullable !== true) return schema
  if (!isNullableWrapper(original)) {
    return schema.type === undefined ? schema : { ...schema, type: [...new Set([schema.type, 'null'].flat())] }
  }
  const outer: SchemaObject = {}
  for (const keyword of Object.keys(schema)) {
    if (keyword === 'discriminator' || !(ANNOTATIONS.has(keyword) || PRESENTATION.has(keyword))) continue
    outer[keyword] = schema[keyword]
    if (keyword !== 'enumNames' && keyword !== 'x-enumNames') delete schema[keyword]
  }
  // An Ajv that coerces would turn 0 into null for `type: 'null'`, and null into 0 for a number that came first.
  return { ...outer, anyOf: [{ const: null }, schema] }
}
