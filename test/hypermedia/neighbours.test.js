// What the app tells htmx arrives, and no name of a field gets in the way.
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { byTurns } from '../support/effort.js'
import { Page } from '../support/page.js'
import { button, makeOrderApp, swapAfter } from './support.js'

const open = await useBrowser(t)
const text = { type: 'string' }
const FORM = '<%~ renderForm(it.form, { htmx: true, novalidate: true }) %>'
const HTMX = { 'hx-request': 'true', 'hx-trigger': 'form', 'hx-target': 'form' }

t.test('a handler that aims the answer elsewhere gets to send the whole page', async (t) => {
  const handler = async ({ body }, reply) =>
    reply.header(body.header, body.value).view('page', { form: await reply.form() })
  const app = await makeFormApp(t, object({ header: text, value: text }), { page: FORM, handler })
  const startOf = async (header, value) => (await post(app, { header, value }, { headers: HTMX })).body.slice(0, 5)
  t.equal(await startOf('HX-Retarget', 'body'), '<!DOC')
  t.equal(await startOf('HX-Reselect', 'main'), '<!DOC')
  t.equal(await startOf('HX-Retarget', '#form'), '<form')
  t.equal(await startOf('HX-Reswap', 'outerHTML show:top'), '<form')
})

t.test('of several forms whose id a field hides, the sender is found, and no other page is cut', async (t) => {
  const page = `<%~ renderForm(it.other ?? it.form) %>`
  const handler = async ({ body }, reply) => reply.view('page', { other: await reply.form(body.id) })
  const app = await makeFormApp(t, object({ id: text }), { page, handler })
  app.post('/other', { schema: { body: object({ id: text }) }, form: { view: 'page' } }, () => '')
  const hidden = 'form#%5Bobject%20HTMLInputElement%5D'
  const headers = { 'hx-request': 'true', 'hx-source': hidden, 'hx-target': hidden }
  t.match((await post(app, { id: '/' }, { headers })).body, /^<form/)
  t.equal((await post(app, { id: '/other' }, { headers })).headers['hx-retarget'], 'body')
})

t.test('a name that would break htmx is respelt, in its forms alone, and either spelling can be posted', async (t) => {
  const schema = object({ before: text, note: { ...text, format: 'textarea' } })
  const initial = { note: '<input name="before">' }
  const live = `<%~ renderForm(it.form, { htmx: true }, () => { %><%~ formField('before', { live: true }) %><%~ formRest() %><% }) %>`
  const app = await makeFormApp(t, schema, { page: live, initial })
  await (await Page.open(app)).submit({ '%62efore': 'noon' })
  t.strictSame(app.received, { before: 'noon', ...initial })
  const { body } = await post(app, { before: 'dusk', '~action': 'validate:before' }, { headers: HTMX })
  t.match(body, /^<div.* name="%62efore".* value="dusk"/s)
  t.ok((await Page.open(await makeFormApp(t, schema))).control('before'))
  const byHand = `<%~ renderForm(it.form, { htmx: true }, () => { %><INPUT title="a > b" NAME=before>
    <textarea name="note"><input name="before"></textarea><% }) %>`
  const page = await Page.open(await makeFormApp(t, schema, { page: byHand }))
  t.match(page.html, /NAME=%62efore>\s*<textarea name="note"><input name="before"><\/textarea>/)
})

for (const library of ['htmx 2', 'htmx 4']) {
  const test = byTurns(t, ['htmx 2', 'htmx 4'], library)
  const start = async (t, options) => open(t, await makeOrderApp(t, library, options), '/', { javaScriptEnabled: true })

  test(`${library}: out-of-band elements arrive with the form`, async (t) => {
    const state = `<%= it.form.submitted ? 'after' : 'before' %>`
    const page = await start(t, {
      schema: object({ name: text }, ['name']),
      page: `<div id="flash" hx-swap-oob="true"><div>${state}</div></div><p id="picked">${state}</p><p id="rest">${state}</p>
        <%~ renderForm(it.form, { htmx: true, novalidate: true, 'hx-select-oob': '#picked' }) %>`,
    })
    await swapAfter(page, () => button(page, 'Submit').click())
    t.same(await page.locator('#flash, #picked, #rest').allInnerTexts(), ['after', 'after', 'before'])
  })

  test(`${library}: the form alone is replaced, whatever its fields are called`, async (t) => {
    const names = ['id', 'action', 'method', 'name', 'form', 'elements', 'before', 'remove', 'matches', 'tagName']
    const fields = Object.fromEntries(names.map((name) => [name, { ...text, title: name }]))
    const page = await start(t, { schema: object({ ...fields, other: text }, ['other']), page: FORM })
    for (const typed of ['once', 'twice']) {
      const controls = names.map((name) => page.getByLabel(name, { exact: true }))
      for (const one of controls) await one.fill(typed)
      const answer = await swapAfter(page, () => button(page, 'Submit').click())
      t.match(await answer.text(), /^<form/)
      t.same(new Set(await Promise.all(controls.map((one) => one.inputValue()))), new Set([typed]))
    }
  })
}
