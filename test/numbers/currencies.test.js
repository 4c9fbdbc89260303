import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { makeEditor, oneField, outcome, SOURCES } from '../values/support.js'

const NUMBER = { type: 'number' }
const money = (currency, own = NUMBER) => ({ ...own, 'x-widget': 'MoneyInput', 'x-currency': currency })
const cents = (currency, more) => money(currency, { type: 'integer', 'x-minor-units': true, ...more })

/** Each row is [currency, locale, text, value]. No value means an error. */
async function check(t, rows, own) {
  for (const [currency, locale, text, value] of rows) {
    const got = await (await oneField(t, money(currency, own))).type(text, locale)
    t.equal(got.error ? undefined : got, value, `${text} in ${locale}`)
  }
}

t.test('a local habit is never read as another amount', (t) =>
  check(t, [
    ['COP', 'es-CO', "$ 2'500.000"],
    ['COP', 'es-CO', '$ 2’500.250'],
    ['COP', 'es-CO', '$ 2.500.000', 2_500_000],
    ['MXN', 'es-MX', "$2'500,000"],
    ['CLP', 'es-CL', '$.500'],
    ['CHF', 'de-CH', 'Fr. –.80'],
    ['CHF', 'en', 'CHF -.80'],
    ['EUR', 'de', '-,80 €'],
    ['EUR', 'en', '—.80'],
    ['USD', 'en', '-.80', -0.8],
    ['PEN', 'es-PE', 'S/.50'],
    ['INR', 'en-IN', '₹.500'],
  ]),
)

t.test('an amount has the decimals of ISO 4217, unless the schema gives it more', async (t) => {
  await check(t, [
    ['IQD', 'en', '2,400.250', 2400.25],
    ['IQD', 'en', 'IQD 2,400', 2400],
    ['IQD', 'en', '25.000'],
    ['COP', 'es-CO', '1234.50', 1234.5],
    ['HUF', 'hu', '19,90 Ft', 19.9],
    ['IDR', 'id', 'Rp 15.000', 15_000],
    ['CLF', 'es-CL', '1,2345', 1.2345],
    ['ISK', 'en', '0.5'],
  ])
  await check(t, [['JPY', 'en', '0.25', 0.25]], { ...NUMBER, multipleOf: 0.01 })
  await check(t, [['IQD', 'en', '1.250', 1.25]], { ...NUMBER, multipleOf: 0.001 })
  await check(t, [['COP', 'en', '1234', '1234.00']], { type: 'string' })
})

const FOLLOWING = `<%~ renderForm(it.form, () => { %><%~ formField('amount', { widget: 'MoneyInput', currency: it.form.field('currency').value }) %><%~ formRest() %><% }) %>`
const CURRENCY = { enum: ['EUR', 'USD', 'JPY'] }
const priced = (amount = NUMBER) => object({ amount, currency: CURRENCY })

t.test('an amount is not saved in a currency that it was not read in', async (t) => {
  for (const initial of [{ currency: 'EUR' }, undefined]) {
    const app = await makeFormApp(t, priced(), { page: FOLLOWING, initial })
    const page = await Page.open(app)
    for (const [amount, error] of [
      ['€7.25', /not in another currency/],
      ['7.25', /whole amount/],
    ]) {
      const back = await page.submit({ currency: 'JPY', amount })
      t.strictSame(
        [back.summary, back.value('amount')],
        [['Amount: The currency is now JPY: check this amount'], amount],
      )
      t.match((await back.submit()).error('amount'), error)
    }
    t.strictSame(outcome(app, await page.submit({ currency: 'JPY', amount: '725' })), { amount: 725, currency: 'JPY' })
    const inYen = await page.submit({ currency: 'JPY', amount: '¥725' })
    t.strictSame(outcome(app, await inYen.submit()), { amount: 725, currency: 'JPY' })
  }
})

t.test('a stored amount is read again in its new currency', async (t) => {
  for (const [schema, amount] of [
    [NUMBER, 7.25],
    [{ type: 'integer', 'x-minor-units': true }, 725],
  ]) {
    const app = await makeFormApp(t, priced(schema), { page: FOLLOWING, initial: { amount, currency: 'EUR' } })
    const page = await Page.open(app)
    const back = await page.submit({ currency: 'JPY' })
    t.match([back.error('amount'), (await back.submit()).error('amount')], [/now JPY/, /whole amount/])
    t.strictSame(outcome(app, await page.submit({ currency: 'USD' })), { amount, currency: 'USD' })
  }
})

t.test("each row follows its own currency, and a step an earlier step's", async (t) => {
  const page = `<%~ renderForm(it.form, () => { for (const row of it.form.field('lines').rows) { %>
    <%~ formField(row.field('amount'), { widget: 'MoneyInput', currency: row.field('currency').value }) %><%~ formRest(row) %><% } }) %>`
  const initial = { lines: [{ currency: 'EUR' }, { currency: 'EUR' }] }
  const rows = await makeFormApp(t, object({ lines: { type: 'array', items: priced() } }), { page, initial })
  const typed = { 'lines.0.amount': '€1.50', 'lines.1.amount': '€2.50', 'lines.1.currency': 'USD' }
  const back = await (await Page.open(rows)).submit(typed)
  t.strictSame([back.error('lines.0.amount'), back.summary.length], [undefined, 1])

  const steps = ['currency', 'amount'].map((name) => ({ name, fields: [name] }))
  const template = FOLLOWING.replace('<%~ formRest() %>', '$&<%~ stepButtons() %>').replace(').value', ')?.value')
  const app = await makeFormApp(t, priced(), { page: template, form: { steps, review: true } })
  const review = await (await (await Page.open(app)).submit({ currency: 'EUR' })).submit({ amount: '7.25' })
  const changed = await (await review.press('change:~currency')).submit({ currency: 'JPY' })
  t.match(changed.error('amount'), /now JPY/)
})

t.test("a conflict quotes the other amount in the template's currency", async (t) => {
  let record = { amount: 725, currency: 'EUR' }
  const form = { conflicts: 'merge', initial: () => record }
  const app = await makeFormApp(t, priced({ type: 'integer', 'x-minor-units': true }), { page: FOLLOWING, form })
  const page = await Page.open(app)
  record = { amount: 900, currency: 'EUR' }
  t.match((await page.submit({ amount: '8' })).error('amount'), '€9.00')
  record = { amount: 900, currency: 'JPY' }
  t.notMatch((await page.submit({ amount: '8' })).error('amount'), '€')
})

t.test('a currency that the box does not follow holds the form up once at most', async (t) => {
  const app = await makeFormApp(t, priced(money('EUR')))
  const back = await (await Page.open(app)).submit({ currency: 'JPY', amount: '€7.25' })
  t.strictSame(outcome(app, await back.submit()), { amount: 7.25, currency: 'JPY' })
})

for (const source of SOURCES) {
  t.test(`with x-minor-units and the record from ${source}, the box has euros and the handler cents`, async (t) => {
    const schema = object({ a: cents('EUR'), b: cents('JPY'), c: cents('KWD'), d: cents('COP') })
    const record = { a: 1990, b: 1990, c: -1990, d: 1990 }
    const app = await makeEditor(t, source, schema, record, { plugin: { locale: 'de' } })
    const page = await Page.open(app)
    t.strictSame([page.value('a'), page.value('b'), page.value('c')], ['19,90', '1990', '-1,990'])
    t.strictSame(outcome(app, await page.submit()), record)
    const typed = { a: '1.234,07 €', b: '5', c: '1,1', d: '1100' }
    t.strictSame(outcome(app, await page.submit(typed)), { a: 123_407, b: 5, c: 1100, d: 110_000 })
    const rejected = await page.submit({ a: '0,29', b: '0,5', c: '0,0001' })
    t.strictSame([rejected.value('a'), rejected.summary.length], ['0,29', 2])
  })
}

t.test('with x-minor-units, people read euros in errors, answers and conflicts, and JSON has cents', async (t) => {
  let record = { fee: 1990 }
  const form = { conflicts: 'merge', initial: () => record }
  const page = '<%~ renderForm(it.form) %><%~ renderAnswers(it.form) %>'
  const app = await makeFormApp(t, object({ fee: cents('EUR', { minimum: 500, multipleOf: 5 }) }), { form, page })
  const drawn = await Page.open(app)
  t.equal(drawn.find('dd').text.trim(), '€19.90')
  t.equal((await drawn.submit({ fee: '4' })).error('fee'), 'Enter 5 or more')
  t.match((await drawn.submit({ fee: '5.01' })).error('fee'), '0.05')
  record = { fee: 2500 }
  t.strictSame(outcome(app, await drawn.submit()), record)
  t.match((await drawn.submit({ fee: '30' })).error('fee'), '€25.00')
  await app.inject({ method: 'POST', url: '/', payload: { fee: 505 } })
  t.strictSame(app.received, { fee: 505 })
  const mistaken = await makeFormApp(t, object({ fee: cents('EUR', { 'x-minor-units': 2 }) }))
  await t.rejects(mistaken.ready(), { code: 'FST_FORMS_SCHEMA', message: /"fee" needs true or false/ })
})
