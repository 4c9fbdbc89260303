import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const list = (items, more) => ({ type: 'array', items, ...more })
const line = object({ id: { type: 'integer', readOnly: true }, name: text, qty: { ...integer, minimum: 1 } }, ['name'])
const order = (more) => object({ note: text, lines: list(line, more) })
const stored = () => ({
  lines: [
    { id: 7, name: 'a', qty: 1 },
    { id: 8, name: 'b', qty: 2 },
    { id: 9, name: 'c', qty: 3 },
  ],
})
const focused = (page) => page.all('[autofocus]').map((element) => element.getAttribute('name'))

t.test('a button gives the page back as typed, with no errors and no handler', async (t) => {
  const app = await makeFormApp(t, order(), { initial: stored() })
  const page = await (await Page.open(app)).press('add:lines', { 'lines.0.qty': 'lots', 'lines.1.name': '', note: 'x' })
  t.equal(page.status, 200)
  t.same([page.value('lines.0.qty'), page.value('lines.1.name'), page.value('note')], ['lots', '', 'x'])
  t.same(page.summary, [])
  t.same(page.all('[aria-invalid]'), [])
  t.same(focused(page), ['lines.3.name'])
  t.equal(app.received, undefined)
})

t.test('rows keep their read-only ids when moved, removed and added', async (t) => {
  const app = await makeFormApp(t, order(), { initial: stored() })
  let page = await (await Page.open(app)).press('up:lines.2')
  t.same(focused(page), ['lines.1.name'])
  page = await page.press('remove:lines.0')
  page = await page.press('add:lines')
  page = await page.press('up:lines.2', { 'lines.2.name': 'new' })
  await Page.post(app, [...page.pairs({ 'lines.0.id': '666' }), ['lines.1.id', '8']])
  t.strictSame(app.received.lines, [{ id: 9, name: 'c', qty: 3 }, { name: 'new' }, { id: 8, name: 'b', qty: 2 }])
})

t.test('a row finds its id after the stored list has shifted', async (t) => {
  const record = stored()
  const app = await makeFormApp(t, order(), { form: { initial: () => record } })
  const page = await Page.open(app)
  record.lines.shift()
  const told = await page.submit()
  t.match(told.summary, [/^Line 1: Someone changed or removed this entry/])
  t.equal(app.received, undefined)
  await told.submit()
  t.strictSame(app.received.lines, [{ name: 'a', qty: 1 }, ...record.lines])
})

t.test('two rows cannot claim one stored row', async (t) => {
  const app = await makeFormApp(t, order(), { initial: stored() })
  const page = await Page.open(app)
  await page.submit({ 'lines.1~from': page.value('lines.0~from') })
  t.same(
    app.received.lines.map(({ id }) => id),
    [7, undefined, 9],
  )
})

t.test('without bookkeeping, a posted id names its row, else the index does', async (t) => {
  const app = await makeFormApp(t, order(), { initial: stored() })
  await post(app, { 'lines.0.id': '9', 'lines.0.name': 'c', 'lines.1.name': 'b' })
  t.strictSame(app.received.lines, [
    { id: 9, name: 'c' },
    { id: 8, name: 'b' },
  ])
  await post(app, { 'lines.0.name': 'first', 'lines.1.id': '7', 'lines.1.name': 'a' })
  t.strictSame(app.received.lines, [{ name: 'first' }, { id: 7, name: 'a' }], 'an id outranks an earlier index')
})

t.test('minItems and maxItems govern the buttons, and forged presses too', async (t) => {
  const app = await makeFormApp(t, object({ tags: list(text, { minItems: 2, maxItems: 3 }) }, ['tags']))
  const two = await Page.open(app)
  t.same(two.actions, ['down:tags.0', 'up:tags.1', 'add:tags'])
  const three = await two.press('add:tags')
  t.same(
    three.actions.filter((action) => /add|remove/.test(action)),
    ['remove:tags.0', 'remove:tags.1', 'remove:tags.2'],
  )
  const over = await Page.post(app, { 'tags.0': 'a', 'tags.1': 'b', 'tags.2': 'c', '~action': 'add:tags' })
  t.equal(over.control('tags.3'), undefined)
  const under = await Page.post(app, { 'tags.0': 'a', 'tags.1': 'b', '~action': 'remove:tags.0' })
  t.equal(under.value('tags.1'), 'b')
  const rejected = await two.submit({ 'tags.0': 'a' })
  t.same(rejected.summary, ['Tag 2: This field is required'])
})

t.test('gaps are closed in order, and each error stays with its row', async (t) => {
  const app = await makeFormApp(t, order())
  const page = await Page.post(app, {
    'lines.10.name': 'c',
    'lines.2.name': 'a',
    'lines.9.name': 'b',
    'lines.9.qty': '0',
  })
  t.same(
    [0, 1, 2].map((index) => page.value(`lines.${index}.name`)),
    ['a', 'b', 'c'],
  )
  t.same(page.summary, ['Line 2, Qty: Enter 1 or more'])
})

t.test('a blank added row is dropped, and errors after it stay with their rows', async (t) => {
  const handler = (_request, reply) => reply.rejectForm({ 'lines.0.name': 'Sold out' })
  const app = await makeFormApp(t, order(), { handler })
  let page = await (await (await Page.open(app)).press('add:lines')).press('add:lines')
  page = await page.submit({ 'lines.1.qty': '2' })
  t.same(page.summary, ['Line 2, Name: This field is required'])
  page = await page.submit({ 'lines.1.name': 'b' })
  t.strictSame(app.received, { lines: [{ name: 'b', qty: 2 }] })
  t.equal(page.error('lines.1.name'), 'Sold out')
})

t.test('removing the last row leaves an empty list, also in a table that the page lays out', async (t) => {
  const page = `<%~ renderForm(it.form, () => { %><table><% for (const row of it.form.field('lines').rows) { %>
    <tr><td><%~ formRest(row) %></td><td><%~ rowButtons(row) %></td></tr><% } %></table><%~ skipFields('note') %><% }) %>`
  const app = await makeFormApp(t, order(), { page, initial: { lines: [{ id: 1, name: 'a' }] } })
  const emptied = await (await Page.open(app)).press('remove:lines.0')
  await emptied.submit()
  t.strictSame(app.received, { lines: [] })
  t.same(app.changed, ['lines'])
})

t.test('lists within lists', async (t) => {
  const app = await makeFormApp(t, object({ grid: list(list(integer)) }), { initial: { grid: [[1, 2], [], [3]] } })
  let page = await (await Page.open(app)).press('add:grid.1')
  t.same(focused(page), ['grid.1.0'])
  page = await page.press('down:grid.0', { 'grid.1.0': '0' })
  page = await page.press('down:grid.1.0')
  page = await page.press('remove:grid.2.0')
  await page.submit()
  t.strictSame(app.received, { grid: [[0], [2, 1], []] })
})

t.test('rows of booleans, of nullable values and of choices', async (t) => {
  const schema = object({
    flags: list({ type: 'boolean' }),
    sizes: list({ type: ['integer', 'null'] }),
    picks: list({ enum: ['a', 'b'] }),
  })
  const app = await makeFormApp(t, schema, { initial: { flags: [true], sizes: [1, null, 3], picks: ['a', 'a'] } })
  const page = await (await Page.open(app)).press('add:flags')
  await page.submit({ 'flags.0': null, 'sizes.2': '', 'picks.1': 'b' })
  t.strictSame(app.received, { flags: [false, false], sizes: [1, null, null], picks: ['a', 'b'] })
  await post(app, { picks: ['b', 'a'] })
  t.strictSame(app.received, { flags: [], sizes: [], picks: ['b', 'a'] }, 'a repeated name is rows too')
})

t.test('tuples', async (t) => {
  const point = list([{ type: 'number', title: 'X' }, { type: 'number', title: 'Y' }, text], {
    minItems: 2,
    additionalItems: false,
  })
  const schema = object({ point, row: { type: 'array', prefixItems: [text], items: integer } })
  const app = await makeFormApp(t, schema, { fastify: { ajv: { customOptions: { strictTuples: false } } } })
  const page = await Page.open(app)
  t.same(page.actions, ['add:row'])
  await page.submit()
  t.strictSame(app.received, {})
  t.same((await page.submit({ 'point.1': '2' })).summary, ['Point, X: This field is required'])
  await (await page.press('add:row')).submit({ 'point.0': '1', 'point.1': '2', 'row.0': 'a', 'row.1': '5' })
  t.strictSame(app.received, { point: [1, 2], row: ['a', 5] })
})

t.test('a repeated row and an overlong list say so in their places', async (t) => {
  const app = await makeFormApp(t, object({ tags: list(text, { uniqueItems: true, maxItems: 2 }) }))
  const page = await Page.post(app, { tags: ['a', 'b', 'a'] })
  t.same(page.summary, ['Tags: Keep no more than 2 items', 'Tag 3: This is the same as an earlier item'])
})

t.test("the route's choices are drawn and enforced inside rows", async (t) => {
  for (const path of ['lines.*.name', 'lines.name']) {
    const choices = { [path]: async () => [{ value: 'tea', label: 'Tea' }] }
    const app = await makeFormApp(t, order(), { form: { choices } })
    const page = await (await Page.open(app)).press('add:lines')
    t.same(page.all('select[name="lines.0.name"] option').at(-1).text, 'Tea')
    t.same((await page.submit({ 'lines.0.name': 'gin' })).summary, ['Line 1, Name: Choose one of the options'])
    const json = await app.inject({ method: 'POST', url: '/', payload: { lines: [{ name: 'tea' }, { name: 'gin' }] } })
    t.match(json.json(), { statusCode: 400, message: 'body/lines/1/name' })
    t.equal(app.received, undefined)
  }
})

t.test('a read-only list has no buttons, and no post changes it', async (t) => {
  const app = await makeFormApp(t, order({ readOnly: true }), { initial: stored() })
  t.same((await Page.open(app)).actions, [])
  await post(app, { 'lines.0.name': 'x' })
  t.strictSame(app.received, stored())
})

t.test('JSON rows keep their own read-only ids, and cannot invent one', async (t) => {
  const app = await makeFormApp(t, order(), { initial: stored() })
  const lines = [
    { id: 9, name: 'c' },
    { id: 666, name: 'b' },
    { id: 9, name: 'copy' },
    { id: 1, name: 'new' },
  ]
  await app.inject({ method: 'POST', url: '/', payload: { lines } })
  t.strictSame(app.received.lines, [{ id: 9, name: 'c' }, { id: 8, name: 'b' }, { name: 'copy' }, { name: 'new' }])
})

t.test('what a default holds is taken as it is, blank rows too', async (t) => {
  const script = { anyOf: [text, list(text)], default: '' }
  const app = await makeFormApp(t, object({ globs: list(text, { default: [''] }), hooks: object({ script }) }))
  await (await Page.open(app)).submit()
  t.strictSame(app.received, { globs: [''] })
})
