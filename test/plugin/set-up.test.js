import formbody from '@fastify/formbody'
import view from '@fastify/view'
import { Eta } from 'eta'
import forms from 'fastify-schema-forms'
import t from 'tap'
import { makeApp, makeFastify, makeViews, object, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const schema = object({ name: text, home: object({ city: text }), tags: { type: 'array', items: text } }, ['name'])
const templates = { page: WHOLE_FORM }
const echo = async (request) => request.body

function addForm(app, { url = '/', render = 'view' } = {}) {
  app.get(url, async (_request, reply) => reply[render]('page', { form: await reply.form() }))
  app.post(url, { schema: { body: schema }, form: { view: 'page' } }, echo)
}

async function roundTrip(t, app, url = '/') {
  const page = await Page.open(app, url)
  t.equal(page.find('form').getAttribute('action'), url)
  const rejected = await page.submit({ 'home.city': 'Bonn' })
  t.strictSame([rejected.status, rejected.value('home.city'), rejected.summary.length], [422, 'Bonn', 1])
  t.match(JSON.parse((await rejected.submit({ name: 'Ada' })).html), { name: 'Ada', home: { city: 'Bonn' } })
  return rejected
}

async function withOwnView(t, viewOptions = {}, pluginOptions = {}, before = undefined) {
  const app = makeFastify(t)
  const views = makeViews(t, { ...templates, layout: '<main><%~ it.body %></main>' })
  const eta = new Eta()
  await app.register(view, { engine: { eta }, root: views, ...viewOptions })
  await before?.(app)
  await app.register(forms, { eta, views, ...pluginOptions })
  return app
}

/** Nests `a[b][0]` as qs does. */
function parseNested(body) {
  const result = {}
  for (const [name, value] of new URLSearchParams(body)) {
    const keys = name.match(/[^[\]]+/g)
    const holder = keys.slice(0, -1).reduce((outer, key, at) => {
      outer[key] ??= /^\d+$/.test(keys[at + 1]) ? [] : {}
      return outer[key]
    }, result)
    holder[keys.at(-1)] = keys.at(-1) in holder ? [holder[keys.at(-1)], value].flat() : value
  }
  return result
}

t.test('alone, the plugin sets up views and form bodies for every route', async (t) => {
  const app = await makeApp(t, { templates })
  addForm(app)
  app.post('/plain', echo)
  await roundTrip(t, app)
  t.strictSame((await post(app, { 'a.b': '1' }, { url: '/plain' })).json(), { 'a.b': '1' })
  t.strictSame(app.warnings(), [])
})

t.test("beside the app's own @fastify/view", async (t) => {
  for (const options of [{}, { options: { async: true } }, { production: true }]) {
    const app = await withOwnView(t, options, {}, (app) => app.register(formbody))
    addForm(app)
    await roundTrip(t, app)
  }
  const laidOut = await withOwnView(t, { layout: 'layout.eta' }, { views: undefined })
  addForm(laidOut)
  t.ok((await roundTrip(t, laidOut)).find('main form'), 'its layout is around the rejected page')

  const renamed = await withOwnView(t, { propertyName: 'render' }, { propertyName: 'render' })
  addForm(renamed, { render: 'render' })
  await roundTrip(t, renamed)
})

t.test('propertyName lets forms live beside a view of another engine', async (t) => {
  const ejs = { compile: (source) => () => `ejs: ${source}` }
  const before = (app) => app.register(view, { engine: { ejs }, root: app.views, viewExt: 'eta' })
  const app = await makeApp(t, { templates: { ...templates, old: 'old' }, before, plugin: { propertyName: 'eta' } })
  addForm(app, { render: 'eta' })
  app.get('/old', (_request, reply) => reply.view('old'))
  await roundTrip(t, app)
  t.equal((await app.inject('/old')).body, 'ejs: old')
})

t.test('beside a formbody that nests names', async (t) => {
  const app = await withOwnView(t, {}, {}, (app) => app.register(formbody, { parser: parseNested }))
  addForm(app)
  await roundTrip(t, app)
  const response = await post(app, 'name=Ada&home[city]=Bonn&tags[0]=a&tags[1]=b')
  t.strictSame(response.json(), { name: 'Ada', home: { city: 'Bonn' }, tags: ['a', 'b'] })
})

t.test('under prefixes, with and without the closing slash', async (t) => {
  const app = await makeApp(t, { templates })
  app.register(async (outer) => outer.register(async (inner) => addForm(inner), { prefix: '/:team' }), { prefix: '/a' })
  app.register(async (scope) => addForm(scope, { url: '/new' }), { prefix: '/b/' })
  for (const url of ['/a/red', '/a/red/', '/a/r%C3%B6d', '/b/new', '/b/new?next=%2Fhome']) await roundTrip(t, app, url)
})

t.test('sibling scopes keep their own views, options and form names', async (t) => {
  for (const shared of [undefined, new Eta()]) {
    const app = makeFastify(t)
    for (const [name, locale] of [
      ['shop', 'en'],
      ['admin', 'de'],
    ]) {
      const ui = `<% define('badge', () => { %><b>${name}</b><% }) %>`
      const views = makeViews(t, { page: `<%~ widget('ui:badge') %>${WHOLE_FORM}`, ui })
      const register = async (scope) => {
        if (shared) await scope.register(view, { engine: { eta: shared }, root: views })
        await scope.register(forms, { views, eta: shared, locale, widgets: { ui: 'ui' } })
        scope.post('/', { schema: { body: schema }, form: { view: 'page', name: 'same' } }, echo)
      }
      app.register(register, { prefix: `/${name}` })
    }
    app.get('/outside', async (_request, reply) => typeof reply.form)
    const urls = ['/shop', '/admin', '/shop']
    const [shop, admin, again] = await Promise.all(urls.map((url) => Page.post(app, { name: '' }, { url })))
    t.strictSame([shop.find('b').text, admin.find('b').text, again.find('b').text], ['shop', 'admin', 'shop'])
    t.not(shop.error('name'), admin.error('name'))
    t.equal((await app.inject('/outside')).body, 'undefined')
  }
})

t.test('mistakes in the options stop the start, and say what to do', async (t) => {
  const cases = [
    [{ views: undefined }, 'FST_FORMS_VIEWS', /"views" is missing/],
    [{ views: './no-such-folder' }, 'FST_FORMS_VIEWS', /no-such-folder does not exist/],
    [{ widget: {} }, 'FST_FORMS_OPTION', /no option "widget".*"widgets"/],
    [{ unrendered: 'loud' }, 'FST_FORMS_OPTION', /"warn", "error", "off"/],
    [{ timeZone: 'Mars/Olympus' }, 'FST_FORMS_OPTION', /"timeZone" must be/],
    [{ locale: 'en_GB' }, 'FST_FORMS_OPTION', /"locale" must be/],
    [{ limits: { row: 1 } }, 'FST_FORMS_OPTION', /"limits.row".*"rows"/],
    [{ uploads: { maxFiles: 0 } }, 'FST_FORMS_OPTION', /"uploads.maxFiles" must be/],
    [{ parsers: { x: {} } }, 'FST_FORMS_OPTION', /"parsers.x.fields" must be/],
    [
      { parsers: { x: { fields: ['DateFeild'], parts: ['a'], format() {}, parse() {} } } },
      'FST_FORMS_OPTION',
      /"DateField"/,
    ],
    [{ widgets: { form: 'nowhere' } }, 'FST_FORMS_LIBRARY', /nowhere/],
    [{ widgets: { form: '@forms/plane' } }, 'FST_FORMS_LIBRARY', /@forms\/plain/],
    [{ eta: {} }, 'FST_FORMS_OPTION', /instance of Eta/],
    [{ eta: new Eta() }, 'FST_FORMS_ETA', /Register @fastify\/view before/],
  ]
  for (const [plugin, code, message] of cases) await t.rejects(makeApp(t, { plugin }), { code, message })
  await t.rejects(withOwnView(t, {}, { eta: undefined }), { code: 'FST_FORMS_ETA', message: /Pass the same Eta/ })
  await t.rejects(withOwnView(t, {}, { eta: new Eta() }), { code: 'FST_FORMS_ETA', message: /not the instance/ })
  const app = await makeApp(t)
  app.register(async (scope) => scope.register(forms, { views: app.views }))
  await t.rejects(app.ready(), { code: 'FST_FORMS_REGISTERED' })
})

t.test('a route that could never work stops the start', async (t) => {
  const form = { view: 'page' }
  const file = object({ file: { type: 'string', format: 'binary' } })
  const mistyped = object({ q: { ...text, minLenght: 2 } })
  const cases = [
    [{ method: 'PUT' }, 'FST_FORMS_ROUTE', /PUT \/: .*POST or GET/],
    [{ method: ['POST', 'PUT'] }, 'FST_FORMS_ROUTE', /one method/],
    [{ schema: undefined }, 'FST_FORMS_ROUTE', /needs schema.body/],
    [{ method: 'GET', schema: {} }, 'FST_FORMS_ROUTE', /needs schema.querystring/],
    [{ schema: { body: { content: { 'text/csv': { schema: text } } } } }, 'FST_FORMS_ROUTE', /needs schema.body/],
    [{ schema: { body: text } }, 'FST_FORMS_SCHEMA', /POST \/: .*type "object"/],
    [{ schema: { body: { name: text } } }, 'FST_FORMS_SCHEMA', /type "object"/],
    [{ method: 'GET', schema: { querystring: mistyped } }, 'FST_FORMS_SCHEMA', /minLenght/],
    [
      { method: 'GET', schema: { querystring: object({ q: { ...text, format: 'e-mail' } }) } },
      'FST_FORMS_SCHEMA',
      /e-mail/,
    ],
    [{ form: true }, 'FST_FORMS_ROUTE', /must be an object/],
    [{ form: {} }, 'FST_FORMS_ROUTE', /"form.view" must be/],
    [{ form: { view: 'pgae' } }, 'FST_FORMS_VIEWS', /pgae\.eta/],
    [{ form: { ...form, inital: () => ({}) } }, 'FST_FORMS_ROUTE', /"form.inital".*"initial"/],
    [{ form: { ...form, choices: { nmae: () => [] } } }, 'FST_FORMS_CHOICES', /"nmae".*"name"/],
    [{ form: { ...form, widgets: { form: 'nowhere' } } }, 'FST_FORMS_LIBRARY', /nowhere/],
    [{ form: { ...form, name: 'taken' } }, 'FST_FORMS_ROUTE', /taken by POST \/first/],
    [{ schema: { body: file } }, 'FST_FORMS_MULTIPART', /@fastify\/multipart/],
    [{ method: 'GET', schema: { querystring: file } }, 'FST_FORMS_ROUTE', /cannot carry a file/],
  ]
  for (const [route, code, message] of cases) {
    const start = async () => {
      const app = await makeApp(t, { templates })
      app.post('/first', { schema: { body: schema }, form: { ...form, name: 'taken' } }, echo)
      await app.route({ method: 'POST', url: '/', schema: { body: schema }, form, handler: echo, ...route }).ready()
    }
    await t.rejects(start, { code, message }, String(message))
  }
})

t.test('a route declared before the plugin has loaded is explained', async (t) => {
  const app = makeFastify(t)
  app.register(forms, { views: makeViews(t, templates) })
  addForm(app)
  t.match((await app.inject('/')).json(), { code: 'FST_FORMS_NO_FORM', message: /await app.register/ })
})

t.test("the caller's schemas, options and records are never changed", async (t) => {
  const watch = (value) => {
    if (typeof value !== 'object') return value
    const copy = Array.isArray(value) ? [] : {}
    for (const key of Object.keys(value)) copy[key] = watch(value[key])
    const note = (_target, key) => changes.push(key) > 0
    return new Proxy(copy, { set: note, deleteProperty: note, defineProperty: note })
  }
  const changes = []
  const properties = { _csrf: text, note: { ...text, 'x-widget': 'Textarea', nullable: true }, ...schema.properties }
  const body = object(properties, ['name', '_csrf'])
  const record = watch({ name: 'Ada', home: { city: 'Bonn' }, tags: ['a'] })
  const hook = (_request, _reply, done) => done()
  const route = { ...watch({ form: { view: 'page', initial: () => record }, preHandler: [hook] }), handler: echo }
  const app = makeFastify(t)
  await app.register(forms, watch({ views: makeViews(t, templates), widgets: {}, limits: { rows: 5 }, uploads: {} }))
  app.route({ ...route, method: 'POST', url: '/', schema: watch({ body }) })
  app.route({ ...route, method: 'GET', url: '/search', schema: watch({ querystring: body }) })
  const rejected = await Page.post(app, { name: '' })
  t.equal((await rejected.submit({ name: 'Bo', 'home.city': 'Rome' })).status, 200)
  t.equal((await app.inject({ method: 'POST', url: '/', payload: { name: 'Bo' } })).statusCode, 200)
  t.equal((await app.inject('/search?name=Bo')).statusCode, 200)
  t.strictSame(changes, [])
})

t.test("another plugin's failure is not swallowed by a form route", async (t) => {
  const app = await makeApp(t, { templates })
  app.register(() => Promise.reject(new Error('No database')))
  addForm(app)
  await t.rejects(app.ready(), /No database/)
})
