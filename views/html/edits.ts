/* Changes to markup that has been drawn. */

import type { Data } from '../../schemas/support/values.js'
import { formatAttributes } from './attributes.js'
import { escapeText } from './markup.js'
import { Tags } from './tags.js'

const TAKE_ANSWERS: ReadonlySet<string> = new Set(['input', 'select', 'textarea'])
const IN_HEAD: ReadonlySet<string> = new Set(['!', 'html', 'head', 'meta', 'title', 'base', 'link', 'style', 'script'])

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

/** Puts a script's tag before the first of these `elements`, or, if it `goesFirst`, before any earlier script. */
export function insertScript(html: string, tag: string, elements: readonly string[], goesFirst: boolean): string {
  let at = Math.min(...elements.map((element) => html.indexOf(element)).filter((start) => start >= 0))
  if (at > html.length) return html
  const tags = new Tags(html)
  // Beyond the <head>, a script may be in a <template> or an <svg>, where ours would not run.
  while (goesFirst && tags.next() && tags.start < at && IN_HEAD.has(tags.name))
    if (tags.name === 'script') at = tags.start
  return html.slice(0, at) + tag + html.slice(at)
}

/**
 * Gives each start tag the attributes that `changesOf` names for it. An `undefined` one is taken out. Markup that does
 * not match `hint` is not read at all.
 */
export function setAttributes(
  html: string,
  hint: RegExp,
  changesOf: (tag: Pick<Tags, 'name' | 'start' | 'attribute'>) => Data | undefined,
): string {
  if (!hint.test(html)) return html
  let edited = ''
  let copied = 0
  const tags = new Tags(html)
  while (tags.next()) {
    const changes = tags.isEnd || tags.name === '!' ? undefined : changesOf(tags)
    if (!changes) continue
    const names = Object.keys(changes)
    const kept = tags.attributeTexts().filter(([name]) => !names.includes(name))
    const attributes = kept.map(([, text]) => ` ${text}`).join('') + formatAttributes([changes])
    edited += `${html.slice(copied, tags.start)}<${tags.name}${attributes}>`
    copied = tags.end - tags.text.length
  }
  return edited + html.slice(copied)
}

/** Likewise, for the element that the markup starts with. */
export function setOwnAttributes(html: string, changes: Data): string {
  let isFirst = true
  return setAttributes(html, /</, () => {
    const own = isFirst ? changes : undefined
    isFirst = false
    return own
  })
}
