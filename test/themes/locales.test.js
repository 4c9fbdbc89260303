import t from 'tap'
import { object } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { byTurns } from '../support/effort.js'
import { Page } from '../support/page.js'
import { makeThemedApp, THEMES } from './support.js'

const open = await useBrowser(t)
const text = (more) => ({ type: 'string', ...more })
const plugin = { locale: (request) => request.headers['accept-language'] }
const DATE = object({ born: text({ format: 'date', 'x-widget': 'SelectDate' }) })
const partsOn = (page) => page.all('[name^="born~dayMonthYear"]')
const orderOn = (page) => partsOn(page).map((part) => part.getAttribute('name').split('~')[2][0])

for (const theme of THEMES) {
  const test = byTurns(t, THEMES, theme)

  t.test(`${theme}: the parts of a date follow the locale, unless the design system has an order`, async (t) => {
    const app = await makeThemedApp(t, theme, DATE, { plugin, production: true, initial: { born: '1990-03-04' } })
    for (const [locale, order] of Object.entries({ en: 'mdy', 'en-GB': 'dmy', ja: 'ymd', hu: 'ymd', ar: 'dmy' })) {
      const page = await Page.open(app, '/', { 'accept-language': locale })
      t.equal(orderOn(page).join(''), theme === 'govuk' ? 'dmy' : order, locale)
      t.equal(partsOn(page)[0].id, 'form-born', 'a link to the field lands on the first')
      await page.submit({ 'born~dayMonthYear~day': '5' })
      t.strictSame(app.received, { born: '1990-03-05' })
    }
  })

  t.test(`${theme}: a template may give the order`, async (t) => {
    const drawn = async (order) =>
      Page.open(await makeThemedApp(t, theme, DATE, { page: `<%~ formField('born', { order: ${order} }) %>` }))
    const page = await drawn("['year', 'month', 'day']")
    t.strictSame([orderOn(page).join(''), page.app.warnings()], ['ymd', []])
    t.match((await drawn("['day', 'month']")).html, /FST_FORMS_PARSER.*day, month, year/)
  })

  test(`${theme}: addresses, numbers and JSON stay left-to-right on a right-to-left page`, async (t) => {
    const schema = object({
      name: text(),
      email: text({ format: 'email' }),
      site: text({ format: 'uri' }),
      plain: text({ format: 'email', 'x-widget': 'TextInput' }),
      phone: text({ 'x-widget': 'TelInput' }),
      fee: { type: 'number', 'x-widget': 'MoneyInput', 'x-currency': 'EGP' },
      loss: { type: 'number' },
      volume: { type: 'integer', 'x-widget': 'RangeInput' },
      extra: {},
      own: text({ format: 'uri' }),
    })
    const page = `<div dir="rtl"><%~ renderForm(it.form, () => { %><%~ formField('own', { attrs: { dir: 'rtl' } }) %>
      <%~ formRest() %><button>Go</button><% }) %></div>`
    // No e-mail input holds this, so it is drawn in a text box.
    const app = await makeThemedApp(t, theme, schema, { page, plugin, initial: { email: 'not one', volume: 5 } })
    const tab = await open(t, app, '/', { locale: 'ar-EG' })
    const rightToLeft = await tab.$$eval('input:not([type=hidden]), textarea', (inputs) =>
      inputs.filter((input) => getComputedStyle(input).direction === 'rtl').map(({ name }) => name),
    )
    t.strictSame(rightToLeft, ['own', 'name', 'volume'])
    await tab.fill('[name=email]', '')
    await tab.fill('[name=fee]', new Intl.NumberFormat('ar-EG', { style: 'currency', currency: 'EGP' }).format(-1234.5))
    await press(tab, 'Go')
    t.equal(app.received.fee, -1234.5)
  })
}
