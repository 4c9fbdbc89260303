// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const fixed = (schema) => ({ ...schema, readOnly: true })
const rowsOf = (properties, required) => object({ rows: { type: 'array', items: object(properties, required) } })
const loose = { fastify: { ajv: { customOptions: { strict: false } } } }
const json = (app, payload) => app.inject({ method: 'POST', url: '/', payload })
const when = (name, value) => ({ properties: { [name]: { const: value } }, required: [name] })

t.test('rows that share a read-only value each keep their own', async (t) => {
  for (const id of ['lineId', 'serial']) {
    const rows = [1, 2].map((number) => ({ status: 'open', [id]: number, qty: number }))
    const app = await makeFormApp(t, rowsOf({ status: fixed(text), [id]: fixed(integer), qty: integer }), {
      initial: { rows },
    })
    await json(app, { rows: rows.toReversed() })
    t.strictSame(app.received.rows, rows.toReversed())
    await post(app, { 'rows.0.status': 'open', 'rows.0.qty': '1', 'rows.1.status': 'open', 'rows.1.qty': '2' })
    t.strictSame(app.received.rows, rows)
  }
})

t.test('a row is still itself after a read-only value of it has changed', async (t) => {
  const record = { rows: [{ status: 'open', qty: 1 }] }
  const app = await makeFormApp(t, rowsOf({ status: fixed(text), qty: integer }), { form: { initial: () => record } })
  const page = await Page.open(app)
  record.rows[0].status = 'shipped'
  await page.submit()
  t.strictSame(app.received, record)
})

t.test('an id within a row tells which row it is', async (t) => {
  const rows = [1, 2].map((id) => ({ product: { id }, qty: id }))
  const app = await makeFormApp(t, rowsOf({ product: object({ id: fixed(integer) }), qty: integer }), {
    initial: { rows },
  })
  await json(app, { rows: [rows[1]] })
  t.strictSame(app.received.rows, [rows[1]])
  await post(app, { 'rows.0.product.id': '2', 'rows.0.qty': '2' })
  t.strictSame(app.received.rows, [rows[1]])
})

t.test('JSON cannot slip a guarded key in through another branch or condition', async (t) => {
  const union = {
    type: 'object',
    oneOf: [object({ kind: { const: 'a' }, owner: fixed(text) }, ['kind']), object({ kind: { const: 'b' } }, ['kind'])],
  }
  const branched = await makeFormApp(t, union)
  await json(branched, { kind: 'b', owner: 'other', free: 1 })
  t.strictSame(branched.received, { kind: 'b', free: 1 })
  const schema = object({ level: integer }, [], {
    if: when('level', 1),
    then: { properties: { role: fixed(text), team: integer } },
  })
  const conditional = await makeFormApp(t, schema, {
    ...loose,
    initial: { level: 2, team: 5 },
    form: { choices: { team: () => [1] } },
  })
  await json(conditional, { level: 2, role: 'admin', team: 9 })
  t.strictSame(conditional.received, { level: 2 })
  await json(conditional, { level: 2, team: 5 })
  t.strictSame(conditional.received, { level: 2, team: 5 }, 'a stored value may stay')
})

t.test('a condition locks a field once it is stored, and not under the hands of the user', async (t) => {
  const schema = object({ status: { enum: ['draft', 'final'] }, price: integer }, ['price'], {
    if: when('status', 'final'),
    then: { properties: { price: { readOnly: true } } },
  })
  for (const [status, price] of [
    ['draft', 9],
    ['final', 1],
  ]) {
    const app = await makeFormApp(t, schema, { ...loose, initial: { status, price: 1 } })
    await (await Page.open(app)).submit({ status: 'final', price: '9' })
    t.strictSame(app.received, { status: 'final', price })
  }
})

t.test('a required read-only id does not hold up a new record or row', async (t) => {
  const row = object({ id: fixed(integer), name: text }, ['id', 'name'])
  const schema = {
    type: 'object',
    allOf: [object({ id: fixed(integer), rows: { type: 'array', items: row } }), { required: ['id'] }],
  }
  const app = await makeFormApp(t, schema, loose)
  await (await (await Page.open(app)).press('add:rows')).submit({ 'rows.0.name': 'a' })
  t.strictSame(app.received, { rows: [{ name: 'a' }] })
})

t.test('a password that a round has emptied is not dropped in silence', async (t) => {
  const schema = object({ password: { ...text, format: 'password' }, tags: { type: 'array', items: text } }, [
    'password',
  ])
  const app = await makeFormApp(t, schema, { initial: { password: 'old' } })
  const rounds = await (await (await Page.open(app)).press('add:tags', { password: 'hunter2' })).press('add:tags')
  t.same([rounds.summary, rounds.html.includes('hunter2')], [[], false])
  await rounds.submit({ password: 'hunter3' })
  t.equal(app.received.password, 'hunter3')
  const told = await rounds.submit()
  t.match(told.error('password'), 'Type it again')
  await told.submit()
  t.equal(app.received.password, 'old')
})
