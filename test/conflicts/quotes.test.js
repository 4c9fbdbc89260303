import t from 'tap'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'
import { makeEditor, text } from './support.js'

const count = (html, part) => html.split(part).length - 1

async function clash(t, { page, plugin, theirs = 'THEIRS', start = 'old' }) {
  const app = await makeEditor(t, object({ a: text, b: text }), { a: start, b: 'b' }, { page, plugin })
  app.edit({ a: theirs })
  return Page.post(app, { '~shown': '', '~seen': '~va~AAAAAAAA', a: 'mine', b: 'b' })
}

for (const theme of ['plain', 'bootstrap', 'govuk', 'tailwind']) {
  t.test(`${theme} shows the other person's long text once, whole and with its line breaks`, async (t) => {
    const start = 'x'.repeat(1_100)
    const page = `<%~ renderForm(it.form, { widgets: '@forms/${theme}' }) %>`
    const { status, html } = await clash(t, { page, start, theirs: `${start}\n<b>end</b>` })
    t.equal(status, 409)
    t.equal(count(html, start), 1)
    t.match(html, `${start}<br>&lt;b&gt;end&lt;/b&gt;`)
  })
}

t.test('a short value is quoted at its field and in a summary that stands before it', async (t) => {
  const { html } = await clash(t, { page: '<%~ formErrors() %><%~ renderForm(it.form) %>' })
  t.equal(count(html, '“THEIRS”'), 2)
  t.notMatch(html, '<figure')
})

t.test('the other value never comes into being for a field that is not drawn in plain sight', async (t) => {
  const spy = '<%= JSON.stringify(it.form.errors).split("").join(" ") %>'
  const bodies = {
    skipped: "<%~ skipFields('a') %>",
    password: "<%~ formField('a', { type: 'password' }) %>",
    'password by hand': '<input type="password" name="a">',
    'never printed': "<% formField('a') %><%~ skipFields('a') %>",
    'own block': `<% define('Pin', (f) => { %><input type="password" name="a"><%= btoa(f.errors[0].params.value) %><% }) %>
      <%~ formField('a', { widget: ':Pin' }) %>`,
  }
  for (const [name, body] of Object.entries(bodies)) {
    const page = `${spy}<%~ renderForm(it.form, () => { %>${body}<%~ formRest() %><% }) %>${spy}`
    const [one, other] = [await clash(t, { page }), await clash(t, { page, theirs: '' })]
    t.equal(one.status, 409, name)
    t.equal(one.html, other.html, name)
  }
})

t.test("a lookup offers the other person's choice", async (t) => {
  const people = [1, 2, 3].map((value) => ({ value, label: `Person ${value}` }))
  const owner = {
    search: () => people,
    find: (_request, { values }) => people.filter((one) => values.includes(one.value)),
  }
  const app = await makeEditor(
    t,
    object({ owner: { type: 'integer' } }),
    { owner: 1 },
    { form: { choices: { owner } } },
  )
  const first = await Page.open(app)
  app.edit({ owner: 3 })
  const page = await Page.post(app, { '~shown': '', '~seen': first.value('~seen'), owner: '2' })
  t.equal(page.status, 409)
  t.match(page.html, /value="3"[^>]*><label[^>]*>Person 3/)
  await page.submit({ owner: '3' })
  t.strictSame(app.received, { owner: 3 })
})
