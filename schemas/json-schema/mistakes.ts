import { FormsError } from '../support/errors.js'
import { isRecord } from '../support/values.js'
import { needsFlags } from '../text/patterns.js'
import type { SchemaObject } from './subschemas.js'

const JSON_TYPES: readonly unknown[] = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null']

/** Refuses what the app's validator may let pass, as TypeBox's does, though no form could work with it. */
export function checkKeywords(schema: SchemaObject, properties: unknown): void {
  // The properties are checked again in their turn, but only here are their names known.
  const named = Object.entries(isRecord(properties) ? properties : {})
  for (const [name, one] of [...named, [undefined, schema] as const]) {
    const mistake = isRecord(one) ? mistakeIn(one) : undefined
    if (mistake) throw new FormsError('FST_FORMS_SCHEMA', `${name === undefined ? 'A schema' : `"${name}"`} ${mistake}`)
  }
}

function mistakeIn(schema: SchemaObject): string | undefined {
  const { pattern, 'x-autocomplete': autocomplete = '', 'x-minor-units': minorUnits = false } = schema
  const stranger = [schema.type ?? []].flat().find((type) => !JSON_TYPES.includes(type))
  if (stranger !== undefined)
    return `has the type "${stranger}", which JSON lacks. Take a text or a number, and convert it in the handler.`
  const wide = Object.keys(schema).find((keyword) => typeof schema[keyword] === 'bigint')
  if (wide !== undefined) return `has a bigint as its "${wide}". Write it as a number.`
  if (pattern instanceof RegExp && needsFlags(pattern))
    return `has the pattern ${pattern}, but a JSON Schema has no flags. Write it without them, as [Aa] for "i".`
  if (typeof autocomplete !== 'string') return 'needs a text as its "x-autocomplete", such as "postal-code".'
  return typeof minorUnits === 'boolean' ? undefined : 'needs true or false as its "x-minor-units".'
}
