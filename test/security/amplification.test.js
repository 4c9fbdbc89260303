import t from 'tap'
import { ATTACKS, HONEST, postOf } from '../load/worst-posts.js'
import { makeFormApp, object, post } from '../support/app.js'
import { LONG_ONLY } from '../support/effort.js'
import { Page } from '../support/page.js'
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

t.test('a post that no page could have made gets a 413 or a small page', async (t) => {
  for (const [title, attack] of Object.entries(ATTACKS).filter(([, { isHonest }]) => !isHonest)) {
    const app = await makeFormApp(t, object({ l: attack.schema }), { production: true })
    const { statusCode, rawPayload } = await post(app, postOf(attack, 10_000))
    t.ok(
      statusCode === 413 || (statusCode < 500 && rawPayload.length < 1_000_000),
      `${title}: ${rawPayload.length} bytes`,
    )
  }
})

t.test('rows far beyond maxItems are not drawn, and a few too many are', async (t) => {
  const app = await makeFormApp(t, object({ l: { type: 'array', items: TEXT, maxItems: 5 } }))
  for (const [posted, drawn] of [
    [7, 7],
    [700, 25],
  ]) {
    const page = await Page.post(
      app,
      range(posted, (index) => [`l.${index}`, 'x']),
    )
    t.strictSame([page.summary, page.all('input[type=text]').length], [['L: Keep no more than 5 items'], drawn])
  }
})

t.test('limits.pageSize bounds the rows that a post brings, and not those of the record', async (t) => {
  const schema = object({ l: { type: 'array', items: TEXT } })
  const plugin = { limits: { pageSize: 2_000 } }
  const stored = await makeFormApp(t, schema, { plugin, initial: { l: range(30, String) } })
  t.equal((await (await Page.open(stored)).press('add:l')).status, 200)
  const pairs = [['~action', 'add:l'], ...range(30, (index) => [`l.${index}`, 'x'])]
  t.match(await Page.post(await makeFormApp(t, schema, { plugin }), pairs), {
    status: 413,
    html: 'limits.pageSize (2000)',
  })
})

t.test(
  'an honest form of 1,000 rows with a long select is shown again, with notes or without',
  LONG_ONLY,
  async (t) => {
    const app = await makeFormApp(t, object({ l: HONEST.schema }), { production: true })
    for (const hasNotes of [true, false]) {
      const { statusCode, body } = await post(app, HONEST.payload(hasNotes))
      t.strictSame([statusCode, body.includes('name="l.999.country"')], [422, true])
      await post(app, HONEST.payload(hasNotes).replaceAll('qty=x', 'qty=1'))
      t.equal(app.received.l.length, 1_000)
    }
  },
)

t.test('a JSON box cannot multiply its errors', async (t) => {
  const names = Array.from({ length: 200 }, (_, index) => `f${index}`)
  const schema = object({
    rows: { items: object({}, names) },
    map: { additionalProperties: { items: { maximum: 1 } } },
  })
  const app = await makeFormApp(t, schema, { fastify: { ajv: { customOptions: { strictTypes: false } } } })
  const send = (name, value) => Page.post(app, { [name]: JSON.stringify(value), [`${name}~parser`]: 'json' })
  t.match(await send('rows', Array(100).fill({})), { status: 422 })
  t.match(await send('rows', Array(1_000).fill({})), { status: 413, html: /the limit on errors/ })
  t.match((await send('map', { short: Array(1_000).fill(1) })).html, 'Saved')
  t.match((await send('map', { ['x'.repeat(5_000)]: Array(1_000).fill(1) })).error('map'), /too|much|large/)
})
