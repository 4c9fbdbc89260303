import t from 'tap'
import { makeFormApp, object, withTeardown } from '../support/app.js'
import { ManualPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { drawnWith, makeEditor, oneField, outcome, SOURCES } from './support.js'

const DATE = { type: 'string', format: 'date' }
const MOMENT = { type: 'string', format: 'date-time' }
const TAGS = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } }
const NOT_ALLOWED = { error: 'This answer was sent in a form that the field cannot read. Enter it again' }

const partsOf = (name, parser, texts) =>
  Object.fromEntries(Object.entries(texts).map(([part, text]) => [`${name}~${parser}~${part}`, text]))
const dateParts = (name, day, month, year) => partsOf(name, 'dayMonthYear', { day, month, year })

// The worked example is taken from the manual, so that the manual cannot drift from what works.
const manual = new ManualPage('docs/parsers.md')
const library = manual.template("define('PoundsAndPence'")
const { poundsAndPence } = await withTeardown((t) =>
  manual.run(t, 'const poundsAndPence', { templates: { 'widgets/money': library } }),
)
const MONEY = {
  templates: { 'widgets/money': library },
  plugin: { parsers: { poundsAndPence }, widgets: { form: 'widgets/money' } },
}
const AS_MONEY = { widget: 'PoundsAndPence' }
const money = (pounds, pence) => partsOf('x', 'poundsAndPence', { pounds, pence })

t.test('each kind of field takes its own bundled parsers, and refuses the others', async (t) => {
  const posts = {
    value: (text) => ({ x: text, 'x~parser': 'value' }),
    list: (text) => ({ x: text, 'x~parser': 'list' }),
    checkbox: (text) => ({ x: text, 'x~parser': 'checkbox' }),
    yesNo: (text) => ({ x: text, 'x~parser': 'yesNo' }),
    dayMonthYear: () => dateParts('x', '27', '3', '2026'),
    splitDateTime: () => partsOf('x', 'splitDateTime', { date: '2026-03-27', time: '14:30' }),
    constructor: (text) => ({ x: text, 'x~parser': 'constructor' }),
    nonesuch: (text) => partsOf('x', 'nonesuch', { part: text }),
  }
  const kinds = [
    [{ type: 'string' }, 'a', 'a', ['value']],
    [{ type: 'integer' }, '1', 1, ['value']],
    [{ enum: ['a', 'b'] }, 'a', 'a', ['value']],
    [{}, '[1]', [1], ['value']],
    [{ type: 'boolean' }, 'yes', true, ['value', 'checkbox', 'yesNo']],
    [TAGS, 'a', ['a'], ['list']],
    [object({ a: DATE }), 'a', undefined, []],
    [DATE, '2026-03-27', '2026-03-27', ['value', 'dayMonthYear']],
    [MOMENT, '2026-03-27T14:30', '2026-03-27T14:30:00Z', ['value', 'splitDateTime']],
  ]
  for (const [schema, text, value, allowed] of kinds) {
    const field = await oneField(t, schema)
    for (const [name, post] of Object.entries(posts)) {
      const expected = allowed.includes(name) ? value : NOT_ALLOWED
      t.strictSame(await field.send(post(text)), expected, `${name} on ${JSON.stringify(schema)}`)
    }
  }
})

t.test('checkbox, yesNo and list give silence a meaning', async (t) => {
  const silent = (parser) => ({ 'x~parser': parser, '~shown': '' })
  const flag = await oneField(t, { type: ['boolean', 'null'] }, { initial: { x: true } })
  t.equal(await flag.send({ '~shown': '' }), true)
  t.equal(await flag.send(silent('checkbox')), false)
  t.equal(await flag.send(silent('yesNo')), null)
  t.equal(await flag.send({ ...silent('yesNo'), x: 'unknown' }), null)
  t.strictSame(await (await oneField(t, TAGS, { initial: { x: ['a'] } })).send(silent('list')), [])
})

t.test('31 February shows again as typed, also after a row button', async (t) => {
  const day = { ...DATE, 'x-widget': 'SelectDate' }
  const app = await makeFormApp(t, object({ born: day, days: { type: 'array', items: day } }))
  const shown = (page, name) => Object.keys(dateParts(name)).map((part) => page.value(part))
  const typed = ['31', '2', '2026']
  const withRow = await (await Page.open(app)).press('add:days', dateParts('born', ...typed))
  t.strictSame([shown(withRow, 'born'), withRow.summary], [typed, []])
  const withTwo = await withRow.press('add:days', dateParts('days.0', '30', 'Feb', '26'))
  const moved = await withTwo.press('down:days.0', dateParts('days.1', '1', '3', '2026'))
  const rejected = await moved.submit()
  t.strictSame(
    ['born', 'days.0', 'days.1'].map((name) => shown(rejected, name)),
    [typed, ['1', '3', '2026'], ['30', 'Feb', '26']],
  )
  t.match(rejected.summary, [/not in the calendar/, /four digits/])
  t.strictSame(shown(await Page.post(app, { born: '2026-02-31' }), 'born'), typed, 'and when it was posted whole')
})

t.test('a bundled parser’s result is validated, and half an answer is an error', async (t) => {
  const day = await oneField(t, { ...DATE, formatMinimum: '2026-01-01' })
  t.strictSame(await day.send(dateParts('x', '1', '1', '2025')), { error: 'Enter January 1, 2026 or later' })
  const moment = await oneField(t, MOMENT, { props: { widget: 'SplitDateTime' } })
  const halves = (date, time) => partsOf('x', 'splitDateTime', { date, time })
  t.strictSame(await moment.type(halves('2026-03-27', '')), { error: 'Enter both a date and a time' })
  t.equal(await moment.type(halves('27 August 2026', '2 pm')), '2026-08-27T14:00:00Z')
  t.equal(await moment.type(halves('', '')), undefined)
})

t.test('pounds and pence, from parts to a value', async (t) => {
  const field = await oneField(t, { type: 'integer', maximum: 50_000 }, { ...MONEY, props: AS_MONEY, required: true })
  t.equal(await field.type(money('12', '05')), 1205)
  t.equal(await field.type(money('12', '')), 1200)
  t.equal(await field.send({ x: '1205' }), 1205)
  t.strictSame(await field.type(money('', '')), { error: 'This field is required' })
  t.strictSame(await field.type(money('501', '00')), { error: 'Enter 50,000 or less' })
  const rejected = await (await Page.open(field.app)).submit(money('a "dozen"', '5'))
  t.strictSame(rejected.summary, ['X: Enter pounds and pence in digits, like 12 and 05'])
  t.strictSame(
    Object.keys(money()).map((name) => rejected.value(name)),
    ['a "dozen"', '5'],
  )
  t.strictSame(await (await oneField(t, { type: 'string' }, MONEY)).send(money('1', '00')), NOT_ALLOWED)
})

for (const source of SOURCES) {
  t.test(`pounds and pence, from a value to parts, with the record from ${source}`, async (t) => {
    const options = { ...MONEY, page: drawnWith({ x: AS_MONEY }) }
    const open = async (x) => Page.open(await makeEditor(t, source, object({ x: { type: 'integer' } }), { x }, options))
    const page = await open(1205)
    t.strictSame(
      Object.keys(money()).map((name) => page.value(name)),
      ['12', '05'],
    )
    t.strictSame(outcome(page.app, await page.submit(money('13', '05'))), { x: 1305 })
    const refund = await open(-250)
    t.strictSame(outcome(refund.app, await refund.submit()), { x: -250 }, 'untouched parts are not parsed')
  })
}

t.test('a careless parser cannot fail the request or get a value past the guards', async (t) => {
  const withParser = (overrides, schema, options) => {
    const parser = { fields: ['StringField', 'ChoiceField'], parts: ['a'], format: (a) => ({ a }), ...overrides }
    return oneField(t, schema, { plugin: { parsers: { own: parser } }, ...options })
  }
  const text = { type: 'string' }
  const post = { 'x~own~a': 'zzz' }
  const throwing = ({ a }) => JSON.parse(a)
  for (const parse of [throwing, async (parts) => throwing(parts)]) {
    const field = await withParser({ parse }, text)
    t.strictSame(await field.send(post), { error: 'Check this value' })
    t.match(field.app.warnings(), [{ field: 'x', parser: 'own' }])
  }
  const secret = await withParser({ parse: throwing }, { ...text, writeOnly: true })
  await secret.send(post)
  t.notMatch(JSON.stringify(secret.app.logs), 'zzz')
  t.match(await (await withParser({ parse: () => ({}) }, text)).send(post), { error: /not the right kind/ })
  const chosen = await withParser({ parse: ({ a }) => a }, text, { form: { choices: { x: () => ['yes'] } } })
  t.strictSame(await chosen.send(post), { error: 'Choose one of the options' })
  t.equal(await chosen.send({ 'x~own~a': 'yes' }), 'yes')
  const drawing = {
    page: `<% define('Own', (f) => { %><input<%~ attrs(f.parts('own').a.control()) %>><% }) %>${drawnWith({ x: { widget: ':Own' } })}`,
  }
  const trusting = { format: (value) => ({ a: /^#(\d+)$/.exec(value)[1] }), parse: ({ a }) => `#${a}` }
  t.match(await (await withParser(trusting, { ...text, pattern: '^#\\d+$' }, drawing)).send('zzz'), { error: /format/ })
})
