import t from 'tap'
import { object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { formWith, openScriptForm, text } from './support.js'

const open = await useBrowser(t)

t.test('a field from data is checked live, and a warning and a question each stop one submit', async (t) => {
  const schema = object({ slug: text, qty: { type: 'integer' } })
  const form = {
    schema: () => structuredClone(schema),
    defaults: () => ({ qty: 1 }),
    checks: {
      slug: async (_request, { value }) => (value === 'taken' ? 'Already in use' : undefined),
      qty: (_request, { value }) => (value > 500 ? { warning: 'More than usual' } : undefined),
    },
    intents: { save: { confirm: 'Save it?' } },
  }
  const content = "<%~ formField('slug', { live: true }) %><%~ formField('qty', { live: true }) %><%~ submitButton() %>"
  const { app, page, control, button, ready, done } = await openScriptForm(t, open, {
    schema,
    form,
    page: formWith(content),
  })
  const questions = []
  page.on('dialog', (dialog) => questions.push(dialog.message()) && dialog.accept())
  await control('slug').fill('taken')
  await control('qty').fill('600')
  await page.locator('#form-slug--error', { hasText: 'Already in use' }).waitFor()
  await control('slug').fill('free')
  await page.locator('#form-qty--warning').waitFor()
  await button('Save').click()
  await page.locator('#form--notice', { hasText: 'More than usual' }).waitFor()
  t.strictSame(app.saved, [])
  await ready()
  await button('Save').click()
  await done()
  t.strictSame([app.saved, questions], [[{ slug: 'free', qty: 600 }], ['Save it?', 'Save it?']])
})
