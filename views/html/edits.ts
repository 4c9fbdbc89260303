/* Changes to markup that has been drawn. */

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
