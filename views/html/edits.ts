/* Changes to markup that has been drawn. None can be steered by what a user typed. */

import { randomBytes } from 'node:crypto'
import { escapeText } from './markup.js'
import { Tags } from './tags.js'

const TAKE_ANSWERS: ReadonlySet<string> = new Set(['input', 'select', 'textarea'])

/** Gives the controls that take answers the names that `renamed` has for theirs. */
export function renameControls(html: string, renamed: ReadonlyMap<string, string>): string {
  let edited = ''
  let copied = 0
  const tags = new Tags(html)
  while (tags.next()) {
    const name = !tags.isEnd && TAKE_ANSWERS.has(tags.name) ? renamed.get(tags.attribute('name') ?? '') : undefined
    const [start, end] = (name && tags.rangeOf('name')) || []
    if (name === undefined || end === undefined) continue
    edited += html.slice(copied, start) + escapeText(name)
    copied = end
  }
  return edited + html.slice(copied)
}

/** Replaces the first copy of an element. Users' text cannot pass for one, because its `<` is escaped. */
export function replaceMarkup(html: string, element: string, redraw: () => string): string {
  return html.replace(element, redraw)
}

/** Four characters that take no room and have no case. */
const INVISIBLE = '\u2060\u2061\u2062\u2063'

/**
 * Put after a text, it tells that text in a page from the same one typed by a user. Otherwise a post could list guesses
 * at the text, and see which of them is replaced.
 */
export function makeTracer(): string {
  return Array.from(randomBytes(32), (byte) => INVISIBLE[byte % INVISIBLE.length]).join('')
}

/** `text` is a tracer, or has one in it. */
export function replaceText(html: string, text: string, replacement: string): string {
  return html.replaceAll(escapeText(text), () => escapeText(replacement))
}
