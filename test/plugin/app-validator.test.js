import { setImmediate as tick } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { _ } from 'ajv'
import ajvErrors from 'ajv-errors'
import t from 'tap'
import { Type } from 'typebox'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const json = (app, payload) => app.inject({ method: 'POST', url: '/', payload })
const withAjv = (customOptions, plugins = []) => ({ fastify: { ajv: { customOptions, plugins } } })

const even = { keyword: 'even', type: 'number', validate: (_wanted, value) => value % 2 === 0 }

t.test("the app's formats and keywords, with every error at once", async (t) => {
  const polite = {
    keyword: 'polite',
    type: 'string',
    validate: function check(word, value) {
      check.errors = [{ keyword: 'polite', message: `Say ${word}`, params: {} }]
      return value.includes(word)
    },
  }
  const schema = object({
    sku: { ...text, format: 'sku' },
    email: { ...text, format: 'email' },
    count: { type: ['integer', 'null'], even: true },
    wish: { ...text, polite: 'please' },
  })
  const narrowEmail = (ajv) => ajv.addFormat('email', /@example\.com$/)
  const ajv = { customOptions: { formats: { sku: /^[A-Z]\d$/ }, keywords: [even, polite] }, onCreate: narrowEmail }
  const app = await makeFormApp(t, schema, { fastify: { ajv } })
  const page = await Page.post(app, { sku: 'x', email: 'a@example.org', count: '3', wish: 'Tea' })
  t.equal(page.summary.length, 4)
  t.match(page.error('wish'), 'Say please')
  t.notMatch(page.error('count'), 'must pass')
  await page.submit({ sku: 'A1', email: 'a@example.com', count: '4', wish: 'Tea, please' })
  t.strictSame(app.received, { sku: 'A1', email: 'a@example.com', count: 4, wish: 'Tea, please' })
})

t.test('keywords that read their neighbours, in the schema and in the data', async (t) => {
  const keywords = [
    {
      keyword: 'below',
      dependencies: ['orEqual'],
      validate: (max, n, { orEqual }) => n < max || (orEqual && n === max),
    },
    { keyword: 'orEqual' },
    { keyword: 'unlike', validate: (name, value, _schema, { parentData }) => parentData[name] !== value },
    { keyword: 'all', type: 'object', macro: (_wanted, { properties }) => ({ required: Object.keys(properties) }) },
  ]
  const schema = object({ a: { ...integer, below: 5, orEqual: true }, b: { ...integer, unlike: 'a' } }, [], {
    all: true,
  })
  const app = await makeFormApp(t, schema, withAjv({ keywords }))
  for (const [values, wrong] of [
    [{ a: 6, b: 1 }, 'a'],
    [{ a: 2, b: 2 }, 'b'],
    [{ a: 2 }, 'b'],
  ]) {
    t.ok((await Page.post(app, values)).error(wrong), JSON.stringify(values))
  }
  t.equal((await post(app, { a: 5, b: 1 })).statusCode, 200)
})

t.test('a keyword that cannot be checked alone is an error, never a pass', async (t) => {
  const keywords = [{ keyword: 'first', dependencies: ['items'], validate: () => false }]
  const app = await makeFormApp(t, object({ tags: { type: 'array', items: text, first: true } }), withAjv({ keywords }))
  t.match((await post(app, { 'tags.0': 'a' })).json(), { code: 'FST_FORMS_SCHEMA', message: /"first"/ })
})

t.test('a keyword that rewrites a value does so before the others, also beside a file', async (t) => {
  const lower = {
    keyword: 'lower',
    before: 'enum',
    code({ gen, data, it }) {
      gen.assign(data, _`${data}.toLowerCase()`).assign(_`${it.parentData}[${it.parentDataProperty}]`, data)
    },
  }
  for (const more of [{}, { file: { ...text, format: 'binary' } }]) {
    const schema = object({ code: { ...text, lower: true, pattern: '^[a-z]+$' }, ...more })
    const app = await makeFormApp(t, schema, {
      ...withAjv({ keywords: [lower] }),
      before: (app) => app.register(multipart),
    })
    await post(app, { code: 'ABC' })
    t.strictSame(app.received, { code: 'abc' })
  }
})

t.test('$data, in standard keywords and in those of the app', async (t) => {
  const date = { ...text, format: 'date' }
  const above = { keyword: 'above', $data: true, validate: (limit, value) => value > limit }
  const stay = object({ from: date, to: { ...date, formatMinimum: { $data: '1/from' } } })
  const schema = object({
    password: { ...text, format: 'password' },
    again: { ...text, format: 'password', const: { $data: '1/password' } },
    stays: { type: 'array', items: stay },
    low: integer,
    high: { ...integer, above: { $data: '/low' } },
  })
  const app = await makeFormApp(t, schema, withAjv({ $data: true, keywords: [above] }))
  const values = { password: 'secret', 'stays.0.from': '2026-05-02', low: 5 }
  const page = await Page.post(app, { ...values, again: 'other', 'stays.0.to': '2026-05-01', high: 5 })
  for (const name of ['again', 'stays.0.to', 'high']) t.ok(page.error(name), name)
  t.equal(page.summary.length, 3)
  t.notMatch(page.html, 'secret')
  t.equal((await post(app, { ...values, again: 'secret', 'stays.0.to': '2026-05-02', high: 6 })).statusCode, 200)
})

t.test('the messages of ajv-errors', async (t) => {
  const schema = object(
    {
      name: text,
      age: { ...integer, minimum: 18, errorMessage: { minimum: 'Adults only' } },
      // biome-ignore lint/suspicious/noTemplateCurlyInString: the syntax of ajv-errors
      code: { ...text, pattern: '^A', errorMessage: '${0} is no code' },
      count: { ...integer, even: true },
    },
    ['name'],
    { errorMessage: { required: { name: 'Who are you?' }, properties: { count: 'Pairs only' } } },
  )
  const app = await makeFormApp(t, schema, withAjv({ allErrors: true, keywords: [even] }, [ajvErrors]))
  const page = await Page.post(app, { age: 3, code: 'B', count: 1 })
  const expected = { name: 'Who are you?', age: 'Adults only', code: '"B" is no code', count: 'Pairs only' }
  for (const [name, message] of Object.entries(expected)) t.match(page.error(name), message)
  t.equal((await json(app, { name: 'Ada', age: 3 })).json().message, 'body/age Adults only')
})

function makeAsyncApp(t, properties) {
  const asked = []
  const free = {
    keyword: 'free',
    async: true,
    async validate(_wanted, name) {
      asked.push(name)
      await tick()
      if (name === 'crash') throw new Error('No database')
      return name !== 'taken'
    },
  }
  const formats = { known: { async: true, validate: async (value) => value === 'known' } }
  const making = makeFormApp(t, object(properties, [], { $async: true }), withAjv({ keywords: [free], formats }))
  return making.then((app) => Object.assign(app, { asked }))
}

t.test('async keywords and formats are awaited, once for each value', async (t) => {
  const name = { ...text, free: true }
  const app = await makeAsyncApp(t, { name, code: { ...text, format: 'known' }, more: { type: 'array', items: name } })
  const values = { name: 'taken', code: 'other', 'more.0': 'Bo', 'more.1': 'taken' }
  const [rejected, accepted] = await Promise.all([Page.post(app, values), post(app, { name: 'Ada', code: 'known' })])
  t.strictSame(
    Object.keys(values).filter((key) => rejected.error(key)),
    ['name', 'code', 'more.1'],
  )
  t.strictSame([accepted.statusCode, app.received], [200, { name: 'Ada', code: 'known' }])
  t.strictSame(app.asked.sort(), ['Ada', 'Bo', 'taken', 'taken'])
  t.equal((await json(app, { name: 'taken' })).statusCode, 400)
  t.has((await post(app, { name: 'crash' })).json(), { statusCode: 500, message: 'No database' })
})

t.test('an async keyword counts rightly under not', async (t) => {
  const app = await makeAsyncApp(t, { name: { ...text, not: { free: true } } })
  t.equal((await post(app, { name: 'Ada' })).statusCode, 422)
  t.equal((await post(app, { name: 'taken' })).statusCode, 200)
})

t.test("a validator other than Ajv has its say: TypeBox's, with a refinement", async (t) => {
  const name = Type.Refine(
    Type.String(),
    (value) => value !== 'root',
    () => 'That name is reserved',
  )
  const schema = Type.Object({ name, age: Type.Integer({ minimum: 18 }), _csrf: Type.String() })
  const app = await makeFormApp(t, schema, { before: (app) => void app.setValidatorCompiler(TypeBoxValidatorCompiler) })
  const page = await Page.post(app, { name: 'root', age: 3, _csrf: 't' })
  t.match(page.error('name'), 'That name is reserved')
  t.equal(page.summary.length, 2)
  await post(app, { name: 'Ada', age: 20, _csrf: 't' })
  t.strictSame(app.received, { name: 'Ada', age: 20 })
})

t.test("a route's own validatorCompiler, which may be async", async (t) => {
  const validatorCompiler = () => async (data) => data.name !== 'root'
  const app = await makeFormApp(t, object({ name: { ...text, format: 'hostname' } }), { route: { validatorCompiler } })
  t.equal((await post(app, { name: 'root' })).statusCode, 422)
  t.equal((await post(app, { name: 'Ada' })).statusCode, 200)
})

t.test('a format under propertyNames checks the key', async (t) => {
  const email = { ...text, format: 'email' }
  const definitions = { email, indirect: { ...email, allOf: [{ $ref: '#/definitions/email' }] } }
  for (const propertyNames of [email, { $ref: '#/definitions/email' }, { $ref: '#/definitions/indirect' }]) {
    const roles = { type: 'object', additionalProperties: text, propertyNames }
    const app = await makeFormApp(t, object({ roles }, [], { definitions }))
    t.equal((await post(app, { 'roles.ada': 'Editor' })).statusCode, 422)
    await post(app, { 'roles.ada@example%2Ecom': 'Editor' })
    t.strictSame(app.received, { roles: { 'ada@example.com': 'Editor' } })
  }
})

t.test('a format that $data names is checked', async (t) => {
  const schema = object({ kind: { type: 'string' }, code: { type: 'string', format: { $data: '/kind' } } })
  const customOptions = { $data: true, formats: { upper: /^[A-Z]+$/ } }
  const app = await makeFormApp(t, schema, { fastify: { ajv: { customOptions } } })
  t.equal((await post(app, { kind: 'upper', code: 'ab' })).statusCode, 422)
  t.equal((await post(app, { kind: 'upper', code: 'AB' })).body, 'Saved')
})
