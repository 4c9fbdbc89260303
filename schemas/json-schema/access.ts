import { isRecord, mapRecord, memberOf, readKey } from '../support/values.js'
import type { SchemaDocument } from './document.js'
import { ACCESS, FIXED_ROWS } from './keywords.js'
import { unescapePointer } from './references.js'
import { compilePattern, isSchema, mapSubschemas, type Schema, type SchemaObject } from './subschemas.js'

/*
 * A route's `access` is written into a copy of its schema, as `readOnly` and `writeOnly`. Every guard that a schema's
 * own read-only and secret values have then holds for these fields too, with no second set of rules.
 */

export type Access = 'readOnly' | 'hidden'

const MARKS: Record<Access | 'fixed', SchemaObject> = {
  fixed: { [FIXED_ROWS]: true },
  readOnly: { [ACCESS]: 'readOnly', readOnly: true },
  hidden: { [ACCESS]: 'hidden', readOnly: true, writeOnly: true },
}

/** Keywords whose subschemas describe the very value that their own schema does. */
const SAME_VALUE = ['allOf', 'anyOf', 'oneOf', 'then', 'else']
const STRUCTURE = ['properties', 'required', '$ref', ...SAME_VALUE]

const originals = new WeakMap<object, Schema>()

/** The route's own schema, of which `withAccess` made this one. Any other schema is its own original. */
export function originalOf(schema: Schema): Schema {
  return typeof schema === 'boolean' ? schema : (originals.get(schema) ?? schema)
}

function copyOf(schema: Schema, copy: unknown): unknown {
  if (copy !== schema && isRecord(copy) && !originals.has(copy)) originals.set(copy, originalOf(schema))
  return copy
}

const withMarks = new WeakMap<SchemaObject, boolean>()

/** Whether `withAccess` has marked anything in it. No `$ref` is followed, since those on the way are written out. */
function holdsMarks(schema: unknown): schema is SchemaObject {
  if (!isRecord(schema)) return false
  let holds = withMarks.get(schema)
  if (holds === undefined) {
    holds = schema[ACCESS] !== undefined
    mapSubschemas(schema, (part) => (holds ||= holdsMarks(part)))
    withMarks.set(schema, holds)
  }
  return holds
}

/** Whether `withAccess` has marked the property `name` of the object at a JSON pointer. */
export function isLockedAt(root: Schema, pointer: string, name: string): boolean {
  if (!holdsMarks(root)) return false
  let places = withSameValue([root])
  // Key by key, since most paths leave the marks behind at their first.
  for (const [, key = ''] of pointer.matchAll(/\/([^/]*)/g)) {
    places = membersAt(places, unescapePointer(key))
    if (places.length === 0) return false
  }
  return membersAt(places, name).some((schema) => schema[ACCESS] !== undefined)
}

function membersAt(schemas: readonly SchemaObject[], key: string): SchemaObject[] {
  const members: unknown[] = []
  for (const { properties, items, additionalItems, additionalProperties, patternProperties } of schemas) {
    const declared = memberOf(properties, key)
    members.push(
      declared ?? additionalProperties,
      Array.isArray(items) ? (items[Number(key)] ?? additionalItems) : items,
    )
    if (declared === undefined && isRecord(patternProperties)) members.push(...Object.values(patternProperties))
  }
  return withSameValue(members)
}

/** Those of the schemas that hold marks, and the same of their branches and conditions. */
function withSameValue(schemas: readonly unknown[]): SchemaObject[] {
  const found = schemas.filter(holdsMarks)
  for (const schema of found) {
    for (const keyword of SAME_VALUE) {
      const parts = schema[keyword]
      if (Array.isArray(parts)) found.push(...parts.filter(holdsMarks))
      else if (holdsMarks(parts)) found.push(parts)
    }
    if (isRecord(schema.dependencies)) found.push(...Object.values(schema.dependencies).filter(holdsMarks))
  }
  return found
}

export function markFor(access: Access): SchemaObject {
  return MARKS[access]
}

/** The stricter of what the parts of one schema say. */
export function accessIn(parts: readonly SchemaObject[]): Access | undefined {
  const said = parts.map((part) => part[ACCESS])
  return said.includes('hidden') ? 'hidden' : said.includes('readOnly') ? 'readOnly' : undefined
}

/**
 * `root`, with the value at `path` marked in every branch and under every condition. A `$ref` on the way is written
 * out, since its target may serve other places too. What does not lead to the path is shared with `root`.
 */
export function withAccess(
  document: SchemaDocument,
  root: SchemaObject,
  path: string,
  access: Access | 'fixed',
): SchemaObject {
  const entered = new Set<string>()
  const marked = (schema: unknown): unknown =>
    schema === false ? schema : copyOf(schema as Schema, { ...MARKS[access], allOf: [schema] })

  function at(schema: unknown, rest: string): unknown {
    if (!isSchema(schema)) return schema
    if (rest === '') return marked(schema)
    if (!isRecord(schema)) return schema
    const changes = Object.entries({ ...inSameValue(schema, rest), ...inMembers(schema, rest) }).filter(
      ([keyword, value]) => value !== schema[keyword],
    )
    const changed = changes.length === 0 ? schema : { ...schema, ...Object.fromEntries(changes) }
    return copyOf(schema, typeof schema.$ref === 'string' ? throughReference(changed, schema.$ref, rest) : changed)
  }

  function throughReference(schema: SchemaObject, reference: string, rest: string): unknown {
    const visit = `${reference} ${rest}`
    if (entered.has(visit)) return schema
    entered.add(visit)
    const target = document.target(reference)
    const changed = at(target, rest)
    entered.delete(visit)
    if (changed === target) return schema
    const { $ref, ...own } = schema
    return Object.keys(own).length === 0 ? changed : { ...own, allOf: [changed, own.allOf ?? []].flat() }
  }

  function inSameValue(schema: SchemaObject, rest: string): SchemaObject {
    const one = (part: unknown): unknown => at(part, rest)
    const parts = SAME_VALUE.map((keyword) => [keyword, changeEach(schema[keyword], one)])
    return { ...Object.fromEntries(parts), dependencies: changeValues(schema.dependencies, one) }
  }

  function inMembers(schema: SchemaObject, rest: string): SchemaObject {
    const { properties, items, additionalItems, additionalProperties, patternProperties } = schema
    const named = (member: unknown, name: string | number): unknown =>
      rest === String(name) || rest.startsWith(`${name}.`) ? at(member, rest.slice(`${name}.`.length)) : member
    const any = (member: unknown): unknown => named(member, '*')
    const isOfAny = rest.startsWith('*.')
    // As in `choices`, a row's `*` may be left out.
    const row = (member: unknown): unknown => (isOfAny ? any(member) : at(member, rest))
    return {
      properties: isMap(schema) && !isOfAny ? entryOf(schema, rest) : changeValues(properties, named),
      items: Array.isArray(items) ? changeEach(items, isOfAny ? any : named) : row(items),
      additionalItems: row(additionalItems),
      additionalProperties: any(additionalProperties),
      patternProperties: changeValues(patternProperties, any),
    }
  }

  /** To lock `env.HOME` in a map, `HOME` is declared as a property. As a pair, the user could rename or remove it. */
  function entryOf({ additionalProperties = true, patternProperties }: SchemaObject, rest: string): unknown {
    const [name = ''] = rest.split('.', 1)
    const isMatched = Object.keys(patternProperties ?? {}).some((pattern) => compilePattern(pattern).test(name))
    return isMatched || additionalProperties !== false
      ? { [name]: marked(isMatched || additionalProperties) }
      : undefined
  }

  return at(root, path) as SchemaObject
}

function isMap(schema: SchemaObject): boolean {
  const isObject = [schema.type].flat().includes('object') || (schema.additionalProperties ?? schema.patternProperties)
  return Boolean(isObject) && STRUCTURE.every((keyword) => schema[keyword] === undefined)
}

/** This and `changeValues` return the same object if no member changed, so that it stays shared. */
function changeEach(value: unknown, change: (item: unknown, index: number) => unknown): unknown {
  if (!Array.isArray(value)) return change(value, 0)
  const changed = value.map(change)
  return changed.some((item, index) => item !== value[index]) ? changed : value
}

function changeValues(value: unknown, change: (member: unknown, key: string) => unknown): unknown {
  if (!isRecord(value)) return value
  const changed = mapRecord(value, change)
  return Object.keys(value).some((key) => readKey(changed, key) !== readKey(value, key)) ? changed : value
}
