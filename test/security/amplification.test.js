import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { encode, nested, range, TEXT, wide } from './support.js'

t.test('a small post cannot ask for a huge page', async (t) => {
  const rows = (width) => ({ type: 'array', items: wide(width) })
  const mapOf = (value) => object({ map: { type: 'object', additionalProperties: value } })
  const firstFields = (count, list) => range(count, (index) => [`${list}.${index}.f0`, 'x'])
  const unknownKeys = JSON.stringify(Object.fromEntries(range(9_000, (index) => [`k${index}`, 1])))
  const closed = object({ data: { properties: { a: TEXT }, additionalProperties: false } })
  for (const [title, schema, pairs] of [
    ['many rows of a wide schema', object({ lines: rows(95) }), firstFields(1_000, 'lines')],
    ['long keys', mapOf(wide(100)), range(100, (index) => [`map.${'-'.repeat(4_000)}${index}.f0`, 'x'])],
    ['a long label', mapOf(rows(3)), [['map.a~key', 'k'.repeat(100_000)], ...firstFields(300, 'map.a')]],
    ['many errors on one field', closed, Object.entries({ 'data~parser': 'json', data: unknownKeys })],
  ]) {
    const app = await makeFormApp(t, schema, { fastify: { ajv: { customOptions: { strictTypes: false } } } })
    const { statusCode, rawPayload } = await post(app, encode(pairs))
    t.ok([413, 422].includes(statusCode) && rawPayload.length < 20_000_000, `${title}: ${rawPayload.length} bytes`)
  }
})

t.test('nested unions cost no more than their depth', async (t) => {
  const ref = (name) => ({ $ref: `#/definitions/${name}` })
  let checks = 0
  const counted = { type: 'string', format: 'counted' }
  const ajv = { customOptions: { formats: { counted: () => ++checks > 0 } } }
  const DEPTH = 16
  for (const [title, a, b] of [
    ['with tags', { k: { const: 'a' } }, { k: { const: 'b' } }],
    ['with no tags and no chooser', { k: TEXT }, { other: TEXT }],
  ]) {
    const branch = (own) => object({ ...own, text: counted, n: ref('n') }, Object.keys(own))
    const definitions = { n: { oneOf: [ref('a'), ref('b')] }, a: branch(a), b: branch(b) }
    const app = await makeFormApp(t, object({ n: ref('n') }, [], { definitions }), { fastify: { ajv } })
    const pairs = range(DEPTH, (index) => ['k', 'text'].map((name) => [`${nested(index + 1)}.${name}`, 'a'])).flat()
    checks = 0
    t.equal((await post(app, pairs)).statusCode, 200, title)
    t.ok(checks >= DEPTH && checks < DEPTH ** 3 * 2, `${checks} checks of a value, where doubling would make 65,536`)
  }
})
