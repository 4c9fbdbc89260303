import { DEFINITIONS, type SchemaDocument, WIDGET_FORMATS } from '../json-schema/document.js'
import { ANNOTATIONS, isExtension, PRESENTATION } from '../json-schema/keywords.js'
import { mapSubschemas, type Schema, type SchemaObject } from '../json-schema/subschemas.js'
import { isSlipFor } from '../text/slips.js'
import { type AppCompiler, compiles, lacksKeyword, tryCompile } from './app-compiler.js'
import { standardFormats } from './own-ajv.js'

/*
 * Fastify validates the JSON bodies of a form route with the app's own validator, which is mostly a strict Ajv for
 * one draft. That refuses the keywords of forms, of OpenAPI and of other drafts, so it is given a copy without them.
 * A mistyped keyword or format stays in the copy, for it to refuse.
 */

export interface Bundle {
  schema: SchemaObject
  /** A rule was left out, so the form's own validator has to check JSON too. */
  isPartial: boolean
  /** Formats that nothing checks. */
  unknownFormats: ReadonlySet<string>
}

/** Ajv applies no default under these keywords, and its strict mode refuses one. */
const TENTATIVE: ReadonlySet<string> = new Set(['anyOf', 'oneOf', 'not', 'if', 'contains', 'propertyNames'])

/** Keywords that a validator may lack, each with a schema that finds out. */
const PROBES: Readonly<Record<string, SchemaObject>> = {
  discriminator: {
    type: 'object',
    discriminator: { propertyName: 'tag' },
    oneOf: [{ properties: { tag: { const: 'a' } }, required: ['tag'] }],
  },
  unevaluatedProperties: { type: 'object', unevaluatedProperties: false },
  unevaluatedItems: { type: 'array', unevaluatedItems: false },
  minContains: { type: 'array', contains: { type: 'string' }, minContains: 2 },
  maxContains: { type: 'array', contains: { type: 'string' }, maxContains: 2 },
}
const DRAFT_7_TUPLE: SchemaObject = { type: 'array', items: [{ type: 'string' }], minItems: 1, additionalItems: false }

/** Formats that generators write, and that say no more than the type and pattern beside them. */
const DESCRIPTIVE_FORMAT = new RegExp(
  `^(?:${[
    ...Object.keys(WIDGET_FORMATS),
    ...['u?int\\d*', 'decimal\\d*', 'base64(?:url)?', 'char', 'html', 'commonmark', 'markdown', 'json-string'],
    ...['(?:file-|directory-)?path', 'phone', 'name-email', 'multi-host-uri', 'time-delta', 'ipv(?:4|6|any)\\w+'],
    ...['cuid2?', 'ulid', 'guid', 'iri(?:-reference)?', 'idn-(?:email|hostname)', '(?:date-)?time-local'],
  ].join('|')})$`,
)

/** Kept so that Ajv is given the same object each time, which it compiles only once. */
const bundles = new WeakMap<SchemaDocument, Bundle>()

/** The schema as the app wrote it if its validator reads that rightly, and otherwise a copy. */
export function bundleFor(compile: AppCompiler, document: SchemaDocument): Bundle {
  let bundle = bundles.get(document)
  bundle ??=
    !document.differsFromSource && compiles(compile, document.source)
      ? { schema: document.source, isPartial: false, unknownFormats: new Set() }
      : new Bundler(compile, document)
  bundles.set(document, bundle)
  return bundle
}

class Bundler implements Bundle {
  readonly schema: SchemaObject
  readonly unknownFormats = new Set<string>()
  isPartial = false
  private readonly compile: AppCompiler
  private readonly document: SchemaDocument
  private readonly definitions: Record<string, Schema> = {}

  constructor(compile: AppCompiler, document: SchemaDocument) {
    this.compile = compile
    this.document = document
    this.schema = { ...withoutDefault(this.clean(document.root, false)), definitions: this.definitions }
  }

  private define(reference: string, isTentative: boolean): string {
    const { definitions } = this
    const name = reference.slice(DEFINITIONS.length) + (isTentative ? '-tentative' : '')
    if (!Object.hasOwn(definitions, name)) {
      const target = this.document.target(reference)
      // The name is taken first, since a definition may refer to itself.
      definitions[name] = true
      definitions[name] = typeof target === 'boolean' ? target : withoutDefault(this.clean(target, isTentative))
    }
    return DEFINITIONS + name
  }

  private clean(schema: SchemaObject, isTentative: boolean): SchemaObject {
    const copy: SchemaObject = {}
    for (const [keyword, value] of Object.entries(isTentative ? withoutDefault(schema) : schema)) {
      if (this.leavesOut(keyword, value)) continue
      const cleanPart = (part: SchemaObject): Schema => this.clean(part, isTentative || TENTATIVE.has(keyword))
      Object.assign(copy, mapSubschemas({ [keyword]: value }, cleanPart))
    }
    if (typeof copy.$ref === 'string') copy.$ref = this.define(copy.$ref, isTentative)
    // With no `minContains: 0` beside it, `contains` would demand an item.
    if (schema.minContains === 0 && copy.minContains === undefined) delete copy.contains
    const { items, additionalItems, ...rest } = copy
    if (!Array.isArray(items) || this.knows(DRAFT_7_TUPLE)) return copy
    // Ajv applies no default under `prefixItems`.
    const prefixItems = items.map((item) => (typeof item === 'object' ? withoutDefault(item) : item))
    return { ...rest, prefixItems, ...(additionalItems === undefined ? {} : { items: additionalItems }) }
  }

  /** Whether the copy goes without a keyword. One that the app has taught its validator, such as `x-widget`, stays. */
  private leavesOut(keyword: string, value: unknown): boolean {
    if (keyword === 'format') return typeof value === 'string' && this.leavesOutFormat(value)
    const probe = Object.hasOwn(PROBES, keyword) ? PROBES[keyword] : undefined
    if (probe) {
      const isLacking = !this.knows(probe)
      this.isPartial ||= isLacking && !PRESENTATION.has(keyword)
      return isLacking
    }
    if (keyword === 'examples') return !Array.isArray(value)
    // Ajv knows `id` only to refuse it.
    if (keyword === 'id' || PRESENTATION.has(keyword)) return !this.knows({ [keyword]: value })
    const isNote = ANNOTATIONS.has(keyword) || (isExtension(keyword) && !isSlipFor(keyword, PRESENTATION))
    return isNote && lacksKeyword(this.compile, keyword, value)
  }

  private leavesOutFormat(format: string): boolean {
    if (this.knows({ type: 'string', format })) return false
    const standard = standardFormats()
    if (standard.includes(format)) this.isPartial = true
    else if (DESCRIPTIVE_FORMAT.test(format)) return true
    else if (isSlipFor(format, [...standard, ...Object.keys(WIDGET_FORMATS)])) return false
    else this.unknownFormats.add(format)
    return true
  }

  private knows(schema: SchemaObject): boolean {
    return tryCompile(this.compile, schema) !== undefined
  }
}

function withoutDefault({ default: _, ...schema }: SchemaObject): SchemaObject {
  return schema
}
