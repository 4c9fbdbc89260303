import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const loose = { fastify: { ajv: { customOptions: { strict: false } } } }
const address = object({ street: text, city: text, floor: { ...integer, default: 0 }, lift: { type: 'boolean' } }, [
  'street',
  'city',
])

t.test('an optional object left blank is absent; half filled, its children have errors', async (t) => {
  const app = await makeFormApp(t, object({ address }))
  const page = await Page.open(app)
  t.same(page.all('[required]'), [])
  await page.submit()
  t.strictSame(app.received, {})
  t.same((await page.submit({ 'address.city': 'Bath' })).summary, ['Address, Street: This field is required'])
  await page.submit({ 'address.city': 'Bath', 'address.street': 'High St' })
  t.strictSame(app.received, { address: { street: 'High St', city: 'Bath', floor: 0, lift: false } })
})

t.test('a stored optional object that is cleared goes, or becomes null', async (t) => {
  const initial = { a: { street: 's', city: 'c' }, b: { street: 's', city: 'c', lift: false }, flags: { on: true } }
  const schema = object({
    a: address,
    b: { ...address, type: ['object', 'null'] },
    flags: object({ on: { type: 'boolean' } }),
  })
  const app = await makeFormApp(t, schema, { initial })
  await (await Page.open(app)).submit({ 'a.street': '', 'a.city': '', 'b.street': '', 'b.city': '', 'flags.on': null })
  t.strictSame(app.received, { b: null, flags: { on: false } })
})

const awkward = {
  schema: object(
    {
      empty: text,
      spaces: text,
      nothing: { type: ['string', 'null'] },
      absent: text,
      box: { type: 'boolean' },
      noRows: { type: 'array', items: text },
      absentRows: { type: 'array', items: text },
      blankRows: { type: 'array', items: text },
      hollow: object({ a: text }),
      noPairs: { type: 'object', additionalProperties: text },
      ticks: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', 'c'] } },
      noTicks: { type: 'array', uniqueItems: true, items: { enum: ['a'] } },
      at: { ...text, format: 'date-time' },
      any: {},
      edited: text,
    },
    ['empty'],
  ),
  record: {
    empty: '',
    spaces: '  a\r\nb ',
    nothing: null,
    noRows: [],
    blankRows: ['', ' '],
    hollow: {},
    noPairs: {},
    ticks: ['c', 'a'],
    at: '2026-01-02T03:04:05.678912+05:30',
    any: { a: [null] },
    edited: 'old',
  },
}

t.test('an edit leaves all else as it was, keys that the schema does not describe too', async (t) => {
  const initial = { ...awkward.record, undescribed: { deep: [1] } }
  const app = await makeFormApp(t, awkward.schema, { initial })
  await (await (await Page.open(app)).press('add:absentRows')).submit({ edited: 'new' })
  t.strictSame(app.received, { ...initial, edited: 'new' })
  t.same(app.changed, ['edited'])
})

t.test('the page carries a record that the POST route does not have, over several rounds', async (t) => {
  const app = await makeFormApp(t, awkward.schema)
  app.get('/edit', async (_request, reply) =>
    reply.view('page', { form: await reply.form('/', { initial: awkward.record }) }),
  )
  await (await (await Page.open(app, '/edit')).press('add:absentRows')).submit({ edited: 'new' })
  t.strictSame(app.received, { ...awkward.record, edited: 'new' })
})

t.test("a record's keys that the schema forbids are left out, and are no change", async (t) => {
  const app = await makeFormApp(t, object({ name: text, nick: text }, [], { additionalProperties: false }), {
    initial: { id: 1, name: 'Ada', nick: null },
  })
  await (await Page.open(app)).submit()
  t.strictSame(app.received, { name: 'Ada' })
  t.same(app.changed, [])
})

t.test('changed compares typed values, and leaves defaults out', async (t) => {
  const schema = object({
    price: { type: 'number' },
    size: { ...integer, default: 3 },
    address,
    tags: { type: 'array', items: text },
  })
  const app = await makeFormApp(t, schema, { initial: { price: 1.5, tags: ['a', 'b'] } })
  const page = await Page.open(app)
  await page.submit({ price: '1.50' })
  t.same(app.changed, [])
  await page.submit({ price: '', size: '4', 'tags.1': 'c', 'address.street': 's', 'address.city': 'c' })
  t.same(app.changed.sort(), ['address.city', 'address.street', 'price', 'size', 'tags.1'])
})

t.test('recursion goes as far as the data, and a level can be added and removed', async (t) => {
  const schema = object({ name: text, boss: { $ref: '#' }, team: { type: 'array', items: { $ref: '#' } } }, ['name'])
  const app = await makeFormApp(t, schema, { initial: { name: 'a', boss: { name: 'b' } } })
  const page = await Page.open(app)
  t.same(
    page.all('input[type="text"]').map((input) => input.getAttribute('name')),
    ['name', 'boss.name'],
  )
  let grown = await page.press('add:boss.boss')
  t.equal(grown.find('[autofocus]').getAttribute('name'), 'boss.boss.name')
  grown = await grown.press('add:boss.boss.team', { 'boss.boss.name': 'c' })
  await grown.submit({ 'boss.boss.team.0.name': 'd' })
  t.strictSame(app.received, { name: 'a', boss: { name: 'b', boss: { name: 'c', team: [{ name: 'd' }] } } })
  await (await page.press('remove:boss')).submit()
  t.strictSame(app.received, { name: 'a' })
  await post(app, { name: 'a', 'boss.name': 'x', 'boss.boss.name': 'y' })
  t.strictSame(app.received, { name: 'a', boss: { name: 'x', boss: { name: 'y' } } })
})

t.test('an added level of an open object brings no blank pair along', async (t) => {
  const app = await makeFormApp(t, object({ name: text, next: { $ref: '#' } }, [], { additionalProperties: text }))
  const opened = await (await Page.open(app)).press('add:next')
  t.same(opened.values('next.new1~key'), [])
  const withPair = await opened.press('add:next')
  await withPair.submit({ 'next.new1~key': 'k', 'next.new1': 'v' })
  t.strictSame(app.received, { next: { k: 'v' } })
})

t.test('schemas that never end, or that multiply, still render', async (t) => {
  const definitions = Object.fromEntries(
    Array.from({ length: 24 }, (_, level) => {
      const next = level < 23 ? { $ref: `#/definitions/d${level + 1}` } : text
      return [`d${level}`, object({ a: next, b: next })]
    }),
  )
  const expression = { oneOf: [object({ left: { $ref: '#/definitions/expression' } }, ['left']), integer] }
  const schemas = [
    object({ self: { $ref: '#' } }, ['self']),
    object({ top: { $ref: '#/definitions/d0' } }, [], { definitions }),
    object({ sum: { $ref: '#/definitions/expression' } }, ['sum'], { definitions: { expression } }),
    object({ nest: { type: 'array', minItems: 1, items: { $ref: '#/properties/nest' } } }, ['nest']),
  ]
  for (const schema of schemas) {
    const page = await Page.open(await makeFormApp(t, schema))
    t.equal(page.status, 200)
    t.ok(page.actions.length > 0 && page.html.length < 50_000)
  }
})

t.test('pairs are added, renamed and removed', async (t) => {
  const schema = object({ stock: { type: 'object', additionalProperties: integer } })
  const app = await makeFormApp(t, schema, { initial: { stock: { 'a.b': 1, 2: 2, gone: 3 } } })
  let page = await (await Page.open(app)).press('add:stock')
  t.equal(page.find('[autofocus]').getAttribute('name'), 'stock.new1~key')
  page = await page.press('remove:stock.gone', { 'stock.new1~key': 'tea', 'stock.new1': '4', 'stock.2~key': 'two' })
  await (await page.press('add:stock')).submit()
  t.strictSame(app.received, { stock: { 'a.b': 1, two: 2, tea: 4 } })
  t.same(app.changed.sort(), ['stock.2', 'stock.gone', 'stock.tea', 'stock.two'])
  await post(app, { 'stock.x': '1', 'stock[y.z]': '2', 'stock.blank': '' })
  t.strictSame(app.received, { stock: { x: 1, 'y.z': 2 } })
})

t.test('mistakes in a pair land on its key or its value', async (t) => {
  const schema = object({
    stock: { type: 'object', additionalProperties: { ...integer, minimum: 0 }, propertyNames: { maxLength: 9 } },
  })
  const app = await makeFormApp(t, schema, { ...loose, initial: { stock: { a: 1 } } })
  const page = await (await Page.open(app)).press('add:stock')
  const errors = async (key, value) => {
    const rejected = await page.submit({ 'stock.new1~key': key, 'stock.new1': value })
    return [rejected.error('stock.new1~key'), rejected.error('stock.new1')]
  }
  t.same(await errors('', '1'), ['This field is required', undefined])
  t.same(await errors('b', ''), [undefined, 'This field is required'])
  t.same(await errors('a', '1'), ['This name is already used', undefined])
  t.same(await errors('much too long', '-1'), ['This name is not allowed', 'Enter 0 or more'])
  t.same(await errors('__proto__', '1'), ['The name “__proto__” is not allowed', undefined])
  t.equal(app.received, undefined)
})

t.test('patternProperties beside properties: each key gets the field that it calls for', async (t) => {
  const schema = object({ name: text }, [], {
    patternProperties: { '^n_': integer, '^is_': { type: 'boolean' } },
    additionalProperties: false,
  })
  const app = await makeFormApp(t, schema, { initial: { name: 'x', n_a: 1, is_b: false } })
  const page = await (await Page.open(app)).press('add:')
  t.same(
    ['n_a', 'is_b'].map((name) => page.control(name).getAttribute('type')),
    ['number', 'checkbox'],
  )
  t.equal((await page.submit({ 'new1~key': 'other', new1: '1' })).error('new1~key'), 'This name is not allowed')
  t.equal((await page.submit({ 'new1~key': 'name', new1: '1' })).error('new1~key'), 'This name is already used')
  await page.submit({ 'new1~key': 'n_c', new1: '3' })
  t.strictSame(app.received, { name: 'x', n_a: 1, is_b: false, n_c: 3 })
})

t.test('only a value with no schema gets a JSON box', async (t) => {
  const schema = object({ any: true, hinted: { minimum: 1 }, odd: { minimum: 1 } })
  const app = await makeFormApp(t, schema, { ...loose, initial: { hinted: 2, odd: 'text' } })
  const page = await Page.open(app)
  t.same(
    ['any', 'hinted', 'odd'].map((name) => page.control(name).tagName),
    ['TEXTAREA', 'INPUT', 'TEXTAREA'],
  )
  t.match((await page.submit({ any: '{oops' })).error('any'), 'Enter valid JSON')
  await page.submit({ any: '[1, {"a": null}]', odd: '5' })
  t.strictSame(app.received, { any: [1, { a: null }], hinted: 2, odd: 5 })
})

t.test('a parser named for a field that is made of others is an error', async (t) => {
  const schema = object({ address, tags: { type: 'array', items: text }, stock: { type: 'object' } })
  const page = await Page.post(await makeFormApp(t, schema), {
    'address~a~b': '1',
    'tags~parser': 'list',
    'stock~a~b': '1',
  })
  t.match(page.summary, [/^Address: .* cannot read/, /^Tags: .* cannot read/, /^Stock: .* cannot read/])
})

t.test('a stored value that its field cannot show, and an error that no user can mend, are logged', async (t) => {
  const app = await makeFormApp(
    t,
    object({ id: { ...integer, minimum: 1, readOnly: true }, at: { ...text, format: 'date-time' } }, ['id']),
    { initial: { id: 0, at: 1_700_000_000 } },
  )
  const page = await Page.open(app)
  t.match(app.warnings(), [{ field: 'at', fieldType: 'DateTimeField', given: 'integer' }])
  t.same((await page.submit()).summary, ['Id: Enter 1 or more'])
  t.match(app.warnings().at(-1), { errors: [{ path: 'id', code: 'minimum' }] })
})
