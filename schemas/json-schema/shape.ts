import { hasType, isRecord, type JsonType, sameValue } from '../support/values.js'
import type { SchemaDocument } from './document.js'
import { compilePattern, isSchema, type Schema, type SchemaObject } from './subschemas.js'

const ids = new WeakMap<object, number>()
let lastId = 0

export function idOf(node: object): number {
  if (!ids.has(node)) ids.set(node, ++lastId)
  return ids.get(node) ?? 0
}

export interface ShapeOptions {
  /** Branches of `oneOf` or `anyOf` that this shape takes to be the ones that apply. */
  assumed?: readonly Schema[]
  /** Lists of branches that need no more deciding. */
  settled?: readonly object[]
  /** One type picked from a list of types. */
  only?: JsonType
  nullable?: boolean
  /** Another branch is the empty string, which is then what a blank means. */
  emptiable?: boolean
  /** The properties whose constant values tell this branch from the others. */
  tags?: readonly string[]
  /** It is a union's tag, so `const: true` picks a branch and is no box that the user must tick. */
  tag?: boolean
}

/** Spares a search through every part for every property, which a long `allOf` would make quadratic. */
interface PropertyIndex {
  declared: Map<string, Schema[]>
  /** The parts with `additionalProperties` or `patternProperties`. */
  general: SchemaObject[]
}

function indexProperties(parts: readonly SchemaObject[]): PropertyIndex {
  const declared = new Map<string, Schema[]>()
  for (const { properties } of parts) {
    for (const [name, schema] of Object.entries(isRecord(properties) ? properties : {})) {
      if (isSchema(schema)) declared.get(name)?.push(schema) ?? declared.set(name, [schema])
    }
  }
  const general = parts.filter((part) => (part.patternProperties ?? part.additionalProperties) !== undefined)
  return { declared, general }
}

/** All the schemas that apply to one value, read as one: `$ref` followed and `allOf` merged. */
export class Shape {
  readonly document: SchemaDocument
  readonly sources: readonly Schema[]
  readonly assumed: readonly Schema[]
  readonly parts: SchemaObject[] = []
  private readonly options: ShapeOptions
  private forbidden = false
  private index: PropertyIndex | undefined
  private knownTypes: { types: JsonType[] | undefined } | undefined

  constructor(document: SchemaDocument, sources: readonly Schema[], options: ShapeOptions = {}) {
    this.document = document
    this.sources = sources
    this.options = options
    this.assumed = options.assumed ?? []
    const visited = new Set<Schema>()
    for (const source of [...sources, ...this.assumed]) this.flatten(source, visited)
  }

  /** Equal for shapes that make the same kind of field. */
  get key(): string {
    const { settled = [], only, nullable, emptiable, tag } = this.options
    return [this.parts.map(idOf), settled.map(idOf), only, nullable, emptiable, tag, this.tags, this.forbidden].join(
      '|',
    )
  }

  get tags(): readonly string[] {
    return this.options.tags ?? []
  }

  get isTag(): boolean {
    return this.options.tag === true
  }

  with(options: ShapeOptions, sources: readonly Schema[] = []): Shape {
    return new Shape(this.document, [...this.sources, ...sources], {
      ...this.options,
      ...options,
      assumed: [...this.assumed, ...(options.assumed ?? [])],
      settled: [...(this.options.settled ?? []), ...(options.settled ?? [])],
    })
  }

  /** The shape of other schemas of the same document. */
  of(...sources: Schema[]): Shape {
    return new Shape(this.document, sources)
  }

  /** The outermost value of a keyword, so that a `title` beside a `$ref` wins. */
  first(keyword: string): unknown {
    return this.parts.find((part) => part[keyword] !== undefined)?.[keyword]
  }

  all(keyword: string): unknown[] {
    return this.parts.map((part) => part[keyword]).filter((value) => value !== undefined)
  }

  text(keyword: string): string | undefined {
    return this.all(keyword).find((value) => typeof value === 'string')
  }

  flag(keyword: string): boolean {
    return this.parts.some((part) => part[keyword] === true)
  }

  /** The tightest of the bounds: `Math.max` for a lower bound, `Math.min` for an upper one. */
  bound(keyword: string, tightest: (...values: number[]) => number): number | undefined {
    const bounds = this.all(keyword).filter((value) => typeof value === 'number')
    return bounds.length > 0 ? tightest(...bounds) : undefined
  }

  /** Undefined when no part declares a type. */
  get types(): JsonType[] | undefined {
    this.knownTypes ??= { types: this.sharedTypes() }
    return this.knownTypes.types
  }

  private sharedTypes(): JsonType[] | undefined {
    const lists = [this.options.only, ...this.all('type')]
      .filter(Boolean)
      .map((type) => (Array.isArray(type) ? type : [type]) as JsonType[])
    if (lists.length === 0) return undefined
    const allows = (list: JsonType[], type: JsonType): boolean =>
      list.includes(type) || (type === 'integer' && list.includes('number'))
    const shared = [...new Set(lists.length === 1 ? lists[0] : lists.flat())].filter((type) =>
      lists.every((list) => allows(list, type)),
    )
    return shared.filter((type) => type !== 'integer' || !shared.includes('number'))
  }

  /** The only values allowed, from `enum` and `const`; undefined when there is no such list. */
  get members(): unknown[] | undefined {
    // `const: { $data }` is Ajv's way to compare with another field.
    const constants = this.all('const').filter((value) => !(isRecord(value) && '$data' in value))
    const [list, ...others] = [...this.all('enum').filter(Array.isArray), ...constants.map((value) => [value])]
    const { types } = this
    return list?.filter(
      (member: unknown) =>
        (!types || types.some((type) => hasType(member, type))) &&
        others.every((other) => other.some((value: unknown) => sameValue(value, member))),
    )
  }

  get nullable(): boolean {
    return this.options.nullable === true || ((this.types?.includes('null') ?? false) && !this.members)
  }

  get emptiable(): boolean {
    return this.options.emptiable === true
  }

  get impossible(): boolean {
    return this.forbidden || this.types?.length === 0 || this.members?.length === 0
  }

  /** The lists of `oneOf` and `anyOf` branches that are still to be decided. */
  get alternatives(): Schema[][] {
    const lists = this.parts
      .filter((part) => part.oneOf ?? part.anyOf)
      .flatMap((part) => [part.oneOf, part.anyOf])
      .filter(Array.isArray)
    const settled = new Set(this.options.settled)
    return lists.filter((list) => !settled.has(list))
  }

  get required(): string[] {
    return [...new Set(this.all('required').filter(Array.isArray).flat())]
  }

  get propertyNames(): string[] {
    return [...new Set(this.all('properties').filter(isRecord).flatMap(Object.keys))]
  }

  /** What applies to one key of an object, declared or not. */
  property(name: string): Shape {
    this.index ??= indexProperties(this.parts)
    const declared = this.index.declared.get(name) ?? []
    const general: Schema[] = []
    for (const { properties, patternProperties, additionalProperties } of this.index.general) {
      const own = isRecord(properties) && Object.hasOwn(properties, name) ? [properties[name]] : []
      const matching = Object.entries(isRecord(patternProperties) ? patternProperties : {})
        .filter(([pattern]) => compilePattern(pattern).test(name))
        .map(([, schema]) => schema)
      general.push(...(own.length + matching.length > 0 ? matching : [additionalProperties]).filter(isSchema))
    }
    return this.of(...declared, ...general)
  }

  private flatten(schema: unknown, visited: Set<Schema>): void {
    if (schema === false) this.forbidden = true
    if (!isRecord(schema) || visited.has(schema)) return
    visited.add(schema)
    if (schema.not === true || (isRecord(schema.not) && Object.keys(schema.not).length === 0)) this.forbidden = true
    const { $ref, allOf } = schema
    if ($ref === undefined || Object.keys(schema).length > 1) this.parts.push(schema)
    if (typeof $ref === 'string') this.flatten(this.document.target($ref), visited)
    if (Array.isArray(allOf)) for (const member of allOf) this.flatten(member, visited)
  }
}
