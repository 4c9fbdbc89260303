import t from 'tap'
import { makeApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const schema = { body: object({ name: text }, ['name']) }
const templates = { page: WHOLE_FORM, many: '<% for (const form of it.forms) { %><%~ renderForm(form) %><% } %>' }
const names = new Map([
  [1, 'Ada'],
  [2, 'Bo'],
  [3, 'Cy'],
])
const saved = async () => 'Saved'
const many = (ask) => async (request, reply) => reply.view('many', { forms: await Promise.all(ask(reply, request)) })
const actions = (page) => page.all('form').map((form) => form.getAttribute('action'))
const ids = (page) => page.all('[id]').map((element) => element.id)
const invalid = (page) => page.all('form').map((form) => form.querySelector('[aria-invalid]') !== null)

/** Empties the name in the form at `index`, and submits that form. */
function spoil(page, index) {
  return page.submit({ name: '' }, { form: page.all('form')[index] })
}

t.test('two forms with the same field names have their own ids and errors', async (t) => {
  for (const named of [true, false]) {
    const app = await makeApp(t, { templates })
    const view = many((reply) => ['login', 'signup'].map((name) => reply.form(named ? name : `/${name}`)))
    app.get('/', view)
    for (const name of ['login', 'signup'])
      app.post(`/${name}`, { schema, form: { view, ...(named && { name }) } }, saved)
    const page = await Page.open(app)
    t.strictSame(actions(page), ['/login', '/signup'])
    const rejected = await spoil(page, 1)
    t.strictSame([rejected.status, invalid(rejected), actions(rejected)], [422, [false, true], actions(page)])
    t.strictSame(ids(rejected), [...new Set(ids(rejected))])
    t.equal(rejected.find('[aria-invalid]').id, page.controls('name')[1].id)
  }
})

t.test('one form for each row of a table, with errors only on the posted one', async (t) => {
  const ways = {
    params: ['/people/:id', (reply, id) => reply.form('edit', { params: { id } })],
    URL: ['/people/:id', (reply, id) => reply.form(`/people/${id}`)],
    'declared URL': ['/people/:id', (reply, id) => reply.form('/people/:id', { params: { id } })],
    key: ['/people', (reply, id) => reply.form('edit', { key: id, initial: { name: names.get(id) } })],
    'records alone': ['/people', (reply, id) => reply.form('edit', { initial: { name: names.get(id) } })],
  }
  for (const [way, [url, ask]] of Object.entries(ways)) {
    const app = await makeApp(t, { templates })
    const view = many((reply) => [...names.keys()].map((id) => ask(reply, id)))
    const initial = url === '/people' ? undefined : ({ params }) => ({ name: names.get(params.id) })
    app.get('/', view)
    app.post(
      url,
      { schema: { ...schema, params: object({ id: integer }) }, form: { name: 'edit', view, initial } },
      saved,
    )
    const page = await Page.open(app)
    t.strictSame(page.values('name'), ['Ada', 'Bo', 'Cy'], way)
    for (const index of [0, 2]) {
      const rejected = await spoil(page, index)
      t.strictSame(rejected.values('name'), ['Ada', 'Bo', 'Cy'].with(index, ''), way)
      t.strictSame(invalid(rejected), [false, false, false].with(index, true), way)
      t.strictSame(ids(rejected), [...new Set(ids(rejected))], way)
    }
  }
})

t.test("initial gets params as its own route's schema makes them", async (t) => {
  const app = await makeApp(t, { templates })
  const initial = ({ params }) => ({ name: JSON.stringify(params) })
  const typed = { ...schema, params: object({ id: integer }) }
  app.post('/typed/:id', { schema: typed, form: { view: 'page', initial } }, saved)
  app.post('/texts/:id', { schema, form: { name: 'texts', view: 'page', initial } }, saved)
  app.get(
    '/typed/:id',
    many((reply) => [reply.form(), reply.form('texts', { params: { id: 5, other: 1 } })]),
  )
  t.strictSame((await Page.open(app, '/typed/4')).values('name'), ['{"id":4}', '{"id":"5"}'])
  t.has((await app.inject('/typed/x')).json(), {
    statusCode: 400,
    code: 'FST_FORMS_PARAMS',
    message: 'The params that were given do not fit POST /typed/:id: id must be integer.',
  })
})

t.test('choices that do not read params are loaded once for all rows', async (t) => {
  const app = await makeApp(t, { templates })
  let loads = 0
  const choices = { name: async () => [`load ${++loads}`] }
  app.post('/people/:id', { schema, form: { name: 'edit', view: 'page', choices } }, saved)
  app.get(
    '/',
    many((reply) => [1, 2, 3].map((id) => reply.form('edit', { params: { id } }))),
  )
  t.equal((await Page.open(app)).all('option[value="load 1"]').length, 3)
  t.equal(loads, 1)
})

t.test('the action', async (t) => {
  const app = await makeApp(t, { templates })
  app.post('/teams/:team/files/*', { schema, form: { name: 'file', view: 'page' } }, saved)
  app.post('/teams/:team/notes/:id(^\\d+)', { schema, form: { name: 'note', view: 'page' } }, saved)
  const asked = [
    ['file', { params: { '*': 'a b/c?' } }, '/teams/red/files/a%20b/c%3F'],
    ['note', { params: { id: 1, team: 'a/b' } }, '/teams/a%2Fb/notes/1'],
    ['/teams/x/notes/2?next=1', {}, '/teams/x/notes/2?next=1'],
    ['/teams/x/notes/2', { action: '/proxy/one' }, '/proxy/one'],
    ['/teams/x/notes/2', { action: '/proxy/two' }, '/proxy/two'],
  ]
  app.get(
    '/teams/:team',
    many((reply) => asked.map(([name, options]) => reply.form(name, options))),
  )
  t.strictSame(
    actions(await Page.open(app, '/teams/red')),
    asked.map(([, , action]) => action),
  )
})

t.test('a form that is not there is an error with the nearest match', async (t) => {
  const app = await makeApp(t, { templates })
  app.post('/signup', { schema, form: { view: 'page' } }, saved)
  app.post('/people/:id', { schema, form: { name: 'edit', view: 'page' } }, saved)
  app.get(
    '/',
    many((reply, { query }) => [reply.form(query.form)]),
  )
  const cases = { '': /no form at \//, '?form=eidt': /"edit"/, '?form=/singup': /\/signup/, '?form=edit': /"id"/ }
  for (const [query, message] of Object.entries(cases)) {
    t.match((await app.inject(`/${query}`)).json(), { code: 'FST_FORMS_NO_FORM', message })
  }
})

t.test('routes at one URL are told apart by their constraints', async (t) => {
  const app = await makeApp(t, { templates })
  for (const host of ['a.example', 'b.example']) {
    const constraints = { host }
    app.get(
      '/',
      { constraints },
      many((reply) => [reply.form()]),
    )
    app.post('/', { constraints, schema, form: { view: 'page', initial: () => ({ name: host }) } }, saved)
  }
  for (const host of ['a.example', 'b.example']) t.equal((await Page.open(app, '/', { host })).value('name'), host)
})

async function makeSearch(t, querystring, { part = 'querystring', prefix, ...options } = {}) {
  const app = await makeApp(t, { templates, ...options })
  const search = async (request, reply) => {
    app.received = request.query
    return reply.view('page', { form: await reply.form() })
  }
  const route = { schema: { [part]: querystring }, form: { name: 'search', view: 'page' } }
  app.register(async (scope) => scope.get('/', route, search), { prefix })
  app.get(
    '/elsewhere',
    many((reply) => [reply.form('search')]),
  )
  return app
}

const filters = { q: { ...text, minLength: 2 }, page: { ...integer, default: 1 }, open: { type: 'boolean' } }

t.test('a search form decodes the query, and shows its errors', async (t) => {
  for (const part of ['querystring', 'query']) {
    const app = await makeSearch(t, object(filters), { part })
    const page = await Page.open(app)
    t.strictSame([page.status, page.summary, app.received], [200, [], { page: 1 }])
    t.equal(page.find('form').getAttribute('method'), 'get')
    const found = await page.submit({ q: 'tea', page: '2', open: 'on' })
    t.strictSame([found.value('q'), actions(found), app.received], ['tea', ['/'], { q: 'tea', page: 2, open: true }])
    app.received = undefined
    const rejected = await found.submit({ q: 't', page: 'x' })
    t.strictSame([rejected.status, rejected.summary.length, rejected.value('page')], [422, 2, 'x'])
    const json = await app.inject({ url: '/?q=t', headers: { accept: 'application/json' } })
    t.has(json.json(), { statusCode: 400, code: 'FST_ERR_VALIDATION' })
    t.equal(app.received, undefined)
  }
})

t.test('a search form with a required field is blank until it is asked something', async (t) => {
  const app = await makeSearch(t, object(filters, ['q']), { prefix: '/find' })
  for (const url of ['/find', '/find/', '/find?', '/find?utm_source=mail', '/elsewhere?q=tea']) {
    const page = await Page.open(app, url)
    t.strictSame([page.status, page.summary, page.value('q'), app.received], [200, [], '', undefined], url)
  }
  t.equal((await app.inject('/find?q=')).statusCode, 422)
  for (const [url, status] of Object.entries({ '/find': 200, '/find/': 200, '/find?q=t': 422, '/find?q=tea': 200 })) {
    const [head, get] = [await app.inject({ method: 'HEAD', url }), await app.inject(url)]
    const length = get.headers['content-length']
    t.strictSame([head.statusCode, head.body, head.headers['content-length']], [status, '', length], `HEAD ${url}`)
  }
  t.strictSame(app.warnings(), [])
})

t.test("a search form knows the app's formats when no other route has a schema", async (t) => {
  const fastify = { ajv: { customOptions: { formats: { code: /^[A-Z]+$/ } } } }
  const app = await makeSearch(t, object({ q: { ...text, format: 'code' } }), { fastify })
  t.strictSame([(await app.inject('/?q=AB')).statusCode, (await app.inject('/?q=ab')).statusCode], [200, 422])
})
