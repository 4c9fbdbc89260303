const IS_MARKUP = Symbol('markup')

/** HTML that is safe to print as it is: what a helper returns. */
export class Markup {
  readonly html: string

  constructor(html: string) {
    this.html = html
  }

  toString(): string {
    return this.html
  }

  valueOf(): string {
    return this.html
  }
}

/** A function prop. It prints as the markup that it writes, and can also be called with arguments. */
export interface Slot {
  (...args: unknown[]): unknown
  [IS_MARKUP]: true
}

export function asSlot(call: (...args: unknown[]) => unknown, print: () => string): Slot {
  const slot = call as Slot
  slot[IS_MARKUP] = true
  slot.toString = print
  return slot
}

export function isMarkup(value: unknown): value is Markup | Slot {
  return value instanceof Markup || (typeof value === 'function' && IS_MARKUP in value)
}

const SPECIAL = /[&<>"']/

function entityOf(code: number): string | undefined {
  switch (code) {
    case 34:
      return '&quot;'
    case 38:
      return '&amp;'
    case 39:
      return '&#39;'
    case 60:
      return '&lt;'
    case 62:
      return '&gt;'
    default:
      return undefined
  }
}

export function escapeText(text: string): string {
  if (!SPECIAL.test(text)) return text
  let escaped = ''
  let copied = 0
  for (let index = 0; index < text.length; index++) {
    const entity = entityOf(text.charCodeAt(index))
    if (entity === undefined) continue
    escaped += text.slice(copied, index) + entity
    copied = index + 1
  }
  return escaped + text.slice(copied)
}

/** A string is always text; markup passes through. */
export function toHtml(value: unknown): string {
  if (typeof value === 'string') return escapeText(value)
  if (value === undefined || value === null) return ''
  if (Array.isArray(value) && value.some(isMarkup)) return value.map(toHtml).join('')
  return isMarkup(value) ? value.toString() : escapeText(String(value))
}

/**
 * The same text in one piece. V8 holds a concatenation as a tree of its parts until it is read, as converting it
 * does. The tree of a long list of options takes several times the memory of its text.
 */
export function flattened(html: string): string {
  Number(html)
  return html
}

/** A text of several lines as markup that shows them. Anything else stays as it is. */
export function withLineBreaks(value: unknown): unknown {
  if (typeof value !== 'string' || !value.includes('\n')) return value
  return new Markup(escapeText(value.trim()).replace(/\r?\n/g, '<br>'))
}
