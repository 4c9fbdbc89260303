import { isRecord } from '../support/values.js'
import { unescapePointer } from './references.js'
import type { Shape } from './shape.js'
import type { Schema, SchemaObject } from './subschemas.js'

/** A union with OpenAPI's `discriminator`. */
export interface Discriminated {
  /** The document's copy. */
  union: SchemaObject
  /** Its `$ref`s as they were written, which `mapping` speaks of. */
  written: SchemaObject
  /** Whether two references, as written there, lead to one schema. */
  isSame(a: string, b: string): boolean
}

/**
 * Writes into each branch the tag that picks it: its keys in `mapping`, or else the name of its schema.
 * Without that, a value often fits several branches, and `oneOf` refuses it. True if it changed the union.
 */
export function spellOutTags({ union, written, isSame }: Discriminated, shapeOf: (schema: Schema) => Shape): boolean {
  const { propertyName: name, mapping } = union.discriminator as SchemaObject
  const keyword = union.oneOf ? 'oneOf' : 'anyOf'
  const [branches, originals] = [union[keyword], written[keyword]]
  if (typeof name !== 'string' || !Array.isArray(branches) || !Array.isArray(originals)) return false
  const entries = Object.entries(isRecord(mapping) ? mapping : {})
  const declared = branches.map((branch) => shapeOf(branch).property(name).members)
  if (entries.length === 0 && declared.every((members) => members?.length === 1)) return false

  union[keyword] = branches.map((branch, index) => {
    const reference = originals[index]?.$ref
    if (typeof reference !== 'string') return branch
    const own = declared[index]
    const implied = nameIn(reference)
    const mapped = entries.filter(([, to]) => to === implied || isSame(String(to), reference)).map(([tag]) => tag)
    const texts = mapped.length > 0 ? mapped : [implied]
    // The keys of a mapping are texts, even for a tag that is a number.
    const allowed = own?.filter((member) => texts.includes(String(member))) ?? texts
    const tags = allowed.length > 0 ? allowed : (own ?? [])
    const tag = tags.length === 1 ? { const: tags[0] } : { enum: tags }
    const required = own?.length === 1 ? {} : { required: [name] }
    // The tag comes first, so that an Ajv with `removeAdditional` strips nothing on behalf of a wrong branch.
    return { allOf: [{ type: 'object', properties: { [name]: tag }, ...required }, branch] }
  })
  delete union.discriminator
  return true
}

/** "Cat" for `#/components/schemas/Cat`, `Cat#` and `pets/Cat.json`. */
function nameIn(reference: string): string {
  const last = reference.replace(/#$/, '').split(/[/#]/).at(-1) ?? ''
  return unescapePointer(last).replace(/\.(?:json|ya?ml)$/, '')
}

/**
 * OpenAPI's other way to write a union: a parent has the `mapping`, and its children extend it through `allOf`.
 * Gives the union that a `reference` to such a parent stands for, or undefined for any other schema.
 */
export function unionOfChildren(
  reference: string,
  parent: Schema,
): (SchemaObject & { oneOf: { $ref: string }[] }) | undefined {
  if (!isRecord(parent) || parent.oneOf || parent.anyOf || !isRecord(parent.discriminator)) return undefined
  const { discriminator, title, description } = parent
  const targets = Object.values(isRecord(discriminator.mapping) ? discriminator.mapping : {}).map(String)
  // A bare name is that of a schema beside the parent.
  const folder = /#\/.*\//.exec(reference)?.[0] ?? ''
  const oneOf = [...new Set(targets.map((to) => (/[#/]/.test(to) ? to : folder + to)))].map(($ref) => ({ $ref }))
  return oneOf.length > 0 ? { title, description, oneOf, discriminator } : undefined
}

/** The parents in `Cat: { allOf: [Pet, { … }] }`. An `allOf` of one is mostly a way to put a title beside a `$ref`. */
export function parentsOf({ allOf, properties }: SchemaObject, isNamed: boolean): unknown[] {
  return Array.isArray(allOf) && (isNamed || allOf.length > 1 || properties) ? allOf : []
}
