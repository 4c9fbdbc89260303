import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { EXTEND, openForm, TEXT } from './support.js'

const SCHEMA = object({
  name: TEXT,
  team: { type: 'integer' },
  lines: { type: 'array', items: object({ price: TEXT }) },
})

async function warningsOf(t, options) {
  const { app } = await openForm(t, SCHEMA, options)
  return app.warnings().map(({ msg }) => msg)
}

t.test('a near miss in a record or its choices is a warning in development', async (t) => {
  const initial = {
    id: 1,
    nmae: 'Ada',
    createdAt: 1,
    lines: [{ prize: '1' }, { prize: '2' }, { price: '3', prices: 1 }],
  }
  const options = { initial, form: { choices: { team: () => [1, '2', 'three'] } } }
  const warnings = await warningsOf(t, options)
  t.match(warnings, [/"three" for "team".*integer/, /"nmae".*"name"/, /"lines.\*.prize".*"price"/])
  t.equal(warnings.length, 3)
  t.strictSame(await warningsOf(t, { ...options, production: true }), [])
  const app = await makeFormApp(t, SCHEMA, { form: { access: () => ({ name: 'hidden', taem: 'hidden' }) } })
  t.match((await Page.open(app)).html, /FST_FORMS_ACCESS.*taem.*Did you mean/)
})

t.test('a near miss in messages is a warning at start-up', async (t) => {
  const own = {
    taken: 'Taken',
    'ui.hours': 'Hours',
    format: 'Wrong',
    minLength: { one: 'a', other: 'b' },
    email: { required: 'a' },
  }
  const plugin = { messages: { ...own, requird: 'Enter it', 'lines.*.pirce': { required: 'a' } } }
  const form = { messages: { nmae: { required: 'a' }, 'lines.price': { minlength: 'a' } } }
  const meant = (await warningsOf(t, { plugin, form })).map((warning) => /mean "(.*)"/.exec(warning)[1])
  t.strictSame(meant, ['name', 'minLength', 'required', 'lines.*.price'])
})

t.test('a near miss in a library is a warning in development', async (t) => {
  const library = `${EXTEND}
    <% define('_lable', () => 'a') %><% define('TextArea', () => 'a') %>
    <% define('RateInput', () => 'a') %><% define('_labels', () => 'a') %>
    <% define('_label', (f) => { %><%= f.lable %><%= f.icon %><%= f.content %><%~ reuse('_labels', f) %><% }) %>
    <% define('NumberInput', ({ htmlName, requierd }) => { %><input name="<%= htmlName %>"><% }) %>`
  const meant = (await warningsOf(t, { library })).map((warning) => /mean "(.*)"/.exec(warning)?.[1])
  t.strictSame(meant, ['_label', 'Textarea', 'label', 'required'])
  t.strictSame(await warningsOf(t, { library, production: true }), [])
})
