/* What can be asked of markup about elements of any sort. reader.ts answers for form controls. */

import { Tags, VOID } from './tags.js'

/** Whether markup starts as a document does, and is not a part of one. */
export function isWholePage(html: string): boolean {
  return /^(?:\s|<!--(?:(?!-->).)*-->)*<(?:!doctype|html)\b/is.test(html)
}

/** The name of the tag that an element's markup starts with, and where the element's content starts. */
export function openingTagOf(element: string): { name: string; contentStart: number } {
  const tags = new Tags(element)
  return tags.next() ? { name: tags.name, contentStart: tags.end } : { name: '', contentStart: 0 }
}

/** The markup of the outermost elements that pass `test`. Their end tags must be written out. */
export function findElements(
  html: string,
  test: (tag: string, attributes: Record<string, string>) => boolean,
): string[] {
  const found: string[] = []
  const tags = new Tags(html)
  while (tags.next()) {
    const { name, start } = tags
    if (tags.isEnd || name === '!' || !test(name, Object.fromEntries(tags.attributes()))) continue
    let depth = VOID.has(name) ? 0 : 1
    while (depth > 0 && tags.next()) if (tags.name === name) depth += tags.isEnd ? -1 : 1
    found.push(html.slice(start, depth > 0 ? undefined : tags.end))
  }
  return found
}

/** False if the markup surely has no tag or attribute of these names, which takes far less than finding them. */
export function mayHave(html: string, names: RegExp): boolean {
  return names.test(html)
}

/** Whether one of two elements of a page lies within the other. */
export function areNested(one: string, other: string): boolean {
  return one.includes(other) || other.includes(one)
}

/** The tags, `.classes`, `#ids` and attribute names in the `<form>` around `element`, which is a part of `html`. */
export function wordsOfForm(html: string, element: string): string | undefined {
  const start = html.indexOf(element)
  if (start < 0) return undefined
  // A browser adds a <tbody> of its own.
  const words = new Set(['tbody', 'class'])
  const tags = new Tags(html, Math.max(0, html.lastIndexOf('<form', start)))
  while (tags.next() && !(tags.isEnd && tags.name === 'form')) {
    if (tags.isEnd || tags.name === '!') continue
    const attributes = tags.attributes()
    words.add(tags.name)
    for (const name of attributes.keys()) words.add(name)
    for (const name of attributes.get('class')?.split(/\s+/) ?? []) words.add(`.${name}`)
    if (attributes.has('id') && !attributes.has('name')) words.add(`#${attributes.get('id')}`)
  }
  return [...words].join(' ')
}
