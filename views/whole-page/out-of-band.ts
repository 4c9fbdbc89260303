import { setAttributes } from '../html/edits.js'
import { areNested, findElements, mayHave, openingTagOf } from '../html/elements.js'

const OUT_OF_BAND = /hx-(?:swap-oob|select-oob|partial)/i
const TABLE_PARTS = new Set(['tr', 'td', 'th', 'thead', 'tbody', 'tfoot'])

/** Adds the elements of the page that htmx is to put elsewhere, such as a flash message or a count in the header. */
export function withOutOfBand(part: string | undefined, page: string, edit = withoutOwnOutOfBand): string | undefined {
  if (part === undefined || !mayHave(page, OUT_OF_BAND)) return part
  const selected = selectedOutOfBand(part)
  const isOutOfBand = (tag: string, attributes: Record<string, string>): boolean =>
    tag === 'hx-partial' ||
    'hx-swap-oob' in attributes ||
    'data-hx-swap-oob' in attributes ||
    selected.has(attributes.id ?? '')
  return (
    edit(part) +
    findElements(page, isOutOfBand)
      .filter((html) => !areNested(part, html))
      .map(parseable)
      .join('')
  )
}

/** The ids in the `hx-select-oob` of a form, such as `#flash, #count:innerHTML`. */
function selectedOutOfBand(part: string): Set<string> {
  const ids = new Set<string>()
  findElements(part, (_tag, attributes) => {
    const selectors = attributes['hx-select-oob'] ?? attributes['data-hx-select-oob']
    for (const selector of selectors?.split(',') ?? []) ids.add(selector.trim().replace(/^#|:.*/g, ''))
    return false
  })
  return ids
}

/** Outside a table, the browser drops the tags of a row or a cell, unless they are in a template. */
function parseable(html: string): string {
  return TABLE_PARTS.has(openingTagOf(html).name) ? `<template>${html}</template>` : html
}

/**
 * An element within a form is replaced with the form. htmx would take an out-of-band one out of the answer first, and so
 * off the page. One that names another target stays as it is.
 */
function withoutOwnOutOfBand(html: string): string {
  return setAttributes(html, OUT_OF_BAND, (tag) => {
    const swap = tag.attribute('hx-swap-oob') ?? tag.attribute('data-hx-swap-oob')
    const target = swap?.split(':')[1]
    const isOwn = swap !== undefined && (target === undefined || target === `#${tag.attribute('id')}`)
    return isOwn ? { 'hx-swap-oob': undefined, 'data-hx-swap-oob': undefined } : undefined
  })
}
