import t from 'tap'
import { useBrowser } from '../support/browser.js'
import { sample } from '../support/effort.js'
import { button, control, makeOrderApp, RECEIPT, swapAfter, watchDocument } from './support.js'

const open = await useBrowser(t)
const FORM = '<%~ renderForm(it.form, { novalidate: true }) %>'

const SET_UPS = {
  'Turbo Drive': { page: FORM },
  'a Turbo Frame': {
    page: `<turbo-frame id="order">${FORM}</turbo-frame>`,
    doneHead: '<meta name="turbo-visit-control" content="reload">',
  },
}

for (const [name, options] of sample(Object.entries(SET_UPS), 2)) {
  t.test(`${name}: errors, rows and unions update in place, and a redirect navigates`, async (t) => {
    const app = await makeOrderApp(t, 'Turbo', options)
    const page = await open(t, app, '/', { javaScriptEnabled: true })
    const problems = []
    page.on('pageerror', (error) => problems.push(error.message))
    const isSameDocument = await watchDocument(page)
    const statusAfter = async (label) => (await swapAfter(page, () => button(page, label).click())).status()

    await control(page, 'email').fill('nope')
    await control(page, 'receipt').setInputFiles(RECEIPT)
    t.equal(await statusAfter('Submit'), 422)
    t.equal(await control(page, 'email').inputValue(), 'nope')
    t.equal(await control(page, 'email').getAttribute('aria-invalid'), 'true')

    await control(page, 'lines.0.item').fill('tea')
    t.equal(await statusAfter('Add'), 422)
    await page.locator('[name="lines.1.item"]:focus').fill('cake')
    await control(page, 'pay~branch').selectOption('Bank')
    t.equal(await statusAfter('Change'), 422)
    await control(page, 'pay.iban').fill('DE02')
    t.equal(app.received, undefined)
    t.ok(await isSameDocument())

    await control(page, 'email').fill('ada@example.com')
    await button(page, 'Submit').click()
    await page.waitForURL('/done')
    await page.locator('h2', { hasText: 'Done' }).waitFor()
    t.match(app.received, { lines: [{ item: 'tea' }, { item: 'cake' }], pay: { kind: 'bank', iban: 'DE02' } })
    t.equal(app.receipt, 'paid')
    t.same([...problems, ...app.warnings()], [])
  })
}
