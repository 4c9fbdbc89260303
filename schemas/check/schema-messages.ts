import type { ErrorObject } from 'ajv'
import type { Field } from '../form/field.js'
import { locate } from '../form/paths.js'
import { keysOfPointer } from '../json-schema/references.js'
import { isRecord, readKey } from '../support/values.js'
import { shortened } from './quotes.js'

function textAt(source: unknown, key: string): string | undefined {
  const value = isRecord(source) ? readKey(source, key) : undefined
  return typeof value === 'string' ? value : undefined
}

/** The message that the schema's `errorMessage`, as ajv-errors defines it, gives to an error on `field`. */
export function schemaMessage(error: ErrorObject, field: Field): string | undefined {
  const own = error.parentSchema?.errorMessage
  const forKeyword = isRecord(own) ? readKey(own, error.keyword) : own
  const member = String(error.params.property ?? error.params.missingProperty)
  const message =
    (typeof forKeyword === 'string' ? forKeyword : textAt(forKeyword, member)) ??
    textAt(own, '_') ??
    (error.params.missingProperty === undefined ? fromParent(field) : undefined)
  return message && interpolate(message, field)
}

function fromParent({ parent, name }: Field): string | undefined {
  const messages = parent?.kind.shape.first('errorMessage')
  if (!isRecord(messages)) return undefined
  return Array.isArray(messages.items) ? messages.items[Number(name)] : textAt(messages.properties, name)
}

/** `${/size}` is a value by its JSON pointer, `${0}` the field's own, and `${1/size}` its sibling's. */
function interpolate(message: string, field: Field): string {
  return message.replace(/\$\{(\d*)(#|(?:\/[^}]*)?)\}/g, (_, levels: string, pointer: string) => {
    let from = levels === '' ? field.form.root : field
    for (let level = Number(levels); level > 0; level--) from = from.parent ?? from
    if (pointer === '#') return JSON.stringify(from.name)
    const { field: target, rest } = locate(from, keysOfPointer(pointer))
    return rest.length === 0 ? quoteOf(target) : '…'
  })
}

const quotes = new WeakMap<Field, string>()

/** Written once, since the error of every row may quote the whole list. `rawValue` holds no secret. */
function quoteOf(field: Field): string {
  const quote = quotes.get(field) ?? shortened(JSON.stringify(field.rawValue) ?? '…')
  quotes.set(field, quote)
  return quote
}
