// Beside our own syntax: what browsers rewrite in names (quotes in multipart, newlines, broken UTF-16).
const RESERVED = /[%.[\]~"\\\p{Cc}\p{Cs}]/gu
const ESCAPE = /%(?:u([0-9A-F]{4})|([0-9A-F]{2}))/g
/** What stands between brackets, dots and all, or a run outside them. */
const SEGMENT = /(?<=\[)[^[\]]+(?=\])|[^.[\]]+/g
const SYNTAX = /[.[%]/

export function escapeCharacter(character: string): string {
  const hex = character.charCodeAt(0).toString(16).toUpperCase()
  return hex.length > 2 ? `%u${hex.padStart(4, '0')}` : `%${hex.padStart(2, '0')}`
}

/** One property name as a segment of a control name. */
export function escapeSegment(name: string): string {
  return name === '' ? '%' : name.replace(RESERVED, escapeCharacter)
}

export function unescapeSegment(segment: string): string {
  if (!segment.includes('%')) return segment
  if (segment === '%') return ''
  return segment.replace(ESCAPE, (_, wide?: string, narrow?: string) =>
    String.fromCharCode(Number.parseInt(wide ?? narrow ?? '', 16)),
  )
}

/** The property names in `lines.0.qty` or `lines[0][qty]`. A closing `[]` adds none. */
export function splitName(name: string): string[] {
  if (name === '') return []
  if (!SYNTAX.test(name)) return [name]
  const segments = name.includes('[') ? (name.match(SEGMENT) ?? []) : name.split('.')
  return name.includes('%') ? segments.map(unescapeSegment) : segments
}

export function joinPath(parent: string, name: string): string {
  return parent === '' ? name : `${parent}.${name}`
}

/** `lines.*.product` and `lines.product` name the same choices. */
export function choicesKey(pattern: string): string {
  return pattern.replaceAll('.*.', '.').replaceAll('.*.', '.')
}

/** One property name as part of an id. No two names share a result, and none holds the `-` that joins them. */
export function idSegment(name: string): string {
  if (name === '') return '_x_'
  return name.replace(/_(?=x)|[^A-Za-z0-9_]/g, (character) => `_x${character.charCodeAt(0).toString(16)}_`)
}

/** `firstName` and `first_name` both give "First name"; capitals such as `VAT` stay. */
export function humanise(name: string): string {
  const words = name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1 $2')
    .split(/[\s_-]+/)
    .filter((word) => word !== '')
    .map((word) => (/^\p{Lu}\p{Ll}/u.test(word) ? word.toLowerCase() : word))
  const text = words.join(' ')
  return text === '' ? JSON.stringify(name) : text.charAt(0).toUpperCase() + text.slice(1)
}
