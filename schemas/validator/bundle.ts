import { DEFINITIONS, PRESENTATION, type SchemaDocument, WIDGET_FORMATS } from '../json-schema/document.js'
import { mapSubschemas, type Schema, type SchemaObject } from '../json-schema/subschemas.js'
import { type AppCompiler, compiles, tryCompile } from './app-compiler.js'

/** Ajv applies no default under these keywords, and its strict mode refuses one. */
const TENTATIVE: ReadonlySet<string> = new Set(['anyOf', 'oneOf', 'not', 'if', 'contains', 'propertyNames'])

const DISCRIMINATED: SchemaObject = {
  type: 'object',
  discriminator: { propertyName: 'tag' },
  oneOf: [{ properties: { tag: { const: 'a' } }, required: ['tag'] }],
}

/** The schema as the app wrote it if its validator compiles that, and otherwise a bundle. */
export function compilableSchema(compile: AppCompiler, document: SchemaDocument): SchemaObject {
  return compiles(compile, document.source) ? document.source : bundleFor(compile, document)
}

/**
 * A document as one schema for the app's validator, without what only a form uses and Ajv's strict mode refuses.
 * It accepts the same data as the document does.
 */
function bundleFor(compile: AppCompiler, document: SchemaDocument): SchemaObject {
  const definitions: Record<string, Schema> = {}

  const define = (reference: string, isTentative: boolean): string => {
    const name = reference.slice(DEFINITIONS.length) + (isTentative ? '-tentative' : '')
    if (!Object.hasOwn(definitions, name)) {
      const target = document.target(reference)
      // The name is taken first, since a definition may refer to itself.
      definitions[name] = true
      definitions[name] = typeof target === 'boolean' ? target : withoutDefault(clean(target, isTentative))
    }
    return DEFINITIONS + name
  }

  const clean = (schema: SchemaObject, isTentative: boolean): SchemaObject => {
    const copy: SchemaObject = {}
    for (const [keyword, value] of Object.entries(isTentative ? withoutDefault(schema) : schema)) {
      if (isRefused(compile, keyword, value)) continue
      const cleanPart = (part: SchemaObject): Schema => clean(part, isTentative || TENTATIVE.has(keyword))
      Object.assign(copy, mapSubschemas({ [keyword]: value }, cleanPart))
    }
    if (typeof copy.$ref === 'string') copy.$ref = define(copy.$ref, isTentative)
    return copy
  }

  return { ...withoutDefault(clean(document.root, false)), definitions }
}

function withoutDefault({ default: _, ...schema }: SchemaObject): SchemaObject {
  return schema
}

/** An app may have given its validator a meaning for one of these, which then stays. */
function isRefused(compile: AppCompiler, keyword: string, value: unknown): boolean {
  if (keyword === 'discriminator') return !tryCompile(compile, DISCRIMINATED)
  if (PRESENTATION.has(keyword)) return !tryCompile(compile, { [keyword]: value })
  const namesWidget = keyword === 'format' && Object.hasOwn(WIDGET_FORMATS, String(value))
  return namesWidget && !tryCompile(compile, { type: 'string', format: value })
}
