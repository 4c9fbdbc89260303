import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import { makeApp, makeFormApp, object, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const person = object({ name: text, age: { ...integer, minimum: 18 } }, ['name'])
const HOOKS = ['onRequest', 'preParsing', 'preValidation', 'preHandler']
/** Without `initial` a post is decoded once; with it, before and again after the hooks. */
const BOTH_WAYS = [undefined, {}]

t.test('a hook that refuses, at any stage, keeps back the page, the handler, initial and choices', async (t) => {
  const refusals = {
    sends: async (_request, reply) => reply.code(403).send('No'),
    throws: async () => {
      throw Object.assign(new Error('No'), { statusCode: 403 })
    },
  }
  for (const stage of HOOKS) {
    for (const [how, refuse] of Object.entries(refusals)) {
      for (const where of ['route', 'scope']) {
        let loads = 0
        const load = () => void loads++
        const form = { initial: load, choices: { name: load } }
        const app = await makeFormApp(t, person, { form, route: where === 'route' ? { [stage]: refuse } : {} })
        if (where === 'scope') app.addHook(stage, refuse)
        const posts = [{ name: 'Ada' }, { age: 1 }, { '~action': 'add:x' }]
        const answers = await Promise.all(posts.map((values) => post(app, values)))
        const seen = answers.map(({ statusCode, body }) => `${statusCode} ${body.includes('<form')}`)
        t.strictSame([...new Set(seen), loads, app.received], ['403 false', 0, undefined], `${where} ${stage} ${how}`)
      }
    }
  }
})

t.test('preValidation sees the posted names; preHandler sees typed data that may be invalid', async (t) => {
  for (const initial of BOTH_WAYS) {
    const seen = []
    const look = async (request) => void seen.push({ ...request.body }, request.form)
    const app = await makeFormApp(t, person, { initial, route: { preValidation: look, preHandler: look } })
    t.equal((await post(app, { age: '3' })).statusCode, 422)
    t.strictSame(seen, [{ age: '3' }, undefined, { age: 3 }, undefined])
  }
})

t.test('what a hook does to the body reaches the handler, and is validated', async (t) => {
  const edits = [
    ['preValidation', (request) => Object.assign(request.body, { age: '40' }), { name: 'Ada', age: 40 }],
    ['preHandler', (request) => Object.assign(request.body, { age: 40, by: 7 }), { name: 'Ada', age: 40, by: 7 }],
    ['preHandler', (request) => Object.assign(request, { body: { name: 'Bo' } }), { name: 'Bo' }],
    ['preHandler', (request) => delete request.body.age, { name: 'Ada' }],
    ['preHandler', (request) => Object.assign(request.body, { age: 1 }), undefined],
    ['preHandler', (request) => delete request.body.name, undefined],
    ['preHandler', (request) => Object.assign(request, { body: 'text' }), undefined],
    ['preHandler', (request) => Object.assign(request, { body: undefined }), undefined],
  ]
  for (const initial of BOTH_WAYS) {
    for (const [stage, edit, expected] of edits) {
      const app = await makeFormApp(t, person, { initial, route: { [stage]: async (request) => void edit(request) } })
      const { statusCode } = await post(app, { name: 'Ada', age: '20' })
      t.strictSame([statusCode, app.received], [expected ? 200 : 422, expected], String(edit))
    }
    const preHandler = async ({ body }) => {
      body.name ??= 'Anonymous'
    }
    const app = await makeFormApp(t, person, { initial, route: { preHandler } })
    await post(app, { name: '' })
    t.strictSame(app.received, { name: 'Anonymous' }, 'a hook may fill a required field')
  }
})

t.test('initial and choices run after the hooks, and once a request', async (t) => {
  const calls = []
  const app = await makeApp(t, { templates: { page: WHOLE_FORM } })
  app.addHook('preHandler', async (request) => {
    request.user = 'Ada'
  })
  const logged = (name, make) => async (request) => {
    calls.push(name)
    return make(request.user)
  }
  const view = async (_request, reply) => {
    const [form] = await Promise.all([reply.form(), reply.form('edit'), reply.form('/'), reply.form({ key: 'other' })])
    return reply.view('page', { form })
  }
  const initial = logged('initial', (name) => ({ name }))
  const choices = { name: logged('choices', (user) => [{ value: user, label: 'Me' }, 'Bo']) }
  app.get('/', view)
  app.post('/', { schema: { body: person }, form: { name: 'edit', view, initial, choices } }, (_request, reply) =>
    reply.rejectForm({ '': 'Closed' }),
  )
  const page = await Page.open(app)
  t.equal(page.value('name'), 'Ada')
  t.strictSame(calls.splice(0).sort(), ['choices', 'initial'])
  for (const changes of [{ name: 'Eve' }, { name: 'Bo' }]) {
    const rejected = await page.submit(changes)
    t.equal(rejected.summary[0] === 'Closed', changes.name === 'Bo')
    t.strictSame(calls.splice(0).sort(), ['choices', 'initial'])
  }
})

t.test('a failure or a wrong result of initial or choices goes to the error handler', async (t) => {
  const missing = () => Promise.reject(Object.assign(new Error('Gone'), { statusCode: 404, code: 'GONE' }))
  const cases = [
    [{ initial: missing }, 404, 'GONE'],
    [{ initial: missing, choices: { name: missing } }, 404, 'GONE'],
    [{ initial: () => [] }, 500, 'FST_FORMS_ROUTE'],
    [{ choices: { name: () => undefined } }, 500, 'FST_FORMS_CHOICES'],
    [{ choices: { name: () => [{ id: 1 }] } }, 500, 'FST_FORMS_CHOICES'],
  ]
  for (const [form, statusCode, code] of cases) {
    const app = await makeFormApp(t, person, { form })
    for (const answer of [await app.inject('/'), await post(app, { name: 'A' })])
      t.has(answer.json(), { statusCode, code })
  }
})

t.test('the view may be a handler of any style', async (t) => {
  const views = {
    async: async (_request, reply) => reply.view('page', { form: await reply.form() }),
    viewAsync: async (request, reply) => reply.viewAsync('page', { form: request.form }),
    sync: (request, reply) => reply.view('page', { form: request.form }),
    callback: (request, reply) => void tick().then(() => reply.view('page', { form: request.form })),
    this(request) {
      return this.view('page', { form: request.form })
    },
  }
  for (const [style, view] of Object.entries(views)) {
    const app = await makeFormApp(t, person, { form: { view }, route: { onSend: () => tick().then(() => {}) } })
    const page = await Page.post(app, { age: '3' })
    t.strictSame([page.status, page.value('age'), page.summary.length, app.warnings()], [422, '3', 2, []], style)
  }
  const statusWith = async (view) => (await post(await makeFormApp(t, person, { form: { view } }), {})).statusCode
  t.equal(await statusWith((_request, reply) => reply.redirect('/login', 303)), 303)
  t.equal(await statusWith(async () => {}), 422, 'one that sends nothing does not hang')
})

t.test('a view that fails is a 500, for the default error handler and for any other', async (t) => {
  const fail = () => {
    throw new Error('Broken')
  }
  for (const view of [fail, async () => fail(), 'broken']) {
    const options = { form: { view }, templates: { broken: '<% throw new Error("Broken") %>' } }
    t.match((await post(await makeFormApp(t, person, options), {})).json(), { statusCode: 500, message: /Broken/ })
    const errorHandler = (error, _request, reply) => reply.send(error)
    t.equal((await post(await makeFormApp(t, person, { ...options, route: { errorHandler } }), {})).statusCode, 500)
  }
})

t.test('the handler may be of any style, with or without something to wait for', async (t) => {
  const handlers = [
    () => 'Saved',
    async () => 'Saved',
    (_request, reply) => void reply.send('Saved'),
    (_request, reply) => void tick().then(() => reply.send('Saved')),
  ]
  for (const initial of BOTH_WAYS) {
    for (const handler of handlers) {
      const app = await makeFormApp(t, person, { initial, handler })
      const json = await app.inject({ method: 'POST', url: '/', payload: { name: 'Ada' } })
      t.strictSame([(await post(app, { name: 'Ada' })).body, json.body, app.warnings()], ['Saved', 'Saved', []])
    }
  }
})

t.test('params, query and headers are still validated, whatever the post holds', async (t) => {
  const app = await makeApp(t, { templates: { page: WHOLE_FORM } })
  const schema = {
    body: person,
    params: object({ id: integer }),
    querystring: object({ page: { ...integer, default: 1 } }),
    headers: object({ 'X-Team': integer }, ['X-Team']),
  }
  app.post('/:id', { schema, form: { view: 'page' } }, async ({ params, query, headers }) => [
    params.id,
    query.page,
    headers['x-team'],
  ])
  const headers = { 'x-team': '3' }
  t.strictSame((await post(app, { name: 'Ada' }, { url: '/7', headers })).json(), [7, 1, 3])
  for (const values of [{ name: 'Ada' }, { name: '' }]) {
    const messageFor = async (options) => (await post(app, values, options)).json().message
    t.equal(await messageFor({ url: '/x', headers }), 'params/id must be integer')
    t.equal(await messageFor({ url: '/7?page=x', headers }), 'querystring/page must be integer')
    t.equal(await messageFor({ url: '/7' }), "headers must have required property 'x-team'")
  }
})

t.test('request.form is the submitted form', async (t) => {
  const handler = ({ form }) => ({
    names: form.fields.map(({ name }) => name),
    age: [form.field('age').initial, form.field('age').rawValue, form.field('age').value],
    changed: form.changed,
    submitted: form.submitted,
  })
  const app = await makeFormApp(t, person, { initial: { name: 'Ada', age: 20 }, handler })
  const expected = { names: ['name', 'age'], age: [20, 21, '21'], changed: ['age'], submitted: true }
  t.strictSame((await post(app, { name: 'Ada', age: '21' })).json(), expected)
  const json = await app.inject({ method: 'POST', url: '/', payload: { name: 'Ada', age: 21 } })
  t.has(json.json(), { ...expected, age: { 1: 21 } })
})

t.test('rejectForm puts its messages on fields, rows and the whole form', async (t) => {
  const schema = object({ name: text, lines: { type: 'array', items: object({ qty: integer }) } })
  const errors = { name: ['<b>Taken</b>', 'Rude'], 'lines.0.qty': 'Sold out', '': 'Try later', lines: undefined }
  const app = await makeFormApp(t, schema, { handler: (_request, reply) => reply.rejectForm(errors) })
  const page = await Page.post(app, { name: 'Ada', 'lines.0.qty': '', 'lines.1.qty': '5' })
  t.equal(page.status, 422)
  t.match(page.error('name'), /<b>Taken<\/b>.*Rude/s)
  const row = page.all('input').find((input) => input.getAttribute('value') === '5')
  t.match(page.error(row.getAttribute('name')), 'Sold out', 'rows are counted as in the data')
  t.equal(page.summary.length, 4)
})

t.test('rejectForm from an error handler, with a mistyped path, and where it cannot work', async (t) => {
  const handler = async () => Promise.reject(new Error('UNIQUE'))
  const errorHandler = (_error, _request, reply) => reply.rejectForm({ nmae: 'Taken' })
  const app = await makeFormApp(t, person, { handler, route: { errorHandler } })
  app.get('/elsewhere', (_request, reply) => reply.rejectForm({}))
  const page = await Page.post(app, { name: 'Ada' })
  t.strictSame([page.status, page.summary], [422, ['Taken']])
  t.match(app.warnings(), [{ msg: /"nmae".*"name"/ }])
  t.equal((await app.inject('/elsewhere')).json().code, 'FST_FORMS_NO_FORM')
  const misused = await makeFormApp(t, person, { handler: (_request, reply) => reply.rejectForm('Taken') })
  t.equal((await post(misused, { name: 'Ada' })).json().code, 'FST_FORMS_OPTION')
})

t.test('the names on the wire are enough, and bookkeeping never reaches the handler', async (t) => {
  const schema = object({
    home: object({ city: text }),
    lines: { type: 'array', items: object({ qty: integer }) },
    tags: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } },
    news: { type: 'boolean', default: true },
  })
  const app = await makeFormApp(t, schema)
  const expected = { home: { city: 'Bonn' }, lines: [{ qty: 2 }], tags: ['a', 'b'], news: false }
  for (const body of [
    'home.city=Bonn&lines.0.qty=2&tags=a&tags=b',
    'home[city]=Bonn&lines[0][qty]=2&tags[]=a&tags[]=b',
    'home.city=Bonn&lines.0.qty=2&tags=a&tags=b&admin=1&home.city.x=1&_csrf=t',
  ]) {
    const page = await Page.post(app, body)
    t.strictSame([page.status, app.received, app.received._csrf], [200, expected, undefined], body)
  }
})

t.test('a schema that requires _csrf has no such field, and still lets a post through', async (t) => {
  const listing = object({ name: text, _csrf: text }, ['name', '_csrf'], { additionalProperties: false })
  const referring = { $ref: '#/definitions/a', definitions: { a: listing } }
  for (const schema of [listing, referring, { type: 'object', allOf: [listing] }]) {
    const app = await makeFormApp(t, schema, { plugin: { csrfToken: () => 'token' } })
    const page = await Page.open(app)
    t.strictSame(page.values('_csrf'), ['token'])
    await page.submit({ name: 'Ada' })
    t.strictSame(Object.getOwnPropertyNames(app.received), ['name'])
    await app.inject({ method: 'POST', url: '/', payload: { name: 'Bo', _csrf: 'token' } })
    t.strictSame([Object.getOwnPropertyNames(app.received), app.received.name], [['name'], 'Bo'])
  }
})

for (const [when, initial] of Object.entries({ 'with a record': { name: 'Ada' }, 'with none': undefined })) {
  t.test(`a hook that refuses a post ${when} can answer with the page of another form`, async (t) => {
    const preHandler = async (_request, reply) => reply.code(401).view('page', { form: await reply.form('/login') })
    const app = await makeFormApp(t, object({ name: { type: 'string' } }), { initial, route: { preHandler } })
    app.post('/login', { schema: { body: object({ user: { type: 'string' } }) }, form: { view: 'page' } }, () => 'In')
    const { statusCode, body } = await post(app, { name: 'Bea' })
    t.equal(statusCode, 401)
    t.match(body, 'name="user"')
  })
}
