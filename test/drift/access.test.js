// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
// A field is locked or unlocked, or the record changes, while a page is open.
import t from 'tap'
import { integer, list, makeEditor, rowsWithIds, text } from '../conflicts/support.js'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { SOMETHING_LOST } from './support.js'

const tagged = (kind, more) => object({ kind: { const: kind }, ...more }, ['kind'])
const SCHEMA = object({
  name: text,
  fee: integer,
  notes: text,
  paid: { type: 'boolean' },
  due: { type: 'string', format: 'date', 'x-widget': 'SelectDate' },
  price: { type: 'number', 'x-widget': 'MoneyInput', 'x-currency': 'EUR' },
  lines: rowsWithIds({ qty: integer }),
  tags: list(text),
  plan: { oneOf: [tagged('free'), tagged('paid', { seats: integer })] },
})
const RECORD = {
  name: 'Ada',
  fee: 10,
  notes: 'Old',
  paid: true,
  due: '2031-05-06',
  price: 1.5,
  lines: [
    { id: 1, qty: 1 },
    { id: 2, qty: 2 },
  ],
  tags: ['a', 'b'],
  plan: { kind: 'paid', seats: 3 },
}
const STEPS = [
  { name: 'one', fields: Object.keys(RECORD).slice(1) },
  { name: 'two', fields: ['name'] },
]

async function open(t, form, access = {}) {
  const app = await makeEditor(t, SCHEMA, RECORD, { form: { access: () => app.access, ...form } })
  app.access = access
  return { app, page: await Page.open(app) }
}

for (const conflicts of [undefined, 'merge', 'refuse']) {
  t.test(`a field that was drawn read-only is no answer, with conflicts ${conflicts}`, async (t) => {
    const locked = { fee: 'readOnly', 'lines.*.qty': 'readOnly', tags: 'readOnly', plan: 'readOnly' }
    const { app, page } = await open(t, { conflicts }, locked)
    const theirs = { fee: 20, lines: [RECORD.lines[0], { id: 2, qty: 9 }], tags: ['c'], plan: { kind: 'free' } }
    app.edit(theirs)
    app.access = {}
    t.strictSame((await page.submit({ name: 'Grace' })).summary, [])
    t.strictSame([app.received, app.changed], [{ ...RECORD, ...theirs, name: 'Grace' }, ['name']])
  })

  t.test(`a change to a field that is now locked is reported once, with conflicts ${conflicts}`, async (t) => {
    const { app, page } = await open(t, { conflicts })
    const edits = [
      ['notes', { notes: 'New' }],
      ['notes', { notes: '' }],
      ['paid', { paid: null }],
      ['price', { price: '2' }],
      ['lines.*.qty', { 'lines.1.qty': '7' }],
      ['lines', { 'lines.1.qty': '7' }],
      ['plan', { 'plan.seats': '4' }],
      ['plan.kind', { 'plan~branch': '0' }],
    ]
    for (const [path, changes] of edits) {
      for (const rule of ['hidden', 'readOnly']) {
        app.record = structuredClone(RECORD)
        app.access = { [path]: rule }
        const told = await page.submit({ ...changes, name: 'Grace' })
        t.match([told.summary.length, told.summary[0]], [1, /can no longer be saved/], `${path} is ${rule}`)
        if (rule === 'hidden') t.strictSame(told.summary, [SOMETHING_LOST])
        await told.submit()
        t.strictSame(app.record, { ...RECORD, name: 'Grace' })
      }
    }
  })
}

t.test('an untouched field can be locked with no word, even if its value has changed', async (t) => {
  const { app, page } = await open(t, { conflicts: undefined })
  app.access = Object.fromEntries(STEPS[0].fields.map((path) => [path, 'hidden']))
  app.edit({ notes: 'Theirs', due: '2032-01-01' })
  t.strictSame((await page.submit()).summary, [])
  t.strictSame(app.received, { ...RECORD, notes: 'Theirs', due: '2032-01-01' })
  t.strictSame((await page.submit({ 'due~dayMonthYear~day': '7' })).summary, [SOMETHING_LOST])
  t.strictSame((await page.submit({ notes: 'Theirs' })).summary, [SOMETHING_LOST], 'a right guess looks the same')
})

t.test('a change is remembered through rounds and steps', async (t) => {
  const { app, page } = await open(t, { conflicts: undefined })
  const [typed, removed] = [await page.press('add:tags', { notes: 'New' }), await page.press('remove:lines.0')]
  app.access = { notes: 'hidden', lines: 'hidden' }
  t.strictSame((await typed.submit()).summary, [SOMETHING_LOST])
  t.strictSame((await removed.press('add:tags')).summary, [SOMETHING_LOST])

  const stepped = await open(t, { conflicts: undefined, steps: STEPS })
  const second = await stepped.page.submit({ notes: 'New' })
  stepped.app.access = { fee: 'hidden' }
  t.strictSame((await second.press('back:')).summary, [])
  stepped.app.access = { notes: 'hidden' }
  t.strictSame((await second.submit()).summary, [SOMETHING_LOST])
})

t.test('a renamed pair counts as a change', async (t) => {
  const schema = object({ name: text, labels: { type: 'object', additionalProperties: text } })
  const form = { conflicts: undefined, access: () => app.access ?? {} }
  const app = await makeEditor(t, schema, { labels: { a: '1' } }, { form })
  const page = await Page.open(app)
  const later = await page.press('add:labels', { 'labels.a~key': 'b' })
  app.access = { labels: 'hidden' }
  t.strictSame((await page.submit()).summary, [])
  t.strictSame((await page.submit({ 'labels.a~key': 'b' })).summary, [SOMETHING_LOST])
  t.strictSame((await later.submit()).summary, [SOMETHING_LOST])
})

t.test('when a column is hidden or shown, rows are followed, and no row gets another’s values', async (t) => {
  const lines = ['a', 'b', 'c'].map((item, cost) => ({ id: cost + 1, item, cost }))
  const hidden = { 'lines.*.cost': 'hidden' }
  for (const conflicts of [undefined, 'merge']) {
    for (const [before, after] of [
      [{}, hidden],
      [hidden, {}],
    ]) {
      const edit = async (rows, lines) => {
        const schema = object({ lines: rows({ item: text, cost: integer }) })
        const app = await makeEditor(t, schema, { lines }, { form: { conflicts, access: () => app.access } })
        app.access = before
        const page = await (await Page.open(app)).press('remove:lines.0')
        app.access = after
        return [(await page.submit({ 'lines.0.item': 'B' })).summary[0], app.received]
      }
      t.strictSame(await edit(rowsWithIds, lines), [undefined, { lines: [{ ...lines[1], item: 'B' }, lines[2]] }])
      const withoutIds = lines.map(({ id, ...line }) => line)
      const saved = { lines: [{ item: 'B', cost: 1 }, withoutIds[2]] }
      t.strictSame(await edit((properties) => list(object(properties)), withoutIds), [undefined, saved])
    }
  }
})

t.test('a condition on the record can lock a field too', async (t) => {
  const schema = object({ sent: { type: 'boolean', readOnly: true }, fee: integer }, [], {
    if: object({ sent: { const: true } }, ['sent']),
    then: { properties: { fee: { readOnly: true } } },
  })
  const app = await makeEditor(t, schema, { sent: false, fee: 1 }, { form: { conflicts: undefined } })
  const page = await Page.open(app)
  app.edit({ sent: true })
  t.match((await page.submit({ fee: '2' })).summary, [/^Your change to “Fee” can no longer be saved/])
})

for (const [what, change] of Object.entries({
  text: { notes: 'Theirs' },
  box: { paid: false },
  row: { lines: [RECORD.lines[0], { id: 2, qty: 9 }] },
  list: { tags: ['a'] },
  branch: { plan: { kind: 'free' } },
})) {
  t.test(`a review that was opened directly notices a changed ${what}`, async (t) => {
    const { app, page } = await open(t, { conflicts: 'refuse', steps: STEPS, review: true })
    t.equal(page.value('~step'), 'review')
    t.equal((await page.submit()).status, 200)
    app.edit(change)
    let next = await page.submit()
    t.equal(next.status, 409)
    for (let round = 0; round < 3 && next.html !== 'Saved'; round++) next = await next.submit()
    t.strictSame([next.html, app.received], ['Saved', { ...RECORD, ...change }])
  })
}

t.test('a page of the first release keeps a text whose place is a password in another branch', async (t) => {
  const login = { oneOf: [tagged('user', { key: text }), tagged('token', { key: { ...text, writeOnly: true } })] }
  const initial = { name: 'Ada', login: { kind: 'user', key: 'ada' } }
  const app = await makeFormApp(t, object({ name: { ...text, minLength: 2 }, login }), { initial })
  const page = await Page.open(app)
  for (const key of ['ada', 'typed']) {
    const old = page.pairs({ name: 'A', 'login.key': key }).filter(([name]) => !/~(secret|rules|branches)$/.test(name))
    await (await Page.post(app, old)).submit({ name: 'Ada' })
    t.strictSame(app.received.login, { kind: 'user', key })
  }
})

t.test('and one whose place is a password under a condition', async (t) => {
  const schema = object({ name: { ...text, minLength: 2 }, hide: { type: 'boolean' }, key: text }, [], {
    if: object({ hide: { const: true } }, ['hide']),
    then: { properties: { key: { writeOnly: true } } },
  })
  const app = await makeFormApp(t, schema, { initial: { name: 'Ada', key: 'ada' } })
  const page = await Page.open(app)
  for (const key of ['ada', 'hunter2']) {
    const old = page.pairs({ name: 'A', key }).filter(([name]) => !/~(secret|rules)$/.test(name))
    const rejected = await Page.post(app, old)
    t.notMatch(rejected.html, 'hunter2')
    await rejected.submit({ name: 'Ada' })
    t.equal(app.received.key, 'ada')
  }
})
