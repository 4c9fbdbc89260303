import axe from 'axe-core'
import { HtmlValidate } from 'html-validate'
import t from 'tap'
import { useBrowser } from '../support/browser.js'
import { allOr } from '../support/effort.js'
import { EVERYTHING, makeThemedApp, RECORD, THEMES } from '../themes/support.js'

const open = await useBrowser(t)
const validator = new HtmlValidate({ extends: ['html-validate:recommended'] })

const PAGE = `<%~ renderAnswers(it.form, {
  fields: ['name', 'bio', 'password', 'address', 'topics'],
  title: 'About you',
  action: () => { %><a class="govuk-link" href="/">Change</a><% },
  actions: (answer) => { if (answer.name !== 'bio') { %><a class="govuk-link" href="/">Edit</a><% } },
}) %>
<%~ renderAnswers(it.form) %>`

for (const theme of allOr(THEMES, 'govuk')) {
  t.test(`${theme}: answers are valid and accessible, and fit a narrow screen`, async (t) => {
    const initial = { ...RECORD, password: 'x', query: 'long'.repeat(30) }
    const app = await makeThemedApp(t, theme, EVERYTHING, { page: PAGE, initial })
    const report = await validator.validateString((await app.inject('/')).body)
    t.strictSame(
      report.results.flatMap(({ messages }) => messages.map(({ message }) => message)),
      [],
    )
    const page = await open(t, app, '/', { javaScriptEnabled: true, viewport: { width: 320, height: 600 } })
    await page.evaluate(axe.source)
    const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }))
    t.strictSame(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      [],
    )
    t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320)
  })
}
