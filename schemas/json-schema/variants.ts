import { isRecord, readKey } from '../support/values.js'
import type { SchemaDocument } from './document.js'
import { ACCESS, FIXED_ROWS } from './keywords.js'
import { idOf } from './shape.js'
import { compilePattern, type SchemaObject } from './subschemas.js'

/** What keeps a value out of the page, or out of the user's reach. */
export const TRAITS = ['secret', 'readOnly', 'file'] as const
/** The route's `access` adds two: `locked` is read-only or hidden by it. */
export type Trait = (typeof TRAITS)[number] | 'locked' | 'hidden'

const HAS_TRAIT: Record<Trait, (schema: SchemaObject) => boolean> = {
  secret: isSecretSchema,
  readOnly: (schema) => schema.readOnly === true || schema[FIXED_ROWS] === true,
  file: (schema) => schema.format === 'binary',
  locked: (schema) => schema[ACCESS] !== undefined,
  hidden: (schema) => schema[ACCESS] === 'hidden',
}

export function isSecretSchema(schema: SchemaObject): boolean {
  return schema.writeOnly === true || schema.format === 'password' || schema['x-widget'] === 'PasswordInput'
}

/** `lines.0.product.name` is four levels down, and is still found in everyday forms. */
const DOCUMENT_DEPTH = 5

const knownByDocument = new WeakMap<SchemaDocument, Map<string, Variants>>()

/**
 * Every schema that can apply to one place, in any branch and under any condition. A `Shape` says what a value is
 * now; this says what it could be after other answers.
 */
export class Variants {
  /** The names that any of them declares in `properties`. */
  readonly propertyNames: ReadonlySet<string>
  private readonly document: SchemaDocument
  private readonly parts: readonly SchemaObject[]
  private readonly declared = new Map<string, Variants>()
  private readonly held: Partial<Record<Trait, boolean>> = {}
  private others: Variants | undefined = undefined
  private wasFoundDocument: boolean | undefined = undefined

  /** Equal sets of schemas share one instance, so a recursive schema has only so many. */
  static of(document: SchemaDocument, schemas: readonly unknown[]): Variants {
    const parts = new Set<SchemaObject>()
    for (const schema of schemas) collect(document, schema, parts)
    const known = knownByDocument.get(document) ?? new Map<string, Variants>()
    const key = [...parts].map(idOf).sort().join()
    const variants = known.get(key) ?? new Variants(document, [...parts])
    knownByDocument.set(document, known.set(key, variants))
    return variants
  }

  private constructor(document: SchemaDocument, parts: readonly SchemaObject[]) {
    this.document = document
    this.parts = parts
    this.propertyNames = new Set(parts.flatMap(({ properties }) => Object.keys(properties ?? {})))
  }

  /** Whether the value itself can have the trait. */
  mayBe(trait: Trait): boolean {
    return this.parts.some(HAS_TRAIT[trait])
  }

  /** Whether the value or anything within it can. */
  mayHold(trait: Trait): boolean {
    this.held[trait] ??= [...this.withDescendants()].some((part) => HAS_TRAIT[trait](part))
    return this.held[trait]
  }

  /** The variants of one key. Without a key, or for one that is not declared: of any row or undeclared key. */
  member(key?: string): Variants {
    if (key === undefined || !this.propertyNames.has(key)) {
      this.others ??= Variants.of(this.document, this.parts.map(schemasOfOthers))
      return this.others
    }
    const known =
      this.declared.get(key) ??
      Variants.of(
        this.document,
        this.parts.map((part) => schemasOfKey(part, key)),
      )
    this.declared.set(key, known)
    return known
  }

  /** Whether it describes a document, such as a settings file: it has keys of the user's choice, or nests deeply. */
  get isDocument(): boolean {
    this.wasFoundDocument ??= [...this.withDescendants()].some(describesOtherKeys) || this.nests(DOCUMENT_DEPTH)
    return this.wasFoundDocument
  }

  private nests(levels: number): boolean {
    let level = new Set<Variants>([this])
    for (let depth = 0; depth < levels; depth++) {
      const members = [...level].flatMap((one) => [
        one.member(),
        ...[...one.propertyNames].map((key) => one.member(key)),
      ])
      level = new Set(members.filter(({ parts }) => parts.length > 0))
    }
    return level.size > 0
  }

  private withDescendants(): Set<SchemaObject> {
    const all = new Set(this.parts)
    for (const part of all) {
      for (const member of [...valuesOf(part.properties), ...schemasOfOthers(part)]) collect(this.document, member, all)
    }
    return all
  }
}

/** Whether some branch or condition declares the key with a secret or a read-only value in it. */
export function isGuardedProperty(variants: Variants, key: string): boolean {
  return (
    variants.propertyNames.has(key) &&
    (variants.member(key).mayHold('secret') || variants.member(key).mayHold('readOnly'))
  )
}

function describesOtherKeys({ additionalProperties, patternProperties }: SchemaObject): boolean {
  return Boolean(additionalProperties) || valuesOf(patternProperties).some(Boolean)
}

/** Adds a schema, or each of a list, with all that may apply to the same value. */
function collect(document: SchemaDocument, schema: unknown, parts: Set<SchemaObject>): void {
  if (Array.isArray(schema)) for (const member of schema) collect(document, member, parts)
  if (!isRecord(schema) || parts.has(schema)) return
  parts.add(schema)
  const { $ref, allOf, anyOf, oneOf, then, else: otherwise, dependencies } = schema
  if (typeof $ref === 'string') collect(document, document.target($ref), parts)
  for (const part of [allOf, anyOf, oneOf, then, otherwise, valuesOf(dependencies)]) collect(document, part, parts)
}

function valuesOf(record: unknown): unknown[] {
  return isRecord(record) ? Object.values(record) : []
}

function schemasOfOthers({ items, additionalItems, additionalProperties, patternProperties }: SchemaObject): unknown[] {
  return [items, additionalItems, additionalProperties, valuesOf(patternProperties)]
}

function schemasOfKey({ properties, patternProperties, additionalProperties }: SchemaObject, key: string): unknown[] {
  const matching = Object.entries(patternProperties ?? {}).filter(([pattern]) => compilePattern(pattern).test(key))
  const own = isRecord(properties) ? readKey(properties, key) : undefined
  return [own ?? additionalProperties, ...matching.map(([, schema]) => schema)]
}
