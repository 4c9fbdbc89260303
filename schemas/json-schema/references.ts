import { FormsError } from '../support/errors.js'
import { suggest } from '../support/nearest.js'
import { type Data, isRecord } from '../support/values.js'
import { isSchema, mapSubschemas, type Schema, type SchemaObject } from './subschemas.js'

export const DEFAULT_BASE = 'schema:///'

/** A schema, with the address that its own `$id` is relative to. */
export interface Located {
  schema: Schema
  base: string
}

type Index = Map<string, Located>
const sharedIndexes = new WeakMap<SchemaObject, Index>()

function absolute(reference: string, base: string): string {
  const address = (URL.parse(reference, base) ?? new URL(reference, DEFAULT_BASE)).href
  return address.replace(/#\/?$/, '')
}

/** The address that references inside `schema` are relative to. */
export function baseOf(schema: unknown, outer: string): string {
  if (!isRecord(schema) || typeof schema.$id !== 'string') return outer
  return absolute(schema.$id, outer).replace(/#.*/, '')
}

function indexIds(schema: SchemaObject, base: string, index: Index): Index {
  const inner = baseOf(schema, base)
  if (typeof schema.$id === 'string') index.set(absolute(schema.$id, base), { schema, base })
  if (typeof schema.$anchor === 'string') index.set(`${inner}#${schema.$anchor}`, { schema, base })
  mapSubschemas(schema, (subschema) => {
    indexIds(subschema, inner, index)
    return subschema
  })
  return index
}

/** Finds what a `$ref` points at, in a route's schema or in those shared through `addSchema`. */
export class References {
  private readonly root: SchemaObject
  private readonly shared: Data
  private local: Index | undefined

  constructor(root: SchemaObject, shared: Data) {
    this.root = root
    this.shared = shared
  }

  resolve(reference: string, base: string): Located {
    const found = this.find(reference, base)
    if (found) return found
    throw new FormsError(
      'FST_FORMS_SCHEMA',
      `The $ref "${reference}" leads nowhere. Correct it, or add its schema with addSchema() in the route's scope.${suggest(reference, Object.keys(this.shared))}`,
    )
  }

  areSame(a: string, b: string, base: string): boolean {
    const found = this.find(a, base)
    return found !== undefined && found.schema === this.find(b, base)?.schema
  }

  find(reference: string, base: string): Located | undefined {
    return this.follow(absolute(reference, base)) ?? this.follow(absolute(reference, DEFAULT_BASE))
  }

  private follow(address: string): Located | undefined {
    const cut = address.indexOf('#/')
    const resource = this.lookUp(cut < 0 ? address : address.slice(0, cut))
    if (!resource || cut < 0) return resource
    let target: unknown = resource.schema
    let base = resource.base
    for (const token of address.slice(cut + 2).split('/')) {
      const key = unescapePointer(decodeURIComponent(token))
      if (typeof target !== 'object' || target === null || !Object.hasOwn(target, key)) return undefined
      base = baseOf(target, base)
      target = (target as Data)[key]
    }
    return isSchema(target) ? { schema: target, base } : undefined
  }

  private lookUp(address: string): Located | undefined {
    this.local ??= indexIds(
      this.root,
      DEFAULT_BASE,
      new Map([[DEFAULT_BASE, { schema: this.root, base: DEFAULT_BASE }]]),
    )
    const local = this.local.get(address)
    if (local) return local
    for (const schema of Object.values(this.shared).filter(isRecord)) {
      const index = sharedIndexes.get(schema) ?? indexIds(schema, DEFAULT_BASE, new Map())
      sharedIndexes.set(schema, index)
      if (index.has(address)) return index.get(address)
    }
    return undefined
  }
}

export function unescapePointer(token: string): string {
  return !token.includes('~') ? token : token.replaceAll('~1', '/').replaceAll('~0', '~')
}

/** The keys in a JSON pointer, such as an error's `instancePath`. */
export function keysOfPointer(pointer: string): string[] {
  return pointer.split('/').slice(1).map(unescapePointer)
}

/** The keys that a `$data` pointer leads to from `here`: `1/ends` is a sibling. Undefined if it leaves the data. */
export function followPointer(pointer: string, here: readonly string[]): string[] | undefined {
  const levels = Number.parseInt(pointer, 10)
  const kept = Number.isNaN(levels) ? 0 : here.length - levels
  return kept < 0 ? undefined : [...here.slice(0, kept), ...keysOfPointer(pointer)]
}
