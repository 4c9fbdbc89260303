import { escapeCharacter } from '../../schemas/post/names.js'
import { FormsError } from '../../schemas/support/errors.js'
import { boundedCache } from '../../schemas/support/values.js'
import { escapeText, isMarkup } from './markup.js'

type Source = Record<string, unknown> | null | undefined

const TAG = /<[^<>]*>/g
const NOT_IN_A_NAME = /[\s"'<>/=&`\p{Cc}]/gu

const spacedName = boundedCache(500, (name) => ` ${name.replace(NOT_IN_A_NAME, escapeCharacter)}`)

/** Attributes, each with a space before it. Of several objects the later wins, but their classes add up. */
export function formatAttributes(sources: readonly Source[]): string {
  if (sources.some(isText)) throw new FormsError('FST_FORMS_TEMPLATE', 'attrs() takes objects of attributes, not text.')
  const attributes = sources.length === 1 ? sources[0] : merge(sources)
  let html = ''
  for (const name in attributes) {
    const value = attributes[name]
    if (value === undefined || value === null || value === false || name === '') continue
    html += spacedName(name)
    if (value !== true) html += `="${formatValue(value)}"`
  }
  return html
}

function isText(source: unknown): boolean {
  return typeof source === 'string' && source !== ''
}

function formatValue(value: unknown): string {
  if (typeof value === 'string') return escapeText(value)
  if (Array.isArray(value)) return escapeText(value.filter(Boolean).join(' '))
  // An attribute can hold only the text of markup, whose entities are escaped already.
  return isMarkup(value)
    ? String(value)
        .replace(TAG, '')
        .replace(/["'<>]/g, escapeText)
    : escapeText(String(value))
}

function addClasses(classes: string | undefined, more: unknown): string | undefined {
  if (Array.isArray(more)) return more.reduce<string | undefined>(addClasses, classes)
  if (!more) return classes
  return classes === undefined ? String(more) : `${classes} ${more}`
}

function merge(sources: readonly Source[]): Record<string, unknown> {
  const merged: Record<string, unknown> = {}
  for (const source of sources) {
    for (const name in source) {
      const value = source[name]
      if (name === 'class') merged.class = addClasses(merged.class as string | undefined, value)
      else if (name !== '__proto__' && value !== undefined) merged[name] = value
    }
  }
  return merged
}
