import multipart from '@fastify/multipart'
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const SCHEMA = object({ name: { type: 'string' } }, ['name'])
const HTMX_2 = { 'hx-request': 'true', 'hx-trigger': 'form', 'hx-target': 'form' }
const HTMX_4 = { 'hx-request': 'true', 'hx-source': 'form#form', 'hx-target': 'form#form' }
const ALL_LIVE = `<%~ renderForm(it.form, () => { %><% for (const field of it.form.fields) { %><%~ formField(field, { live: true }) %><% } %><% }) %>`

t.test('a redirect is left alone unless its page would land where the form is', async (t) => {
  const app = await makeFormApp(t, SCHEMA, { handler: (_request, reply) => reply.redirect('/next?a=1', 303) })
  const answer = async (headers) => {
    const response = await post(app, { name: 'Ada' }, { headers })
    return [response.statusCode, response.headers.location, response.headers['hx-redirect']]
  }
  for (const headers of [HTMX_2, HTMX_4]) t.same(await answer(headers), [200, undefined, '/next?a=1'])
  for (const headers of [
    {},
    { ...HTMX_2, 'hx-target': 'results' },
    { ...HTMX_2, 'hx-boosted': 'true' },
    { ...HTMX_4, 'hx-request-type': 'full' },
  ])
    t.same(await answer(headers), [303, '/next?a=1', undefined])
})

t.test("a handler's own fragment and own htmx headers stand", async (t) => {
  const handler = ({ body }, reply) =>
    body.name === 'fragment'
      ? reply.code(409).type('text/html').send('<p>Sold out</p>')
      : reply.header('hx-retarget', '#row').redirect('/row', 303)
  const app = await makeFormApp(t, SCHEMA, { handler })
  const fragment = await post(app, { name: 'fragment' }, { headers: HTMX_4 })
  t.same([fragment.body, fragment.headers['hx-reswap']], ['<p>Sold out</p>', undefined])
  t.equal((await post(app, { name: 'Ada' }, { headers: HTMX_4 })).statusCode, 303)
})

t.test('the page and the form alone both vary by target, beside what the app says', async (t) => {
  const before = (app) => app.addHook('onRequest', async (_request, reply) => void reply.header('vary', 'Cookie'))
  const app = await makeFormApp(t, SCHEMA, { before, page: `<%~ renderForm(it.form, { id: 'größe' }) %>` })
  const whole = await app.inject('/')
  const alone = await app.inject({ url: '/', headers: { ...HTMX_4, 'hx-target': 'form#gr%C3%B6%C3%9Fe' } })
  t.match(whole.body, /^<!DOCTYPE/)
  t.match(alone.body, /^<form/)
  t.same([whole.headers.vary, alone.headers.vary], ['Cookie, HX-Target', 'Cookie, HX-Target'])
})

t.test('validating a field that the form lacks changes nothing on the page', async (t) => {
  const app = await makeFormApp(t, SCHEMA)
  const response = await post(app, { name: 'Ada', '~action': 'validate:gone' }, { headers: HTMX_2 })
  t.same([response.statusCode, response.body, app.received], [204, '', undefined])
})

t.test('a field that is really left out is still reported when a field is sent alone', async (t) => {
  const schema = object({ name: { type: 'string' }, forgotten: { type: 'string' } })
  const app = await makeFormApp(t, schema, { page: `<%~ formField('name', { live: true }) %>` })
  await post(app, { name: 'Ada', '~action': 'validate:name' }, { headers: HTMX_2 })
  t.same(
    app.warnings().map(({ unrendered }) => unrendered),
    [['forgotten']],
  )
})

t.test('live passes over fields that a swap would empty or that cannot change', async (t) => {
  const schema = object({
    name: { type: 'string' },
    password: { type: 'string', format: 'password' },
    file: { type: 'string', format: 'binary' },
    fixed: { type: 'string', readOnly: true },
    hidden: { type: 'string', 'x-widget': 'HiddenInput' },
    address: object({ city: { type: 'string' } }),
  })
  const page = await Page.open(
    await makeFormApp(t, schema, { page: ALL_LIVE, before: (app) => app.register(multipart) }),
  )
  t.same(
    page.all('[hx-post]').map(({ id }) => id),
    ['form-name--live'],
  )
})

t.test("a handler's objection is not validated away until the value changes", async (t) => {
  const handler = (_request, reply) => reply.rejectForm({ name: 'Taken' })
  const page = await Page.open(await makeFormApp(t, SCHEMA, { page: ALL_LIVE, handler }))
  const trigger = (shown) => shown.find('#form-name--live').getAttribute('hx-trigger')
  t.match(trigger(page), /^focusout/)
  t.match(trigger(await page.submit({ name: 'Ada' })), /^change/)
})

t.test('a live field in a row is validated, after a blank row too', async (t) => {
  const schema = object({ lines: { type: 'array', items: object({ qty: { type: 'integer' } }) } })
  const page = `<%~ renderForm(it.form, () => { %><% for (const row of it.form.field('lines').rows) { %><%~ formField(row.field('qty'), { live: true }) %><% } %><%~ formButtons('lines') %><% }) %>`
  const app = await makeFormApp(t, schema, { page })
  const values = { 'lines.0.qty': '', 'lines.1.qty': 'two', '~action': 'validate:lines.1.qty' }
  const answer = await Page.post(app, values, { headers: HTMX_2 })
  t.same([answer.all('input').length, answer.value('lines.1.qty')], [1, 'two'])
  t.match(answer.error('lines.1.qty'), 'whole number')
  t.same(app.warnings(), [])
})

t.test("what the route's own onSend hook tells htmx stands", async (t) => {
  const onSend = async (_request, reply) => void reply.header('hx-retarget', '#row')
  const app = await makeFormApp(t, SCHEMA, {
    route: { onSend },
    handler: (_request, reply) => reply.redirect('/row', 303),
  })
  t.equal((await post(app, { name: 'Ada' }, { headers: HTMX_4 })).statusCode, 303)
})

t.test('the summary links to a field that joins the form from outside', async (t) => {
  const schema = object({ early: { type: 'string' }, late: { type: 'string' } }, ['early', 'late'])
  const outside = (name) => `<%~ formField('${name}', { attrs: { form: 'form' } }) %>`
  const page = `${outside('early')}<%~ renderForm(it.form, { htmx: true }, () => { %><button>Send</button><% }) %>${outside('late')}`
  const app = await makeFormApp(t, schema, { page })
  for (const headers of [{}, { 'hx-request': 'true', 'hx-target': 'form' }]) {
    const { body } = await post(app, { early: '', late: '' }, { headers })
    t.strictSame(body.match(/(?<=href=")[^"]+/g), ['#form-early', '#form-late'])
  }
})

t.test('the detour of a redirect leads back to the same address, and to no other site', async (t) => {
  const app = await makeFormApp(t, object({}))
  app.get('/*', () => 'Any page')
  const locationOf = async (url) => (await app.inject(url)).headers.location
  t.equal(await locationOf('/orders/1?~reload'), './1')
  t.equal(await locationOf('/orders/?next=/a/b&~reload'), './?next=/a/b')
  t.equal(await locationOf('/a//example.com?~reload'), './example.com')
  t.equal(await locationOf('/orders?q=~reload'), undefined)
})
