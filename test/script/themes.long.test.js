import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import t from 'tap'
import { useBrowser } from '../support/browser.js'
import { LOOKS, THEMES } from '../themes/support.js'
import { formWith, LIVE_EMAIL, openScriptForm, THREE_LINES } from './support.js'

const open = await useBrowser(t)
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8')

/** It extends nothing, has no class, prints only some of the form's attributes, and never heard of the script. */
const FROM_NOTHING = `
<% const row = (f, control) => { %><div><label for="<%= f.id %>"><%= f.label %></label><% control() %><% for (const error of f.errors) { %><p><%= error.message %></p><% } %></div><% } %>
<% const input = (type) => (f) => row(f, () => { %><input<%~ attrs(f.control(type)) %>><% }) %>
<% const select = (f) => row(f, () => { %><select<%~ attrs(f.control('select')) %>><% for (const group of f.groupsFor('select')) for (const one of group.choices) { %><option<%~ attrs({ value: one.value, selected: one.selected }) %>><%= one.label %></option><% } %></select><% }) %>
<% const group = (f) => { %><fieldset><legend><%= f.label %></legend><%~ formRest(f) %></fieldset><% } %>
<% for (const [name, type] of Object.entries({ Text: 'text', Email: 'email', Password: 'password', Number: 'number', File: 'file', Checkbox: 'checkbox' })) define(name + 'Input', input(type)) %>
<% define('HiddenInput', (f) => { %><input<%~ attrs(f.control('hidden')) %>><% }) %>
<% define('Select', select); define('Lookup', select); define('Fieldset', group); define('Switch', group) %>
<% define('Chooser', (f) => { select(f) %><%~ formButtons(f) %><% }) %>
<% define('Rows', (f) => { for (const one of f.rows) { %><section><%~ formField(one) %><%~ rowButtons(one) %></section><% } %><%~ formButtons(f) %><% }) %>
<% define('_form', (p) => { %><form method="post" enctype="multipart/form-data"><div><%= p.content %></div></form><% }) %>
<% define('_summary', (p) => { %><ul><% for (const error of p.errors) { %><li><%= error.message %></li><% } %></ul><% }) %>
<% define('_buttons', (p) => { for (const one of p.buttons) { %><button<%~ attrs(one.attrs) %>><%= one.label %></button><% } }) %>
<% define('_submit', (p) => { %><button><%= p.label %></button><% }) %>
<% define('_dependency', (p) => { %><%= p.content %><% }) %>`

for (const theme of [...THEMES, 'own']) {
  t.test(`${theme}: on a phone, rounds work, waiting and failure show, and axe finds nothing`, async (t) => {
    const { page, proxy, action, button, control, idle, items, focused, submit } = await openScriptForm(t, open, {
      initial: THREE_LINES,
      page: `<div class="${LOOKS[theme]?.wrapper}">${formWith(LIVE_EMAIL)}</div>`,
      head: '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="stylesheet" href="/theme.css">',
      assets: { '/theme.css': LOOKS[theme]?.css() ?? '' },
      policy: "default-src 'self'; img-src 'self' data:",
      templates: { own: FROM_NOTHING },
      plugin: { widgets: { form: LOOKS[theme] ? `@forms/${theme}` : 'own' } },
      context: { viewport: { width: 360, height: 640 } },
    })
    await page.evaluate(AXE)
    const look = async (state, part) => {
      const box = part && (await part.boundingBox())
      if (box)
        t.ok(box.x >= 0 && box.y >= 0 && box.x + box.width <= 360 && box.y + box.height <= 640, `${state} is in view`)
      const { violations } = await page.evaluate(() => window.axe.run('main', { preload: false }))
      t.strictSame(
        violations.map(({ id, nodes }) => [id, nodes[0].html]),
        [],
        state,
      )
      if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${theme}-${state}.png` })
    }
    proxy.hold()
    await control('email').fill('wrong')
    await action('remove:lines.1').click()
    const round = await proxy.next()
    await page.waitForFunction(() => getComputedStyle(document.querySelector('[data-forms-part=busy]')).opacity === '1')
    await look('busy', page.getByText('Updating…'))
    proxy.release()
    round.fail()
    await button('Try again').waitFor()
    await look('failure', page.getByRole('alert'))
    await button('Try again').click()
    await idle()
    t.strictSame([await items(), await focused()], [['a', 'c'], 'lines.1.item'])
    t.equal(await page.locator('[aria-live]').textContent(), 'Removed')
    t.equal(await control('email').getAttribute('aria-invalid'), 'true')
    await look('done')
    await control('email').fill('ada@example.com')
    await control('pay~branch').selectOption('Bank')
    await control('pay.iban').fill('DE1')
    t.equal(await action('refresh:pay').isVisible(), false)
    t.match(await submit(), [{ email: 'ada@example.com', lines: [{ item: 'a' }, { item: 'c' }], pay: { iban: 'DE1' } }])
  })
}
