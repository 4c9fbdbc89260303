import { object } from '../support/app.js'

export const text = (more) => ({ type: 'string', ...more })
export const list = (items, more) => ({ type: 'array', items, ...more })
export const tags = (items = text(), more = {}) => list(items, { 'x-widget': 'TagsInput', ...more })
export const table = (items, more) => list(items, { 'x-widget': 'Table', ...more })

export const COUNTRY = {
  oneOf: [
    { const: 'fr', title: 'France' },
    { const: 'kr', title: 'Korea, South' },
    { const: 'es', title: 'Spain' },
  ],
}

export const LINE = object(
  { item: text(), qty: { type: 'integer', minimum: 1, title: 'Quantity' }, gift: { type: 'boolean' } },
  ['item'],
)

/** Both widgets, and rows within rows. */
export const ORDER = object({
  lines: table(LINE),
  labels: tags(text({ minLength: 2 })),
  markets: tags(COUNTRY, { uniqueItems: true }),
  guests: list(object({ name: text(), phones: list(text()) })),
})

export const RECORD = {
  lines: [
    { item: 'Tea', qty: 2, gift: true },
    { item: 'Cups', qty: 6, gift: false },
  ],
  labels: ['urgent', 'salt, pepper'],
  markets: ['kr'],
  guests: [{ name: 'Ada', phones: ['123'] }],
}
