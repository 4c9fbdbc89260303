import { readFile } from 'node:fs/promises'
import multipart from '@fastify/multipart'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { integer, send, text, times, withDraft } from '../pipeline/support.js'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

/** An app whose schema is whatever `app.schema` holds at the time. */
async function makeDataApp(t, schema, { form, body, ...options } = {}) {
  const copy = () => (app.schema?.['~standard'] || app.isRaw ? app.schema : structuredClone(app.schema))
  const route = body ? {} : { schema: undefined }
  const app = await makeFormApp(t, body, {
    ...options,
    route: { ...route, ...options.route },
    form: { schema: async () => copy(), ...form },
  })
  return Object.assign(app, { schema })
}

t.test('the schema of each request makes its form, and guards its post and its JSON', async (t) => {
  const closed = { $id: 'same', additionalProperties: false }
  for (const body of [undefined, object({ other: text }, ['other'])]) {
    const app = await makeDataApp(t, object({ age: integer, size: { ...integer, default: 3 } }, ['age'], closed), {
      body,
    })
    await (await Page.open(app)).submit({ age: '7' })
    t.strictSame(
      [app.received, await send(app, { age: '7', x: 1 })],
      times(2, () => ({ age: 7, size: 3 })),
    )
    t.strictSame([(await post(app, {})).statusCode, await send(app, {}), await send(app, [])], [422, 400, 400])
    app.schema = object({ name: text }, ['name'], closed)
    t.strictSame(
      [await send(app, { age: 7 }), await send(app, { name: 'a' })],
      [400, { name: 'a' }],
      'two may share an $id',
    )
  }
})

t.test("a library's schema and a plain one both work, whatever the app's validator is", async (t) => {
  for (const before of [undefined, (app) => app.setValidatorCompiler(validatorCompiler)]) {
    const app = await makeDataApp(t, z.object({ name: z.string().transform((name) => name.toUpperCase()) }), { before })
    await post(app, { name: 'a' })
    t.strictSame(
      [app.received, await send(app, { name: 'b' }), await send(app, {})],
      [{ name: 'A' }, { name: 'B' }, 400],
    )
    app.schema = object({ age: integer }, ['age'])
    t.strictSame([await send(app, { age: 1 }), await send(app, {})], [{ age: 1 }, 400])
  }
})

t.test('it runs after the hooks, once', async (t) => {
  const calls = []
  const preHandler = async (request, reply) =>
    request.body.deny || request.query.deny ? reply.code(403).send() : void calls.push('hook')
  const schema = () => calls.push('schema') && object({ age: integer })
  const app = await makeDataApp(t, undefined, { form: { schema }, route: { preHandler } })
  await post(app, { age: 1 }, { url: '/?deny=1' })
  await post(app, { age: 'x' })
  t.strictSame(calls, ['hook', 'schema'])
})

t.test('other options pass over the paths that it lacks, except for access', async (t) => {
  const seen = []
  const form = {
    choices: {
      team: () => [2],
      region: { dependsOn: ['country'], list: (_request, { answers }) => [answers.country ?? 'any'] },
    },
    checks: {
      nick: { dependsOn: ['team'], check: (_request, { value, answers }) => void seen.push([value, answers]) },
    },
    steps: [
      { name: 'one', fields: ['name', 'team'] },
      { name: 'two', fields: ['country'] },
      { name: 'three', fields: ['region'] },
    ],
    access: (request) => (request.query.lock ? { team: 'hidden' } : {}),
  }
  const app = await makeDataApp(t, object({ name: text, region: text, nick: text }), { form })
  const last = await (await Page.open(app)).submit({ name: 'Ada' })
  await last.submit({ region: 'any', nick: 'a' })
  t.strictSame([app.received, seen], [{ name: 'Ada', region: 'any', nick: 'a' }, [['a', { team: undefined }]]])
  t.equal((await app.inject('/?lock=1')).json().code, 'FST_FORMS_ACCESS')
  app.schema = object({ team: integer })
  t.strictSame([await send(app, { team: 1 }), await send(app, { team: 2 })], [400, { team: 2 }])
})

t.test('steps may be a function, with a schema from data or not', async (t) => {
  const schema = object({ a: text, b: text })
  const steps = async (request) =>
    request.query.broken ? [{ name: 'x' }] : ['b', 'a'].map((name) => ({ name, fields: [name] }))
  for (const app of [
    await makeDataApp(t, schema, { form: { steps } }),
    await makeFormApp(t, schema, { form: { steps } }),
  ]) {
    await (await (await Page.open(app)).submit({ b: '1' })).submit({ a: '2' })
    t.strictSame(app.received, { a: '2', b: '1' })
    t.equal((await app.inject('/?broken=1')).json().code, 'FST_FORMS_ROUTE')
  }
})

t.test('a file field may come from data', async (t) => {
  const handler = (request) => readFile(request.body.cv.path, 'utf8')
  const schema = object({ cv: { ...text, format: 'binary' } })
  const app = await makeDataApp(t, schema, { handler, before: (app) => app.register(multipart) })
  const payload = new FormData()
  payload.set('cv', new File(['Hello'], 'cv.txt'))
  t.equal((await app.inject({ method: 'POST', url: '/', payload })).body, 'Hello')
  t.equal((await (await makeDataApp(t, schema)).inject('/')).json().code, 'FST_FORMS_MULTIPART')
})

t.test('if it changes while a page is open, answers that fit stay, and a new question is shown first', async (t) => {
  const { saved, intents } = withDraft()
  const before = object({ name: text, size: { enum: ['s', 'm'] }, old: text })
  const app = await makeDataApp(t, before, { form: { intents } })
  const page = await Page.open(app)
  app.schema = object({ diet: text, size: { enum: ['xl', 'm', 's'] }, name: text })
  for (const intent of ['save', 'draft']) {
    const next = await Page.post(app, [...page.pairs({ name: 'Ada', size: 's', old: 'x' }), ['~intent', intent]])
    t.strictSame([app.received, saved.draft, next.value('diet')], [undefined, undefined, ''])
    await Page.post(app, [...next.pairs(), ['~intent', intent]])
    t.strictSame(intent === 'save' ? app.received : saved.draft, { name: 'Ada', size: 's' })
    app.received = undefined
  }
})

t.test('a broken schema fails its own requests with a coded error, and no others', async (t) => {
  const circle = object({})
  circle.properties.self = circle
  const level = (index) =>
    object({ a: { $ref: `#/definitions/${index + 1}` }, b: { $ref: `#/definitions/${index + 1}` } }, ['a', 'b'])
  const broken = [
    ...[undefined, 'text', [], { type: 'string' }, circle, object({ a: { $ref: 'https://example.com/a' } })],
    ...[{ type: 'txt' }, { ...text, pattern: '(' }, { enum: 'a' }, { ...text, title: 'x'.repeat(500_000) }].map((a) =>
      object({ a }),
    ),
  ]
  const app = Object.assign(await makeDataApp(t), { isRaw: true })
  for (const [index, schema] of broken.entries()) {
    app.schema = schema
    for (const answer of [await app.inject('/'), await post(app, { a: 'x' })])
      t.has(answer.json(), { statusCode: 500, code: 'FST_FORMS_SCHEMA' }, `schema ${index}`)
  }
  app.schema = { ...level(0), definitions: { ...times(30, level), 30: text } }
  t.equal((await app.inject('/')).json().code, 'FST_FORMS_LIMIT', 'a billion fields')
  app.schema = object({ a: text })
  t.strictSame(await send(app, { a: 'x' }), { a: 'x' })
})

t.test("development warns once when a library's schema is built for each request", async (t) => {
  const kept = z.object({ name: z.string() })
  for (const [schema, count] of [
    [() => kept, 0],
    [() => object({ name: text }), 0],
    [() => z.object({ name: z.string() }), 1],
  ]) {
    const app = await makeDataApp(t, undefined, { form: { schema } })
    for (let turn = 0; turn < 8; turn++) await app.inject('/')
    t.equal(app.warnings().filter(({ msg }) => msg.includes('new schema for each request')).length, count)
  }
})

t.test('`checks` as a function gives each request its own rules', async (t) => {
  const schema = object({ badge: text, seat: text })
  const unique = (_request, { value }) => (value === 'A1' ? 'Taken' : undefined)
  let checks = { badge: unique }
  const form = { checks: async () => checks }
  for (const app of [await makeDataApp(t, schema, { form }), await makeFormApp(t, schema, { form })]) {
    const json = (payload) => app.inject({ method: 'POST', url: '/', payload })
    const values = { badge: 'A1', seat: 'A1' }
    checks = { badge: unique }
    const page = await Page.post(app, values)
    t.match([page.summary.length, page.error('badge'), (await json(values)).statusCode], [1, 'Taken', 400])
    t.match((await Page.post(app, { ...values, '~action': 'validate:badge' })).error('badge'), 'Taken')
    checks = { seat: { dependsOn: ['badge'], check: unique } }
    t.match((await Page.post(app, values)).error('seat'), 'Taken')
    checks = {}
    t.strictSame([(await post(app, values)).statusCode, (await json(values)).statusCode], [200, 200])
    for (checks of [undefined, { badge: 'no' }, { bagde: unique }, { '*': unique }])
      t.match((await post(app, values)).json(), { statusCode: 500, code: 'FST_FORMS_CHECK' })
  }
})

t.test('a check that a slip has turned off is logged', async (t) => {
  const app = await makeDataApp(t, object({ email: text }), {
    form: { checks: { emial: () => 'No', vat: () => 'No' } },
  })
  await Page.open(app)
  t.match(app.warnings().length === 1 && JSON.stringify(app.warnings()), /emial.*Did you mean .*email/)
})
