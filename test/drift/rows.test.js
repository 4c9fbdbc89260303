// `access` hides, shows or locks a column of rows without ids while their page is open.
import t from 'tap'
import { integer, list, makeEditor, text } from '../conflicts/support.js'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'

const row = object({ item: text, qty: integer, cost: integer, more: object({ bin: text, margin: integer }) })
const SCHEMA = object({ lines: list(row), name: text })
const lineOf = (item, cost) => ({ item, qty: 1, cost, more: { bin: 'A', margin: cost + 1 } })
const [TEA, JAM, OIL] = [lineOf('Tea', 10), lineOf('Jam', 20), lineOf('Oil', 30)]
const COST = { 'lines.*.cost': 'hidden' }
const MARGIN = { 'lines.*.more.margin': 'hidden' }

async function open(t, before, after, form) {
  const options = { form: { conflicts: undefined, access: () => app.access, ...form } }
  const app = await makeEditor(t, SCHEMA, { lines: [TEA, JAM, OIL] }, options)
  app.access = before
  const page = await Page.open(app)
  app.access = after
  return { app, page }
}

for (const [what, before, after] of [
  ['hidden', {}, COST],
  ['shown', COST, {}],
  ['hidden beside another', MARGIN, { ...COST, ...MARGIN }],
  ['shown beside a hidden one', { ...COST, ...MARGIN }, COST],
  ['locked', MARGIN, { ...MARGIN, 'lines.*.cost': 'readOnly' }],
]) {
  for (const conflicts of [undefined, 'merge']) {
    t.test(`rows keep their own values when a column is ${what}, with conflicts ${conflicts}`, async (t) => {
      const { app, page } = await open(t, before, after, { conflicts })
      const second = await page.press('remove:lines.0', { 'lines.1.item': 'Honey', 'lines.2.qty': '5' })
      t.strictSame([second.summary, (await second.submit()).summary], [[], []])
      t.strictSame(app.received.lines, [
        { ...JAM, item: 'Honey' },
        { ...OIL, qty: 5 },
      ])
    })
  }
}

t.test('the page brings that through steps', async (t) => {
  const steps = ['lines', 'name'].map((name) => ({ name, fields: [name] }))
  const { app, page } = await open(t, MARGIN, MARGIN, { steps })
  const second = await (await page.press('back:')).submit({ 'lines.1.item': 'Honey' })
  app.access = { ...COST, ...MARGIN }
  await second.submit()
  t.strictSame(app.received.lines, [TEA, { ...JAM, item: 'Honey' }, OIL])
})

t.test('no row is found by its place if someone has also changed the list', async (t) => {
  const { app, page } = await open(t, MARGIN, { ...COST, ...MARGIN })
  app.edit({ lines: [JAM, TEA, OIL] })
  t.match((await page.submit({ 'lines.0.qty': '2' })).summary[0], /Someone changed or removed this entry/)
  t.equal(app.received, undefined)
})

t.test('the page says nothing of a hidden column', async (t) => {
  const { app, page } = await open(t, COST, COST)
  app.edit({ lines: [TEA, JAM, OIL].map(({ cost, ...line }) => line) })
  t.strictSame((await Page.open(app)).pairs(), page.pairs())
})
