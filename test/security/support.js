import { object } from '../support/app.js'

export const TEXT = { type: 'string' }
export const THEMES = ['plain', 'bootstrap', 'govuk', 'tailwind']

export const range = (length, make) => Array.from({ length }, (_, index) => make(index))
export const nested = (depth, name = 'n') => range(depth, () => name).join('.')
export const encode = (pairs) => Buffer.from(new URLSearchParams(pairs).toString())

/** An object of `width` required strings. */
export function wide(width) {
  const names = range(width, (index) => `f${index}`)
  return object(Object.fromEntries(names.map((name) => [name, TEXT])), names)
}
