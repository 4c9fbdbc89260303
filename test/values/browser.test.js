import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { byTurns } from '../support/effort.js'
import { drawnWith, makeEditor, SOURCES } from './support.js'

const open = await useBrowser(t)

const TEXT = { type: 'string' }
const NUMBER = { type: 'number' }
const INTEGER = { type: 'integer' }
const formatted = (format) => ({ type: 'string', format })
const MOMENT = formatted('date-time')
const BERLIN = { timeZone: 'Europe/Berlin' }

/** One form from rows of [schema, values, props], with a field for each value. */
function spread(rows) {
  const [properties, record, props] = [{}, {}, {}]
  for (const [row, [schema, values, own = {}]] of rows.entries()) {
    for (const [index, value] of values.entries()) {
      const name = `f${row}_${index}`
      properties[name] = schema
      props[name] = own
      if (value !== undefined) record[name] = value
    }
  }
  return { properties, record, page: drawnWith(props) }
}

function refusedBy(page) {
  return page.$$eval('form :invalid:not(fieldset)', (controls) =>
    controls.map(({ name, value, validationMessage }) => `${name}=${value}: ${validationMessage}`),
  )
}

/** Submits, and gives the messages of the summary. */
async function submit(page) {
  const refused = await refusedBy(page)
  if (refused.length > 0) throw new Error(`The browser refuses ${refused.join('; ')}`)
  await press(page, page.locator('button').last())
  return page.locator('[id$="--summary"] li').allInnerTexts()
}

const control = (page, name) => page.locator(`[name="${name}"]`)

/** Enters text as a keyboard does, so that `maxlength` and the browser's own filters apply. */
async function enter(page, name, text) {
  await control(page, name).selectText()
  await page.keyboard.insertText(text)
}

const AWKWARD = ['', ' ', ' a ', '\nfirst', '\n\n', 'a\r\nb', 'a\rb', 'a\n', 'nul\0', '\ud83d', '<&"\'>', undefined]
const MOMENTS = [
  '2026-03-27T14:30:00Z',
  '2026-03-27T14:30:15Z',
  '2026-03-27T14:30:15.120Z',
  '2026-03-27T14:30:15.123456789+05:30',
  '2026-03-27t14:30:00z',
  '2026-10-25T00:30:00Z',
  '2026-10-25T01:30:00Z',
  '1890-01-01T00:00:00Z',
  '9999-12-31T23:59:59Z',
  '0000-01-01T00:00:00Z',
  '2016-12-31T23:59:60Z',
  undefined,
]
const DAYS = ['2026-03-05', '0001-01-01', '0000-01-01', undefined]
const NUMBERS = [0, -1.5, 1.234, 1e21, 1e-7, 0.1 + 0.2, 33.333333333333336, 12.3456789012345, 250, undefined]
const STORED = spread([
  ...['TextInput', 'Textarea', 'HiddenInput', 'TelInput', 'SearchInput'].map((widget) => [TEXT, AWKWARD, { widget }]),
  [TEXT, ['#aabbcc', '#AABBCC', '#abc', 'red', '', undefined], { widget: 'ColorInput' }],
  [formatted('email'), ['Ada@Example.COM', 'ada@xn--bcher-kva.example', `a@${'b'.repeat(64)}.example`]],
  [TEXT, [' ada@example.com ', 'ada@bücher.example', 'nobody'], { widget: 'EmailInput' }],
  [formatted('uri'), ['HTTPS://Example.com', 'urn:isbn:0451450523', 'http://example.com:99999', 'http://1.2.3.4.5/']],
  ...['NumberInput', 'RangeInput', 'HiddenInput', 'TextInput'].map((widget) => [NUMBER, NUMBERS, { widget }]),
  [{ ...INTEGER, minimum: 1, maximum: 10, multipleOf: 2 }, [2, 10], { widget: 'RangeInput' }],
  [{ ...INTEGER, minimum: 200 }, [250], { widget: 'RangeInput' }],
  [INTEGER, [Number.MAX_SAFE_INTEGER, 2 ** 60, 1e21]],
  ...['DateInput', 'SelectDate'].map((widget) => [formatted('date'), DAYS, { widget }]),
  [formatted('time'), ['14:30:00Z', '14:30:00+02:00', '14:30:15.5Z', '14:30:15.123456-08:00', '23:59:60Z', undefined]],
  ...['DateTimeInput', 'SplitDateTime', 'HiddenInput'].map((widget) => [MOMENT, MOMENTS, { widget }]),
  ...['CheckboxInput', 'NullBooleanSelect', 'RadioSelect', 'Select', 'HiddenInput'].flatMap((widget) => [
    [{ type: 'boolean' }, [true, false, undefined], { widget }],
    [{ type: ['boolean', 'null'] }, [true, false, null, undefined], { widget }],
  ]),
  ...['Select', 'RadioSelect', 'HiddenInput'].map((widget) => {
    const members = ['', ' a  b ', 'a\nb', 1, '1', null]
    return [{ enum: members }, [...members, undefined], { widget }]
  }),
  ...['CheckboxSelectMultiple', 'SelectMultiple', 'MultipleHiddenInput'].map((widget) => [
    { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', ''] } },
    [['b', '', 'a'], [], undefined],
    { widget },
  ]),
  [{}, [null, '', 'a\r\nb', { a: [1, '\u2028'] }, undefined]],
])

for (const source of SOURCES) {
  const test = byTurns(t, SOURCES, source)

  test(`every widget gives a stored value back unchanged, with the record from ${source}`, async (t) => {
    const schema = object({ ...STORED.properties, code: { type: 'string', not: { const: 'wrong' } } })
    const plugin = { ...BERLIN, locale: 'de' }
    // Production draws from kept markup, so one of the two runs takes that path.
    const production = source === 'the route'
    const app = await makeEditor(t, source, schema, STORED.record, { page: STORED.page, plugin, production })
    const page = await open(t, app, '/', { locale: 'de-DE' })
    t.strictSame(await submit(page), [])
    t.strictSame(app.received, STORED.record)
    app.received = undefined
    await page.goto('/')
    await control(page, 'code').fill('wrong')
    t.equal((await submit(page)).length, 1)
    await control(page, 'code').fill('')
    t.strictSame(await submit(page), [])
    t.strictSame(app.received, STORED.record, 'also after a rejected post')
  })

  test(`a date-time is shown and read in the stated zone, with the record from ${source}`, async (t) => {
    const schema = object({ start: MOMENT, late: MOMENT, split: MOMENT, fresh: MOMENT, clock: formatted('time') })
    const record = { start: '2026-07-01T10:00:00Z', late: '2026-10-25T01:30:00Z', clock: '09:00:00+05:30' }
    const options = { page: drawnWith({ split: { widget: 'SplitDateTime' } }), plugin: BERLIN }
    const app = await makeEditor(t, source, schema, record, options)
    const page = await open(t, app, '/', { timezoneId: 'America/Los_Angeles' })
    t.equal(await control(page, 'start').inputValue(), '2026-07-01T12:00')
    t.equal(await page.getByText('Time zone: Europe/Berlin').count(), 4)
    await control(page, 'start').fill('2026-03-29T02:30')
    await control(page, 'late').fill('2026-10-25T02:45')
    await control(page, 'fresh').fill('2026-10-25T02:45')
    await control(page, 'clock').fill('10:15')
    await control(page, 'split~splitDateTime~date').fill('2026-01-15')
    await control(page, 'split~splitDateTime~time').fill('08:00')
    t.match(await submit(page), [/does not exist in Europe\/Berlin/])
    t.equal(await control(page, 'start').inputValue(), '2026-03-29T02:30')
    await control(page, 'start').fill('2026-03-29T03:30')
    t.strictSame(await submit(page), [])
    t.strictSame(app.received, {
      start: '2026-03-29T01:30:00Z',
      late: '2026-10-25T01:45:00Z',
      split: '2026-01-15T07:00:00Z',
      fresh: '2026-10-25T00:45:00Z',
      clock: '10:15:00+05:30',
    })
  })
}

t.test('a slider with the template’s own scale does not move a stored value onto it', async (t) => {
  const { properties, record, page } = spread([[INTEGER, [4, 3, 50], { widget: 'RangeInput', max: 10, step: 2 }]])
  const app = await makeFormApp(t, object(properties), { page, initial: record })
  const tab = await open(t, app)
  t.strictSame(await tab.$$eval('[name^=f]', (all) => all.map(({ type, value }) => `${type} ${value}`)), [
    'range 4',
    'number 3',
    'number 50',
  ])
})

t.test('the browser lets through what the schema accepts', async (t) => {
  const { properties, record, page } = spread([
    [{ ...NUMBER, multipleOf: 0.01 }, [19.99, 0.07, 123456789.07]],
    [NUMBER, [1.5]],
    [{ ...NUMBER, minimum: 0.005, multipleOf: 0.01 }, [0.01]],
    [{ ...NUMBER, exclusiveMinimum: 0, exclusiveMaximum: 1 }, [0.0001, 0.9999]],
    [{ ...NUMBER, exclusiveMinimum: 0.3, exclusiveMaximum: 0.7, multipleOf: 0.1 }, [0.4, 0.6]],
    [{ ...INTEGER, minimum: 0.5, maximum: 2.5 }, [1, 2]],
    [{ ...INTEGER, minimum: -7, multipleOf: 5 }, [-5, 10]],
    [{ ...INTEGER, multipleOf: 2.5 }, [5]],
    [{ ...INTEGER, exclusiveMinimum: 1234567890123456 }, [1234567890123457]],
    [{ ...TEXT, minLength: 3, maxLength: 3 }, ['😀😀😀', 'abc']],
    [{ ...TEXT, pattern: '\\d' }, ['a1b']],
    [{ ...TEXT, pattern: '^a|b$' }, ['ax', 'xb']],
    [{ ...TEXT, pattern: '^[\\w.-]+$' }, ['a-b.c']],
    [{ ...TEXT, pattern: '^[a-z(|)/]+$' }, ['(a|b)']],
    [{ ...TEXT, pattern: '^[a&&b]$' }, ['&']],
    [{ ...TEXT, pattern: '^[[a]+$' }, ['[a']],
    [{ ...TEXT, pattern: '^\\p{L}.$' }, ['é😀']],
    [{ ...TEXT, pattern: '^5\\$' }, ['5$ each']],
    [formatted('email'), ["o'hara+tag@sub.example.co.uk"]],
    [formatted('uri'), ['urn:isbn:0451450523', 'mailto:ada@example.com', 'https://[::1]:8080/a?b#c']],
    [formatted('uri-reference'), ['../a']],
  ])
  const app = await makeFormApp(t, object(properties), { page })
  const tab = await open(t, app)
  for (const [name, value] of Object.entries(record)) await enter(tab, name, String(value))
  t.strictSame(await submit(tab), [])
  t.strictSame(app.received, record)
})

t.test('the browser still enforces what HTML can say', async (t) => {
  const { properties, record, page } = spread([
    [{ ...NUMBER, multipleOf: 0.01 }, ['0.001']],
    [{ ...INTEGER, exclusiveMinimum: 0 }, ['0', '1.5']],
    [{ ...TEXT, minLength: 3 }, ['ab']],
    [{ ...TEXT, pattern: '\\d' }, ['abc']],
    [formatted('email'), ['ada']],
  ])
  const tab = await open(t, await makeFormApp(t, object(properties), { page }))
  for (const [name, text] of Object.entries(record)) await enter(tab, name, text)
  t.equal((await refusedBy(tab)).length, Object.keys(record).length)
})

t.test('steps are not counted from a stored value that is off them', async (t) => {
  const app = await makeFormApp(t, object({ x: { ...INTEGER, multipleOf: 5 } }), { initial: { x: 7 } })
  const page = await open(t, app)
  await enter(page, 'x', '10')
  await submit(page)
  t.strictSame(app.received, { x: 10 })
})

t.test('a colour picker satisfies a pattern that wants capitals', async (t) => {
  const app = await makeFormApp(t, object({ x: { ...TEXT, pattern: '^#[0-9A-F]{6}$', 'x-widget': 'ColorInput' } }))
  const page = await open(t, app)
  await control(page, 'x').fill('#aabbcc')
  await submit(page)
  t.strictSame(app.received, { x: '#AABBCC' })
})

t.test('text that is no integer gets an error, and shows as typed', async (t) => {
  const { properties, record, page } = spread([[INTEGER, ['0x10', 'Infinity', '12abc', '9007199254740993', '1e999']]])
  const app = await makeFormApp(t, object(properties), { page })
  const tab = await open(t, app)
  // Other browsers let any text into a number input.
  await tab.$$eval('[type=number]', (inputs) => {
    for (const input of inputs) input.type = 'text'
  })
  for (const [name, text] of Object.entries(record)) await enter(tab, name, text)
  t.match(await submit(tab), [/whole number/, /whole number/, /whole number/, /too many digits/, /too many digits/])
  for (const [name, text] of Object.entries(record)) t.equal(await control(tab, name).inputValue(), text)
  t.equal(app.received, undefined)
})

t.test('a newline counts as one character, and is stored as LF', async (t) => {
  const app = await makeFormApp(t, object({ x: { ...TEXT, maxLength: 6, 'x-widget': 'Textarea' } }))
  const page = await open(t, app)
  await enter(page, 'x', '\na\nb\ncde')
  t.strictSame(await submit(page), ['X: Enter no more than 6 characters'])
  t.equal(await control(page, 'x').inputValue(), '\na\nb\ncde')
  await enter(page, 'x', '\na\nb\nc')
  await submit(page)
  t.strictSame(app.received, { x: '\na\nb\nc' })
})
