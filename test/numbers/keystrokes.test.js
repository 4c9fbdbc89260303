/* A browser filters each key that is pressed in a number input, which filling a box in one go never shows. */
import fc from 'fast-check'
import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { sample, seeded } from '../support/effort.js'

const SITES = [
  ...'de fa en fr de-CH ar-EG es-CO pt-BR ja nl sv pl ru tr bn hi it cs fr-CH en-ZA mr my ur he'.split(' '),
]
const CURRENCIES = { EUR: 2, JPY: 0, KWD: 3, COP: 2, CHF: 2, IQD: 0 }
const open = await useBrowser(t)
const { seed, numRuns } = seeded({ quick: 1, long: 1, seed: 25 })

const units = fc.oneof(fc.integer({ min: -99_999, max: 99_999 }), fc.integer({ min: -1e8, max: 1e8 }))
const rounds = fc.record({
  number: fc.tuple(units, fc.integer({ min: 1, max: 3 })).map(([count, decimals]) => count / 10 ** decimals),
  integer: units,
  units,
  abroad: fc.constantFrom(...SITES),
})

/** The decimals are given, since those that Intl gives a currency depend on the version of Node. */
function write(locale, { number, integer, amount }, currency) {
  const plain = new Intl.NumberFormat(locale)
  const decimals = CURRENCIES[currency]
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals }
  const money = new Intl.NumberFormat(locale, { style: 'currency', currency, ...digits })
  return { number: plain.format(number), integer: plain.format(integer), amount: money.format(amount) }
}

/** "1,234" and "1.234" are right in two notations, so the site's own decides. */
const hasTwoMeanings = (text) => /^[^\d.,]*\d{1,3}[.,]\d{3}(?!\d|[.,]\d)/.test(text)

for (const [index, site] of sample(SITES, 8).entries()) {
  const browserLocale = site.startsWith('en') ? 'de-DE' : 'en-US'
  const currency = Object.keys(CURRENCIES)[index % 6]

  t.test(`a site in ${site} saves what is typed in a browser in ${browserLocale}`, async (t) => {
    const amount = { type: 'number', 'x-widget': 'MoneyInput', 'x-currency': currency }
    const schema = object({ number: { type: 'number' }, integer: { type: 'integer' }, amount })
    const app = await makeFormApp(t, schema, { plugin: { locale: site } })
    const page = await open(t, app, '/', { locale: browserLocale, javaScriptEnabled: true })
    const isNative = (await page.getAttribute('[name=number]', 'type')) === 'number'

    /** What the handler got. Undefined if the page came back, or if the browser would not send it. */
    async function type(texts) {
      app.received = undefined
      await page.goto('/')
      for (const [name, text] of Object.entries(texts)) await page.locator(`[name=${name}]`).pressSequentially(text)
      if (await page.evaluate(() => document.forms[0].checkValidity())) await press(page, page.locator('.sf-submit'))
      return app.received
    }

    for (const { abroad, units, ...numbers } of fc.sample(rounds, { seed: seed + index, numRuns })) {
      const values = { ...numbers, amount: units / 10 ** CURRENCIES[currency] }
      const own = write(site, values, currency)
      let saved = await type(own)
      // Firefox's number input refuses a sign for thousands, and says so.
      if (!saved && isNative && (await page.locator('input[type=number]:invalid').count()) > 0)
        saved = await type({ ...own, number: own.number.replaceAll(',', ''), integer: own.integer.replaceAll(',', '') })
      t.strictSame(saved, values, Object.values(own).join(' | '))

      for (const [name, text] of Object.entries(write(abroad, values, currency))) {
        // Chromium's number input drops a decimal comma, in plain sight. The manual has that as a limit.
        if (hasTwoMeanings(text) || (isNative && name !== 'amount')) continue
        const other = await type({ [name]: text })
        t.strictSame(other ?? { [name]: values[name] }, { [name]: values[name] }, `${text} is that or an error`)
      }
    }
  })
}
