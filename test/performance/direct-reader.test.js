// The usual post is read without binding a form. It must come out as if one had been bound.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { check, checkUnbound } from '../../dist/schemas/check/check.js'
import { Form } from '../../dist/schemas/form/form.js'
import { Translator } from '../../dist/schemas/messages/translator.js'
import { DirectReader } from '../../dist/schemas/model/direct-reader.js'
import { FormModel } from '../../dist/schemas/model/model.js'
import { DEFAULT_LIMITS } from '../../dist/schemas/post/limits.js'
import { Post } from '../../dist/schemas/post/post.js'
import { BUNDLED_PARSERS } from '../../dist/schemas/text/parsers.js'
import { makeFormApp, object, post } from '../support/app.js'

const text = { type: 'string' }
const tags = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', 1] } }
/** A schema, a default that suits it, and texts to post. */
const ANSWERS = [
  [text, 'a\r\nb', ['a', ' a ', 'a\r\nb', 'a\nb']],
  [{ ...text, minLength: 2, format: 'password' }, 'abc', ['a', 'abc', '  ']],
  [{ ...text, format: 'email' }, 'a@b.co', [' a@b.co', 'a@bü.de', 'no']],
  [{ anyOf: [{ ...text, format: 'uri' }, { const: '' }] }, '', ['https://a.example', 'no']],
  [{ type: 'integer', minimum: 1 }, 5, ['5', '0', '1.000', '1,000', '٣']],
  [{ anyOf: [{ type: 'number', maximum: 9 }, { type: 'null' }] }, null, ['1.5', '1,5', '10']],
  [{ type: 'boolean' }, true, ['true', 'on', 'false', 'Ja', 'Aye', ['false', 'true']]],
  [{ type: ['boolean', 'null'] }, null, ['true', 'false', 'null', 'Unbekannt']],
  [{ const: true }, true, ['true', 'false']],
  [{ const: 'v1' }, 'v1', ['v1', 'v2']],
  [{ enum: ['s', 1, '1', null, { a: [1] }] }, 's', ['s', '1', '"1"', 'null', '{"a":[1]}']],
  [tags, ['b', 'a'], ['a', ['a', 'b'], ['1', '', 'a', 'a']]],
  [{ ...tags, minItems: 2 }, ['a', 'b'], ['a', ['a', 'b']]],
  [{ ...text, format: 'date' }, '2026-01-02', ['2026-01-02', '3.4.2026', '3/4/2026']],
  [{ ...text, format: 'date-time' }, '2026-01-02T03:04:05.678901Z', ['2026-01-02T03:04:05.678', '2026-03-29T02:30']],
  [{}, { a: 1 }, ['{"a":1}', '[1]', '{']],
]
const NAMES = ['a', 'b', 'c.d', 'constructor', '']
const CONTROL_NAMES = { 'c.d': 'c%2Ed', '': '%' }

const flag = (weight) => fc.nat(weight).map((n) => n === 0)
const answer = fc
  .record({ answer: fc.constantFrom(...ANSWERS), hasDefault: flag(2), readOnly: flag(7), writeOnly: flag(7) })
  .map(({ answer: [schema, fallback, texts], hasDefault, ...flags }) => ({
    schema: { ...schema, ...flags, ...(hasDefault && { default: fallback }) },
    controls: [[[], texts]],
  }))
const group = (member) =>
  fc.dictionary(fc.constantFrom(...NAMES), fc.tuple(member, flag(1)), { minKeys: 1, maxKeys: 3 }).map((members) => {
    const entries = Object.entries(members)
    const required = entries.filter(([, [, isRequired]]) => isRequired).map(([name]) => name)
    return {
      schema: object(Object.fromEntries(entries.map(([name, [{ schema }]]) => [name, schema])), required),
      controls: entries.flatMap(([name, [{ controls }]]) =>
        controls.map(([path, texts]) => [[CONTROL_NAMES[name] ?? name, ...path], texts]),
      ),
    }
  })
const form = group(fc.oneof({ arbitrary: answer, weight: 5 }, { arbitrary: group(answer), weight: 1 }))

function postFor({ controls }) {
  const names = controls.map(([path]) => path.join('.'))
  const posted = controls.map(([, texts], index) => [
    names[index],
    fc.constantFrom(...texts, ...texts, '', ' ', ['a', 'z']),
  ])
  const shown = fc.subarray(names).chain((some) => fc.constantFrom(some.join('~'), ['', ...some]))
  const stray = fc.constantFrom('_csrf', `${names[0]}~was`, `${names[0]}[]`, '~action', 'other')
  return fc
    .tuple(
      fc.record({ ...Object.fromEntries(posted), '~shown': shown }, { requiredKeys: [] }),
      fc.option(stray, { freq: 2 }),
    )
    .map(([values, name]) => (name && name.length % 2 ? { ...values, [name]: 'null' } : values))
}

const settingOf = (locale, timeZone, messages = [], limits = DEFAULT_LIMITS) => ({
  translator: new Translator(locale, messages),
  timeZone,
  limits,
  parsers: BUNDLED_PARSERS,
  warn() {},
})
const setting = fc.constantFrom(
  settingOf('en', 'UTC'),
  settingOf('de', 'Europe/Berlin'),
  settingOf('de', 'UTC', [{ 'ui.yes': 'Aye' }]),
)

t.test('what is read directly has the data, verdict and errors of a bound form', async (t) => {
  const counts = { valid: 0, invalid: 0, bound: 0 }
  const cases = form.chain((one) => fc.tuple(fc.constant(one), setting, fc.array(postFor(one), { minLength: 8 })))
  const agrees = fc.property(cases, ([{ schema }, setting, posts]) => {
    const model = new FormModel(structuredClone(schema))
    const reader = DirectReader.for(model, setting)
    for (const values of posts) {
      const data = reader?.read(Object.assign(Object.create(null), values))
      if (!data) {
        counts.bound++
        continue
      }
      const bind = () => new Form(model, setting, { post: new Post(values, DEFAULT_LIMITS), pageCarriesRecord: true })
      const [bound, late] = [bind(), bind()]
      assert.deepEqual(Object.entries(data), Object.entries(bound.root.data))
      const verdict = checkUnbound(reader.root, data, () => late)
      assert.deepEqual(verdict, check(bound, bound.root.data))
      assert.deepEqual(late.errors, bound.errors)
      counts[verdict.outcome]++
    }
  })
  t.doesNotThrow(() =>
    fc.assert(agrees, { seed: Number(process.env.SEED ?? 6), numRuns: Number(process.env.RUNS ?? 600) }),
  )
  for (const [outcome, count] of Object.entries(counts)) t.ok(count > 400, `${count} posts were ${outcome}`)
})

t.test('a form whose shape a post can change is always bound', async (t) => {
  const inner = object({ a: text })
  const schemas = {
    rows: object({ a: { type: 'array', items: text } }),
    'an optional object': object({ inner }),
    'an object with a default': object({ inner: { ...inner, default: { other: 1 } } }, ['inner']),
    'a union': object({ a: { type: ['string', 'number'] } }),
    'open keys': object({ a: text }, [], { additionalProperties: text }),
    'a condition': object({ a: text }, [], { dependencies: { a: object({ b: text }) } }),
    'a file': object({ a: { ...text, format: 'binary' } }),
  }
  const readerOf = (schema) => DirectReader.for(new FormModel(schema), settingOf('en', 'UTC'))
  for (const [name, schema] of Object.entries(schemas)) t.equal(readerOf(schema), undefined, name)
  t.strictSame(readerOf(object({ inner }, ['inner'])).read({ 'inner.a': 'x' }), { inner: { a: 'x' } })
})

t.test('no post is left with what another got', async (t) => {
  const seen = []
  const handler = ({ body }) => {
    seen.push(structuredClone(body))
    body.tags.push('changed')
    return 'Saved'
  }
  const app = await makeFormApp(t, object({ tags: { ...tags, default: ['a'] } }), { handler })
  for (let n = 0; n < 2; n++) await post(app, { '~shown': '' })
  t.strictSame(seen, [{ tags: ['a'] }, { tags: ['a'] }])
})

t.test('limits hold for a post that could be read directly', async (t) => {
  const app = await makeFormApp(t, object({ tags }), { plugin: { limits: { fields: 3 } } })
  t.equal((await post(app, { tags: ['a', 'b', 'a'] })).body, 'Saved')
  t.equal((await post(app, { tags: ['a', 'b', 'a', 'b'] })).statusCode, 413)
  const wide = await makeFormApp(t, object({ a: text, b: text }), { plugin: { limits: { fields: 1 } } })
  t.equal((await post(wide, { a: 'x' })).body, 'Saved')
})

t.test('a zone that only a hook knows still decides the time, and the edits of that hook stay', async (t) => {
  const preHandler = async (request) => {
    request.zone = request.headers.zone
    request.body.by = 'hook'
  }
  const schema = object({ at: { ...text, format: 'date-time' }, by: text })
  const app = await makeFormApp(t, schema, { plugin: { timeZone: ({ zone }) => zone }, route: { preHandler } })
  await post(app, { at: '2026-01-02T12:00' }, { headers: { zone: 'Asia/Tokyo' } })
  t.strictSame(app.received, { at: '2026-01-02T03:00:00Z', by: 'hook' })
  await post(app, { at: '2026-01-02T12:00' }, { headers: { zone: 'UTC' } })
  t.strictSame(app.received, { at: '2026-01-02T12:00:00Z', by: 'hook' })
  t.strictSame(app.changed, ['at'])
})

t.test('a rejected post is validated once, by Ajv or by Zod', async (t) => {
  let calls = 0
  const isFree = (name) => ++calls > 0 && name !== 'taken'
  const keywords = [{ keyword: 'free', type: 'string', validate: (_schema, name) => isFree(name) }]
  const before = (app) => void app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  const apps = [
    await makeFormApp(t, object({ name: { ...text, free: true } }), {
      fastify: { ajv: { customOptions: { keywords } } },
    }),
    await makeFormApp(t, z.object({ name: z.string().refine(isFree) }), { before }),
  ]
  for (const app of apps) {
    calls = 0
    const { statusCode, body } = await post(app, { name: 'taken' })
    t.strictSame([statusCode, calls], [422, 1])
    t.match(body, /value="taken"[^>]* aria-invalid="true"/)
  }
})

const NESTED = object(
  { a: text, b: { anyOf: [{ ...text, maxLength: 3 }, { type: 'null' }] }, n: object({ c: text }) },
  ['n'],
)
const HOOKS = {
  'replaces the body': (request) => Object.assign(request, { body: { ...request.body, z: 1 } }),
  'drops a key': ({ body }) => delete body.a,
  'blanks a value': ({ body }) => Object.assign(body, { a: undefined }),
  'corrects a value': ({ body }) => Object.assign(body, { b: 'ok' }),
  'edits a nested value': ({ body }) => Object.assign(body.n, { c: 'edited' }),
  'edits the parsed body': ({ parsed }) => Object.assign(parsed, { a: 'hidden' }),
}

for (const [name, edit] of Object.entries(HOOKS)) {
  t.test(`a post is the same with and without binding when a hook ${name}`, async (t) => {
    const route = {
      preValidation: async (request) => void Object.assign(request, { parsed: request.body }),
      preHandler: async (request) => void edit(request),
    }
    const handler = ({ body, form }) => [body, form.changed, form.field('n').rawValue, form.field('a').value]
    for (const plugin of [{}, { locale: () => 'en' }]) {
      const app = await makeFormApp(t, NESTED, { plugin, route, handler })
      for (const b of ['ok', 'too long']) {
        // A name that is no field has the post bound.
        const values = { a: '1', b, 'n.c': '3' }
        t.equal((await post(app, values)).body, (await post(app, { ...values, other: '' })).body)
      }
    }
  })
}

t.test("the options' functions are called before the handler, even if binding waits", async (t) => {
  const route = { preHandler: async (request) => void Object.assign(request, { user: { zone: 'UTC' } }) }
  const handler = (request) => Object.assign(request, { user: null }).form.changed
  const app = await makeFormApp(t, NESTED, { plugin: { timeZone: ({ user }) => user.zone }, route, handler })
  t.strictSame((await post(app, { a: '1' })).json(), ['a'])
})
