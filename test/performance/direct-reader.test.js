// A simple post is read without binding a form. It must come out as if one had been bound.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { existingContext } from '../../dist/plugin/request/context.js'
import { check } from '../../dist/schemas/check/check.js'
import { DirectReader } from '../../dist/schemas/direct/reader.js'
import { BoundForm } from '../../dist/schemas/form/form.js'
import { Translator } from '../../dist/schemas/messages/translator.js'
import { FormModel } from '../../dist/schemas/model/model.js'
import { DEFAULT_LIMITS } from '../../dist/schemas/post/limits.js'
import { Post } from '../../dist/schemas/post/post.js'
import { BUNDLED_PARSERS } from '../../dist/schemas/text/parsers.js'
import { makeFormApp, object, post } from '../support/app.js'
import { seeded } from '../support/effort.js'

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
      fc.oneof({ arbitrary: fc.constant(''), weight: 5 }, stray),
    )
    .map(([values, name]) => ({ __proto__: null, ...values, ...(name && { [name]: 'null' }) }))
}

const settingsOf = (locale, timeZone, messages = []) => ({
  translator: new Translator(locale, messages),
  timeZone,
  limits: DEFAULT_LIMITS,
  parsers: BUNDLED_PARSERS,
  warn() {},
})
const ENGLISH = settingsOf('en', 'UTC')
const settings = fc.constantFrom(
  ENGLISH,
  settingsOf('de', 'Europe/Berlin'),
  settingsOf('de', 'UTC', [{ 'ui.yes': 'Aye' }]),
)

/** All that a form's fields hold, to compare. */
const stateOf = (form) =>
  structuredClone(
    form.valueFields().map(({ data, postedTexts, wasOnPage, isChanged, isFilled, problems }) => ({
      ...{ data, postedTexts, wasOnPage, isChanged, isFilled },
      codes: problems.map(({ code }) => code),
    })),
  )

t.test('what is read directly has the data and the verdict of a bound form', async (t) => {
  const counts = { valid: 0, invalid: 0, unreadable: 0, 'not simple': 0 }
  const cases = form.chain((one) =>
    fc.tuple(fc.constant(one), fc.array(fc.tuple(postFor(one), settings), { minLength: 8 })),
  )
  const agrees = fc.property(cases, ([{ schema }, posts]) => {
    const model = new FormModel(structuredClone(schema))
    const reader = DirectReader.for(model, ENGLISH)
    if (!reader) return
    const sample = reader.questions.form
    const before = stateOf(sample)
    for (const [values, settings] of posts) {
      const bind = (posted) =>
        new BoundForm(model, settings, { post: new Post(posted, DEFAULT_LIMITS), recordSource: 'page' })
      const [simple, bound] = [reader.asSimplePost(values), bind(values)]
      const data = simple && reader.read(simple, settings)
      if (simple) assert.deepEqual(stateOf(bind(reader.valuesOf(simple))), stateOf(bound))
      if (simple) assert.equal(data === undefined, bound.errors.length > 0)
      if (data) assert.deepEqual(Object.entries(data), Object.entries(bound.root.data))
      const outcome = data && check(bound, bound.root.data).outcome
      if (data) assert.equal(model.validator.accepts(model.document.root, data), outcome === 'valid')
      counts[outcome ?? (simple ? 'unreadable' : 'not simple')]++
    }
    assert.deepEqual(stateOf(sample), before, 'no answer stays behind')
    assert.ok(
      sample.settings === ENGLISH && sample.translator === ENGLISH.translator,
      "no request's settings stay behind",
    )
  })
  t.doesNotThrow(() => fc.assert(agrees, seeded({ quick: 200, long: 3_000 })))
  for (const [outcome, count] of Object.entries(counts)) t.ok(count > 50, `${count} posts were ${outcome}`)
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
  const readerOf = (schema) => DirectReader.for(new FormModel(schema), ENGLISH)
  for (const [name, schema] of Object.entries(schemas)) t.equal(readerOf(schema), undefined, name)
  const reader = readerOf(object({ inner }, ['inner']))
  t.strictSame(reader.read(reader.asSimplePost({ 'inner.a': 'x' }), ENGLISH), { inner: { a: 'x' } })
})

const NESTED = object(
  { a: text, b: { anyOf: [{ ...text, maxLength: 3 }, { type: 'null' }] }, n: object({ c: text }) },
  ['n'],
)

t.test('a form is bound only for a post that needs it', async (t) => {
  let forms = 0
  const { fields } = DEFAULT_LIMITS
  const app = await makeFormApp(t, NESTED)
  app.post('/quiet', { schema: { body: NESTED }, form: { view: 'page' } }, (request) => {
    forms += Number(existingContext(request).submission.isBound)
    return request.body
  })
  t.strictSame((await post(app, { a: '1', '~shown': '', _csrf: 'x' }, { url: '/quiet' })).json(), { a: '1', n: {} })
  t.equal(forms, 0)
  await post(app, { a: '1', other: '' }, { url: '/quiet' })
  t.equal(forms, 1)
  t.equal((await post(app, { a: Array(fields + 1).fill('1') }, { url: '/quiet' })).statusCode, 413)
})

const HOOKS = {
  'does nothing': () => {},
  'replaces the body': (request) => Object.assign(request, { body: { ...request.body, z: 1 } }),
  'drops a key': ({ body }) => delete body.a,
  'blanks a value': ({ body }) => Object.assign(body, { a: undefined }),
  'corrects a value': ({ body }) => Object.assign(body, { b: 'ok' }),
  'spoils a value': ({ body }) => Object.assign(body, { a: 1 }),
  'edits a nested value': ({ body }) => Object.assign(body.n, { c: 'edited' }),
  'edits the names that an earlier hook saw': ({ parsed }) => Object.assign(parsed, { a: 'hidden' }),
}

t.test('a post is the same with and without binding, whatever a hook does', async (t) => {
  const route = {
    preValidation: async (request) => void Object.assign(request, { parsed: request.body }),
    preHandler: async (request) => void HOOKS[request.headers.hook](request),
  }
  const handler = ({ body, form }) => [body, form.changed, form.field('n').rawValue, form.field('a').value]
  const app = await makeFormApp(t, NESTED, { route, handler })
  for (const hook of Object.keys(HOOKS)) {
    for (const b of ['ok', 'too long']) {
      const answerTo = async (values) => (await post(app, values, { headers: { hook } })).body
      const values = { a: '1', b, 'n.c': '3' }
      // A name that is no field has the post bound.
      t.equal(await answerTo(values), await answerTo({ ...values, other: '' }), `${hook}, ${b}`)
    }
  }
})

t.test("a form that is bound late has the handler's edits to its lists and objects", async (t) => {
  const handler = (request) => {
    request.body.tags.push('b')
    request.body.n.c = 'edited'
    return ['tags', 'n'].map((path) => request.form.field(path).rawValue)
  }
  const app = await makeFormApp(t, NESTED)
  const schema = object({ ...NESTED.properties, tags }, ['n'])
  app.post('/late', { schema: { body: schema }, form: { view: 'page' } }, handler)
  for (const values of [{ tags: 'a' }, { tags: 'a', other: '' }])
    t.strictSame((await post(app, values, { url: '/late' })).json(), [['a', 'b'], { c: 'edited' }])
})
