// Faults that the properties found, shrunk. They stay here, since another seed or generator may not meet them again.
// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const TEXT = { type: 'string' }
const FIXED = { ...TEXT, readOnly: true }
const list = (items) => ({ type: 'array', items })
const byKind = (base, then, otherwise) =>
  object({ kind: { enum: ['a', 'b'] }, ...base }, ['kind'], {
    if: object({ kind: { const: 'a' } }, ['kind']),
    then: object(then),
    else: object(otherwise),
  })
const json = (app, payload) => app.inject({ method: 'POST', url: '/', payload })

t.test('a condition that makes a password a read-only text does not uncover it', async (t) => {
  const schema = byKind({ value: TEXT }, { value: FIXED }, { value: { ...TEXT, format: 'password' } })
  for (const value of ['', 'typed']) {
    const app = await makeFormApp(t, schema, { initial: { kind: 'b', value: 'stored' } })
    const page = await (await Page.open(app)).submit({ kind: 'a', value })
    t.notMatch(page.html, /value="(?:stored|typed)"/)
    if (page.html !== 'Saved') await page.submit()
    t.strictSame(app.received, { kind: 'a' })
  }
})

t.test('a JSON row is recognised by the properties of its conditions', async (t) => {
  const rows = ['one', 'two'].map((name) => ({ kind: 'a', name, owner: `owner of ${name}` }))
  const app = await makeFormApp(t, object({ rows: list(byKind({}, { name: TEXT, owner: FIXED }, {})) }), {
    initial: { rows },
  })
  await json(app, { rows: rows.toReversed() })
  t.strictSame(app.received, { rows: rows.toReversed() })
})

t.test('a JSON row whose id is gone is not the row that took its place', async (t) => {
  const schema = object({ rows: list(object({ id: FIXED, owner: FIXED, name: TEXT })) })
  const app = await makeFormApp(t, schema, { initial: { rows: [{ id: '9', owner: 'Bo', name: 'new' }] } })
  await json(app, { rows: [{ id: '2', owner: 'Ann', name: 'old' }] })
  t.strictSame(app.received, { rows: [{ name: 'old' }] })
})

t.test('rows are reported as changed when the record has left their branch, and not when the user has', async (t) => {
  const branch = (kind, row) => object({ kind: { const: kind }, rows: list(object({ id: FIXED, ...row })) }, ['kind'])
  const schema = object({ plan: { oneOf: [branch('a', { name: TEXT }), branch('b', { name: TEXT, note: TEXT })] } })
  let record = { plan: { kind: 'a', rows: [{ id: '1', name: 'one' }] } }
  const app = await makeFormApp(t, schema, { form: { initial: () => record } })
  const page = await Page.open(app)
  const switched = await page.submit({ 'plan~branch': '1' })
  t.strictSame(switched.summary, [])
  t.equal((await switched.submit()).html, 'Saved')
  record = { plan: { kind: 'b' } }
  const told = await page.submit()
  t.match([told.summary, told.value('plan.rows.0.name')], [[/Someone changed or removed/], 'one'])
})

t.test('choices and access can name a field that only the second shape of a conditional object has', async (t) => {
  const schema = byKind({}, { address: object({ street: TEXT }) }, { address: object({ state: TEXT, zip: TEXT }) })
  const app = await makeFormApp(t, schema, {
    initial: { kind: 'b', address: { state: 'Ohio', zip: '44101' } },
    form: { choices: { 'address.state': () => ['Ohio', 'Utah'] }, access: () => ({ 'address.zip': 'readOnly' }) },
  })
  const page = await Page.open(app)
  t.equal((await page.submit({ 'address.state': 'Narnia' })).status, 422)
  await page.submit({ 'address.state': 'Utah', 'address.zip': '0' })
  t.strictSame(app.received, { kind: 'b', address: { state: 'Utah', zip: '44101' } })
})

t.test('a choice that leaves the offer is not blanked in silence by a round that checks nothing', async (t) => {
  let offered
  const choices = { team: () => offered, city: { dependsOn: ['country'], list: () => offered } }
  const schema = object({ name: TEXT, team: TEXT, country: TEXT, city: TEXT, rows: list(TEXT) })
  const steps = [
    { name: 'you', fields: ['name'] },
    { name: 'rest', fields: ['team', 'country', 'city', 'rows'] },
  ]
  const app = await makeFormApp(t, schema, { form: { choices, steps } })
  const rounds = {
    Add: (page, picked) => page.press('add:rows', picked),
    'Back, then Continue': async (page, picked) => (await page.press('back:', picked)).submit(),
  }
  for (const [name, round] of Object.entries(rounds)) {
    offered = ['old', 'kept']
    const page = await (await Page.open(app)).submit()
    offered = ['kept']
    const next = await round(page, { team: 'old', city: 'old' })
    t.match([next.error('team'), next.error('city')], [/Choose one of the options/, /Choose one of the options/], name)
  }
})

t.test('an empty list in a row of another step does not repeat the notes of its rows', async (t) => {
  const schema = object({ name: { ...TEXT, minLength: 2 }, rows: list(object({ owner: FIXED, tags: list(TEXT) })) })
  const steps = [
    { name: 'you', fields: ['name'] },
    { name: 'rows', fields: ['rows'] },
  ]
  const app = await makeFormApp(t, schema, { initial: { rows: [{ owner: 'Ann', tags: [] }] }, form: { steps } })
  const first = await (await (await Page.open(app)).submit()).press('back:')
  const again = await first.submit({ name: 'x' })
  t.strictSame([first.values('rows.0~from').length, again.values('rows.0~from').length], [1, 1])
})

t.test('a dependent choice that was read-only on the page is not cleared in silence', async (t) => {
  let rules = { city: 'readOnly' }
  const choices = { city: { dependsOn: ['country'], list: (_request, { answers }) => [`${answers.country}1`] } }
  const app = await makeFormApp(t, object({ country: TEXT, city: TEXT }), {
    initial: { country: 'it', city: 'it1' },
    form: { choices, access: () => rules },
  })
  const page = await Page.open(app)
  rules = {}
  t.equal((await page.submit()).html, 'Saved')
  const told = await page.submit({ country: 'se' })
  t.match(told.html, /does not fit your other answers, and was cleared/)
  await told.submit({ city: 'se1' })
  t.strictSame(app.received, { country: 'se', city: 'se1' })
})

t.test("a row that is sent as text cannot take a copy of another row's read-only value", async (t) => {
  const row = z.object({ name: z.string(), cost: z.number().meta({ readOnly: true }).optional() })
  const parsed = z.preprocess((value) => (typeof value === 'string' ? JSON.parse(value) : value), row)
  const app = await makeFormApp(t, z.object({ rows: z.array(parsed) }), {
    initial: { rows: [{ name: 'old', cost: 5 }] },
    before: (instance) => instance.setValidatorCompiler(validatorCompiler),
  })
  t.equal((await json(app, { rows: [{ name: 'old' }, '{"name":"new","cost":5}'] })).statusCode, 400)
  await json(app, { rows: [{ name: 'old' }, '{"name":"new"}'] })
  t.strictSame(app.received, { rows: [{ name: 'old', cost: 5 }, { name: 'new' }] })
})
