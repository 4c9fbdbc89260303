import fc from 'fast-check'
import t from 'tap'
import { htmlPage, makeApp, makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { seeded } from '../support/effort.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const box = { type: 'boolean' }
const ticks = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', 'c'] } }
const place = (kind, more) => object({ kind: { const: kind }, ...more }, ['kind'])
const SEARCH = object({
  q: text,
  page: { type: 'integer', default: 1 },
  open: { ...box, default: true },
  mine: box,
  states: { ...ticks, default: ['a'] },
  tags: ticks,
  ids: { type: 'array', items: { type: 'integer' } },
  price: object({ min: { type: 'number' }, max: { type: 'number' } }),
  view: object({ wide: box, size: { type: 'integer' } }, [], { default: { wide: true, size: 20 } }),
  since: { type: 'string', format: 'date-time' },
  where: { oneOf: [place('city', { name: text }), place('near', { km: { type: 'integer', default: 5 } })] },
  code: { oneOf: [{ type: 'integer' }, text] },
  sorts: { type: 'array', items: object({ by: text, down: box }, ['by']) },
  more: { type: 'object', additionalProperties: text },
  key: { ...text, writeOnly: true },
})

async function makeSearch(t, { plugin, form } = {}) {
  const app = await makeApp(t, { templates: { page: htmlPage(WHOLE_FORM) }, plugin })
  app.get('/s', { schema: { querystring: SEARCH }, form: { view: 'page', ...form } }, (request, reply) => {
    app.last = { query: request.query, form: request.form }
    return reply.view('page', { form: request.form })
  })
  app.follow = async (url) => {
    app.last = undefined
    await app.inject(url)
    return app.last
  }
  return app
}

const app = await makeSearch(t, { plugin: { timeZone: 'Europe/Paris', locale: 'de' } })

t.test('an address is short, and says only what differs from the defaults', async (t) => {
  for (const [from, overrides, expected] of [
    ['', undefined, ''],
    ['?utm_source=mail', { page: 2 }, '?page=2'],
    ['?q=tea+%26+jam&page=3', { page: 1 }, '?q=tea+%26+jam'],
    ['?q=tea&page=3', { q: undefined, page: '4' }, '?page=4'],
    ['?q=&open=true&states=a', {}, ''],
    ['', { open: false, states: [] }, '?open=false&states='],
    ['?tags=a', { tags: ['b', 'c'], ids: [1, 2] }, '?tags=b&tags=c&ids=1&ids=2'],
    ['?price.min=1.5', { 'price.max': 1234.5 }, '?price.min=1.5&price.max=1234.5'],
    ['?price.min=1', { price: { max: 2 } }, '?price.max=2'],
    ['?where.kind=near&where.km=5', {}, '?where.kind=near'],
    ['?where.kind=near', { where: { kind: 'city', name: 'Rome' } }, '?where.kind=city&where.name=Rome'],
    ['?where.kind=city', { 'where.kind': 'near', 'where.km': 9 }, '?where.kind=near&where.km=9'],
    ['?code~branch=1&code=7', {}, '?code~branch=1&code=7'],
    ['?q=a&key=HUSH', {}, '?q=a'],
  ]) {
    const { form } = await app.follow(`/s${from}`)
    t.equal(form.url(overrides), `/s${expected}`)
  }
  t.throws(() => app.last.form.url({ pgae: 2 }), { code: 'FST_FORMS_FIELD', message: /Did you mean "page"/ })
})

t.test('following it gives the same query, but for the overrides', async (t) => {
  const saved = await makeSearch(t, { form: { initial: () => ({ q: 'old', mine: true, tags: ['b'], ids: [7] }) } })
  const some = fc.subarray(['a', 'b', 'c'])
  const word = fc.constantFrom('', 'tea', ' a&b=c #é ', '12')
  const tick = fc.constantFrom(null, 'true')
  const typed = fc.record(
    {
      ...{ q: word, page: fc.constantFrom('', '1', '3'), open: tick, mine: tick, states: some, tags: some },
      ...{ 'price.min': fc.constantFrom('', '1.234', '0'), 'view.wide': tick, 'view.size': fc.constantFrom('', '50') },
      ...{ since: fc.constantFrom('', '2026-07-01T10:30'), code: fc.constantFrom('', '12') },
    },
    { requiredKeys: [] },
  )
  const start = fc.subarray([
    ...['ids=3&ids=1', 'where.kind=near', 'code~branch=1&code=5', 'more.a=1&more.b%252Ec=2'],
    ...['sorts.0.by=x&sorts.0.down=true&sorts.1.by=y', 'since=2026-01-01T00:00:00.5%2B05:30'],
  ])
  const overrides = fc.record({ page: fc.integer({ min: 1, max: 3 }), open: fc.boolean() }, { requiredKeys: [] })
  const property = fc.asyncProperty(
    ...[fc.constantFrom(app, saved), start, fc.option(typed), overrides],
    async (one, start, typed, overrides) => {
      const page = await Page.open(one, `/s?${start.join('&')}`)
      const answer = typed ? await page.submit(typed) : page
      fc.pre(answer.status === 200)
      const { query, form } = one.last
      const url = form.url(overrides)
      const [expected, found] = [{ ...query, ...overrides }, (await one.follow(url))?.query]
      const { deepStrictEqual } = await import('node:assert')
      deepStrictEqual(found, expected, `${url} gives ${JSON.stringify(found)}, not ${JSON.stringify(expected)}`)
    },
  )
  await t.resolves(fc.assert(property, seeded({ quick: 25, long: 500 })))
})

t.test('values that another page gave the form are in the address', async (t) => {
  for (const form of [{}, { initial: () => ({ q: 'old', page: 7 }) }]) {
    const app = await makeSearch(t, { form })
    app.get('/link', async (_request, reply) => (await reply.form('/s', { initial: { q: 'tea', page: 1 } })).url())
    const { body } = await app.inject('/link')
    t.hasStrict((await app.follow(body)).query, { q: 'tea', page: 1 })
    if (!form.initial) t.equal(body, '/s?q=tea')
  }
})

t.test('it starts with basePath, and leaves out what access hides', async (t) => {
  const behindProxy = await makeSearch(t, {
    plugin: { basePath: '/shop' },
    form: { initial: () => ({ mine: true }), access: () => ({ mine: 'hidden' }) },
  })
  const { form } = await behindProxy.follow('/s?q=tea&mine=false')
  t.match(form.url({ page: 2 }), /^\/shop\/s\?q=tea&page=2(?!.*mine)/)
})

t.test('a form that posts has no such address', async (t) => {
  const posting = await makeFormApp(t, object({ q: text }), { page: '<%= it.form.url() %>' })
  t.match((await posting.inject('/')).json(), { statusCode: 500, message: /form of a GET route/ })
})
