import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { makeEditor, text } from './support.js'

const schema = object({ title: text })

const templates = {
  bare: "<% extend('@forms/plain') %><% define('_form', (p) => { %><form method=post><%= p.content %></form><% }) %>",
}

async function namesIn(app) {
  const page = await Page.open(app)
  return { form: page.find('form').getAttribute('name'), first: page.find('form input').getAttribute('name'), page }
}

for (const [layout, page] of Object.entries({
  renderForm: '<%~ renderForm(it.form) %>',
  "a page's own <form>": '<form method=post><%~ formRest(it.form) %><button>Submit</button></form>',
  'a _form that prints no attributes': '<%~ renderForm(it.form, { widgets: "bare" }) %>',
})) {
  t.test(`${layout}: the form and its first control have a name that changes with the record`, async (t) => {
    const app = await makeEditor(t, schema, { title: 'One' }, { page, templates })
    const before = await namesIn(app)
    t.match(before.form, /^seen-[\w-]{8}$/)
    t.equal(before.first, before.form)
    t.equal(before.page.all('[name^="seen-"][disabled]').length, 1)
    t.equal((await namesIn(app)).form, before.form)
    app.edit({ title: 'Two' })
    t.not((await namesIn(app)).form, before.form)
  })
}

t.test("an app's own name stands, and a route without conflicts has none", async (t) => {
  for (const page of [
    "<%~ renderForm(it.form, { name: 'mine' }) %>",
    '<form method="post" name="mine"><%~ formRest(it.form) %></form>',
  ]) {
    t.match(await namesIn(await makeEditor(t, schema, { title: 'One' }, { page })), { form: /^mine$/, first: /^seen-/ })
  }
  t.notMatch((await Page.open(await makeFormApp(t, schema, { initial: { title: 'One' } }))).html, 'seen-')
})
