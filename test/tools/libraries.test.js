import { randomUUID } from 'node:crypto'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import * as pg from 'drizzle-orm/pg-core'
import { createInsertSchema, createUpdateSchema } from 'drizzle-zod'
import { describe } from 'fastify-schema-forms'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod/v3'
import { object } from '../support/app.js'
import { makeForms, standardCompiler } from './support.js'

let today = '2026-01-01'

const inValibot = v.object({
  email: v.pipe(v.string(), v.email(), v.title('Your email')),
  age: v.pipe(v.number(), v.integer(), v.minValue(18)),
  code: v.pipe(v.string(), v.regex(/^[a-z]+$/i, 'Letters only')),
  slug: v.pipe(v.string(), v.trim(), v.toLowerCase(), v.regex(/^[a-z]+$/)),
  name: v.pipe(
    v.string(),
    v.check((name) => name !== 'root', 'Reserved'),
  ),
  pin: v.pipe(
    v.string(),
    v.check((pin) => pin.length > 9),
    v.metadata({ format: 'password' }),
  ),
  id: v.optional(v.string(), randomUUID),
  day: v.optional(v.string(), () => today),
  at: v.optional(v.date()),
  big: v.optional(v.bigint()),
  cv: v.optional(v.file()),
  tags: v.pipe(v.array(v.string()), v.readonly()),
})

const SCHEMAS = {
  Zod: z.object({
    email: z.email().meta({ title: 'Your email' }),
    age: z.int().min(18),
    code: z.string().regex(/^[a-z]+$/i, 'Letters only'),
    slug: z
      .string()
      .trim()
      .toLowerCase()
      .regex(/^[a-z]+$/),
    name: z.string().refine((name) => name !== 'root', 'Reserved'),
    pin: z
      .string()
      .refine((pin) => pin.length > 9)
      .meta({ format: 'password' }),
    id: z.uuid().default(() => randomUUID()),
    day: z.string().default(() => today),
    at: z.date().optional(),
    big: z.bigint().optional(),
    cv: z.instanceof(File).optional(),
    tags: z.array(z.string()).readonly(),
  }),
  'Zod Mini': mini.object({
    email: mini.email().register(mini.globalRegistry, { title: 'Your email' }),
    age: mini.int().check(mini.gte(18)),
    code: mini.string().check(mini.regex(/^[a-z]+$/i, 'Letters only')),
    slug: mini.string().check(mini.trim(), mini.toLowerCase(), mini.regex(/^[a-z]+$/)),
    name: mini.string().check(mini.refine((name) => name !== 'root', 'Reserved')),
    pin: mini.string().check(
      mini.refine((pin) => pin.length > 9),
      mini.meta({ format: 'password' }),
    ),
    id: mini._default(mini.uuid(), () => randomUUID()),
    day: mini._default(mini.string(), () => today),
    at: mini.optional(mini.date()),
    big: mini.optional(mini.bigint()),
    cv: mini.optional(mini.file()),
    tags: mini.readonly(mini.array(mini.string())),
  }),
  Valibot: inValibot,
  'Valibot, wrapped': toStandardJsonSchema(inValibot),
  ArkType: type({
    email: type('string.email').configure({ title: 'Your email' }, 'self'),
    age: 'number.integer >= 18',
    code: type(/^[a-z]+$/i).configure({ message: 'Letters only' }),
    slug: type('string.trim')
      .to('string.lower')
      .to(/^[a-z]+$/),
    name: type('string').narrow((name, context) => name !== 'root' || context.reject({ message: 'Reserved' })),
    pin: type('string')
      .narrow((pin) => pin.length > 9)
      .configure({ format: 'password' }, 'self'),
    id: ['string', '=', () => randomUUID()],
    day: ['string', '=', () => today],
    'at?': 'Date',
    'big?': 'bigint',
    'cv?': 'File',
    tags: type('string[]').readonly(),
  }),
}

const GOOD = { email: 'ada@example.com', age: 36, code: 'ABC', slug: ' Tea ', name: 'Ada', pin: 'open sesame' }

for (const [library, schema] of Object.entries(SCHEMAS)) {
  t.test(library, async (t) => {
    const app = await makeForms(t, { compiler: library.startsWith('Zod') ? validatorCompiler : standardCompiler })
    const form = app.add(schema)
    await app.ready()
    today = '2026-01-02'
    t.teardown(() => {
      today = '2026-01-01'
    })
    const page = await form.open()
    const attribute = (name, key) => page.control(name).getAttribute(key)
    t.match(page.html, 'Your email')
    t.strictSame(
      ['email', 'age', 'at', 'big', 'cv'].map((name) => attribute(name, 'type')),
      ['email', 'number', 'datetime-local', 'number', 'file'],
    )
    t.strictSame([attribute('code', 'pattern'), attribute('slug', 'pattern')], [undefined, undefined])
    t.strictSame([page.value('id'), page.value('day')], ['', today])

    const { id, ...typed } = await form.post({ ...GOOD, 'tags.0': 'a' })
    const { id: other, ...sent } = await form.json({ ...GOOD, tags: ['a'] })
    t.strictSame(typed, { ...GOOD, slug: 'tea', day: today, tags: ['a'] })
    t.strictSame(sent, typed)
    const more = await form.submit({ ...GOOD, at: '2026-03-04T05:06', big: '9007199254740993' })
    t.strictSame([more.at, more.big], [new Date('2026-03-04T05:06Z'), 9007199254740993n])
    t.equal(new Set([id, other, more.id, (await form.post(GOOD)).id]).size, 4)

    const refused = await form.refused({ age: 3, code: '1', slug: '1', name: 'root', pin: 'hunter2', big: '1.5' })
    const expected = { email: 'is required', age: 'Enter 18 or more', code: 'Letters only', name: 'Reserved' }
    for (const [name, message] of Object.entries({ ...expected, pin: 'Check this value', big: 'whole number' })) {
      t.match(refused.error(name), message)
    }
    t.equal(refused.summary.length, 7)
    t.notMatch(refused.html, 'hunter2')
  })
}

t.test('Valibot and ArkType need no validator compiler, and Zod names its own', async (t) => {
  const app = await makeForms(t)
  const forms = [inValibot, SCHEMAS['Valibot, wrapped'], SCHEMAS.ArkType].map((schema) => app.add(schema))
  for (const form of forms) {
    t.match(await form.json({ ...GOOD, tags: [] }), { slug: 'tea' })
    t.match(await form.post(GOOD), { slug: 'tea' })
    for (const bad of [{ age: 3 }, { age: '36' }]) t.equal(await form.json({ ...GOOD, tags: [], ...bad }), undefined)
  }
  const other = await makeForms(t)
  other.add(SCHEMAS.Zod)
  await t.rejects(other.ready(), /POST \/1: .*fastify-type-provider-zod/)
})

t.test('start-up says what is wrong with a schema that can have no form', async (t) => {
  const bare = { '~standard': { version: 1, vendor: 'acme', validate: (value) => ({ value }) } }
  const cases = [
    [bare, /POST \/1: The acme schema .* lacks Standard JSON Schema/],
    [z3.object({ a: z3.string() }), /Zod 3/],
    [z.object({ a: z.object({ b: z.set(z.string()) }) }), /"a\.b" must be a set/],
    [v.object({ a: v.map(v.string(), v.string()) }), /"a" must be a map/],
    [type({ a: 'symbol' }), /"a" must be a symbol/],
    [z.string(), /of type "object"/],
    [object({ a: z.string() }), /holds a zod schema/],
  ]
  for (const [schema, message] of cases) {
    const app = await makeForms(t, { compiler: standardCompiler })
    app.add(schema)
    await t.rejects(app.ready(), { code: 'FST_FORMS_SCHEMA', message })
  }
})

t.test('any other library, with its own messages, or with JSON Schema alone', async (t) => {
  const input = ({ target }) => {
    if (target !== 'draft-2020-12') throw new Error('Unsupported target')
    return object({ a: { type: 'integer', minimum: 1 }, id: { type: 'string', default: randomUUID() } })
  }
  const validate = async (value) =>
    value.a > 0 ? { value } : { issues: [{ message: 'Too few', path: [{ key: 'a' }] }] }
  const app = await makeForms(t)
  const standard = { version: 1, vendor: 'acme', jsonSchema: { input } }
  const [whole, jsonOnly] = [{ ...standard, validate }, standard].map((one) => app.add({ '~standard': one }))
  for (const [form, message] of [
    [whole, 'Too few'],
    [jsonOnly, '1 or more'],
  ]) {
    t.strictSame([await form.submit({ a: '2' }), await form.json({ a: 2 })], [{ a: 2 }, { a: 2 }])
    t.match((await form.refused({ a: 0 })).error('a'), message)
    t.equal(await form.json({ a: 0 }), undefined)
  }
})

t.test("messages that the app set for all schemas, and the form's for checks that JSON Schema lacks", async (t) => {
  const app = await makeForms(t, { compiler: standardCompiler })
  const inZod = app.add(
    z.object({
      a: z.string().min(3),
      b: z.string().trim().max(1),
      c: z.bigint().max(5n),
      d: z.string().transform(Number).pipe(z.number().gt(5)),
      e: z.date().min(new Date('2026-01-01T00:00Z')),
    }),
  )
  const inValibot = app.add(
    v.object({ a: v.pipe(v.string(), v.minLength(3)), b: v.pipe(v.string(), v.trim(), v.maxLength(1)) }),
  )
  const values = { a: 'x', b: 'xx', c: '99999999999999999999', d: '1', e: '2020-01-01T00:00' }
  t.teardown(() => {
    z.config({ customError: undefined })
    v.deleteSpecificMessage(v.minLength)
  })
  z.config({ customError: ({ code, origin }) => (code === 'too_small' && origin === 'string' ? 'Longer' : undefined) })
  v.setSpecificMessage(v.minLength, 'Longer')
  const expected = [/Longer/, /no more than 1 character/, /5 or less/, /greater than 5/, /2026.* or later/]
  t.match((await inZod.refused(values)).summary, expected)
  t.match((await inValibot.refused(values)).summary, expected.slice(0, 2))
})

t.test("a blank gets the app's message for an empty text", async (t) => {
  const app = await makeForms(t, { compiler: standardCompiler })
  const forms = [
    z.object({ a: z.string().trim().min(1, 'Your name'), b: z.string().min(1), c: z.string().min(1).optional() }),
    v.object({ a: v.pipe(v.string(), v.nonEmpty('Your name')), b: v.pipe(v.string(), v.nonEmpty()) }),
  ].map((schema) => app.add(schema))
  for (const form of forms) {
    t.strictSame((await (await form.open()).submit()).summary, ['A: Your name', 'B: This field is required'])
  }
})

t.test('the present time as a default, and types that only a step or a tag tells apart', async (t) => {
  const app = await makeForms(t, { compiler: standardCompiler })
  const now = app.add(z.object({ a: z.date().default(() => new Date()), b: z.number().default(Date.now) }))
  const cases = [
    [z.object({ a: z.union([z.literal(1n), z.literal(2n)]) }), '2', 2n],
    [z.object({ a: z.preprocess((list) => new Set(list), z.set(z.int())) }), '[1]', new Set([1])],
    [z.object({ a: z.json() }), '1', 1],
    [type({ a: 'string' }).pipe(({ a }) => ({ a: a.length })), 'abc', 3],
  ].map(([schema, ...rest]) => [app.add(schema), ...rest])
  const page = await now.open()
  const drawn = Date.now()
  const { a, b } = await now.outcome(() => page.submit())
  t.strictSame([page.value('a'), page.value('b'), a >= drawn, b >= drawn], ['', '', true, true])
  for (const [form, a, expected] of cases) t.strictSame(await form.post({ a }), { a: expected })
})

t.test('.readonly() guards nothing, and readOnly beside it still does', async (t) => {
  const marked = { readOnly: true }
  const schema = z.object({
    a: z.string().readonly().optional(),
    b: z.string().meta(marked).readonly(),
    c: z.string().readonly().meta(marked).describe('C'),
  })
  t.strictSame(
    describe(schema.readonly()).map(({ readOnly }) => readOnly),
    [false, true, true],
  )
})

t.test("a library's checks of a file pass the current one, and one that its system mislabels", async (t) => {
  const types = ['application/pdf', 'text/csv']
  const schemas = [
    z.object({ cv: z.file().mime(types).min(2).max(9) }),
    z.object({
      cv: z
        .file()
        .mime(['text/csv'])
        .min(2)
        .refine(({ size }) => size < 10),
    }),
    v.object({ cv: v.pipe(v.file(), v.mimeType(types), v.minSize(2), v.maxSize(9)) }),
  ]
  const current = ['/files/7', { url: '/a.csv', filename: 'a.csv' }, { url: '/a.doc', mimetype: 'application/msword' }]
  const app = await makeForms(t, { compiler: standardCompiler })
  const forms = schemas.map((schema) => current.map((cv) => app.add(schema, { initial: { cv } })))
  for (const ofSchema of forms) {
    for (const [index, form] of ofSchema.entries()) t.strictSame(await form.submit(), { cv: current[index] })
    const upload = async (content, name) =>
      (await ofSchema[0].upload('cv', new File([content], name, { type: 'application/vnd.ms-excel' }))).status
    t.strictSame(
      [await upload('a,b', 'a.csv'), await upload('a,b', 'a.xls'), await upload('a', 'a.csv')],
      [200, 422, 422],
    )
  }
  for (const [form] of [forms[0], forms[2]])
    t.equal((await form.open()).control('cv').getAttribute('accept'), types.join())
})

t.test('times are spelt as the library wants them', async (t) => {
  const cases = [
    [v.pipe(v.string(), v.isoTime()), '14:30', '14:30'],
    [v.pipe(v.string(), v.isoTimeSecond()), '14:30', '14:30:00'],
    [v.pipe(v.string(), v.isoDateTime()), '2026-03-04T05:06', '2026-03-04T05:06'],
    [v.pipe(v.string(), v.isoTimestamp()), '2026-03-04T05:06', '2026-03-04T04:06:00Z'],
  ]
  const app = await makeForms(t, { plugin: { timeZone: 'Europe/Berlin' } })
  const forms = cases.map(([a]) => app.add(v.object({ a })))
  for (const [index, [, a, expected]] of cases.entries())
    t.strictSame(await forms[index].submit({ a }), { a: expected })
})

t.test('drizzle-zod', async (t) => {
  const people = pg.pgTable('people', {
    id: pg.integer().primaryKey().generatedAlwaysAsIdentity(),
    key: pg.uuid().notNull().defaultRandom(),
    name: pg.varchar({ length: 20 }).notNull(),
    role: pg.pgEnum('role', ['user', 'admin'])().notNull(),
    active: pg.boolean().notNull(),
    views: pg.bigint({ mode: 'bigint' }).notNull(),
    height: pg.real(),
    price: pg.numeric(),
    seen: pg.timestamp(),
    tags: pg.text().array(),
    place: pg.point(),
    settings: pg.jsonb(),
  })
  const row = {
    ...{
      key: randomUUID(),
      name: 'Ada',
      role: 'admin',
      active: true,
      views: 2n ** 62n + 1n,
      height: 1.7,
      price: '1.50',
    },
    ...{ seen: new Date('2026-03-04T05:06:07.089Z'), tags: ['a'], place: [1, 2], settings: { a: [1, { b: null }] } },
  }
  const nulls = { ...row, views: 1n, height: null, price: null, seen: null, tags: null, place: null, settings: null }
  const app = await makeForms(t, { compiler: validatorCompiler })
  const blank = app.add(createInsertSchema(people))
  const edits = [row, nulls].map((one) => [app.add(createUpdateSchema(people), { initial: { id: 1, ...one } }), one])
  t.strictSame(await blank.submit({ name: 'Bo', role: 'user', views: '7', height: '1.85', seen: '2026-03-04T05:06' }), {
    ...{ name: 'Bo', role: 'user', active: false, views: 7n, height: 1.85, seen: new Date('2026-03-04T05:06Z') },
  })
  t.match((await blank.refused({ name: 'Bo', role: 'user', views: String(2n ** 63n) })).summary, [
    /9223372036854775807 or less/,
  ])
  for (const [form, stored] of edits) t.strictSame(await form.submit(), stored)
})
