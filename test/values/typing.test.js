import t from 'tap'
import { asciiEmail, asciiReference, asciiUrl } from '../../dist/schemas/text/addresses.js'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { oneField, outcome } from './support.js'

const TEXT_BOX = { props: { widget: 'TextInput' } }
const DATE = { type: 'string', format: 'date' }

/** Each row is [text, expected, locale]. A pattern stands for an error's message. */
async function check(t, enter, rows) {
  for (const [text, expected, locale] of rows) {
    const title = `${JSON.stringify(text).slice(0, 60)} in ${locale ?? 'en'}`
    const result = await enter(text, locale)
    if (expected instanceof RegExp) t.match(result, { error: expected }, title)
    else t.strictSame(result, expected, title)
  }
}

t.test('numbers in a text box follow the locale', async (t) => {
  const field = await oneField(t, { type: 'number' }, TEXT_BOX)
  await check(t, field.type, [
    [' 12.5\u00a0', 12.5],
    ['１２．５', 12.5],
    ['\u221212', -12],
    ['+.5', 0.5],
    ['-0', 0],
    ['1e3', 1000],
    ['1,234.5', 1234.5],
    ['1 234', 1234],
    ['1,5', /commas and points.*12,345\.6/],
    ['1,23,456', /commas and points/],
    ['0,123', /commas and points/],
    ['1 234,567', /commas and points/],
    ['1.234,5', /commas and points/],
    ['2²', /Enter a number, like 12 or 3\.5/],
    ['12%', /Enter a number/],
    ['1e999', /too many digits/],
    ['1e-999', /too many digits/],
    ['12345678901234567.5', /too many digits/],
    [`1.${'1'.repeat(200_000)}e0`, /Enter a number/],
    ['1,5', 1.5, 'de'],
    ['1,234', 1.234, 'de'],
    ['1.5', 1.5, 'de'],
    ['1.234,5', 1234.5, 'de'],
    ['1.234.567', 1234567, 'de'],
    ['1.234', /1234 oder 1,234/, 'de'],
    ['1,234.5', /Kommas und Punkte.*12\.345,6/, 'de'],
    ['x', /12 oder 3,5/, 'de'],
    ['1.234', /1234 oder 1,234/, 'de-AT'],
    ['1.234', /1234 ou 1,234/, 'fr'],
    ['1\u202f234,5', 1234.5, 'fr'],
    ['1.234,5', 1234.5, 'es'],
    ['1,234.5', 1234.5, 'es-MX'],
    ["1'234.5", 1234.5, 'de-CH'],
    ['1,234', /Kommas und Punkte/, 'de-CH'],
    ['x', /12 oder 3\.5/, 'de-CH'],
    ['12,34,567.5', 1234567.5, 'en-IN'],
    ['1,234', 1.234, 'it, en;q=0.8'],
  ])
})

t.test('what Intl writes in a locale is read back in it', async (t) => {
  const field = await oneField(t, { type: 'number' }, TEXT_BOX)
  const locales = 'en en-IN en-ZA de de-AT de-CH fr fr-CH es es-MX pt-BR sv pl ru tr he ar ar-EG ar-MA fa bn mr my ja'
  for (const locale of locales.split(' ')) {
    const numbers = [0.5, -12, 1234.5, -1234567.25, 12345678]
    const read = []
    for (const number of numbers) read.push(await field.type(new Intl.NumberFormat(locale).format(number), locale))
    t.strictSame(read, numbers, locale)
  }
})

t.test('a number input that is written by hand posts a point in any locale', async (t) => {
  await check(t, (await oneField(t, { type: 'number' })).send, [
    ['1.234', 1.234, 'de'],
    ['1.234', 1.234, 'fr'],
    ['1,5', 1.5, 'de'],
  ])
})

t.test('whole numbers', async (t) => {
  await check(t, (await oneField(t, { type: 'integer' }, TEXT_BOX)).type, [
    ['007', 7],
    ['12.00', 12],
    ['1.5e3', 1500],
    ['1,000', 1000],
    ['1.000', 1000, 'de'],
    ['12.5', /whole number/],
    ['1.0000000000000000001', /whole number/],
    ['9007199254740991', 9007199254740991],
    ['9007199254740992', /too many digits/],
  ])
  await check(t, (await oneField(t, { type: 'integer' })).send, [['1.000', /nicht eindeutig/, 'de']])
})

t.test('a number keeps its meaning from one round to the next', async (t) => {
  const schema = object({ count: { type: 'integer' }, price: { type: 'number' }, name: { type: 'string' } }, ['name'])
  const app = await makeFormApp(t, schema, { plugin: { locale: 'de' } })
  const inTextBoxes = await Page.post(app, { count: 'viele', price: 'teuer' })
  const second = await inTextBoxes.submit({ count: '1.000', price: '2.500' })
  const third = await second.submit({ name: 'Ada' })
  t.match(third.summary, [/2500 oder 2,500/])
  t.strictSame(outcome(app, await third.submit({ price: '2500' })), { count: 1000, price: 2500, name: 'Ada' })
})

t.test('yes and no', async (t) => {
  await check(t, (await oneField(t, { type: 'boolean' })).send, [
    ...['on', '1', 'yes', 'TRUE', ' Y ', '１'].map((text) => [text, true]),
    ...['off', '0', 'No', 'FALSE'].map((text) => [text, false]),
    ['Ja', true, 'de'],
    ['nein', false, 'de'],
    ['si', true, 'es'],
    [['false', 'true'], true],
    ['maybe', /Answer yes or no/],
    ['2', /Answer yes or no/],
  ])
})

t.test('addresses', async (t) => {
  await check(t, (await oneField(t, { type: 'string', format: 'email' })).send, [
    [' Ada@Example.com\u00a0', 'Ada@Example.com'],
    ['\u202aada@example.com\u202c', 'ada@example.com'],
    ['ａｄａ＠example.com', 'ada@example.com'],
    ['ada@bücher.example', 'ada@xn--bcher-kva.example'],
    ['ada@bücher.example/x', /email address/],
    ['ada @example.com', /email address/],
  ])
  await check(t, (await oneField(t, { type: 'string', format: 'uri' })).send, [
    [' https://Example.com\t', 'https://Example.com'],
    ['https://example.com/Köln', 'https://example.com/K%C3%B6ln'],
    [`https://example.com/${'ö'.repeat(2048)}`, /web address/],
    ['example.com', /web address like https:/],
  ])
})

t.test('an accented domain is read the same after many posts', async (t) => {
  const answersTo = (read, text) => [...new Set(Array.from({ length: 100_000 }, () => read(text)))]
  t.strictSame(answersTo(asciiEmail, 'ada@bü.de'), ['ada@xn--b-eha.de'])
  t.strictSame(answersTo(asciiUrl, 'https://bücher.example/'), ['https://xn--bcher-kva.example/'])
  t.strictSame(answersTo(asciiReference, 'https://bücher.example/'), ['https://xn--bcher-kva.example/'])
  const noDomain = 'https://\u00c3\u009f.example/'
  t.strictSame(answersTo(asciiUrl, noDomain), [noDomain], 'and so is one that would be valid if it were UTF-8')
})

t.test('dates in a text box', async (t) => {
  const spellings = [' 2026-03-27 ', '2026/3/27', '２０２６－０３－２７', '2026年3月27日', '27/03/2026', '3/27/2026']
  await check(t, (await oneField(t, DATE, TEXT_BOX)).type, [
    ...[...spellings, '27 March 2026', '27-Mar-2026', 'March 27th, 2026'].map((text) => [text, '2026-03-27']),
    ['27. März 2026', '2026-03-27', 'de'],
    ['1er août 2026', '2026-08-01', 'fr'],
    ['27 de marzo de 2026', '2026-03-27', 'es'],
    ['3.4.2026', '2026-04-03', 'de'],
    ['4/4/2026', '2026-04-04'],
    ['03/04/2026', /two ways: write 2026-04-03 for April 3, 2026, or 2026-03-04 for March 4, 2026/],
    ['03/04/2026', /deux façons/, 'fr'],
    ['3.4.2026', /two ways/],
    ['27/03/26', /year-month-day/],
    ['2026-02-29', /real date/],
    ['2028-02-29', '2028-02-29'],
    ['31 February 2026', /not in the calendar/],
  ])
})

t.test('times in a text box', async (t) => {
  await check(t, (await oneField(t, { type: 'string', format: 'time' }, TEXT_BOX)).type, [
    ...['14:30', ' 14:30:00 ', '2:30 PM', '2.30pm', '14.30', '14h30', '14:30 Uhr'].map((text) => [text, '14:30:00Z']),
    ['2 pm', '14:00:00Z'],
    ['14 h', '14:00:00Z'],
    ['12:05 am', '00:05:00Z'],
    ['9:05+0100', '09:05:00+01:00'],
    ...['14', '14.5', '24:00', '14:30 pm', '14:60'].map((text) => [text, /Enter a time like/]),
  ])
  const plugin = { timeZone: 'Europe/Berlin' }
  await check(t, (await oneField(t, { type: 'string', format: 'date-time' }, { ...TEXT_BOX, plugin })).type, [
    ['2026-03-27 14:30', '2026-03-27T13:30:00Z'],
    ['March 27, 2026 at 2:30 pm', '2026-03-27T13:30:00Z'],
    ['27. 03. 2026, 14:30 Uhr', '2026-03-27T13:30:00Z', 'de'],
    ['2026-03-27T14:30:15.25-05:00', '2026-03-27T14:30:15.25-05:00'],
    ['03/04/2026 14:30', /two ways/],
    ['2026-03-27', /date and time/],
  ])
})

t.test('day, month and year', async (t) => {
  const field = await oneField(t, DATE, { props: { widget: 'SelectDate' } })
  const enter = (text, locale) => {
    const [day, month, year] = text.split('|')
    return field.type({ 'x~dayMonthYear~day': day, 'x~dayMonthYear~month': month, 'x~dayMonthYear~year': year }, locale)
  }
  await check(t, enter, [
    ...['5|3|2026', ' 05 |03| 2026', '５|３|２０２６', '5th|MAR|2026', '5.|3.|2026'].map((text) => [
      text,
      '2026-03-05',
    ]),
    ['5|Sept.|2026', '2026-09-05'],
    ['5|marz|2026', '2026-03-05', 'de'],
    ['5|October|2026', '2026-10-05', 'de'],
    ['5|Jänner|2026', '2026-01-05', 'de-AT'],
    ['5|fevrier|2026', '2026-02-05', 'fr'],
    ['5|марта|2026', '2026-03-05', 'ru'],
    ['5|jui|2026', /numéro du mois/, 'fr'],
    ['5|1.2|2026', /month as a number/],
    ['5|13|2026', /month as a number/],
    ['5|3|26', /four digits/],
    ['5||2026', /a day, a month and a year/],
    ['x|3|2026', /not in the calendar/],
    ['||', undefined],
  ])
})
