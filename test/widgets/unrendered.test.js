import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { inBothModes, inForm, openForm, TEXT, visibleNames } from './support.js'

const ABC = object({ a: TEXT, b: TEXT, c: TEXT })
const ONLY_B = inForm(`<%~ formField('b') %>`)
const findings = (app) => app.warnings().map(({ form, unrendered }) => ({ form, unrendered }))

async function unrendered(t, schema, content, options) {
  const page = await openForm(t, schema, { page: inForm(content), ...options })
  t.equal(page.status, 200)
  return page.app.warnings().flatMap((line) => line.unrendered ?? line.msg)
}

inBothModes(t, 'one line names what was left out, in schema order', async (t, production) => {
  const app = await makeFormApp(t, ABC, { production, page: ONLY_B, form: { name: 'profile' } })
  await app.inject('/')
  t.same(findings(app), [{ form: 'profile', unrendered: ['a', 'c'] }])
  t.match(app.warnings()[0], { level: 40, reqId: String })
  await app.inject('/')
  t.equal(app.warnings().length, production ? 1 : 2, 'production logs an identical finding once')
})

t.test('production still logs another finding of the same form', async (t) => {
  const app = await makeFormApp(t, ABC, {
    production: true,
    page: ONLY_B,
    templates: { other: `<%~ formField('a') %>` },
  })
  app.get('/other', async (_request, reply) => reply.view('other', { form: await reply.form('/') }))
  for (const url of ['/', '/other', '/', '/other']) await app.inject(url)
  t.same(
    findings(app).map((finding) => finding.unrendered),
    [
      ['a', 'c'],
      ['b', 'c'],
    ],
  )
})

inBothModes(t, '"error" fails every such response', async (t, production) => {
  const app = await makeFormApp(t, ABC, { production, page: ONLY_B, plugin: { unrendered: 'error' } })
  for (const response of [await app.inject('/'), await app.inject('/')]) {
    t.equal(response.statusCode, 500)
    t.match(response.json(), { code: 'FST_FORMS_UNRENDERED', message: /never rendered: a, c\./ })
  }
})

t.test('"error" also fails the page of a rejected post', async (t) => {
  const app = await makeFormApp(t, { ...ABC, required: ['b'] }, { page: ONLY_B, plugin: { unrendered: 'error' } })
  const response = await app.inject({
    method: 'POST',
    url: '/',
    payload: 'b=',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
  })
  t.same([response.statusCode, response.json().code], [500, 'FST_FORMS_UNRENDERED'])
})

t.test('"off" says nothing, and a route overrides the plugin', async (t) => {
  const content = `<%~ formField('b') %>`
  t.same(await unrendered(t, ABC, content, { plugin: { unrendered: 'off' } }), [])
  t.same(await unrendered(t, ABC, content, { plugin: { unrendered: 'error' }, form: { unrendered: 'off' } }), [])
  t.same(await unrendered(t, ABC, content, { plugin: { unrendered: 'off' }, form: { unrendered: 'warn' } }), ['a', 'c'])
})

inBothModes(t, 'a function gets every finding, with its request', async (t, production) => {
  const calls = []
  const app = await makeFormApp(t, ABC, {
    production,
    page: ONLY_B,
    plugin: { unrendered: (finding, { url }) => calls.push([finding, url]) },
  })
  await app.inject('/?1')
  await app.inject('/?2')
  const finding = { form: '/', unrendered: ['a', 'c'] }
  t.same(calls, [
    [finding, '/?1'],
    [finding, '/?2'],
  ])
  t.same(app.warnings(), [])
})

t.test('a function that throws fails the response, and one that rejects is logged', async (t) => {
  const fail = () => {
    throw new Error('Mine')
  }
  t.equal((await openForm(t, ABC, { page: ONLY_B, plugin: { unrendered: fail } })).status, 500)
  const page = await openForm(t, ABC, { page: ONLY_B, plugin: { unrendered: async () => fail() } })
  t.equal(page.status, 200)
  t.match(page.app.warnings(), [{ err: { message: 'Mine' } }])
})

t.test('the page, its includes and its layout count together', async (t) => {
  const templates = { part: `<%~ formField('b') %>`, frame: `<form><%~ it.body %><%~ formField('c') %></form>` }
  const page = await openForm(t, object({ ...ABC.properties, d: TEXT }), {
    templates,
    page: `<% layout('frame') %><%~ formField('a') %><%~ include('part', it) %>`,
  })
  t.same(findings(page.app), [{ form: '/', unrendered: ['d'] }])
})

t.test('a form that no helper touched, and a page that failed, are not reported', async (t) => {
  t.same((await openForm(t, ABC, { page: 'Nothing' })).app.warnings(), [])
  const failed = await openForm(t, ABC, { page: `<%~ formField('a') %><%= it.no.such %>` })
  t.same(
    failed.app.warnings().filter((line) => line.unrendered),
    [],
  )
})

t.test('content that its widget never prints is not rendered', async (t) => {
  const content = `<% define('shut', () => 'Shut') %><%~ formField('a') %><%~ reuse('shut', {}, () => { %><%~ formRest() %><% }) %>`
  const page = await openForm(t, ABC, { production: true, page: inForm(content) })
  t.same(findings(page.app)[0].unrendered, ['b', 'c'])
})

const NESTED = object({ home: ABC, work: ABC, lines: { type: 'array', items: ABC } })
const TWO_LINES = { initial: { lines: [{ a: '1' }, { a: '2' }] } }

t.test('nested fields are named by path, and rows with a star', async (t) => {
  const content = `<%~ formField('home.b') %><% for (const row of it.form.field('lines').rows) { %><%~ formField(row.field('a')) %><% } %>`
  t.same(await unrendered(t, NESTED, content, TWO_LINES), ['home.a', 'home.c', 'work', 'lines.*.b', 'lines.*.c'])
})

t.test("fields that a group's own widget forgets are reported", async (t) => {
  const library = `<% extend('@forms/plain') %><% define('home', (f) => formField(f.fields[0])) %>`
  t.same(await unrendered(t, object({ home: ABC }), '<%~ formRest() %>', { library }), ['home.b', 'home.c'])
})

t.test('skipFields takes paths, groups and patterns, and formRest obeys it', async (t) => {
  const content = `<% skipFields('work', 'home.a', 'lines.*.b', 'lines.*.c') %><%~ formRest() %>`
  const page = await openForm(t, NESTED, { page: inForm(content), initial: { lines: [{ a: '1', b: 'kept' }] } })
  t.same(visibleNames(page).slice(0, 3), ['home.b', 'home.c', 'lines.0.a'])
  t.same(
    visibleNames(page).filter((name) => /^work|^lines.*[bc]$/.test(name)),
    [],
  )
  await page.submit()
  t.same(page.app.received, { lines: [{ a: '1', b: 'kept' }] })
  t.same(page.app.warnings(), [])
})

t.test('skipFields refuses a path that the schema lacks', async (t) => {
  const page = await openForm(t, NESTED, { page: inForm(`<% skipFields('lines.*.d') %>`) })
  t.match(JSON.parse(page.html), { code: 'FST_FORMS_FIELD', message: /no field "lines\.\*\.d"/ })
})

t.test('only the chosen branch of a union is reported, and never its tag', async (t) => {
  const branch = (kind, properties) => object({ kind: { const: kind }, ...properties }, ['kind'])
  const schema = object(
    { pay: { oneOf: [branch('card', { number: TEXT, cvc: TEXT }), branch('bank', { iban: TEXT })] } },
    ['pay'],
  )
  t.same(await unrendered(t, schema, `<%~ formField('pay~branch') %><%~ formField('pay.number') %>`), ['pay.cvc'])
  t.same(await unrendered(t, schema, `<%~ formField('pay.iban') %>`, { initial: { pay: { kind: 'bank' } } }), [
    'pay~branch',
  ])
})

t.test('a conditional field is reported only while it applies', async (t) => {
  const schema = object({ a: TEXT }, [], { dependencies: { a: { properties: { b: TEXT } } } })
  t.same(await unrendered(t, schema, `<%~ formField('a') %>`), [])
  t.same(await unrendered(t, schema, `<%~ formField('a') %>`, { initial: { a: 'x' } }), ['b'])
})
