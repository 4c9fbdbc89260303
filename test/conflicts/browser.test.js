import t from 'tap'
import { button, control, makeOrderApp, RECEIPT, SCRIPTS, swapAfter } from '../hypermedia/support.js'
import { press, useBrowser } from '../support/browser.js'
import { allOr } from '../support/effort.js'

const open = await useBrowser(t)

for (const library of allOr(['no script', ...Object.keys(SCRIPTS)], 'no script', 'htmx 2')) {
  t.test(`${library}: a conflict after a row button is shown, and the next submission saves`, async (t) => {
    const hasScript = library in SCRIPTS
    const record = { email: 'a@example.com', note: 'one\r\ntwo', lines: [{ item: 'a' }], pay: { kind: 'cash' } }
    const app = await makeOrderApp(t, hasScript ? library : 'Turbo', {
      page: `<%~ renderForm(it.form, { htmx: ${library.startsWith('htmx')} }) %>`,
      form: { conflicts: 'merge', initial: () => record },
    })
    const page = await open(t, app, '/', { javaScriptEnabled: hasScript })
    const click = (name) =>
      hasScript ? swapAfter(page, () => button(page, name).click()) : press(page, button(page, name))
    Object.assign(record, { email: 'theirs@example.com', note: 'three', lines: [{ item: 'b' }, { item: 'a' }] })
    await control(page, 'email').fill('own@example.com')
    await click(/^Add/)
    await control(page, 'lines.1.item').fill('c')
    await control(page, 'receipt').setInputFiles(RECEIPT)
    t.equal((await click('Submit')).status(), library === 'htmx 2' ? 200 : 409)
    t.match(await page.locator('[id$="--summary"] li').allInnerTexts(), [/^Email: .*“theirs@example.com”/])
    await button(page, 'Submit').click()
    await page.getByText('Done').waitFor()
    t.hasStrict(app.received, {
      email: 'own@example.com',
      note: 'three',
      lines: [{ item: 'b' }, { item: 'a' }, { item: 'c' }],
    })
    t.equal(app.receipt, 'paid')
  })
}
