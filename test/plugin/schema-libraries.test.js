import multipart from '@fastify/multipart'
import { Type as Sinclair } from '@sinclair/typebox'
import { describe } from 'fastify-schema-forms'
import { validatorCompiler } from 'fastify-type-provider-zod'
import S from 'fluent-json-schema'
import t from 'tap'
import { Type } from 'typebox'
import { z } from 'zod'
import { makeFormApp, post } from '../support/app.js'
import { Page } from '../support/page.js'

const json = (app, payload) => app.inject({ method: 'POST', url: '/', payload })

function makeZodApp(t, schema, options) {
  const before = async (app) => void (await app.setValidatorCompiler(validatorCompiler).register(multipart))
  return makeFormApp(t, schema, { before, ...options })
}

const inTypeBox = (T) =>
  T.Object({
    email: T.String({ format: 'email', title: 'Your email' }),
    size: T.Union([T.Literal('s'), T.Literal('m')]),
    age: T.Union([T.Integer({ minimum: 18 }), T.Null()]),
    bio: T.Optional(T.String({ 'x-widget': 'Textarea' })),
    lines: T.Array(T.Object({ qty: T.Number() })),
  })

const SPELLINGS = {
  typebox: inTypeBox(Type),
  '@sinclair/typebox': inTypeBox(Sinclair),
  'fluent-json-schema': S.object()
    .prop('email', S.string().format('email').title('Your email').required())
    .prop('size', S.string().enum(['s', 'm']).required())
    .prop('age', S.mixed(['integer', 'null']).minimum(18).required())
    .prop('bio', S.string().raw({ 'x-widget': 'Textarea' }))
    .prop('lines', S.array().items(S.object().prop('qty', S.number().required())).required()),
  zod: z.object({
    email: z.email().meta({ title: 'Your email' }),
    size: z.enum(['s', 'm']),
    age: z.int().min(18).nullable(),
    bio: z.string().meta({ 'x-widget': 'Textarea' }).optional(),
    lines: z.array(z.object({ qty: z.number() })),
  }),
}

for (const [library, schema] of Object.entries(SPELLINGS)) {
  t.test(`${library} gives the same form`, async (t) => {
    const widgets = describe(schema).map(({ widgetType }) => widgetType)
    t.strictSame(widgets, ['EmailInput', 'Select', 'NumberInput', 'Textarea', 'Rows'])
    const initial = { email: 'ada@example.com', size: 'm', age: null, bio: 'a\nb', lines: [{ qty: 1.5 }] }
    const app = await (library === 'zod' ? makeZodApp : makeFormApp)(t, schema, { initial })
    const page = await Page.open(app)
    t.match(page.find('label').text, 'Your email')
    await page.submit()
    t.strictSame(app.received, initial)
    const rejected = await page.submit({ email: 'ada', size: 'x', age: '3', 'lines.0.qty': 'many' })
    t.match(rejected.error('email'), 'name@example.com')
    t.match(rejected.error('age'), '18')
    t.equal(rejected.summary.length, 4)
    t.equal((await json(app, { ...initial, age: 3 })).statusCode, 400)
    t.equal((await json(app, { ...initial, age: 30 })).statusCode, 200)
  })
}

t.test('recursive and shared schemas of each library', async (t) => {
  const node = (T, self) => T.Object({ name: T.String(), children: T.Optional(T.Array(self)) })
  const zodTree = z.object({
    name: z.string(),
    get children() {
      return z.array(zodTree).optional()
    },
  })
  const fluentTree = S.object()
    .id('tree')
    .prop('name', S.string().required())
    .prop('children', S.array().items(S.ref('tree')))
  const apps = {
    typebox: await makeFormApp(t, Type.Cyclic({ Node: node(Type, Type.Ref('Node')) }, 'Node')),
    sinclair: await makeFormApp(
      t,
      Sinclair.Recursive((self) => node(Sinclair, self)),
    ),
    fluent: await makeFormApp(t, S.ref('tree'), { before: (app) => void app.addSchema(fluentTree) }),
    zod: await makeZodApp(t, zodTree),
  }
  const tree = { name: 'a', children: [{ name: 'b' }] }
  for (const [library, app] of Object.entries(apps)) {
    await post(app, { name: 'a', 'children.0.name': 'b' })
    t.strictSame(app.received, tree, library)
    t.ok((await Page.post(app, { name: 'a', 'children.0.children.0.name': 'c' })).error('children.0.name'), library)
    t.equal((await json(app, tree)).statusCode, 200, library)
  }
})

t.test('Zod: refinements and their messages land on their fields', async (t) => {
  const schema = z
    .object({
      name: z.string().refine(async (name) => name !== 'root', 'That name is reserved'),
      code: z.string().min(3, 'Three or more'),
      even: z.int().refine((n) => n % 2 === 0),
      lines: z.array(z.object({ qty: z.int().refine((n) => n < 10, 'Sold out') })),
      from: z.int(),
      to: z.int(),
    })
    .refine(({ from, to }) => from < to, { path: ['to'], error: 'After the start' })
    .refine(({ from }) => from !== 9, 'Closed that day')
  const app = await makeZodApp(t, schema)
  const rows = { 'lines.0.qty': '', 'lines.1.qty': 1, 'lines.2.qty': 11 }
  const page = await Page.post(app, { name: 'root', code: 'a', even: 1, ...rows, from: 9, to: 1 })
  const expected = { name: 'reserved', code: 'Three or more', even: 'Check this value', to: 'After the start' }
  for (const [name, message] of Object.entries(expected)) t.match(page.error(name), message)
  t.match(page.error(page.find('input[value="11"]').getAttribute('name')), 'Sold out')
  t.ok(page.summary.includes('Closed that day'))
  t.equal(page.summary.length, 6)
  t.equal(app.received, undefined)
})

t.test('Zod: transforms, defaults and dates reach the handler, and the page keeps what was typed', async (t) => {
  const schema = z.object({
    tags: z.string().transform((tags) => tags.split(',')),
    name: z.string().trim().toUpperCase(),
    size: z.int().default(3),
    at: z.date().min(new Date('2026-01-01T00:00:00Z')),
    coerced: z.coerce.date().optional(),
    day: z.iso.date(),
    big: z.coerce.number(),
  })
  const at = new Date('2026-03-04T05:06:00Z')
  const initial = { tags: 'a,b', name: 'ada', at, coerced: at, day: '2026-01-02', big: 5 }
  const handler = (_request, reply) => reply.rejectForm({ name: 'Taken' })
  const app = await makeZodApp(t, schema, { initial, handler })
  const page = await Page.open(app)
  t.equal(page.control('at').getAttribute('type'), 'datetime-local')
  const rejected = await page.submit()
  t.strictSame(app.received, { ...initial, tags: ['a', 'b'], name: 'ADA', size: 3 })
  t.strictSame(app.changed, [])
  t.strictSame([rejected.value('tags'), rejected.value('name')], ['a,b', 'ada'])
  t.ok((await page.submit({ at: '2020-01-01T00:00' })).error('at'))
})

t.test('Zod: a discriminated union', async (t) => {
  const card = z.object({ kind: z.literal('card'), number: z.string().refine((n) => n.length === 4, 'Four digits') })
  const bank = z.object({ kind: z.literal('bank'), iban: z.string().min(5) })
  for (const make of [z.discriminatedUnion.bind(z, 'kind'), z.union]) {
    const initial = { pay: { kind: 'card', number: '1234' } }
    const app = await makeZodApp(t, z.object({ pay: make([card, bank]) }), { initial })
    const page = await Page.open(app)
    await page.submit()
    t.strictSame(app.received, initial)
    t.match((await page.submit({ 'pay.number': '1' })).error('pay.number'), 'Four digits')
    const rejected = await Page.post(app, { 'pay.kind': 'bank', 'pay.iban': 'x', 'pay.number': '1' })
    t.match([rejected.summary.length, rejected.error('pay.iban')], [1, '5'])
    await rejected.submit({ 'pay.iban': 'DE123' })
    t.strictSame(app.received, { pay: { kind: 'bank', iban: 'DE123' } })
  }
})

t.test('Zod: z.file() is a file field with its limits and refinements', async (t) => {
  const photo = z
    .file()
    .max(5)
    .mime(['text/plain', 'text/csv'])
    .refine((file) => file.name !== 'no.txt', 'Not that one')
  const handler = async ({ body }) => `${body.photo.filename} ${await body.photo.toBuffer()}`
  const app = await makeZodApp(t, z.object({ photo }), { handler })
  t.equal((await Page.open(app)).control('photo').getAttribute('type'), 'file')
  const upload = async (content, name, type = 'text/plain') => {
    const payload = new FormData()
    payload.set('photo', new File([content], name, { type }))
    return new Page(app, await app.inject({ method: 'POST', url: '/', payload }))
  }
  t.equal((await upload('abc', 'a.txt')).html, 'a.txt abc')
  t.ok((await upload('too long', 'a.txt')).error('photo'))
  t.ok((await upload('abc', 'a.png', 'image/png')).error('photo'))
  t.match((await upload('abc', 'no.txt')).error('photo'), 'Not that one')
  t.ok((await Page.post(app, {})).error('photo'))
})

t.test('Zod: choices and readOnly hold for JSON, in the terms of the input', async (t) => {
  const schema = z.object({
    team: z.string().transform((team) => team.length),
    owner: z.string().toUpperCase().meta({ readOnly: true }).optional(),
  })
  const preHandler = async ({ body }) => void Object.assign(body, { by: 'hook' })
  const options = { initial: { owner: 'ada' }, form: { choices: { team: () => ['red'] } }, route: { preHandler } }
  const app = await makeZodApp(t, schema, options)
  t.equal((await json(app, { team: 'tan' })).statusCode, 400)
  for (const owner of ['eve', 'ada', undefined]) {
    app.received = undefined
    await json(app, { team: 'red', owner })
    t.strictSame(app.received, { team: 3, owner: 'ADA', by: 'hook' }, owner)
  }
})

t.test('Zod: a strict schema, with and without _csrf', async (t) => {
  for (const more of [{}, { _csrf: z.string().min(5) }]) {
    for (const initial of [undefined, {}]) {
      const options = { initial, plugin: { csrfToken: () => 'token' } }
      const app = await makeZodApp(t, z.strictObject({ name: z.string(), ...more }), options)
      await (await Page.open(app)).submit({ name: 'Ada' })
      t.strictSame(app.received, { name: 'Ada' })
      await json(app, { name: 'Bo', _csrf: 'token' })
      t.strictSame(app.received, { name: 'Bo' })
    }
  }
})

t.test('Zod: a search form, and params for initial', async (t) => {
  const app = await makeZodApp(t, z.object({ name: z.string() }))
  const querystring = z.object({ q: z.string().trim().optional(), page: z.coerce.number().int().default(1) })
  app.get('/find', { schema: { querystring }, form: { view: 'page' } }, async ({ query }) => query)
  const schema = { body: z.object({ name: z.string() }), params: z.object({ id: z.coerce.number() }) }
  const initial = ({ params }) => ({ name: typeof params.id })
  app.post('/:id', { schema, form: { view: 'page', initial } }, async () => 'Saved')
  app.get('/:id', async (_request, reply) => reply.view('page', { form: await reply.form() }))
  t.strictSame((await app.inject('/find')).json(), { page: 1 })
  t.strictSame((await app.inject('/find?q=+tea&page=2')).json(), { q: 'tea', page: 2 })
  t.equal((await app.inject('/find?page=1.5')).statusCode, 422)
  t.equal((await Page.open(app, '/7')).value('name'), 'number')
  t.equal((await app.inject('/x')).statusCode, 400)
})
