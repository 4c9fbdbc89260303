import { gunzipSync, gzipSync } from 'node:zlib'
import helmet from '@fastify/helmet'
import t from 'tap'
import { z } from 'zod'
import { makeApp, makeFormApp, object, post } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const NAME = object({ name: text }, ['name'])
const ROUND = { headers: { 'forms-round': 'true' } }
const withScript = (t, schema, { plugin, ...options } = {}) =>
  makeFormApp(t, schema, { plugin: { script: '/forms.js', ...plugin }, ...options })
const sourcesIn = (html) => [...html.matchAll(/<script[^>]* src="([^"]*)"/g)].map(([, src]) => src)
const settingsOf = (page) => JSON.parse(page.find('template').getAttribute('data-forms-settings'))

t.test('the script is served by its version, and is at most 12 kB gzipped', async (t) => {
  const app = await withScript(t, NAME)
  const [url] = sourcesIn((await app.inject('/')).body)
  t.match(url, /^\/forms\.js\?v=[\w-]{8}$/)
  const plain = await app.inject(url)
  t.match(plain.headers, { 'content-type': /^text\/javascript/, 'cache-control': /immutable/ })
  t.match(plain.body, /idiomorph [\d.]+ \(0BSD\)/)
  t.ok(gzipSync(plain.body).length <= 12_000, `${gzipSync(plain.body).length} bytes`)
  const zipped = await app.inject({ url, headers: { 'accept-encoding': 'br, gzip' } })
  t.equal(String(gunzipSync(zipped.rawPayload)), plain.body)
  t.equal((await app.inject('/forms.js?v=other')).headers['cache-control'], 'no-cache')
  t.equal((await app.inject({ url, headers: { 'if-none-match': plain.headers.etag } })).statusCode, 304)
  await t.resolves(import('fastify-schema-forms/browser'), 'importing it outside a browser does nothing')
})

t.test('a page with forms loads it once, before its own scripts, and no other page does', async (t) => {
  const count = async (options) => sourcesIn((await (await withScript(t, NAME, options)).inject('/')).body)
  const two = '<%~ renderForm(it.form) %><%~ renderForm(it.form, { id: "again" }) %>'
  t.match(await count({ page: two, head: '<script src="/app.js"></script>' }), [/^\/forms/, '/app.js'])
  t.equal((await count({ page: two })).length, 1)
  t.match(await count({ plugin: { basePath: '/app' } }), [/^\/app\/forms\.js/])
  t.strictSame(await count({ plugin: { script: true } }), [])
  t.strictSame(await count({ page: 'No form' }), [])
  const bodyOf = async (app) => (await app.inject('/')).body
  const page = `<%~ renderForm(it.form, { script: false }, () => { %><%~ formField('name', { live: true }) %><% }) %>`
  t.equal(await bodyOf(await withScript(t, NAME, { page })), await bodyOf(await makeFormApp(t, NAME, { page })))
  const before = (app) => app.register(helmet, { enableCSPNonces: true })
  const { body, headers } = await (await withScript(t, NAME, { before })).inject('/')
  t.match(headers['content-security-policy'], `'nonce-${/<script[^>]* nonce="(\w+)"/.exec(body)[1]}'`)
})

t.test('a wrong value for the option stops the start', async (t) => {
  for (const script of ['forms.js', '/forms/:name', '', 1])
    await t.rejects(makeApp(t, { plugin: { script } }), { code: 'FST_FORMS_OPTION', message: /"script"/ })
})

t.test('a round never reaches the handler', async (t) => {
  const app = await withScript(t, NAME)
  t.equal((await post(app, { name: 'Ada' }, ROUND)).statusCode, 204)
  t.equal((await app.inject({ method: 'POST', url: '/', payload: { name: 'Ada' }, ...ROUND })).statusCode, 204)
  t.equal(app.received, undefined)
})

t.test('a note brings back an objection only in a round, as text, and for the same value', async (t) => {
  const app = await withScript(t, NAME, { handler: (_request, reply) => reply.rejectForm({ name: '<b>Taken</b>' }) })
  const [[, note]] = settingsOf(await (await Page.open(app)).submit({ name: 'Ada' })).errors
  const repeats = async (name, options) =>
    (await post(app, { name, 'name~checked': note, '~action': 'refresh:' }, options)).body.includes('&lt;b&gt;Taken')
  t.strictSame([await repeats('Ada', ROUND), await repeats('Eve', ROUND), await repeats('Ada')], [true, false, false])
})

t.test('the script is told of the answers that conditions test, however they are written', async (t) => {
  const schema = object({ a: text, b: text, c: text, d: text, e: { ...text, writeOnly: true } }, [], {
    allOf: [
      JSON.parse('{ "if": { "anyOf": [{ "required": ["a"] }, { "not": { "$ref": "#/$defs/b" } }] }, "then": {} }'),
    ],
    dependencies: { c: { properties: { more: text } } },
    $defs: { b: { properties: { b: { const: 'x' } } } },
  })
  const { watched, secrets } = settingsOf(await Page.open(await withScript(t, schema)))
  t.strictSame([watched.map(([name]) => name), secrets], [['a', 'b', 'c'], ['e']])
})

const PRINTED = '<%~ renderForm(it.form) %><pre><%= JSON.stringify(it.form.values) %></pre>'
const valuesOn = (page) => JSON.parse(page.find('pre').text)

t.test('form.values has the valid answers alone, whether or not their errors are shown', async (t) => {
  const line = object({ qty: { type: 'integer', minimum: 1 }, key: { ...text, writeOnly: true } })
  const schema = object(
    {
      day: { ...text, format: 'date' },
      fee: { type: 'number' },
      notes: text,
      lines: { type: 'array', items: line },
      tags: { type: 'object', additionalProperties: { type: 'integer' } },
      pay: { oneOf: [object({ kind: { const: 'cash' } }, ['kind']), object({ iban: text }, ['iban'])] },
    },
    ['day'],
  )
  const lines = [{ qty: 1, key: 'k' }, { qty: 2 }]
  const initial = { day: '2030-01-02', notes: 'n', lines, tags: { a: 1 }, pay: { kind: 'cash' }, undeclared: 1 }
  const app = await makeFormApp(t, schema, { page: PRINTED, initial, form: { access: () => ({ notes: 'hidden' }) } })
  const page = await Page.open(app)
  const rest = { tags: { a: 1 }, pay: { kind: 'cash' } }
  t.strictSame(valuesOn(page), { day: '2030-01-02', lines: [{ qty: 1 }, { qty: 2 }], ...rest })
  const typed = { day: 'soon', fee: '1.5', 'lines.0.qty': '0', 'lines.1.qty': '7', 'lines.1.key': 'typed' }
  const valid = { fee: 1.5, lines: [{}, { qty: 7 }], ...rest }
  t.strictSame(valuesOn(await page.submit(typed)), valid)
  t.strictSame(valuesOn(await page.submit(typed, { action: 'add:lines' })), valid)
})

t.test('form.values follows a schema library’s rules, and form.hasErrors looks within a field', async (t) => {
  const schema = z.object({
    qty: z.number().min(1),
    home: z.object({ city: z.string().min(2) }),
    tags: z.array(z.string().min(2)),
  })
  const asked = "[[], ['qty'], ['home'], ['qty', 'home.city'], ['tags.*']].map((paths) => it.form.hasErrors(...paths))"
  const route = { validatorCompiler: () => () => true }
  const app = await makeFormApp(t, schema, { page: `${PRINTED}<i><%= ${asked} %></i>`, route })
  const page = await (await Page.open(app)).submit({ qty: '2', 'home.city': 'x' })
  t.match(valuesOn(page), { qty: 2, home: { city: undefined } })
  t.equal(page.find('i').text, 'true,false,true,true,false')
  const mistyped = await makeFormApp(t, NAME, { page: `<%= it.form.hasErrors('nmae') %>` })
  t.match((await mistyped.inject('/')).json(), { code: 'FST_FORMS_FIELD', message: /"name"/ })
})

testPage('docs/script.md', (t, manual) => {
  t.test('the option, live fields and a total', async (t) => {
    const { app } = await manual.run(t, "script: '/forms.js'")
    t.equal((await app.inject('/forms.js')).statusCode, 200)
    const schema = object({ email: text, lines: { type: 'array', items: object({ qty: { type: 'integer' } }) } })
    const initial = { lines: [{ qty: 2 }, { qty: 3 }] }
    const page = await Page.open(await withScript(t, schema, { page: manual.template('warnOnLeave'), initial }))
    t.match(page.html, 'Items: 5')
    t.match(settingsOf(page), {
      warnsOnLeave: true,
      watched: [
        ['email', 'leave'],
        ['lines', 'input'],
      ],
    })
  })
})
