import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { LINE, list, ORDER, RECORD, table, text } from './support.js'

const { lines } = RECORD
const textsOf = (page, selector) => page.all(selector).map((one) => one.text.trim())
const openTable = async (t, schema, options) =>
  Page.open(await makeFormApp(t, object({ lines: schema }), { initial: { lines }, ...options }))

for (const production of [false, true]) {
  t.test(`an error stands in its cell, and a row's in its first (production: ${production})`, async (t) => {
    const handler = (_request, reply) => reply.rejectForm({ lines: 'Too few', 'lines.1': 'Sold out' })
    const page = await openTable(t, table(LINE), { handler, production })
    const wrong = await page.submit({ 'lines.1.qty': '0' })
    t.strictSame(textsOf(wrong, 'tbody tr:nth-child(2) td:nth-child(2) .sf-errors'), ['Enter 1 or more'])
    t.strictSame(textsOf(wrong, 'label[for$="-qty"] .sf-unseen'), ['Line 1: Quantity', 'Line 2: Quantity'])
    const refused = await page.submit()
    t.strictSame(textsOf(refused, '.sf-errors'), ['Too few', 'Sold out'])
    t.equal(refused.all('.sf-summary a').length, 2)
    t.strictSame(page.app.warnings(), [])
  })
}

t.test('a hidden field has no column, and its value follows its row', async (t) => {
  const page = await openTable(t, table(LINE), { form: { access: () => ({ 'lines.*.qty': 'hidden' }) } })
  t.strictSame(textsOf(page, 'th'), ['Item', 'Gift'])
  t.notMatch(page.html, /Quantity|lines\.\d\.qty/)
  await (await page.press('up:lines.1')).submit()
  t.strictSame(page.app.received.lines, lines.toReversed())
})

t.test('a hidden input has no column, and a conditional field has an empty cell where it does not apply', async (t) => {
  const condition = { if: { properties: { gift: { const: true } }, required: ['gift'] } }
  const row = object({ ...LINE.properties, item: text({ 'x-widget': 'HiddenInput' }) }, [], condition)
  // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
  const page = await openTable(t, table({ ...row, then: { properties: { card: text() } } }))
  t.strictSame(textsOf(page, 'th'), ['Quantity', 'Gift', 'Card'])
  t.strictSame(
    page.all('tbody td:nth-child(3)').map((cell) => cell.querySelectorAll('input').length),
    [1, 0],
  )
  await page.submit({ 'lines.0.card': 'Enjoy' })
  t.strictSame(page.app.received.lines, [{ ...lines[0], card: 'Enjoy' }, lines[1]])
})

t.test('fixed rows have no buttons, and no column for them', async (t) => {
  const page = await openTable(t, table(LINE, { 'x-fixed-rows': true }))
  t.strictSame([page.actions, page.all('tbody td').length], [[], 6])
  await page.submit({ 'lines.1.qty': '7' })
  t.strictSame(page.app.received.lines, [lines[0], { ...lines[1], qty: 7 }])
})

t.test('a table can lose its last row, and gain one again', async (t) => {
  const page = await openTable(t, table(LINE), { initial: { lines: [lines[0]] } })
  const empty = await page.press('remove:lines.0')
  t.notOk(empty.find('table'))
  await empty.submit()
  t.strictSame(page.app.received.lines, [])
  await (await empty.press('add:lines')).submit({ 'lines.0.item': 'Pot' })
  t.strictSame(page.app.received.lines, [{ item: 'Pot', gift: false }])
})

t.test('a list of anything but objects is refused', async (t) => {
  const page = await openTable(t, table(text()), { initial: {} })
  t.match(page.html, /FST_FORMS_WIDGET.*a list of objects/)
})

t.test('rows within rows say what each button adds or removes, and a plain list keeps its words', async (t) => {
  const schema = object({ guests: ORDER.properties.guests, notes: list(text()) })
  const initial = { guests: RECORD.guests, notes: ['a'] }
  const buttons = async (plugin) =>
    textsOf(await Page.open(await makeFormApp(t, schema, { initial, plugin })), '.sf-buttons button')
  t.strictSame(await buttons(), ['Remove: Phone 1', 'Add: Phones', 'Remove: Guest 1', 'Add: Guests', 'Remove', 'Add'])
  t.match(await buttons({ locale: 'de' }), ['Entfernen: Phones 1', 'Hinzufügen: Phones'])
})
