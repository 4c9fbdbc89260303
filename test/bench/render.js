import assert from 'node:assert/strict'
import { RENDERERS } from './renderers.js'
import { RECORDS, withoutMarks } from './subject/form.js'
import { interleave, timed } from './timing.js'

const FEATURES = ['translate', 'key', 'ui.* messages', 'choices', 'access', 'conflicts']

/** Each row is a contender, the one that it is divided by, and whether the two must give the same HTML. */
const MEASURES = {
  render: [
    ['real', 'real, written out', true],
    ['real, forms', 'real'],
    ['own theme', 'real, written out', true],
    ['live theme', 'real, written out', true],
  ],
  'render-stock': [
    ['stock', 'stock, written out', true],
    ['placed', 'stock, written out'],
    ['stock, forms', 'stock'],
    ['stock, react-jsonschema-form', 'stock'],
  ],
  features: FEATURES.map((feature) => [feature, 'stock']),
}

async function measure(rows, report) {
  const names = [...new Set(rows.flatMap((row) => row.slice(0, 2)))]
  const renderers = Object.fromEntries(await Promise.all(names.map(async (name) => [name, await RENDERERS[name]()])))
  for (const [a, b, areSame] of rows) {
    if (areSame) for (const n of RECORDS.keys()) assert.equal(withoutMarks(renderers[a](n)), renderers[b](n))
  }
  // Taking the length in bytes makes V8 join the pieces of the string, as sending it would.
  const contenders = names.map((name) => [name, timed((n) => Buffer.byteLength(renderers[name](n)))])
  const { medians, ratio } = await interleave(Object.fromEntries(contenders), 31)
  for (const [a, b] of rows) report(`Render: ${a} / ${b}`, [medians[a], medians[b]], 'µs', ratio(a, b))
}

export const renderMeasures = Object.fromEntries(
  Object.entries(MEASURES).map(([name, rows]) => [name, (report) => measure(rows, report)]),
)
