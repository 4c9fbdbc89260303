import axe from 'axe-core'
import t from 'tap'
import { control, makeOrderApp, SCRIPTS, swapAfter } from '../hypermedia/support.js'
import { makeFormApp, object } from '../support/app.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { allOr, sample } from '../support/effort.js'
import { makeThemedApp, THEMES } from '../themes/support.js'

const open = await useBrowser(t)
const text = { type: 'string' }
const schema = object(
  { title: text, size: { type: 'integer', minimum: 1 }, lines: { type: 'array', items: object({ item: text }) } },
  ['title'],
)
const initial = { lines: [{ item: 'tea' }] }

/** Each handler notes its intent and shows the page again, so that one page serves a whole test. */
function options(first = 'save') {
  const calls = []
  const handler = (request, reply) => {
    calls.push([request.form.intent, request.body?.title])
    return reply.rejectForm({ '': 'Noted' })
  }
  const all = { save: {}, draft: { validate: 'partial', handler }, delete: { validate: false, handler } }
  return { calls, handler, initial, form: { intents: { [first]: all[first], ...all } } }
}

const named = (page, name) => page.getByRole('button', { name, exact: true })

for (const library of allOr(Object.keys(SCRIPTS), 'htmx 2')) {
  t.test(`each button arrives under ${library}`, async (t) => {
    const { calls, ...rest } = options()
    const page = `<%~ renderForm(it.form, { htmx: ${library !== 'Turbo'} }) %>`
    const tab = await open(t, await makeOrderApp(t, library, { schema, page, ...rest }), '/', {
      javaScriptEnabled: true,
    })
    await swapAfter(tab, () => named(tab, 'Draft').click())
    await swapAfter(tab, () => named(tab, 'Delete').click())
    await control(tab, 'size').fill('0')
    await swapAfter(tab, () => named(tab, 'Draft').click())
    t.equal(await control(tab, 'size').getAttribute('aria-invalid'), 'true')
    await control(tab, 'size').fill('1')
    await named(tab, 'Save').click()
    t.ok(await control(tab, 'title').evaluate((box) => box.validity.valueMissing), 'Save still needs the title')
    await named(tab, 'Delete').focus()
    await control(tab, 'title').fill('A')
    await swapAfter(tab, () => control(tab, 'title').press('Enter'))
    t.strictSame(calls, [
      ['draft', undefined],
      ['delete', undefined],
      ['save', 'A'],
    ])
    t.equal(await control(tab, 'lines.0.item').inputValue(), 'tea')
  })
}

const LAYOUTS = {
  'the whole form': '<%~ renderForm(it.form) %>',
  'Delete first': `<%~ renderForm(it.form, () => { %><%~ submitButton('delete') %><%~ formRest() %>
    <%~ submitButton('draft') %><%~ submitButton('save') %><% }) %>`,
  "the page's own form, with no rows": `<form method="post"><%~ submitButton('delete') %><%~ formField('title') %>
    <%~ skipFields('size', 'lines') %><%~ submitButton('draft') %><%~ submitButton('save') %></form>`,
}

for (const [layout, page] of sample(Object.entries(LAYOUTS), 2)) {
  t.test(`Enter is the first intent, with JavaScript off: ${layout}`, async (t) => {
    for (const [first, title] of [
      ['save', 'A'],
      ['draft', undefined],
    ]) {
      const { calls, ...rest } = options(first)
      const tab = await open(t, await makeFormApp(t, schema, { page, ...rest }))
      await control(tab, 'title').fill(title ?? '')
      await enter(tab, control(tab, 'title'))
      await control(tab, 'title').fill('')
      await press(tab, 'Delete')
      t.strictSame(calls, [
        [first, title],
        ['delete', undefined],
      ])
    }
  })
}

for (const theme of allOr(THEMES, 'bootstrap')) {
  t.test(`${theme}: the first button stands out, and axe finds no fault`, async (t) => {
    const { calls, form, ...rest } = options()
    const access = () => ({ size: 'hidden', 'lines.*.item': 'readOnly' })
    const app = await makeThemedApp(t, theme, schema, { ...rest, form: { ...form, access } })
    const tab = await open(t, app, '/', { javaScriptEnabled: true, bypassCSP: true })
    const colourOf = (name) => named(tab, name).evaluate((button) => getComputedStyle(button).backgroundColor)
    t.not(await colourOf('Save'), await colourOf('Draft'))
    await tab.evaluate(axe.source)
    t.strictSame(
      (await tab.evaluate(() => window.axe.run())).violations.map(({ id }) => id),
      [],
    )
  })
}
