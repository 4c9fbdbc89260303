import fc from 'fast-check'
import t from 'tap'
import { makeApp, makeFormApp, object } from '../support/app.js'
import { seeded } from '../support/effort.js'
import { Page } from '../support/page.js'
import { drawnWith, makeEditor, outcome, SOURCES } from './support.js'

const NUMBER = { type: 'number' }
const money = (currency, own = NUMBER) => ({ ...own, 'x-widget': 'MoneyInput', 'x-currency': currency })
const plugin = { locale: (request) => request.headers['accept-language'] }
const speaking = (locale) => ({ 'accept-language': locale })
const open = (app, locale) => Page.open(app, '/', speaking(locale))
const submit = (page, changes, locale, action) => page.submit(changes, { headers: speaking(locale), action })

/** A form of one amount, whose currency the template takes from the address. */
async function makeTill(t, schema = NUMBER, { initial, production = true } = {}) {
  const page = `<%~ renderForm(it.form, () => { %><%~ formField('x', { widget: 'MoneyInput', currency: it.currency }) %>
    <% for (const { code } of it.form.errors) { %><samp><%= code %></samp><% } %><% }) %>`
  const app = await makeApp(t, { templates: { page }, plugin, production, fastify: { logger: false } })
  const view = async (request, reply) => reply.view('page', { form: await reply.form(), ...request.query })
  app.get('/', view)
  const form = { view, initial: () => ({ x: app.stored ?? initial }) }
  app.post('/', { schema: { body: object({ x: schema }) }, form }, ({ body }) => ({ x: body.x }))
  const show = (currency, locale) => Page.open(app, `/?currency=${currency}`, speaking(locale))
  /** The value; or the error's code, if the page has kept the text. */
  async function type(text, currency, locale) {
    const answer = await submit(await show(currency, locale), text === undefined ? {} : { x: text }, locale)
    if (answer.status === 200) return JSON.parse(answer.html).x
    return answer.value('x') === text ? answer.find('samp').text : answer.html
  }
  return { app, show, type }
}

t.test('an amount is shown as its locale and currency write it', async (t) => {
  const { app, show } = await makeTill(t)
  const rows = [
    [19.9, 'EUR', 'en', '€ 19.90'],
    [19.9, 'EUR', 'de', '19,90 €'],
    [19.9, 'eur', 'nl', '€ 19,90'],
    [19.9, 'CHF', 'de-CH', 'CHF 19.90'],
    [19.9, 'CHF', 'fr-CH', '19.90 CHF'],
    [-1234567, 'USD', 'fr', '-1234567,00 $US'],
    [1990, 'JPY', 'en', '¥ 1990'],
    [1.5, 'KWD', 'en', 'KWD 1.500'],
    [0, 'XYZ', 'en', 'XYZ 0.00'],
    [19.999, 'EUR', 'de', '19,999 €'],
    [1e21, 'JPY', 'en', '¥ 1000000000000000000000'],
    [1.5e-7, 'EUR', 'en', '€ 0.00000015'],
    [5, '', 'de', '5,00'],
  ]
  for (const [value, currency, locale, wanted] of rows) {
    app.stored = value
    const parts = (await show(currency, locale)).all('.sf-money > *')
    t.equal(parts.map((part) => part.getAttribute('value') ?? part.text).join(' '), wanted)
  }
})

const PASTED = {
  'EUR en': [
    [19.9, '19.90', '19.9', '19,90', '€19.90', '19,90\u00a0€', 'EUR 19.90', '19.90eur', '€19.90 EUR', '19.90 euros'],
    [19.9, '+19.90', '019.90', '19.9000', '\u200b 19.90\t', '１９．９０', '١٩٫٩٠', '۱۹٫۹۰', '१९.९०'],
    [1234.5, '1,234.50', '1.234,50', '1 234,50', '1\u202f234,5', '1\u2009234.50', "1'234.50", '1’234.50', '١٬٢٣٤٫٥'],
    [1234, '1,234', '1 234', '1234.', '1,234.-', '1.234,00'],
    [1234567, '1,234,567', '1.234.567', '12,34,567'],
    [12, '12,-', '12.–', '12,--', '12:-', '€ 12,-', '12,- €'],
    [0.5, '.5', '€.50', '0,50', '0.500'],
    [-19.9, '-19.90', '−19.90', '– 19,90 €', '-€19.90', '€-19.90', '(€19.90)', '19.90-', '\u200e-19.90'],
    [0, '0', '-0.00'],
    [undefined, '', '  '],
    ['ambiguousAmount', '1.234', '1.000', '1,0000', '12345,000', 'EUR.50'],
    ['decimalPlaces', '19.9999', '0.001', '1,234.567'],
    ['otherCurrency', '$19.90', '19.90 USD', '£5', '€5 GBP', '50¢', '5 zł', '5 kr', 'chf 5'],
    ['type', 'ten', '€', '5k', '5 m', '1e3', '0x10', '5%', '2²', '5-6', '5-', '--5', '-5.00-', '(5', '(-5)', '19 90'],
    ['type', '1,23,4', '1.234.56', '1,234 567', '1.234,567.00', '19€90', '12.50,-', '5 or 6', '9'.repeat(501)],
    ['precision', '90071992547409.93', '9007199254740993'],
  ],
  'EUR de': [
    [19.9, '19,90', '19.90', '19,90 Euro'],
    [1234, '1.234', '1.234,-'],
    ['ambiguousAmount', '1,234'],
  ],
  'EUR de-AT': [[1234, '€ 1.234', '1 234']],
  'EUR fr': [['ambiguousAmount', '1,234', '1.234']],
  'CHF de-CH': [
    [1234, "Fr. 1'234.–", 'Fr.1234', 'CHF 1’234'],
    ['ambiguousAmount', '1,234', '1.234'],
  ],
  'USD en': [
    [5, '$5', 'US$5', '5 US dollars', 'USD $5', '5 $ US'],
    ['otherCurrency', 'CA$5', 'R$5', '$5 CAD'],
  ],
  'INR en-IN': [[123456, '₹1,23,456', 'Rs.1,23,456', 'Rs. 123456.00']],
  'JPY ja': [
    [1234, '￥1,234', '¥1234', '１，２３４円', '1234.00'],
    ['decimalPlaces', '19.5'],
    ['ambiguousAmount', '1.234', '1,00'],
  ],
  'KWD en': [
    [1.234, '1.234', 'KWD 1.234'],
    [1234.567, '1,234.567', '1.234,567'],
    ['ambiguousAmount', '1,234'],
    ['decimalPlaces', '1.2345'],
  ],
  'MMK en': [
    [5, 'K5'],
    ['type', '5K'],
  ],
  ' en': [
    [5.5, '5,50'],
    ['type', '€5'],
  ],
}

t.test('what people paste is read, or refused and kept as typed', async (t) => {
  const { type } = await makeTill(t)
  for (const [where, rows] of Object.entries(PASTED)) {
    const wrong = []
    for (const [wanted, ...texts] of rows) {
      for (const text of texts) {
        const got = await type(text, ...where.split(' '))
        if (!Object.is(got, wanted)) wrong.push([text, wanted, got])
      }
    }
    t.strictSame(wrong, [], where)
  }
})

const LOCALES = 'en en-IN en-ZA de de-AT de-CH fr fr-CA es pt-BR nl sv pl ru tr ja zh ko hi bn he ar-EG fa'.split(' ')
const locales = fc.constantFrom(...LOCALES)
const currencies = fc.constantFrom(...'EUR USD GBP JPY KWD CHF INR SEK BRL EGP'.split(' '))

t.test('what Intl writes is read in its own locale, and in another is never a different amount', async (t) => {
  const { type } = await makeTill(t)
  const units = fc.oneof(fc.integer({ min: -1e6, max: 1e6 }), fc.integer({ min: -1e12, max: 1e12 }))
  const displays = fc.constantFrom('symbol', 'narrowSymbol', 'code')
  const agree = fc.asyncProperty(
    units,
    currencies,
    displays,
    locales,
    locales,
    async (count, currency, currencyDisplay, own, other) => {
      const format = new Intl.NumberFormat(own, { style: 'currency', currency, currencyDisplay })
      const amount = count / 10 ** format.resolvedOptions().maximumFractionDigits
      const text = format.format(amount)
      const [atHome, abroad] = [await type(text, currency, own), await type(text, currency, other)]
      if (atHome !== amount || (abroad !== amount && !/^(ambiguousAmount|otherCurrency|type)$/.test(abroad)))
        throw new Error(`${text} gave ${atHome} and ${abroad}`)
    },
  )
  await t.resolves(fc.assert(agree, seeded({ quick: 60, long: 1500, seed: 17 })))
})

t.test('errors say what to write', async (t) => {
  const schema = object({ a: money('EUR'), b: money('EUR'), c: money('EUR'), d: money('EUR'), e: money('JPY') })
  const app = await makeFormApp(t, schema, { plugin })
  const typed = { a: 'ten', b: '1.234', c: '$5', d: '0.001', e: '0.5' }
  t.strictSame((await submit(await open(app, 'en'), typed, 'en')).summary, [
    'A: Enter an amount like 1234.50',
    'B: This amount can be read in two ways: write it like 1234.50',
    'C: Enter the amount in EUR, not in another currency',
    'D: Enter no more than 2 decimal places',
    'E: Enter a whole amount, without decimals',
  ])
  t.match((await submit(await open(app, 'de'), typed, 'de')).error('a'), 'zum Beispiel 1234,50')
})

t.test('the schema decides the type of the value, and has the last word', async (t) => {
  const rows = [
    [{ type: 'integer' }, { '€1,200': 1200, '240,00 €': 240, 2.5: 'decimalPlaces' }],
    [
      { ...NUMBER, minimum: 0, multipleOf: 0.05 },
      { '-1': 'minimum', '1,01': 'multipleOf', '1,05': 1.05 },
    ],
    [
      { ...NUMBER, multipleOf: 0.001 },
      { 1.789: 1.789, '1,789': 'ambiguousAmount', 1.7891: 'decimalPlaces' },
    ],
    [
      { type: 'string', maxLength: 22 },
      { '€1,234.5': '1234.50', '90,071,992,547,409.93': '90071992547409.93' },
    ],
    [
      { type: 'string', pattern: '^\\d+$' },
      { '€1,234': '1234', '1.50': 'pattern' },
    ],
    [
      { anyOf: [NUMBER, { type: 'string', format: 'decimal' }] },
      { '19,90': 19.9, '90071992547409.93': '90071992547409.93' },
    ],
  ]
  for (const [schema, answers] of rows) {
    const { type, show } = await makeTill(t, schema)
    for (const [text, wanted] of Object.entries(answers)) t.equal(await type(text, 'EUR', 'en'), wanted, text)
    t.notOk(
      (await show('EUR', 'en')).find('[pattern], [maxlength], [min], [step]'),
      'the browser lets any text through',
    )
  }
  const cents = await makeTill(t, { ...NUMBER, multipleOf: 0.01 })
  t.equal(await cents.type('0.5', 'JPY', 'en'), 'decimalPlaces')
})

for (const source of SOURCES) {
  t.test(
    `with the record from ${source}, an untouched amount comes back exactly, though the locale changes`,
    async (t) => {
      const record = { a: 1.234, b: 0.1 + 0.2, c: 19.5, d: 1.5, e: '019.9000', f: null, g: 1e21, h: 'n/a', i: 7.125 }
      const text = money('EUR', { type: 'string' })
      const amounts = { a: money('EUR'), b: money('EUR'), c: money('JPY'), d: money('KWD'), e: text, g: money('EUR') }
      const others = { f: money('EUR', { type: ['number', 'null'] }), h: text, n: { type: 'integer' } }
      const schema = object({ ...amounts, ...others, i: money('EUR') })
      const page = drawnWith({ i: { disabled: source === 'the route' } })
      const app = await makeEditor(t, source, schema, record, { plugin, page })
      for (const [first, second] of [
        ['en', 'en'],
        ['de', 'de'],
        ['en', 'de'],
        ['de', 'en'],
      ]) {
        const drawn = await open(app, first)
        t.strictSame(outcome(app, await submit(drawn, {}, second)), record)
        const rejected = await submit(drawn, { n: 'junk' }, second)
        t.equal(rejected.value('a'), second === 'de' ? '1,234' : '1.234')
        t.strictSame(outcome(app, await submit(rejected, { n: '' }, second)), record)
      }
    },
  )
}

t.test('typing stays through other rounds, in rows too, and keeps its meaning in another locale', async (t) => {
  const app = await makeFormApp(t, object({ lines: { type: 'array', items: money('KWD'), minItems: 1 } }), { plugin })
  const two = await submit(await open(app, 'en'), { 'lines.0': 'KWD 1.234' }, 'en', 'add:lines')
  t.equal(two.value('lines.0'), 'KWD 1.234')
  const german = await submit(two, { 'lines.1': 'viel' }, 'de', 'add:lines')
  t.strictSame([german.value('lines.0'), german.value('lines.1')], ['1,234', 'viel'])
  t.strictSame(outcome(app, await submit(german, { 'lines.1': '2,5' }, 'de')), { lines: [1.234, 2.5] })
})

t.test('an amount travels through steps, and is reviewed with its currency', async (t) => {
  const schema = object({ fee: money('EUR'), yen: money('JPY'), rate: { ...NUMBER, multipleOf: 0.01 } })
  const steps = [
    { name: 'fee', title: 'Fee', fields: ['fee', 'yen'] },
    { name: 'rate', title: 'Rate', fields: ['rate'] },
  ]
  const app = await makeFormApp(t, schema, { plugin, form: { steps, review: true } })
  const second = await submit(await open(app, 'de'), { fee: '1.234,5 €', yen: '1990' }, 'de')
  const review = await submit(second, { rate: '2.5' }, 'de')
  t.strictSame(
    review.all('dd').map(({ text }) => text.trim()),
    ['1.234,50\u00a0€', '1.990\u00a0¥', '2,50'],
  )
  await submit(review, {}, 'en')
  t.strictSame(app.received, { fee: 1234.5, yen: 1990, rate: 2.5 })
})

t.test("an untouched amount lets someone else's change stand", async (t) => {
  for (const first of [19.9, 1.234, 19.9999, '19.9000']) {
    const [own, theirs] = typeof first === 'string' ? [{ type: 'string' }, '25'] : [NUMBER, 25]
    let record = { fee: first, note: 'a' }
    const form = { conflicts: 'merge', initial: () => record }
    const app = await makeFormApp(t, object({ fee: money('EUR', own), note: { type: 'string' } }), { plugin, form })
    const page = await open(app, 'de')
    record = { ...record, fee: theirs }
    t.equal((await submit(page, { note: 'b' }, 'de')).status, 200, `${first}`)
    t.strictSame(app.received, { fee: theirs, note: 'b' })
    t.match((await submit(page, { fee: '30' }, 'de')).error('fee'), '25,00\u00a0€')
  }
})

t.test('a post that is written by hand has plain numbers, unless it names the parser', async (t) => {
  const app = await makeFormApp(t, object({ x: money('EUR'), day: { type: 'string', format: 'date' } }), { plugin })
  const send = (values) => Page.post(app, values, { headers: speaking('de') })
  t.strictSame(outcome(app, await send({ x: '1.234' })), { x: 1.234 })
  t.strictSame(outcome(app, await send({ x: '1.234 €', 'x~parser': 'money:EUR' })), { x: 1234 })
  t.equal((await send({ x: '1.234', day: 'junk' })).value('x'), '1,234')
  for (const values of [
    { x: '1', 'x~parser': 'money:euro' },
    { day: '1', 'day~parser': 'money:EUR' },
  ])
    t.match((await Page.post(app, values)).summary, [/the field cannot read/])
})

t.test('the box: its keypad, its description, and a currency that is no code', async (t) => {
  const schema = object({ a: money('EUR'), b: money('EUR', { ...NUMBER, minimum: -5 }), c: money('EUR') })
  const lone = "<%~ widget('MoneyInput', { id: 'q', currency: 'GBP', value: 5 }) %>"
  const app = await makeFormApp(t, schema, {
    plugin,
    page: lone + drawnWith({ c: { currency: 'USD', type: 'hidden' } }),
  })
  const page = await open(app, 'de')
  t.match(page.control('a').attributes, { type: 'text', inputmode: 'decimal', dir: 'ltr' })
  t.equal(page.dom.getElementById(page.control('a').getAttribute('aria-describedby')).text, '€')
  t.notOk(page.control('b').hasAttribute('inputmode'))
  t.equal(page.value('c~parser'), undefined)
  t.equal(page.value('q'), '5,00')
  t.equal(page.control('q').getAttribute('dir'), 'ltr', 'also without a field of numbers')
  t.strictSame(app.warnings(), [])
  const { show } = await makeTill(t)
  t.match(JSON.parse((await show('euro', 'en')).html), { code: 'FST_FORMS_WIDGET', message: /"x".*"euro"/ })
})

t.test('a number in hundredths shows two decimals, and no fewer than it has', async (t) => {
  const cents = { ...NUMBER, multipleOf: 0.01 }
  const schema = object({ a: cents, b: cents, c: cents, d: cents, e: { ...NUMBER, multipleOf: 0.5 }, f: cents })
  const initial = { a: 19.9, b: -5, c: 0, d: 0.5, e: 2, f: 1e21 }
  const page = drawnWith({ d: { widget: 'Select', choices: [0.5, 1] } })
  const app = await makeFormApp(t, schema, { initial, page })
  const drawn = await Page.open(app)
  t.strictSame(
    Object.keys(initial).map((name) => drawn.value(name)),
    ['19.90', '-5.00', '0.00', '0.5', '2', '1e+21'],
  )
  t.equal(drawn.all('option').length, 3, 'the stored choice is not offered a second time')
  await drawn.submit()
  t.strictSame([app.received, app.changed], [initial, []])
  const finer = await makeFormApp(t, object({ a: cents }), { initial: { a: 1.005 } })
  t.equal((await Page.open(finer)).value('a'), '1.005')
})
