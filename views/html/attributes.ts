import { escapeCharacter } from '../../schemas/post/names.js'
import { boundedCache } from '../../schemas/support/caches.js'
import { FormsError } from '../../schemas/support/errors.js'
import { escapeText, flattened, isMarkup } from './markup.js'

type AttributeSet = Record<string, unknown> | null | undefined

const TAG = /<[^<>]*>/g
const NOT_IN_A_NAME = /[\s"'<>/=&`\p{Cc}]/gu

const spellingOf = boundedCache(500, (name) => {
  const bare = ` ${name.replace(NOT_IN_A_NAME, escapeCharacter)}`
  return { bare, opening: flattened(`${bare}="`) }
})

/** Attributes, each with a space before it. Of several objects the later wins, but their classes add up. */
export function formatAttributes(sources: readonly AttributeSet[]): string {
  if (sources.some(isText)) throw new FormsError('FST_FORMS_TEMPLATE', 'attrs() takes objects of attributes, not text.')
  if (sources.length !== 1) return formatMerged(sources)
  const attributes = sources[0]
  let html = ''
  for (const name in attributes) html += formatAttribute(name, attributes[name])
  return html
}

function formatAttribute(name: string, value: unknown): string {
  if (value === undefined || value === null || value === false || name === '') return ''
  return value === true ? spellingOf(name).bare : `${spellingOf(name).opening}${formatValue(value)}"`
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

interface Attribute {
  readonly name: string
  value: unknown
  next: Attribute | undefined
}

/** A linked list, since an object whose keys differ with each call is slow to build. */
function formatMerged(sources: readonly AttributeSet[]): string {
  let first: Attribute | undefined
  let last: Attribute | undefined
  for (const source of sources) {
    for (const name in source) {
      const value = source[name]
      if (name !== 'class' && (value === undefined || name === '__proto__')) continue
      let known = first
      while (known && known.name !== name) known = known.next
      if (!known) {
        known = { name, value: undefined, next: undefined }
        if (last) last.next = known
        first ??= known
        last = known
      }
      known.value = name === 'class' ? addClasses(known.value as string | undefined, value) : value
    }
  }
  let html = ''
  for (let one = first; one; one = one.next) html += formatAttribute(one.name, one.value)
  return html
}
