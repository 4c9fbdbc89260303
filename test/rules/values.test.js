import t from 'tap'
import { z } from 'zod'
import { integer, list, makeZodApp, send, text } from '../pipeline/support.js'
import { makeApp, makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const fromQuery = (request) => request.query
const branch = (kind, properties) => object({ kind: { const: kind }, ...properties }, ['kind'])
const ORDER = object({
  name: text,
  price: { type: 'number' },
  urgent: { type: 'boolean' },
  due: { type: 'string', format: 'date-time' },
  size: { enum: [1, 2], default: 1 },
  tags: list({ enum: ['a', 'b'] }, { uniqueItems: true }),
  address: object({ city: text, zip: text }),
  lines: list(object({ id: { ...integer, readOnly: true }, qty: integer })),
  pay: { oneOf: [branch('card', { number: text }), branch('bank', { iban: text })] },
  env: { type: 'object', additionalProperties: integer },
})

t.test('a record to clone is shown, and saved as typed answers', async (t) => {
  const copy = {
    ...{ name: 'Ada', price: 1.234, urgent: true, due: '2026-03-01T10:00:00Z', size: 2, tags: ['b'] },
    ...{ address: { city: 'Kiel' }, lines: [{ qty: 2 }], pay: { kind: 'bank', iban: 'DE1' }, env: { PORT: 80 } },
  }
  const defaults = () => ({ ...copy, lines: [{ id: 7, qty: 2 }], unknown: 1 })
  const steps = [
    { name: 'first', fields: ['name'] },
    { name: 'rest', fields: Object.keys(ORDER.properties).slice(1) },
  ]
  for (const form of [{}, { steps }, { conflicts: 'merge', initial: () => ({}) }]) {
    const app = await makeFormApp(t, ORDER, {
      form: { defaults, ...form },
      plugin: { locale: 'de', timeZone: 'Europe/Berlin' },
    })
    let page = await Page.open(app)
    if (form.steps) page = await page.submit()
    t.strictSame([page.summary, page.value('due'), page.value('pay.iban')], [[], '2026-03-01T11:00', 'DE1'])
    await page.submit()
    t.strictSame(app.received, copy)
    await (await page.press('remove:lines.0', { urgent: null, size: 1, 'address.city': '' })).submit()
    t.has(app.received, { size: 1, address: undefined, lines: undefined }, 'and can be undone')
    t.notOk(app.received.urgent)
  }
})

t.test('texts of a query are read as typed ones, and only fill what the record lacks', async (t) => {
  const initial = { name: 'Ada', address: { city: 'Kiel', zip: null } }
  const app = await makeFormApp(t, ORDER, { initial, form: { defaults: fromQuery } })
  const query = '/?name=Eve&price=2.5&urgent=true&tags=a&address.city=Ulm&address[zip]=1&lines.0.qty=3&__proto__.x=1'
  await (await Page.open(app, query)).submit()
  const address = { city: 'Kiel', zip: '1' }
  t.strictSame(app.received, {
    name: 'Ada',
    price: 2.5,
    urgent: true,
    size: 1,
    tags: ['a'],
    address,
    lines: [{ qty: 3 }],
  })
  t.equal({}.x, undefined)
  const wrong = await Page.open(app, '/?price=cheap')
  t.strictSame([wrong.value('price'), wrong.find('[aria-invalid]')], ['cheap', null])
  t.ok((await wrong.submit()).error('price'))
})

t.test('a default is held to choices, and ignored for locked and secret fields', async (t) => {
  const schemas = [
    [makeFormApp, object({ team: integer, role: text, fee: integer, pin: { ...text, format: 'password' } })],
    [
      makeZodApp,
      z
        .object({ team: z.number(), role: z.string(), fee: z.number(), pin: z.string().meta({ format: 'password' }) })
        .partial(),
    ],
  ]
  for (const [make, schema] of schemas) {
    for (const team of [() => [2], { list: () => [2] }, { search: () => [], find: () => [2] }]) {
      const form = { defaults: fromQuery, choices: { team }, access: () => ({ role: 'hidden', fee: 'readOnly' }) }
      const app = await make(t, schema, { form })
      const page = await Page.open(app, '/?team=9&role=admin&fee=0&pin=hush')
      t.notMatch(page.html.replace(/(?:action|hx-post)="[^"]*"/g, ''), /admin|hush|value="9"/)
      await page.submit()
      t.strictSame(app.received, {})
      await (await Page.open(app, '/?team=2')).submit()
      t.strictSame(app.received, { team: 2 })
      await post(app, { '~shown': '' }, { url: '/?team=9' })
      t.not(app.received.team, 9, 'also off the page')
    }
  }
})

t.test('a prefilled question that an answer brings in is shown before it is saved', async (t) => {
  const test = { properties: { employed: { const: true } }, required: ['employed'] }
  // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
  const schema = object({ employed: { type: 'boolean' } }, [], { if: test, then: { properties: { employer: text } } })
  const app = await makeFormApp(t, schema, { form: { defaults: () => ({ employer: 'Acme' }) } })
  const page = await (await Page.open(app)).submit({ employed: 'on' })
  t.strictSame([app.received, page.value('employer')], [undefined, 'Acme'])
})

t.test('values are laid over the form as it stands', async (t) => {
  const values = { name: 'a-slug', 'address.zip': '9', lines: [{ qty: 5 }, { qty: 6 }], pay: { kind: 'card' } }
  const handler = async (_request, reply) => reply.view('page', { form: await reply.form({ values }) })
  const initial = { name: 'Ada', lines: [{ id: 1, qty: 1 }] }
  const app = await makeFormApp(t, ORDER, {
    initial,
    form: { intents: { save: {}, fill: { validate: false, handler } } },
  })
  const typed = (await Page.open(app)).pairs({ name: 'Eve', price: 'x', 'address.city': 'Ulm' })
  const page = await Page.post(app, [...typed, ['~intent', 'fill']])
  t.strictSame(
    ['name', 'price', 'address.city', 'address.zip'].map((name) => page.value(name)),
    ['a-slug', 'x', 'Ulm', '9'],
  )
  t.strictSame(page.summary, [])
  await page.submit({ price: '' })
  t.has(app.received, {
    name: 'a-slug',
    address: { city: 'Ulm', zip: '9' },
    lines: [{ id: 1, qty: 5 }, { qty: 6 }],
    pay: { kind: 'card' },
  })
})

t.test('values reach another step, and leave the errors of other fields', async (t) => {
  const schema = object({ title: text, age: integer, slug: text })
  const steps = [
    { name: 'one', fields: ['title', 'age'] },
    { name: 'two', fields: ['slug'] },
  ]
  const view = async (request, reply) =>
    reply.view('page', { form: await reply.form(request.form.errors.length ? { values: { slug: 'made' } } : {}) })
  const app = await makeFormApp(t, schema, { form: { steps, view } })
  const page = await (await Page.open(app)).submit({ title: 'a', age: 'x' })
  t.match([page.status, page.error('age')], [422, /./])
  await (await page.submit({ age: 1 })).submit()
  t.strictSame(app.received, { title: 'a', age: 1, slug: 'made' })
})

t.test('a fresh form is the one that a GET would draw after the save', async (t) => {
  const app = await makeApp(t, { templates: { page: '<%~ renderForm(it.form) %>' } })
  let record = { name: 'Ada' }
  const show = async (reply, options) => reply.view('page', { form: await reply.form(options) })
  app.get('/', (_request, reply) => show(reply, { key: 7 }))
  const form = { view: 'page', initial: () => record, conflicts: 'refuse' }
  app.post('/', { schema: { body: object({ name: text }) }, form }, (request, reply) => {
    record = { name: request.body.name.toUpperCase() }
    return show(reply, request.body.name === 'old' ? { key: 7, initial: record } : { fresh: true })
  })
  const saved = await (await Page.open(app)).submit({ name: 'Eve' })
  t.equal(saved.html, (await Page.open(app)).html)
  t.strictSame([saved.value('name'), app.warnings()], ['EVE', []])
  t.equal((await saved.submit({ name: 'old' })).value('name'), 'old')
  t.match(app.warnings(), [{ msg: /ignores "initial"/ }])
})

t.test('a disabled choice is drawn, and refused unless it is stored', async (t) => {
  const offered = [
    { value: 1, hint: 'Roomy <x>', data: { seats: 4 } },
    { value: 2, disabled: true },
    { value: 3, disabled: 1 },
  ]
  const schema = object({ room: integer, rooms: list(integer, { uniqueItems: true }) })
  for (const [theme, source] of [
    ['plain', () => offered],
    ['govuk', { list: () => offered }],
    ['tailwind', () => offered],
    ['bootstrap', () => offered],
  ]) {
    const app = await makeFormApp(t, schema, {
      initial: { room: 3, rooms: [3] },
      form: { choices: { room: source, rooms: source } },
      plugin: { widgets: { form: `@forms/${theme}` } },
      page: "<%~ renderForm(it.form) %><i><%= it.form.field('room').choices[0].data.seats %></i>",
    })
    const page = await Page.open(app)
    t.strictSame(
      page.all('[disabled]').map((one) => one.getAttribute('value')),
      ['2', '2'],
    )
    t.match(
      [page.find('option[value="1"]').text, page.find('label[for=form-rooms]').text, page.find('i').text],
      [/Roomy <x>/, /Roomy <x>/, '4'],
    )
    await page.submit({ rooms: [1, 3] })
    t.strictSame(app.received, { room: 3, rooms: [3, 1] })
    for (const change of [{ room: 2 }, { rooms: [2] }])
      t.strictSame([(await page.submit(change)).status, await send(app, change)], [422, 400])
    t.strictSame(await send(app, { room: 3, rooms: [3] }), { room: 3, rooms: [3] })
  }
})

t.test("a choice's data reaches a block", async (t) => {
  const library =
    "<% extend('@forms/plain'); define('Select', (f) => { %><% for (const one of f.choices) { %><b><%= one.data?.seats %></b><% } %><% }) %>"
  const form = { choices: { room: () => [{ value: 1, data: { seats: 4 } }] } }
  const app = await makeFormApp(t, object({ room: integer }), {
    form,
    templates: { library },
    plugin: { widgets: { form: 'library' } },
  })
  t.match((await Page.open(app)).html, '<b>4</b>')
})

t.test('fixed rows can be edited, but not added, removed or moved, by any client', async (t) => {
  const schema = object({ group: object({ lines: ORDER.properties.lines }), tags: list(text) })
  const [a, b] = [
    { id: 1, qty: 1 },
    { id: 2, qty: 2 },
  ]
  const initial = { group: { lines: [a, b] }, tags: ['x', 'y'] }
  const app = await makeFormApp(t, schema, {
    initial,
    form: { access: () => ({ 'group.lines': 'fixed', tags: 'fixed' }) },
  })
  const page = await Page.open(app)
  t.strictSame(page.actions, [])
  await page.submit({ 'group.lines.1.qty': 5, 'tags.0': 'z' })
  t.strictSame(app.received, { group: { lines: [a, { id: 2, qty: 5 }] }, tags: ['z', 'y'] })
  t.ok((await page.submit({ 'tags.0': '' })).error('tags.0'), 'a row that is emptied is asked for')
  for (const action of ['add:tags', 'remove:tags.0', 'down:tags.0']) {
    await (await Page.post(app, [...page.pairs(), ['~action', action]])).submit()
    t.strictSame(app.received, initial)
  }
  const forged = [
    [...page.pairs(), ['tags.2', 'w']],
    page.pairs().filter(([name]) => !name.startsWith('tags.0')),
    { 'tags.0': 'x' },
  ]
  for (const values of forged) t.match((await Page.post(app, values)).summary, [/Rows cannot be added/])
  for (const lines of [[b, a], [a], [], [a, b, { qty: 3 }], [a, { id: 9, qty: 7 }]])
    t.equal(await send(app, { group: { lines } }), 400)
  t.strictSame(await send(app, {}), initial)
  t.has(await send(app, { group: { lines: [{ id: 1, qty: 9 }, b] }, tags: ['p', 'q'] }), {
    group: { lines: [{ id: 1, qty: 9 }, b] },
    tags: ['p', 'q'],
  })
  const wrong = await makeFormApp(t, schema, { form: { access: () => ({ group: 'fixed' }) } })
  t.equal((await wrong.inject('/')).json().code, 'FST_FORMS_ACCESS')
})

t.test('a row button that is false is left out', async (t) => {
  const page = "<% for (const row of it.form.field('tags').rows) { %><%~ rowButtons(row, { up: false }) %><% } %>"
  const app = await makeFormApp(t, object({ tags: list(text) }), { page, initial: { tags: ['x', 'y'] } })
  t.strictSame((await Page.open(app)).actions, ['down:tags.0', 'remove:tags.0', 'remove:tags.1'])
})

t.test("a prefill is the user's own change when someone else edits the record", async (t) => {
  const record = { name: 'Ada' }
  const defaults = () => ({ price: 2, pay: { kind: 'bank', iban: 'DE1' }, lines: [{ qty: 1 }] })
  const app = await makeFormApp(t, ORDER, { form: { defaults, initial: () => record, conflicts: 'merge' } })
  const page = await Page.open(app)
  record.name = 'Eve'
  await page.submit()
  t.has(app.received, { name: 'Eve', ...defaults() })
  record.price = 3
  t.match((await page.submit()).summary, [/Price: Someone else changed this/])
})
