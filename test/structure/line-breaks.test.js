import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const fields = {
  name: text,
  script: text,
  email: { type: 'string', format: 'email' },
  code: { type: 'string', 'x-widget': 'TextInput' },
  token: { type: 'string', writeOnly: true },
}
const settings = object({ ...fields, env: { type: 'object', additionalProperties: text } }, ['name'])
const textareas = (page) => page.all('textarea').map((control) => control.getAttribute('name'))
const open = async (t, schema, options) => Page.open(await makeFormApp(t, schema, options))

t.test('only a document has the button, unless the page says otherwise', async (t) => {
  const hasButton = async (schema, props = '') =>
    (await open(t, schema, { page: `<%~ renderForm(it.form, { ${props} }) %>` })).actions.includes('multiline:')
  const rows = (item) => ({ type: 'array', items: item })
  t.notOk(await hasButton(object({ ...fields, lines: rows(object({ product: object(fields) })) })))
  t.ok(await hasButton(object({ name: text, jobs: rows(object({ steps: rows(object(fields)) })) })))
  t.ok(await hasButton(settings))
  t.notOk(await hasButton(settings, 'lineBreaks: false'))
  t.ok(await hasButton(object(fields), 'lineBreaks: true'))
  t.notOk(await hasButton(object({ email: fields.email }), 'lineBreaks: true'), 'it would change nothing')
})

t.test('plain text boxes become textareas, and stay so through rounds and errors', async (t) => {
  const page = await (await open(t, settings)).press('multiline:', { script: 'make' })
  t.same([page.status, page.summary, page.value('script')], [200, [], 'make'])
  t.same(textareas(page), ['name', 'script'])
  const rejected = await (await page.press('add:env')).submit({ 'env.new1~key': 'MOTD', 'env.new1': 'a\nb' })
  t.equal(rejected.status, 422)
  t.same(textareas(rejected), ['name', 'script', 'env.new1'])
  await rejected.submit({ name: 'Build', script: 'cd app\nmake\n' })
  t.strictSame(page.app.received, { name: 'Build', script: 'cd app\nmake\n', env: { MOTD: 'a\nb' } })
})

t.test('going back to one line loses no line break', async (t) => {
  const page = await (await (await open(t, settings)).press('multiline:')).press('singleLine:', { script: 'a\nb' })
  t.same(textareas(page), ['script'])
  t.same(textareas(await page.press('add:env')), ['script'])
  await page.submit({ name: 'x' })
  t.strictSame(page.app.received, { name: 'x', script: 'a\nb' })
})

t.test('white space alone is then an answer, but not to a required field', async (t) => {
  const blank = await open(t, settings)
  await blank.submit({ name: 'x', script: ' ' })
  t.strictSame(blank.app.received, { name: 'x' })
  const page = await blank.press('multiline:')
  await page.submit({ name: 'x', script: '\n' })
  t.strictSame(page.app.received, { name: 'x', script: '\n' })
  t.same((await page.submit({ name: '\n' })).summary, ['Name: This field is required'])
})

t.test('in steps, the button stays on its step, and what was typed travels on', async (t) => {
  const steps = [
    { name: 'first', fields: ['script', 'env'] },
    { name: 'second', fields: ['email'] },
    { name: 'third', fields: ['name'] },
  ]
  const schema = object({ script: text, env: settings.properties.env, email: fields.email, name: text })
  const first = await (await open(t, schema, { form: { steps } })).press('multiline:')
  t.same(textareas(first), ['script'])
  await (await (await first.submit({ script: ' \n' })).submit()).submit({ name: 'a\nb' })
  t.strictSame(first.app.received, { script: ' \n', name: 'a\nb' })
})
