// A form gets the whole of what was sent, whatever parser or compiler the app has.
import formbody from '@fastify/formbody'
import { Ajv } from 'ajv'
import qs from 'qs'
import t from 'tap'
import { makeApp, makeFormApp, object, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const rows = { type: 'array', items: object({ a: text, b: text, c: text, d: text }) }
const PARSERS = {
  qs: (body) => qs.parse(body),
  'qs with dots and commas': (body) => qs.parse(body, { allowDots: true, comma: true, depth: 1 }),
  'the last of each name': (body) => Object.fromEntries(new URLSearchParams(body)),
  'the text itself': (body) => body,
}
const tags = { type: 'array', uniqueItems: true, items: { enum: ['x', 'y'] } }
const withParser = (parser) => (app) => app.register(formbody, { parser })

for (const [name, parser] of Object.entries(PARSERS)) {
  t.test(`a body parsed as ${name}`, async (t) => {
    const initial = { rows: Array.from({ length: 300 }, (_, n) => ({ a: `${n}`, b: 'b', c: 'c', d: 'd' })) }
    const schema = object({ rows, tags, toString: text })
    const app = await makeFormApp(t, schema, { initial, before: withParser(parser) })
    await (await Page.open(app)).submit({ 'rows.299.d': 'one, two', tags: ['x', 'y'], toString: 'kept' })
    initial.rows[299].d = 'one, two'
    t.strictSame(app.received, { ...initial, tags: ['x', 'y'], toString: 'kept' })
  })
}

t.test("hooks see the app's own parsing, and their edits count", async (t) => {
  const preValidation = async ({ body }) => {
    body.home.city = body.home.city.toUpperCase()
    body.tags = ['y']
    body.added = 'by hook'
    delete body.admin
  }
  const schema = object({ home: object({ city: text, zip: text }), tags, admin: text, added: text, toString: text })
  const app = await makeFormApp(t, schema, { before: withParser(qs.parse), route: { preValidation } })
  await post(app, 'home[city]=bonn&home[zip]=1&tags[0]=x&tags[1]=y&admin=yes&toString=kept')
  t.strictSame(app.received, { home: { city: 'BONN', zip: '1' }, tags: ['y'], added: 'by hook', toString: 'kept' })
})

t.test("a search gets its whole query beside the app's querystringParser, with what hooks did to it", async (t) => {
  const querystringParser = (query) => qs.parse(query, { parameterLimit: 3, comma: true })
  const before = (app) => app.addHook('onRequest', async ({ query }) => void Object.assign(query, { team: 'own' }))
  for (const constraints of [{}, { host: /example$/ }]) {
    const app = await makeApp(t, {
      templates: { page: WHOLE_FORM },
      before,
      fastify: { routerOptions: { querystringParser } },
    })
    const querystring = object({ a: text, b: text, c: text, d: text, team: text })
    app.get('/', { schema: { querystring }, form: { view: 'page' }, constraints }, ({ query }) => query)
    const answer = await app.inject({ url: '/?team=other&a=1,2&b=2&c=3&d=4', headers: { host: 'a.example' } })
    t.strictSame(answer.json(), { a: '1,2', b: '2', c: '3', d: '4', team: 'own' })
  }
})

t.test('each form gets the compiler that the app chooses for its part and its URL', async (t) => {
  const accepting = (word) => new Ajv({ formats: { word: (value) => value === word } })
  const compilers = { 'querystring /a': accepting('one'), 'body /a': accepting('two'), 'body /b': accepting('three') }
  const before = (app) =>
    void app.setValidatorCompiler(({ schema, httpPart, url }) => compilers[`${httpPart} ${url}`].compile(schema))
  const app = await makeApp(t, { templates: { page: WHOLE_FORM }, before })
  const schema = object({ w: { ...text, format: 'word' } })
  app.get('/a', { schema: { querystring: schema }, form: { view: 'page' } }, () => 'ok')
  for (const url of ['/a', '/b']) app.post(url, { schema: { body: schema }, form: { view: 'page' } }, () => 'ok')
  const accepted = []
  for (const w of ['one', 'two', 'three']) {
    const answers = [
      await app.inject(`/a?w=${w}`),
      await post(app, { w }, { url: '/a' }),
      await post(app, { w }, { url: '/b' }),
    ]
    accepted.push(answers.map(({ statusCode }) => statusCode))
  }
  t.strictSame(accepted, [
    [200, 422, 422],
    [422, 200, 422],
    [422, 422, 200],
  ])
})
