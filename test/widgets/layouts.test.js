import t from 'tap'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'
import { inBothModes, inForm, openForm, TEXT, visibleNames } from './support.js'

const BOX = { type: 'boolean' }
const byHand = (content) => `<form method="post" action="<%= it.form.action %>">${content}</form>`
const fields = (...names) => names.map((name) => `<%~ formField('${name}') %>`).join('')
const links = (page) => page.all('[id$="--summary"] li').map((item) => item.querySelector('a')?.getAttribute('href'))

const SETTINGS = object({
  name: TEXT,
  news: BOX,
  admin: BOX,
  tags: { type: 'array', uniqueItems: true, items: { enum: ['x', 'y'] } },
  home: object({ city: TEXT }),
  lines: { type: 'array', items: TEXT },
})
const RECORD = { name: 'Ann', news: true, admin: true, tags: ['x'], home: { city: 'Oslo' }, lines: ['one'] }

for (const [where, wrap] of Object.entries({ renderForm: inForm, "the page's own <form>": byHand })) {
  inBothModes(t, `in ${where}, a field that is not on the page keeps its value`, async (t, production) => {
    const page = await openForm(t, SETTINGS, { production, initial: RECORD, page: wrap(fields('name', 'news')) })
    await page.submit({ name: 'Bo', news: null })
    t.same(page.app.received, { ...RECORD, name: 'Bo', news: false })
  })

  t.test(`two forms of one route in ${where} each change their own fields`, async (t) => {
    const page = await openForm(t, SETTINGS, {
      initial: RECORD,
      page: wrap(fields('news', 'home')) + wrap(fields('name')) + wrap(fields('news', 'home')),
    })
    const [, second, third] = page.all('form')
    await page.submit({ name: 'Bo' }, { form: second })
    t.same(page.app.received, { ...RECORD, name: 'Bo' })
    await page.submit({ news: null, 'home.city': 'Rome' }, { form: third })
    t.same(page.app.received, { ...RECORD, news: false, home: { city: 'Rome' } })
  })
}

t.test('a checkbox written by hand in renderForm can be unticked', async (t) => {
  const page = await openForm(t, SETTINGS, { initial: RECORD, page: inForm('<input type=checkbox name=news checked>') })
  await page.submit({ news: null })
  t.same(page.app.received, { ...RECORD, news: false })
})

t.test('a field drawn before renderForm and never printed does not spoil its post', async (t) => {
  const page = await openForm(t, SETTINGS, {
    initial: RECORD,
    page: `<% formField('admin') %>${inForm(fields('name'))}`,
  })
  await page.submit()
  t.same(page.app.received, RECORD)
})

inBothModes(
  t,
  'fields that the page draws but never prints keep their values, and are reported',
  async (t, production) => {
    const content = `<% define('panel', (p) => p.open && p.content) %>
    <% for (const name of ['admin', 'tags', 'lines']) { %><%~ reuse('panel', { open: false }, formField(name)) %><% } %>
    <%~ String(formField('news')).replace('<div', '<div hidden') %>${fields('home', 'name')}`
    const page = await openForm(t, SETTINGS, { production, initial: RECORD, page: inForm(content) })
    await page.submit({ news: null })
    t.same(page.app.received, { ...RECORD, news: false })
    t.same(
      page.app.warnings().map((line) => line.unrendered),
      [['admin', 'tags', 'lines']],
    )
  },
)

inBothModes(t, "fields printed into Eta's capture() and then dropped keep their values", async (t, production) => {
  const content = `<% capture(() => { %>${fields('admin', 'tags', 'lines')}<% }) %>${fields('news', 'home', 'name')}`
  const page = await openForm(t, SETTINGS, { production, initial: RECORD, page: inForm(content) })
  await page.submit()
  t.same(page.app.received, RECORD)
  t.same(page.app.warnings()[0].unrendered, ['admin', 'tags', 'lines'])
})

const ANSWERS = object({ a: TEXT, size: { enum: ['s', 'm'] }, c: TEXT, token: TEXT, gone: TEXT }, [
  'a',
  'size',
  'c',
  'token',
  'gone',
])
const REORDERED = `<% skipFields('gone') %><%~ formField('token', { widget: 'HiddenInput' }) %><%~ formField('c', { id: 'mine' }) %>
  <%~ formField('size', { widget: 'RadioSelect' }) %><%~ formField('a') %>`
const SUMMARIES = {
  renderForm: inForm(REORDERED),
  "formErrors() in the page's own <form>": byHand(`<%~ formErrors() %>${REORDERED}`),
  'formErrors() inside renderForm': inForm(`<h2>Title</h2><%~ formErrors() %>${REORDERED}`),
  'formErrors() before renderForm': `<%~ formErrors() %>${inForm(REORDERED)}`,
  'formErrors() after renderForm': `${inForm(REORDERED, '{ summary: false }')}<%~ formErrors(it.form) %>`,
}

for (const [where, template] of Object.entries(SUMMARIES)) {
  inBothModes(
    t,
    `the summary of ${where} follows the page, and has errors that have no place`,
    async (t, production) => {
      const page = await (await openForm(t, ANSWERS, { production, page: template })).submit()
      t.equal(page.status, 422)
      t.same(
        page.summary.map((line) => line.split(':')[0]),
        ['C', 'Size', 'A', 'Token', 'Gone'],
      )
      t.same(links(page), ['#mine', `#${page.control('size').id}`, '#form-a', undefined, undefined])
      t.match(page.app.warnings(), [{ form: '/', errors: [{ path: 'token', code: 'required' }, { path: 'gone' }] }])
      t.same([page.app.warnings().length, page.app.warnings()[0].errors.length], [1, 2])
    },
  )
}

t.test('an error on a hidden input written by hand is logged', async (t) => {
  const page = await (
    await openForm(t, object({ token: TEXT }, ['token']), { page: inForm('<input type="hidden" name="token">') })
  ).submit()
  t.equal(page.summary.length, 1)
  t.match(page.app.warnings(), [{ errors: [{ path: 'token' }] }])
})

t.test('an error of the whole form is logged when the page has no summary', async (t) => {
  const handler = (_request, reply) => reply.rejectForm({ '': 'Closed' })
  const page = await (await openForm(t, object({ a: TEXT }), { handler, page: byHand(fields('a')) })).submit()
  t.match(page.app.warnings(), [{ errors: [{ path: '', message: 'Closed' }] }])
})

t.test('the summary tells rows and titled positions from their namesakes', async (t) => {
  const point = { type: 'array', items: [{ type: 'integer', title: 'X' }], minItems: 1, additionalItems: false }
  const schema = object({ point, lines: { type: 'array', items: object({ qty: { type: 'integer' } }) } })
  const page = await openForm(t, schema, { initial: { point: [1], lines: [{ qty: 1 }] } })
  const again = await page.submit({ 'point.0': 'x', 'lines.0.qty': 'x' })
  t.same(
    again.summary.map((line) => line.split(':')[0]),
    ['Point, X', 'Line 1, Qty'],
  )
})

const ORDER = object({
  lines: { type: 'array', items: object({ product: TEXT, qty: { type: 'integer' } }, ['product']) },
})
const TABLE = `<table><% for (const row of it.form.field('lines').rows) { %><tr>
  <td><%~ formField(row.field('product')) %></td><td><%~ formField(row.field('qty')) %></td><td><%~ rowButtons(row) %></td>
</tr><% } %></table><%~ formButtons('lines', { add: 'Add a line' }) %>`

for (const [where, wrap] of Object.entries({ renderForm: inForm, "the page's own <form>": byHand })) {
  t.test(`rows laid out as a table in ${where} can be added, moved and removed`, async (t) => {
    let page = await openForm(t, ORDER, { initial: { lines: [{ product: 'tea', qty: 1 }] }, page: wrap(TABLE) })
    t.equal(page.find('button[value="add:lines"]').text, 'Add a line')
    t.ok(page.find('[type=submit]').hasAttribute('hidden'), 'Enter does not press a row button')
    page = await page.press('add:lines')
    page = await page.press('up:lines.1', { 'lines.1.product': 'jam' })
    await page.submit()
    t.same(page.app.received, { lines: [{ product: 'jam' }, { product: 'tea', qty: 1 }] })
    page = await (await page.press('remove:lines.1')).press('remove:lines.0')
    await page.submit()
    t.same(page.app.received.lines ?? [], [])
    t.same(page.app.warnings(), [])
  })
}

const branch = (kind, name) => object({ kind: { const: kind }, [name]: TEXT }, ['kind', name], { title: kind })
const PAYMENT = object({ pay: { oneOf: [branch('card', 'number'), branch('bank', 'iban')] } }, ['pay'])

t.test('a union is laid out by hand with its chooser and the fields of every branch', async (t) => {
  let page = await openForm(t, PAYMENT, { page: inForm(fields('pay~branch', 'pay.number', 'pay.iban')) })
  t.same(visibleNames(page), ['pay~branch', 'pay.number'])
  page = await page.press('refresh:pay', { 'pay~branch': '1' })
  t.same(visibleNames(page), ['pay~branch', 'pay.iban'])
  await page.submit({ 'pay.iban': 'NO93' })
  t.same(page.app.received, { pay: { kind: 'bank', iban: 'NO93' } })
  t.same(page.app.warnings(), [])
})

const inCanada = (then) => ({ if: { properties: { country: { const: 'CA' } }, required: ['country'] }, then })
const ADDRESS = object({ country: TEXT }, [], inCanada({ properties: { province: TEXT } }))

t.test('a conditional field is drawn by its path once it applies', async (t) => {
  let page = await openForm(t, ADDRESS, { page: inForm(fields('country', 'province')) })
  t.same(visibleNames(page), ['country'])
  page = await page.submit({ country: 'CA' })
  t.same(visibleNames(page), ['country', 'province'])
  await page.submit({ province: 'ON' })
  t.same(page.app.received, { country: 'CA', province: 'ON' })
  t.same(page.app.warnings(), [])
})

t.test('a skipped conditional field does not hold up the post that brings it in', async (t) => {
  const schema = object({ home: ADDRESS, others: { type: 'array', items: ADDRESS } })
  const initial = { home: { country: 'NO' }, others: [{ country: 'NO' }] }
  const page = await openForm(t, schema, {
    initial,
    page: `<% skipFields('home.province', 'others.*.province') %><%~ renderForm(it.form) %>`,
  })
  await page.submit({ 'home.country': 'CA', 'others.0.country': 'CA' })
  t.same(page.app.received, { home: { country: 'CA' }, others: [{ country: 'CA' }] })
})

t.test('a path is looked up in the enclosing form before it.form', async (t) => {
  const { app } = await openForm(t, object({ a: TEXT }), {
    templates: { both: `<%~ renderForm(it.other, () => { %>${fields('b')}<% }) %>${byHand(fields('a'))}` },
    before: (app) =>
      app.addHook('onRoute', function ({ url, method }) {
        if (url !== '/' || method !== 'POST') return
        this.post('/other', { schema: { body: object({ b: TEXT }) }, form: { view: 'both' } }, () => 'Saved')
        this.get('/both', async (_request, reply) =>
          reply.view('both', { form: await reply.form('/'), other: await reply.form('/other') }),
        )
      }),
  })
  t.same(visibleNames(await Page.open(app, '/both')), ['b', 'a'])
})
