// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
import multipart from '@fastify/multipart'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const number = { type: 'integer' }
const LIMIT = 987_654
const SECRET = /987.?654|HUSH/

const ORDER = object(
  {
    name: text,
    creditLimit: { ...number, minimum: 0 },
    lines: { type: 'array', items: { $ref: '#/definitions/line' } },
    sample: { $ref: '#/definitions/line' },
  },
  ['name'],
  { definitions: { line: object({ item: text, price: number, cost: text }, ['item']) } },
)
const RECORD = {
  name: 'Ada',
  creditLimit: LIMIT,
  lines: [
    { item: 'tea', price: 3, cost: 'HUSH-1' },
    { item: 'jam', price: 4, cost: 'HUSH-2' },
  ],
}
const CLERK = { creditLimit: 'hidden', 'lines.*.price': 'readOnly', 'lines.*.cost': 'hidden' }

function makeApp(t, schema, rules, { form, ...options } = {}) {
  const access = async (request) => (request.headers['x-admin'] ? {} : rules)
  return makeFormApp(t, schema, { plugin: { unrendered: 'error' }, form: { access, ...form }, ...options })
}

const send = (app, payload, headers) => app.inject({ method: 'POST', url: '/', payload, headers })
const warnings = (app) => app.warnings().map(({ msg }) => msg)

t.test('each user sees and changes what access allows', async (t) => {
  const app = await makeApp(t, ORDER, CLERK, { initial: RECORD })
  const admin = await Page.open(app, '/', { 'x-admin': '1' })
  t.equal(admin.value('creditLimit'), String(LIMIT))
  await admin.submit({ creditLimit: '5', 'lines.0.price': '9' }, { headers: { 'x-admin': '1' } })
  t.match(app.received, { creditLimit: 5, lines: [{ price: 9 }, { price: 4 }] })

  const page = await Page.open(app)
  t.notMatch(page.html, /987.?654|HUSH|credit|lines\.\d\.cost/i)
  t.ok(page.control('lines.0.price').hasAttribute('readonly'))
  t.notOk(page.control('sample.price').hasAttribute('readonly'), 'another use of the same $ref is open')
  await page.submit({ name: 'Eve', 'lines.0.price': '1' })
  t.strictSame(app.received, { ...RECORD, name: 'Eve' })
  t.strictSame(app.changed, ['name'])

  await admin.submit({ creditLimit: '5', 'sample.item': '' })
  t.equal(app.received?.creditLimit, LIMIT, "an admin's page gives a clerk no more rights")
  t.strictSame(warnings(app), [])
})

t.test('hidden values go with their rows, through every round', async (t) => {
  const app = await makeApp(t, ORDER, CLERK, { initial: RECORD })
  const moved = await (await Page.open(app)).press('down:lines.0')
  const added = await moved.press('add:lines', { 'lines.0.item': 'more jam' })
  const rejected = await added.submit({ name: '', 'lines.2.item': 'bread' })
  t.equal(rejected.status, 422)
  for (const { html } of [moved, added, rejected]) t.notMatch(html, SECRET)
  await rejected.submit({ name: 'Ada' })
  t.strictSame(app.received.lines, [{ ...RECORD.lines[1], item: 'more jam' }, RECORD.lines[0], { item: 'bread' }])
})

t.test('nothing in a page depends on a hidden value', async (t) => {
  const page = `<%~ renderForm(it.form) %><%~ renderAnswers(it.form) %><%~ formField('creditLimit') %>
    <%= JSON.stringify([it.form, it.form.changed, it.form.fields.map((f) => [f.label, f.rawValue, f.initial, f.rows])]) %>`
  // biome-ignore lint/suspicious/noTemplateCurlyInString: ajv-errors quotes other fields this way
  const name = { ...text, minLength: 2, errorMessage: 'Not with ${/creditLimit} and ${/lines}' }
  const schema = { ...ORDER, properties: { ...ORDER.properties, name } }
  const fastify = { ajv: { customOptions: { strict: false } } }
  const pagesOf = async (initial) => {
    const app = await makeApp(t, schema, CLERK, { initial, page, fastify, form: { conflicts: 'merge' } })
    const first = await Page.open(app)
    return [first.html, (await first.submit({ name: 'x' })).html]
  }
  const other = { ...RECORD, creditLimit: 1, lines: RECORD.lines.map((line) => ({ ...line, cost: 'same' })) }
  const pages = await pagesOf(RECORD)
  t.match(pages[1], 'Not with')
  t.notMatch(pages.join(), /credit limit/i)
  t.strictSame(pages, await pagesOf(other))
})

t.test('the stored value stands, whatever is posted', async (t) => {
  const kind = (name, more) => object({ kind: { const: name }, ...more }, ['kind'])
  const schema = object({
    name: text,
    terms: object({ days: number, rate: text }),
    pay: { oneOf: [kind('card', { fee: text }), kind('bank', { fee: text }), kind('cash', {})] },
    extra: object({ vip: { type: 'boolean' } }, [], {
      if: object({ vip: { const: true } }, ['vip']),
      then: object({ rebate: text }),
      additionalProperties: text,
    }),
    regions: { type: 'object', additionalProperties: object({ boss: text, target: text }) },
    loose: { oneOf: [object({ id: number, code: text }, ['id']), { type: 'object', additionalProperties: text }] },
  })
  const initial = {
    terms: { days: 30, rate: 'HUSH-a' },
    pay: { kind: 'card', fee: 'HUSH-b' },
    extra: { vip: true, rebate: 'HUSH-c' },
    regions: { north: { boss: 'Al', target: 'HUSH-d' } },
    loose: { code: 'HUSH-e' },
  }
  const paths = ['terms.rate', 'pay.fee', 'extra.rebate', 'regions.*.target', 'loose.code']
  const kept = ({ terms, pay, extra, regions, loose }) => [
    ...[terms.rate, pay.fee, extra.rebate],
    ...[Object.values(regions)[0].target, loose.code],
  ]
  for (const access of ['hidden', 'readOnly']) {
    const app = await makeApp(t, schema, Object.fromEntries(paths.map((path) => [path, access])), { initial })
    const saves = async (name, request) => {
      app.received = undefined
      const response = await request
      t.strictSame(app.received && kept(app.received), kept(initial), `${access}: ${name}`, { body: response.body })
    }
    const page = await Page.open(app)
    const changes = { 'pay~branch': '2', 'extra.vip': null, 'terms.days': '', 'regions.north~key': 'south' }
    const round = await page.press('refresh:pay', changes)
    if (access === 'hidden') t.notMatch(page.html + round.html, /HUSH|rebate/)
    await saves('switching, clearing and renaming', round.submit())
    const forged = { 'terms.rate': 'x', 'pay.kind': 'bank', 'pay.fee': 'x', 'extra.rebate': 'x', 'loose.code': 'x' }
    await saves('a post by hand', post(app, { ...forged, 'regions.north.target': 'x', 'regions.north.boss': 'Bo' }))
    const regions = { north: { target: 'x' } }
    const json = { terms: { rate: {} }, pay: { kind: 'cash', fee: 'x' }, extra: { rebate: 'x' }, loose: { code: 'x' } }
    await saves('JSON', send(app, { ...json, regions }))
    await saves('JSON without the parents', send(app, { regions }))
  }
})

t.test("a union's chooser is locked or hidden with its tag", async (t) => {
  const plan = (tier) => object({ tier: { const: tier }, note: text }, ['tier'])
  const schema = object({ plan: { oneOf: [plan('basic'), plan('HUSH')] } }, ['plan'])
  const initial = { plan: { tier: 'HUSH' } }
  const app = await makeApp(t, schema, { 'plan.tier': 'hidden' }, { initial })
  t.notMatch((await Page.open(app)).html, /HUSH|~branch|~drawn/i)
  await post(app, { 'plan~branch': '0', 'plan.tier': 'basic', 'plan.note': 'n' })
  t.strictSame(app.received, { plan: { tier: 'HUSH', note: 'n' } })
  await send(app, { plan: { tier: 'basic', note: 'j' } })
  t.strictSame(app.received, { plan: { tier: 'HUSH', note: 'j' } })

  const fresh = await makeApp(t, schema, { 'plan.tier': 'readOnly' })
  t.ok((await Page.open(fresh)).control('plan~branch').hasAttribute('disabled'))
  await post(fresh, { 'plan~branch': '1', 'plan.tier': 'HUSH' })
  t.strictSame(fresh.received, { plan: { tier: 'basic' } })
  fresh.received = undefined
  await send(fresh, { plan: { tier: 'HUSH' } })
  t.strictSame(fresh.received, { plan: { tier: 'basic' } })
})

t.test('a new record gets the default, and JSON is still coerced and checked', async (t) => {
  const role = { enum: ['member', 'admin'], default: 'member' }
  const schema = object({ age: number, size: { ...number, default: 2 }, role }, ['age', 'role'])
  const app = await makeApp(t, schema, { role: 'hidden' })
  t.notMatch((await Page.open(app)).html, /member|role/i)
  await post(app, { age: '3', role: 'admin' })
  t.strictSame(app.received, { age: 3, size: 2, role: 'member' })
  await send(app, { age: '4', role: 'king' })
  t.same(app.received, { age: 4, size: 2, role: 'member' })
  t.strictSame(app.changed, ['age', 'size'])
  await send(app, { age: 4, role: 'admin' }, { 'x-admin': '1' })
  t.equal(app.received.role, 'admin')
  t.match((await send(app, { age: 'old' })).json(), {
    statusCode: 400,
    code: 'FST_ERR_VALIDATION',
    message: /body\/age/,
  })
  t.equal((await send(app, [])).statusCode, 400)
})

t.test("a locked value that is missing or invalid is the developer's to mend", async (t) => {
  const json = object({ name: text, creditLimit: { ...number, maximum: 10 } }, ['name', 'creditLimit'])
  const zod = z.object({ name: z.string(), creditLimit: z.int().max(10) })
  for (const [schema, access] of [json, zod].flatMap((one) => [
    [one, 'hidden'],
    [one, 'readOnly'],
  ])) {
    const route = schema === zod ? { validatorCompiler: () => () => true } : {}
    for (const [initial, logged] of [
      [undefined, /"creditLimit", which is required and has no value/],
      [{ creditLimit: LIMIT }, /"creditLimit", which has a value that the schema refuses/],
    ]) {
      const app = await makeApp(t, schema, { creditLimit: access }, { initial, route })
      const page = await Page.open(app)
      t.equal((await page.submit()).summary.length, 1, "the user's own errors still count")
      await page.submit({ name: 'Ada' })
      t.strictSame(app.received, { name: 'Ada', ...initial })
      await send(app, { name: 'Bo', creditLimit: 1 })
      t.strictSame(app.received, { name: 'Bo', ...initial })
      t.match(warnings(app), [logged, logged])
      t.notMatch(JSON.stringify(app.logs.map(({ time, pid, responseTime, ...line }) => line)), SECRET)
    }
  }
})

t.test('a rule that ties an answer to a locked value still holds', async (t) => {
  const json = object({ status: { enum: ['draft', 'published'] }, approved: { type: 'boolean' } }, ['status'], {
    if: object({ status: { const: 'published' } }),
    then: object({ approved: { const: true } }),
  })
  const zod = z
    .object({ status: z.enum(['draft', 'published']), approved: z.boolean(), owner: z.string() })
    .refine(({ status, approved }) => approved || status === 'draft', { path: ['approved'], message: 'HUSH' })
  for (const schema of [json, zod]) {
    const route = schema === zod ? { validatorCompiler: () => () => true } : {}
    const rules = { approved: 'hidden', ...(schema === zod && { owner: 'hidden' }) }
    const app = await makeApp(t, schema, rules, { initial: { status: 'draft', approved: false }, route })
    const page = await (await Page.open(app)).submit({ status: 'published' })
    t.match(page.summary, [/cannot be saved with these answers/])
    const refusal = await send(app, { status: 'published', approved: true })
    t.equal(refusal.statusCode, 400)
    t.notMatch(page.html + refusal.body, /approved|HUSH/i)
    t.equal(app.received, undefined)
    t.match(warnings(app)[0], /"approved" is hidden by "access" and has an error/)
  }
})

t.test('a limit taken from a hidden value is not quoted', async (t) => {
  const schema = object({ total: { ...number, maximum: { $data: '1/creditLimit' } }, creditLimit: number })
  const fastify = { ajv: { customOptions: { $data: true } } }
  const app = await makeApp(t, schema, { creditLimit: 'hidden' }, { initial: { creditLimit: LIMIT }, fastify })
  for (const response of [await post(app, { total: '2000000' }), await send(app, { total: 2_000_000 })]) {
    t.ok(response.statusCode >= 400)
    t.notMatch(response.body, SECRET)
  }
})

t.test("the handler's objection to a hidden field does not name it", async (t) => {
  const handler = ({ body }, reply) => reply.rejectForm({ creditLimit: `${body.creditLimit} is too much` })
  const app = await makeApp(t, ORDER, CLERK, { initial: RECORD, handler })
  for (const { body } of [await post(app, { name: 'Ada' }), await send(app, { name: 'Ada' })]) {
    t.match(body, 'cannot be saved')
    t.notMatch(body, /987.?654|credit/i)
  }
})

t.test('a hook that tidies the body carries nothing into a locked field', async (t) => {
  const preHandler = async ({ body }) => {
    body.name = body.name.toUpperCase()
    body.creditLimit = Math.abs(body.creditLimit)
  }
  const app = await makeApp(t, ORDER, CLERK, { initial: RECORD, route: { preHandler } })
  await post(app, { name: 'eve', creditLimit: '-5' })
  t.match(app.received, { name: 'EVE', creditLimit: LIMIT })
})

t.test('a post that the hooks refuse is shown with no field that it lacked', async (t) => {
  const schema = object({ name: text, news: { type: 'boolean' }, creditLimit: { ...number, default: LIMIT } })
  const preHandler = async (_request, reply) => reply.rejectForm({ '': 'Try again' })
  const app = await makeApp(t, schema, { creditLimit: 'hidden' }, { route: { preHandler } })
  const page = await (await Page.open(app)).submit({ name: 'Ada' })
  t.equal(page.value('name'), 'Ada')
  t.ok(page.control('news'))
  const others = [await post(app, { name: 'Ada' }), await post(app, { '~shown': 'creditLimit' })]
  t.notMatch(page.html + others.map(({ body }) => body), /987.?654|credit limit/i)
})

t.test('a group of hidden fields has no empty border', async (t) => {
  const schema = object({ name: text, internal: object({ a: text, b: text }) })
  const app = await makeApp(t, schema, { 'internal.a': 'hidden', 'internal.b': 'hidden' })
  t.notMatch((await Page.open(app)).html, /internal/i)
})

t.test('mistakes are errors', async (t) => {
  await t.rejects(makeFormApp(t, ORDER, { form: { access: CLERK } }), { code: 'FST_FORMS_ROUTE', message: /function/ })
  const schema = { ...ORDER, properties: { ...ORDER.properties, any: { anyOf: [object({ a: text }, ['a']), {}] } } }
  let rules
  const app = await makeFormApp(t, schema, { form: { access: () => rules } })
  for (const [given, message] of [
    [{ creditlimit: 'hidden' }, /POST \/: "access" names "creditlimit".*Did you mean "creditLimit"/],
    [{ 'lines.0.price': 'hidden' }, /Write \* for the number of a row/],
    [{ 'any.a': 'hidden' }, /written as JSON/],
    [{ name: 'readonly' }, /gives "readonly" for "name"/],
    [undefined, /return \{\}/],
  ]) {
    rules = given
    t.match((await app.inject('/')).json(), { statusCode: 500, code: 'FST_FORMS_ACCESS', message })
    t.equal((await post(app, { name: 'Ada' })).statusCode, 500)
  }
  t.equal(app.received, undefined)
})

t.test("Zod's transforms and defaults still apply around a locked field", async (t) => {
  const part = z.object({
    name: z.string().trim(),
    cost: z.int(),
    get parts() {
      return z.array(part).optional()
    },
  })
  const schema = z
    .object({
      role: z
        .string()
        .default('member')
        .transform((role) => role.toUpperCase()),
      parts: z.array(part),
    })
    .transform((body) => ({ ...body, count: body.parts.length }))
  const route = { validatorCompiler: () => () => true }
  const app = await makeApp(t, schema, { role: 'hidden', 'parts.cost': 'hidden' }, { route })
  await send(app, { role: 'admin', parts: [{ name: ' a ', cost: 1, parts: [{ name: 'b', cost: 2 }] }] })
  t.strictSame(app.received, { role: 'MEMBER', parts: [{ name: 'a', parts: [{ name: 'b', cost: 2 }] }], count: 1 })
  t.equal((await send(app, { parts: [{ name: 'a', parts: [{ name: 'b' }] }] })).statusCode, 400)
})

t.test("Valibot's checks and transforms still apply around a locked field", async (t) => {
  const line = v.object({ item: v.pipe(v.string(), v.trim()), price: v.number() })
  const schema = v.pipeAsync(
    v.objectAsync({ lines: v.optional(v.array(line)), creditLimit: v.pipe(v.number(), v.maxValue(10)) }),
    v.checkAsync(async ({ lines }) => lines.length < 2, 'One line only'),
  )
  const rules = { creditLimit: 'hidden', 'lines.*.price': 'readOnly' }
  const app = await makeApp(t, schema, rules, { initial: { creditLimit: LIMIT } })
  await post(app, { 'lines.0.item': ' tea ', 'lines.0.price': '1' })
  t.strictSame(app.received, { lines: [{ item: 'tea' }], creditLimit: LIMIT })
  t.match((await Page.post(app, { 'lines.0.item': 'tea', 'lines.1.item': 'jam' })).summary, ['One line only'])
})

t.test('choices may depend on a hidden answer, and a hidden file stays', async (t) => {
  const schema = object({ country: text, region: text, contract: { ...text, format: 'binary' } })
  const list = (_request, { answers }) => (answers.country === 'HUSH' ? ['north'] : ['south'])
  const initial = { country: 'HUSH', region: 'north', contract: '/files/HUSH.pdf' }
  const app = await makeApp(
    t,
    schema,
    { country: 'hidden', contract: 'hidden' },
    {
      initial,
      before: (instance) => instance.register(multipart),
      form: { choices: { region: { dependsOn: ['country'], list } } },
    },
  )
  const page = await Page.open(app)
  t.notMatch(page.html, /HUSH|country|contract/i)
  initial.country = 'elsewhere'
  const notesOf = (one) => one.all('input[type="hidden"]').map(String)
  t.strictSame(notesOf(await Page.open(app)), notesOf(page), 'no digest of it is in the page')
  initial.country = 'HUSH'
  t.equal((await post(app, { country: 'other', region: 'south' })).statusCode, 422)
  await Page.post(app, [...page.pairs({}, {}), ['contract~clear', '0']])
  t.strictSame(app.received, initial)
})

t.test("a locked field of one branch does not make a library's union take that branch", async (t) => {
  const route = { validatorCompiler: () => () => true }
  for (const schema of [
    z.object({
      pay: z.union([z.object({ fee: z.int(), card: z.string().optional() }), z.object({ iban: z.string() })]),
    }),
    v.object({
      pay: v.union([v.object({ fee: v.number(), card: v.optional(v.string()) }), v.object({ iban: v.string() })]),
    }),
  ]) {
    const app = await makeApp(t, schema, { 'pay.fee': 'hidden' }, { route })
    for (const pay of [{ iban: 'DE1' }, { card: '42' }]) {
      await send(app, { pay })
      t.strictSame(app.received, { pay })
    }
  }
})

t.test('a locked password does not follow into a branch that would show it', async (t) => {
  const branch = (kind, pin) => object({ kind: { const: kind }, login: object({ user: text, pin }) }, ['kind'])
  const schema = object({ way: { oneOf: [branch('closed', { ...text, format: 'password' }), branch('open', text)] } })
  const initial = { way: { kind: 'closed', login: { user: 'ada', pin: 'HUSH' } } }
  const app = await makeApp(t, schema, { 'way.login.user': 'readOnly', 'way.login.pin': 'readOnly' }, { initial })
  for (const login of [undefined, {}, { pin: 'x' }]) {
    await send(app, { way: { kind: 'open', login } })
    t.strictSame(app.received, { way: { kind: 'open', login: { user: 'ada' } } })
    await send(app, { way: { kind: 'closed', login } })
    t.strictSame(app.received, initial)
  }
})
