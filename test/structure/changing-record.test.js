import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const password = { ...text, format: 'password' }
const listOf = (properties) => object({ rows: { type: 'array', items: object(properties) } })
const SERVERS = listOf({ host: text, token: password })
const server = (host) => ({ host, token: `token of ${host}` })
const LOST = /Someone changed or removed this entry/

/** An app whose record can be replaced through `app.rows` while a page is open. */
async function editing(t, schema, rows, options = {}) {
  const app = await makeFormApp(t, schema, {
    form: { initial: () => ({ rows: structuredClone(app.rows) }) },
    ...options,
  })
  app.rows = rows
  return [app, await Page.open(app)]
}

t.test('a row with no id is found by what the page showed of it, even once it is edited', async (t) => {
  const [app, page] = await editing(t, SERVERS, ['a', 'b'].map(server))
  app.rows = ['new', 'b', 'a'].map(server)
  await page.submit({ 'rows.0.host': 'renamed' })
  t.strictSame(app.received.rows, [{ host: 'renamed', token: 'token of a' }, server('b')])
})

t.test('a row that is gone takes no other row’s secret, and its typing stays', async (t) => {
  for (const now of [['b'], ['b', 'c'], ['c', 'b']]) {
    const [app, page] = await editing(t, SERVERS, ['a', 'b'].map(server))
    app.rows = now.map(server)
    const told = await page.submit({ 'rows.0.host': 'a2' })
    t.match([told.status, told.summary, told.value('rows.0.host')], [422, [LOST], 'a2'])
    await told.submit()
    t.strictSame(app.received.rows, [{ host: 'a2' }, server('b')])
  }
})

t.test('a button’s round tells of a lost row too', async (t) => {
  const [app, page] = await editing(t, SERVERS, [server('a')])
  app.rows = []
  t.match((await page.press('add:rows')).html, LOST)
})

t.test('rows that look the same keep their own values only while none of them is gone', async (t) => {
  const twins = [1, 2].map((number) => ({ host: 'a', token: `token ${number}` }))
  const [app, page] = await editing(t, SERVERS, twins)
  await page.submit()
  t.strictSame(app.received.rows, twins)
  app.rows = twins.slice(1)
  t.match((await page.submit()).summary, [LOST, LOST])
})

t.test('values that the schema does not describe, or that the page leaves out, stay with their row', async (t) => {
  const rows = ['a', 'b'].map((host) => ({ host, owner: `owner of ${host}` }))
  const skipping = { page: `<% skipFields('rows.*.owner') %><%~ renderForm(it.form) %>` }
  for (const [schema, options] of [[listOf({ host: text })], [listOf({ host: text, owner: text }), skipping]]) {
    const [app, page] = await editing(t, schema, rows, options)
    app.rows = rows.toReversed()
    await page.submit()
    t.strictSame(app.received.rows, rows)
  }
})

t.test('a row’s mark says nothing of a value that the page does not show', async (t) => {
  const page = `<%~ renderForm(it.form, () => { %><% for (const row of it.form.field('rows').rows) { %>
    <%~ formField(row.field('host')) %><%~ formField(row.field('pin'), { type: 'password' }) %><% } %><% }) %>`
  const schema = listOf({ host: text, pin: text, note: text, token: password })
  const [app, first] = await editing(t, schema, [{ host: 'a', pin: '1', note: '1', token: '1', more: 1 }], { page })
  app.rows = [{ host: 'a', pin: '2', note: '2', token: '2', more: 2 }]
  t.equal((await Page.open(app)).html, first.html)
})

t.test('rows that the page carries whole are saved as they were posted', async (t) => {
  const [app, page] = await editing(t, listOf({ host: text }), [{ host: 'a' }, { host: 'b' }])
  app.rows = [{ host: 'b' }]
  await page.submit()
  t.strictSame(app.received.rows, [{ host: 'a' }, { host: 'b' }])
})

t.test('a post without notes finds its rows by their values, and never by place in a changed list', async (t) => {
  const [app] = await editing(t, SERVERS, [server('b')])
  await post(app, { 'rows.0.host': 'a', 'rows.1.host': 'b' })
  t.strictSame(app.received.rows, [{ host: 'a' }, server('b')])
  await post(app, { 'rows.0.host': 'a', 'rows.1.host': 'b2' })
  t.strictSame(app.received.rows, [{ host: 'a' }, { host: 'b2' }])
})

t.test('a pair that is gone is reported if it had values that the page lacks', async (t) => {
  const schema = object({ rows: { type: 'object', additionalProperties: object({ host: text, token: password }) } })
  const [app, page] = await editing(t, schema, { one: server('a') })
  app.rows = {}
  t.match((await page.submit()).summary, [LOST])
})
