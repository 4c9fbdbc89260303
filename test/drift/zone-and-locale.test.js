// The user's zone or locale changes while their page is open.
import t from 'tap'
import { list, makeEditor, text } from '../conflicts/support.js'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'

const moment = { type: 'string', format: 'date-time' }
const name = { ...text, minLength: 2 }
const NINE = '2031-01-10T09:00:00Z'

async function open(t, schema, record, { form, ...user } = {}) {
  const plugin = { timeZone: () => user.zone ?? 'Europe/London', locale: () => user.locale ?? 'en' }
  const app = await makeEditor(t, schema, record, { form: { conflicts: undefined, ...form }, plugin })
  return { app, user, page: await Page.open(app) }
}

for (const conflicts of [undefined, 'merge', 'refuse']) {
  t.test(`times are read in the zone of their page, with conflicts ${conflicts}`, async (t) => {
    const schema = object({ name, starts: moment, rows: list(object({ at: moment })) })
    const record = { name: 'Ada', starts: NINE, rows: [{ at: NINE }, { at: NINE }] }
    const { app, user, page } = await open(t, schema, record, { form: { conflicts } })
    user.zone = 'America/New_York'
    await page.submit()
    t.strictSame([app.received, app.changed], [record, []])
    const rejected = await page.submit({ name: 'A', 'rows.1.at': '2031-01-10T10:00' })
    t.match(rejected.html, 'Europe/London')
    t.notMatch(rejected.html, 'New_York')
    t.equal((await rejected.submit({ name: 'Ada' })).status, 200)
    t.strictSame(app.received, { ...record, rows: [{ at: NINE }, { at: '2031-01-10T10:00:00Z' }] })
    t.equal((await Page.open(app)).value('starts'), '2031-01-10T04:00', 'a new page has the new zone')
  })
}

t.test('a time on an earlier step keeps its zone', async (t) => {
  const steps = [
    { name: 'one', fields: ['starts'] },
    { name: 'two', fields: ['name'] },
  ]
  const { app, user, page } = await open(t, object({ starts: moment, name }), undefined, { form: { steps } })
  const second = await page.submit({ starts: '2031-01-10T09:00' })
  user.zone = 'Asia/Tokyo'
  await (await second.submit({ name: 'A' })).submit({ name: 'Ada' })
  t.equal(app.received.starts, NINE)
})

t.test('made-up rules count for nothing', async (t) => {
  const { app, page } = await open(t, object({ starts: moment }), { starts: NINE })
  for (const rules of ['', 'x', 'a b Mars/Olympus ,,', `a b c ${'x'.repeat(5000)}`]) {
    t.equal((await page.submit({ '~rules': rules })).status, 200)
    t.strictSame(app.received, { starts: NINE })
  }
})

const inBox = (schema) => ({ ...schema, 'x-widget': 'TextInput' })
const TYPED = object({ size: inBox({ type: 'number' }), day: inBox({ ...text, format: 'date' }), name })
const GERMAN = { size: '1,500', day: '3. Dezember 2031' }
const MEANT = { size: 1.5, day: '2031-12-03', name: 'Ada' }

t.test('numbers and dates are read in the locale that they were typed in', async (t) => {
  const { app, user, page } = await open(t, TYPED, undefined, { locale: 'de' })
  user.locale = 'en-US'
  await page.submit({ ...GERMAN, name: 'Ada' })
  t.strictSame(app.received, MEANT)
  const rejected = await page.submit({ ...GERMAN, name: 'A' })
  t.strictSame(Object.keys(GERMAN).map(rejected.value, rejected), ['1.5', '2031-12-03'])
  app.received = undefined
  await rejected.submit({ name: 'Ada' })
  t.strictSame(app.received, MEANT)
})

t.test('each step keeps the locale that it was typed in', async (t) => {
  const steps = [
    { name: 'one', fields: Object.keys(GERMAN) },
    { name: 'two', fields: ['name'] },
  ]
  const form = { steps, review: true }
  const { app, user, page } = await open(t, TYPED, undefined, { locale: 'de', form })
  const second = await page.submit(GERMAN)
  user.locale = 'en-US'
  await (await second.submit({ name: 'Ada' })).submit()
  t.strictSame(app.received, MEANT)
})
