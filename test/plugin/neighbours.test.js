// The plugin leaves alone what the app and other plugins decided, in whichever order they were registered.
import { createHash } from 'node:crypto'
import { gunzipSync, gzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import etag from '@fastify/etag'
import formbody from '@fastify/formbody'
import view from '@fastify/view'
import { Eta } from 'eta'
import forms from 'fastify-schema-forms'
import t from 'tap'
import { htmlPage, makeApp, makeFastify, makeFormApp, makeViews, object, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const person = object({ name: text }, ['name'])
const templates = { page: WHOLE_FORM }
const HTMX = { 'hx-request': 'true', 'hx-trigger': 'form', 'hx-target': 'form' }
const showPage = async (_request, reply) => reply.view('page', { form: await reply.form() })

t.test("hooks that wrap reply.view run, before or after the plugin's", async (t) => {
  const adding = (key) => async (_request, reply) => {
    for (const name of ['view', 'viewAsync']) {
      const inner = reply[name].bind(reply)
      reply[name] = (page, data) => inner(page, { ...data, [key]: key })
    }
  }
  const app = makeFastify(t)
  const eta = new Eta()
  const views = makeViews(t, { page: `<%= it.early %> <%= it.late %><% if (it.form) { %>${WHOLE_FORM}<% } %>` })
  await app.register(view, { engine: { eta }, root: views })
  app.addHook('onRequest', adding('early'))
  await app.register(forms, { eta })
  app.addHook('onRequest', adding('late'))
  app.get('/view', (_request, reply) => reply.view('page'))
  app.get('/async', (_request, reply) => reply.viewAsync('page'))
  app.post('/', { schema: { body: person }, form: { view: 'page' } }, () => 'Saved')
  for (const url of ['/view', '/async']) t.equal((await app.inject(url)).body, 'early late')
  t.match((await post(app, {})).body, /^early late<form/)
})

t.test("urlencoded: 'forms' leaves other routes their 415", async (t) => {
  for (const [urlencoded, status] of Object.entries({ all: 200, forms: 415 })) {
    const app = await makeFormApp(t, person, { plugin: { urlencoded } })
    app.post('/api', () => 'ok')
    t.equal((await post(app, { a: '1' }, { url: '/api' })).statusCode, status)
    t.equal((await post(app, { a: '1' }, { url: '/nowhere' })).statusCode, 404)
    const headers = { 'content-type': 'application/x-www-form-urlencoded; charset=UTF-8' }
    for (const options of [{}, { headers }]) t.equal((await post(app, { name: 'Ada' }, options)).body, 'Saved')
  }
  const app = await makeApp(t, { plugin: { urlencoded: 'forms' } })
  app.register(async (scope) => {
    await scope.register(formbody)
    scope.post('/hook', ({ body }) => ({ ...body }))
  })
  t.strictSame((await post(app, { a: '1' }, { url: '/hook' })).json(), { a: '1' }, 'a scope can have its own')
  await t.rejects(makeApp(t, { plugin: { urlencoded: true } }), /"all" or "forms"/)
})

for (const order of ['before', 'after']) {
  t.test(`plugins that read or change payloads, registered ${order} this one`, async (t) => {
    const register = async (app) => {
      app.addHook('onSend', async (_request, _reply, payload) => payload?.replaceAll?.('Name', 'Nom') ?? payload)
      await app.register(etag, { algorithm: 'sha1' })
      await app.register(compress, { threshold: 0 })
    }
    const app = await makeApp(t, {
      templates: { page: htmlPage(WHOLE_FORM), done: htmlPage('Done') },
      before: order === 'before' ? register : undefined,
    })
    if (order === 'after') await register(app)
    const onRequest = async ({ query }, reply) => query.out && reply.view('done')
    app.get('/', showPage)
    app.post('/', { schema: { body: person }, form: { view: 'page' }, onRequest }, (request, reply) => {
      app.received = request.body
      return reply.view('done')
    })
    const headers = { ...HTMX, 'accept-encoding': 'gzip' }
    for (const answer of [await app.inject({ url: '/', headers }), await post(app, {}, { headers })]) {
      const html = gunzipSync(answer.rawPayload).toString()
      t.match(html, /^<form.*>Nom</s, 'the form alone, as the other hook changed it')
      t.equal(answer.headers.etag, `"${createHash('sha1').update(html).digest('base64')}"`)
    }
    for (const url of ['/', '/?out=1'])
      t.equal((await post(app, { name: 'Ada' }, { url, headers })).headers['hx-retarget'], 'body')
    const zipped = { 'content-encoding': 'gzip', 'content-type': 'application/x-www-form-urlencoded; charset=latin1' }
    await post(app, gzipSync('name=Ren%E9'), { headers: zipped })
    t.strictSame(app.received, { name: 'René' })
  })
}

t.test('a form is found by its URL whatever the constraints of its route', async (t) => {
  const cases = [{ host: 'admin.example' }, { host: /\.example$/ }, { version: '1.2.0' }]
  for (const constraints of cases) {
    const app = await makeApp(t, { templates })
    const form = { view: 'page', initial: ({ params }) => ({ name: params.id }) }
    app.post('/people/:id', { schema: { body: person }, form, constraints }, () => 'Saved')
    app.get('/', async (_request, reply) => reply.view('page', { form: await reply.form('/people/7') }))
    t.equal((await Page.open(app, '/', { host: 'admin.example' })).value('name'), '7')
  }
  const app = await makeApp(t, { templates })
  for (const host of ['a.example', 'b.example']) {
    const form = { view: 'page', initial: () => ({ name: host }) }
    app.post('/people/:id', { schema: { body: person }, form, constraints: { host } }, () => 'Saved')
  }
  app.get('/people/:id', showPage)
  app.get('/', async (_request, reply) => reply.view('page', { form: await reply.form('/people/7') }))
  for (const url of ['/', '/people/7'])
    t.equal((await Page.open(app, url, { host: 'b.example' })).value('name'), 'b.example')
})

t.test('what a view handler throws is treated as if the handler had thrown it', async (t) => {
  const thrown = { statusCode: 404, message: 'No such person' }
  const fail = () => {
    throw thrown
  }
  const handler = (_request, reply) => reply.rejectForm({ name: 'Taken' })
  for (const view of [fail, async () => fail()]) {
    const app = await makeFormApp(t, person, { form: { view }, handler })
    for (const values of [{}, { name: 'Ada' }]) {
      const answer = await post(app, values)
      t.strictSame([answer.statusCode, answer.json().message], [404, 'No such person'])
    }
  }
})

t.test('a form that a hook asked for is still checked when a GET form is shown blank', async (t) => {
  const app = await makeApp(t, { templates: { page: `${WHOLE_FORM}<%~ formField(it.login.field('user')) %>` } })
  const preHandler = async (_request, reply) => {
    reply.locals.login = await reply.form('login')
  }
  app.post(
    '/login',
    { schema: { body: object({ user: text, pin: text }) }, form: { view: 'page', name: 'login' } },
    () => '',
  )
  app.get('/', { schema: { querystring: person }, form: { view: 'page' }, preHandler }, () => 'Found')
  t.equal((await app.inject('/')).statusCode, 200)
  t.match(app.warnings(), [{ form: 'login', unrendered: ['pin'] }])
})

t.test('basePath goes before every address that the plugin writes', async (t) => {
  const page = `<%~ renderForm(it.form, { htmx: true }, () => { %><%~ formField('name', { live: true }) %><% }) %>`
  const addressesIn = (shown) => [
    ...new Set([
      shown.find('form').getAttribute('action'),
      ...shown.all('[hx-post]').map((one) => one.getAttribute('hx-post')),
    ]),
  ]
  const app = await makeFormApp(t, person, { page, plugin: { basePath: '/app/' }, form: { name: 'person' } })
  app.get('/other', async ({ query }, reply) =>
    reply.view('page', { form: await reply.form(query.of, { action: query.to }) }),
  )
  t.strictSame(addressesIn(await Page.open(app, '/?next=1')), ['/app/?next=1'])
  t.strictSame(addressesIn(await Page.post(app, {})), ['/app/'])
  for (const of of ['person', '/']) t.strictSame(addressesIn(await Page.open(app, `/other?of=${of}`)), ['/app/'])
  t.strictSame(addressesIn(await Page.open(app, '/other?of=/&to=/own')), ['/own'], "the app's own action stands")

  const proxied = await makeFormApp(t, person, { page, plugin: { basePath: ({ headers }) => headers.prefix } })
  const prefixes = { '/a/b': '/a/b/', a: '/a/', '/': '/', '//other.example': '/other.example/', '/\t\\x?y': '/x/' }
  for (const [prefix, action] of Object.entries(prefixes))
    t.strictSame(addressesIn(await Page.open(proxied, '/', { prefix })), [action])
  t.strictSame(addressesIn(await Page.open(proxied)), ['/'])
  await t.rejects(makeApp(t, { plugin: { basePath: 'https://example.com/app' } }), /"basePath" must be a path/)
})
