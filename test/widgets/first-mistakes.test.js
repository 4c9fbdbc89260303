import csrf from '@fastify/csrf-protection'
import t from 'tap'
import { z } from 'zod'
import { makeApp, makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const schema = object({ name: { type: 'string' } })
const templates = { ui: "<% define('card', () => { %>card<% }) %>" }

const MISTAKES = [
  [
    'a bracket left open',
    '\n<%~ renderForm(it.form, () => { %>hi<% } %>',
    'FST_FORMS_TEMPLATE',
    /^missing \).* \(in page\.eta:2\)$/,
  ],
  [
    'a name without "it."',
    '\n\n<%~ renderForm(form) %>',
    'FST_FORMS_TEMPLATE',
    /^form is not defined \(in page\.eta:3\)$/,
  ],
  ['a form that is not printed', '<% renderForm(it.form) %>', 'FST_FORMS_TEMPLATE', /"<%~".*page\.eta/],
  [
    'a widget without its alias',
    "<% loadWidgets({ ui: 'ui' }) %><%~ widget('card') %>",
    'FST_FORMS_BLOCK',
    /Did you mean "ui:card"/,
  ],
  [
    'a form library that extends nothing',
    "<%~ renderForm(it.form, { widgets: 'ui' }) %>",
    'FST_FORMS_BLOCK',
    /extend\('@forms\/plain'\)/,
  ],
]

for (const [title, page, code, message] of MISTAKES) {
  t.test(title, async (t) => {
    const app = await makeFormApp(t, schema, { page, templates })
    t.match((await app.inject('/')).json(), { code, message })
  })
}

t.test('CSRF protection with nowhere to keep its secret', async (t) => {
  const app = await makeFormApp(t, schema, { before: async (app) => void (await app.register(csrf)) })
  t.match((await app.inject('/')).json(), { code: 'FST_FORMS_OPTION', message: /cookie or session plugin/ })
})

t.test('Zod without its validator compiler', async (t) => {
  const app = await makeApp(t, { templates: { page: '' } })
  app.post('/', { schema: { body: z.object({ name: z.string() }) }, form: { view: 'page' } }, () => 'Saved')
  await t.rejects(app.ready(), { message: /setValidatorCompiler/ })
})

t.test('messages name a field in rows as choices do, with or without "*"', async (t) => {
  const rows = object({ rows: { type: 'array', items: object({ qty: { type: 'integer', minimum: 1 } }) } })
  const app = await makeFormApp(t, rows, { form: { messages: { 'rows.qty': { minimum: 'Too few' } } } })
  t.equal((await Page.post(app, { 'rows.0.qty': '0' })).error('rows.0.qty'), 'Too few')
})
