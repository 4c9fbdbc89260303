// The posts that cost the server most for their size, on ordinary schemas. See docs/security.md.
import { object } from '../support/app.js'

const range = (length, make) => Array.from({ length }, (_, index) => make(index))
const text = { type: 'string' }
const country = { enum: range(250, (index) => `Country number ${index}`) }
const list = (items, more) => ({ type: 'array', items, ...more })
const line = object({ name: text, qty: { type: 'integer' }, note: text, country }, ['name', 'qty', 'note', 'country'])
const wideNames = range(95, (index) => `f${index}`)
const wide = object(Object.fromEntries(wideNames.map((name) => [name, text])), wideNames)
const ROUND = '~action=add:l'
const NOTED = '~shown=&l~rows='

/** The name of the nth row of a list of lists. */
const nested = (index) => `l.${Math.floor(index / 1_000)}.${index % 1_000}`
/** The note that a page writes for an inner list, before its first row. */
const opening = (index) => (index % 1_000 === 0 ? `&l.${index / 1_000}~rows=&l.${index / 1_000}~from=new` : '')

/** Each has a schema for `l`, the start of a post, and its nth piece. `isHonest` if a page could have made it. */
export const ATTACKS = {
  'rows far beyond maxItems, named as shown': {
    schema: list(list(country, { maxItems: 3 }), { maxItems: 3 }),
    start: `${ROUND}&~shown=`,
    piece: (index) => `~${nested(index)}`,
  },
  'nested selects, named as shown': {
    schema: list(list(country)),
    start: `${ROUND}&~shown=`,
    piece: (index) => `~${nested(index)}`,
  },
  'nested selects, by a repeated name': {
    schema: list(list(country)),
    start: ROUND,
    piece: (index) => `&l.${Math.floor(index / 1_000)}=`,
  },
  'rows of four fields, of which one is sent': {
    schema: list(list(line)),
    start: 'x=',
    piece: (index) => `&${nested(index)}.qty=x`,
  },
  'rows of 95 required fields, of which one is sent': {
    schema: list(list(wide)),
    start: 'x=',
    piece: (index) => `&${nested(index)}.f0=x`,
  },
  'rows that each bring 100 blank ones': {
    schema: list(object({ a: text, b: list(list(country, { minItems: 100 }), { minItems: 100 }) })),
    start: ROUND,
    piece: (index) => `&l.${index}.a=`,
  },
  'pairs under long keys': {
    schema: { type: 'object', additionalProperties: line },
    start: 'x=',
    piece: (index) => `&l.${'-'.repeat(900)}${index}.qty=x`,
  },
  'nested selects, with a page’s notes': {
    isHonest: true,
    schema: list(list(country)),
    start: `${ROUND}&${NOTED}`,
    piece: (index) => `${opening(index)}&${nested(index)}=&${nested(index)}~from=`,
  },
  'nested selects, each wrong, with a page’s notes': {
    isHonest: true,
    schema: list(list(country)),
    start: NOTED,
    piece: (index) => `${opening(index)}&${nested(index)}=€&${nested(index)}~from=`,
  },
  'rows of 250 boxes, with a page’s notes': {
    isHonest: true,
    schema: list(list(list(country, { uniqueItems: true }))),
    start: `${ROUND}&${NOTED}`,
    piece: (index) => `${opening(index)}&${nested(index)}=&${nested(index)}~from=`,
  },
}

/** As many pieces as fit in `bytes`, and no more than `most`. */
export function postOf({ start, piece }, bytes, most = Number.POSITIVE_INFINITY) {
  const pieces = [start]
  let size = start.length
  while (pieces.length <= most) {
    const next = piece(pieces.length - 1)
    size += Buffer.byteLength(next)
    if (size > bytes) break
    pieces.push(next)
  }
  return pieces.join('')
}

/** 1,000 rows of four fields, one of them a select of 250 options. Each row's quantity is wrong. */
export const HONEST = {
  schema: list(line),
  payload: (hasNotes) =>
    range(1_000, (index) => {
      const fields = `l.${index}.name=a&l.${index}.qty=x&l.${index}.note=b&l.${index}.country=Country+number+1`
      return hasNotes ? `${fields}&l.${index}~from=new` : fields
    }).join('&') + (hasNotes ? `&${NOTED}` : ''),
}
