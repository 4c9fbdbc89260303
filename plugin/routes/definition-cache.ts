import { hasStandardProps } from '../../schemas/json-schema/standard-schema.js'
import { boundedCache } from '../../schemas/support/caches.js'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import { isRecord } from '../../schemas/support/values.js'
import { withoutBuilder } from '../../schemas/vendors/source.js'
import type { Definition } from './definition.js'

/** Characters of a schema's JSON. */
const MAX_SCHEMA_SIZE = 500_000
/** Larger schemas have fewer places, so that a few hundred of them cannot fill the heap. */
const SMALL_SIZE = 20_000
const SMALL_PLACES = 256
const LARGE_PLACES = 16
/** A schema library's schema that is new so many times in a row is taken to be built for each request. */
const NEW_IN_A_ROW = 3

/** The definitions of one route's `form.schema`. Plain JSON Schema is found by its text, and any schema by its identity. */
export class DefinitionCache {
  private readonly keys = new WeakMap<object, string>()
  private readonly small: (key: string) => Definition
  private readonly large: (key: string) => Definition
  /** The schema that is being looked up. That never yields, so one is enough. */
  private wanted: unknown = undefined
  private objects = 0
  private newInARow = 0

  constructor(define: (schema: unknown) => Definition) {
    // Parsed from the key, so that an app which goes on to change its object changes no other request's form.
    const make = (key: string): Definition => define(key.startsWith('#') ? this.wanted : JSON.parse(key))
    this.small = boundedCache(SMALL_PLACES, make)
    this.large = boundedCache(LARGE_PLACES, make)
  }

  /** True once: when the app first seems to build a library's schema for each request. */
  get isRebuilding(): boolean {
    return this.newInARow === NEW_IN_A_ROW
  }

  get(given: unknown): Definition {
    const schema = withoutBuilder(given)
    const isOfLibrary = hasStandardProps(schema)
    if (!isOfLibrary && !isRecord(schema)) throw new FormsError('FST_FORMS_SCHEMA', '"form.schema" must give a schema.')
    const known = this.keys.get(schema)
    const key = known ?? (isOfLibrary ? `#${++this.objects}` : textOf(schema))
    this.keys.set(schema, key)
    if (this.newInARow >= NEW_IN_A_ROW || (isOfLibrary && !known)) this.newInARow++
    else this.newInARow = 0
    this.wanted = schema
    try {
      return (key.length > SMALL_SIZE ? this.large : this.small)(key)
    } catch (cause) {
      if (cause instanceof FormsError) throw cause
      throw new FormsError('FST_FORMS_SCHEMA', `the schema is not valid: ${messageOf(cause)}`, { cause })
    } finally {
      this.wanted = undefined
    }
  }
}

function textOf(schema: object): string {
  let text: string
  try {
    text = JSON.stringify(schema)
  } catch (cause) {
    throw new FormsError('FST_FORMS_SCHEMA', `"form.schema" gave a schema that is no JSON: ${messageOf(cause)}`, {
      cause,
    })
  }
  if (text.length <= MAX_SCHEMA_SIZE) return text
  throw new FormsError('FST_FORMS_SCHEMA', `"form.schema" gave a schema of more than ${MAX_SCHEMA_SIZE} characters.`)
}
