// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
// A value that the page did not post changes while it is open, and a condition takes a field away.
import t from 'tap'
import { list, makeEditor, text } from '../conflicts/support.js'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'
import { SOMETHING_LOST } from './support.js'

const locked = { ...text, readOnly: true }
const when = (name, value, properties) => ({
  if: { properties: { [name]: { const: value } }, required: [name] },
  then: { properties },
})
const ticket = (status, more) =>
  object({ name: text, status, kind: text }, [], {
    allOf: [when('status', 'open', { reason: text }), when('kind', 'gift', { message: text })],
    ...more,
  })
const RECORD = { name: 'Ada', status: 'open', kind: 'gift', reason: 'Old' }

async function open(t, schema, record, { form, ...options } = {}) {
  const app = await makeEditor(t, schema, record, { form: { conflicts: undefined, ...form }, ...options })
  return { app, page: await Page.open(app) }
}

for (const [how, schema, options] of [
  ['read-only', ticket(locked)],
  ['hidden', ticket(text), { form: { access: () => ({ status: 'hidden' }) } }],
  [
    'skipped',
    ticket(text),
    {
      page: "<%~ renderForm(it.form, {}, () => { %><% skipFields('status') %><%~ formRest() %><button>Save</button><% }) %>",
    },
  ],
  [
    'read-only and needed by a dependency',
    ticket(locked, { allOf: [true], dependencies: { status: { properties: { reason: text } } } }),
  ],
]) {
  t.test(`an answer that a ${how} value takes away is reported once`, async (t) => {
    const { app, page } = await open(t, schema, RECORD, options)
    app.edit((record) => delete record.status)
    const again = await page.submit({ reason: 'Typed', name: 'Grace', kind: 'sale' })
    t.strictSame([again.summary, app.received], [[SOMETHING_LOST], undefined])
    await again.submit()
    t.match(app.received, { name: 'Grace', kind: 'sale' })
  })
}

t.test('so is one in several rows', async (t) => {
  const rows = list(object({ id: locked, status: locked }, [], when('status', 'open', { reason: text })))
  const { app, page } = await open(t, object({ rows }), { rows: ['a', 'b'].map((id) => ({ id, status: 'open' })) })
  app.edit(({ rows }) => rows.map((row) => Object.assign(row, { status: 'shut' })))
  t.strictSame((await page.submit({ 'rows.0.reason': 'A', 'rows.1.reason': 'B' })).summary, [SOMETHING_LOST])
})

t.test('so is one in the branch that a read-only tag has left', async (t) => {
  const tagged = (kind, more) => object({ kind: { const: kind, readOnly: true }, ...more }, ['kind'])
  const schema = object({ pay: { oneOf: [tagged('card', { number: text }), tagged('bank', { iban: text })] } })
  const { app, page } = await open(t, schema, { pay: { kind: 'card' } })
  app.edit({ pay: { kind: 'bank' } })
  const again = await page.submit({ 'pay.number': '4242' })
  t.strictSame([again.summary, app.received], [[SOMETHING_LOST], undefined])
})

t.test('a field that the user left alone goes without a word', async (t) => {
  const { app, page } = await open(t, ticket(locked), RECORD)
  app.edit({ status: 'shut' })
  await page.submit({ name: 'Grace' })
  t.match(app.received, { name: 'Grace', status: 'shut' })
})

t.test('so does one that their own answer takes away, also by changing back', async (t) => {
  const test = { properties: { status: { const: 'open' }, kind: { const: 'gift' } } }
  const schema = ticket(locked, { allOf: [{ if: test, then: { properties: { message: text } } }] })
  const { app, page } = await open(t, schema, { status: 'open', kind: 'sale' })
  const second = await page.submit({ kind: 'gift' })
  await second.submit({ kind: 'sale', message: 'Hello' })
  t.strictSame(app.received, { status: 'open', kind: 'sale' })
})
