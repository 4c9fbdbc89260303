import { fork } from 'node:child_process'
import { once } from 'node:events'
import axe from 'axe-core'
import t from 'tap'
import {
  answerTo,
  makeOrderApp,
  ORDER,
  RECEIPT,
  SCRIPTS,
  settled,
  swapAfter,
  watchDocument,
} from '../hypermedia/support.js'
import { makeViews } from '../support/app.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { allOr, LONG_ONLY } from '../support/effort.js'
import { makeThemedApp, THEMES } from '../themes/support.js'
import { SCHEMA, STEPS, stepsOf } from './application.js'

const open = await useBrowser(t)
const box = (page, name) => page.locator(`[name="${name}"]:not([type=hidden])`)
const named = (page, name) => page.getByRole('button', { name, exact: true })
const focused = (page) => page.evaluate(() => document.activeElement.textContent)

for (const library of allOr(Object.keys(SCRIPTS), 'htmx 4')) {
  t.test(`the main path under ${library}`, async (t) => {
    const page = `<%~ renderForm(it.form, { htmx: ${library !== 'Turbo'} }, () => { %><%~ stepHeading() %>
      <%~ formField('email', { live: ${library !== 'Turbo'} }) %><%~ formRest() %><%~ stepButtons() %><% }) %>`
    const form = { steps: stepsOf(['receipt', 'lines'], ['email'], ['pay', 'note']), review: true }
    const app = await makeOrderApp(t, library, { schema: ORDER, page, form })
    const tab = await open(t, app, '/', { javaScriptEnabled: true })
    const isSameDocument = await watchDocument(tab)
    const click = (name) => swapAfter(tab, () => named(tab, name).click())
    await box(tab, 'receipt').setInputFiles(RECEIPT)
    await box(tab, 'lines.0.item').fill('tea')
    await swapAfter(tab, () => box(tab, 'lines.0.item').press('Enter'))
    t.equal(await focused(tab), 'Step 2 of 4 S2')
    await box(tab, 'email').fill('ada@')
    if (library !== 'Turbo') {
      await answerTo(tab, () => box(tab, 'email').blur())
      await tab.locator('[name=email][aria-invalid=true]').waitFor()
      await settled(tab)
    }
    await click('Back')
    await click('Continue')
    t.equal(await box(tab, 'email').inputValue(), 'ada@')
    await box(tab, 'email').fill('ada@example.com')
    await swapAfter(tab, () => box(tab, 'email').press('Enter'))
    await click('Continue')
    await click('Change: S3')
    await box(tab, 'note').fill('Soon')
    await click('Continue')
    t.strictSame([await focused(tab), await isSameDocument()], ['Step 4 of 4 Check your answers', true])
    await named(tab, 'Submit').click()
    await tab.getByText('Done').waitFor()
    t.match(
      [app.received, app.receipt],
      [{ email: 'ada@example.com', note: 'Soon', lines: [{ item: 'tea' }], pay: { kind: 'cash' } }, 'paid'],
    )
    t.strictSame(app.warnings(), [])
  })
}

for (const theme of allOr(THEMES, 'govuk')) {
  t.test(`${theme}: Enter goes on, and axe finds no fault in a step, its errors or the review`, async (t) => {
    const page = '<%~ renderForm(it.form, { novalidate: true }) %>'
    const app = await makeThemedApp(t, theme, SCHEMA, { page, form: { steps: STEPS, review: true } })
    const tab = await open(t, app, '/', {
      javaScriptEnabled: true,
      bypassCSP: true,
      viewport: { width: 560, height: 720 },
    })
    const audit = async (name) => {
      await tab.evaluate(axe.source)
      const { violations } = await tab.evaluate(() => window.axe.run())
      t.strictSame([violations.map(({ id }) => id), await tab.locator('form [style]').count()], [[], 0], name)
      if (process.env.SCREENSHOTS) await tab.screenshot({ path: `${process.env.SCREENSHOTS}/${theme}-${name}.png` })
    }
    await box(tab, 'name').fill('Ada')
    await press(tab, 'Continue')
    await audit('step')
    await enter(tab, box(tab, 'email'))
    await audit('error')
    t.match(await focused(tab), 'There is a problem')
    await box(tab, 'email').fill('ada@example.com')
    await press(tab, 'Continue')
    await audit('review')
    t.equal(await focused(tab), 'Step 3 of 3 Check your answers')
  })
}

t.test('two processes take turns, with a password and a file', LONG_ONLY, async (t) => {
  const folder = makeViews(t)
  const start = async () => {
    const child = fork(new URL('instance.js', import.meta.url), [folder], { execArgv: [] })
    t.teardown(() => child.disconnect())
    return (await once(child, 'message'))[0]
  }
  const origins = await Promise.all([start(), start()])
  const tab = await open(t, { server: { listening: true }, listeningOrigin: origins[0] })
  const sendToOther = async (button) => {
    origins.reverse()
    await tab.locator('form').evaluate((form, action) => form.setAttribute('action', action), origins[0])
    await press(tab, button)
  }
  await box(tab, 'password').fill('horse')
  await sendToOther('Continue')
  await box(tab, 'cv').setInputFiles(RECEIPT)
  await sendToOther('Continue')
  await box(tab, 'name').fill('Ada')
  await sendToOther('Continue')
  await sendToOther('Submit')
  t.equal(await tab.locator('body').innerText(), 'horse paid Ada')
})
