import { inspect } from 'node:util'
import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const schema = object({ name: text, lines: { type: 'array', items: object({ item: text, price: text }) } })
const initial = () => ({ name: 'Ada', lines: [{ item: 'Pen', price: 'SECRET' }] })

t.test('every helper draws nothing for a hidden field', async (t) => {
  const calls = [
    'formField(price)',
    'formField([price], { widget: "TextInput" })',
    'formRest(price)',
    'formRest([price])',
    'formButtons(price)',
    'rowButtons(price)',
    'skipFields(price)',
    'widget("_errors", price)',
    'widget("TextInput", price)',
  ]
  const page = `<%~ renderForm(it.form, () => { const price = it.form.field('lines').rows[0].field('price') %>
    [${calls.map((call) => `<%~ ${call} %>`).join('')}]<%~ formRest() %><% }) %>`
  const app = await makeFormApp(t, schema, { page, form: { initial, access: () => ({ 'lines.*.price': 'hidden' }) } })
  const { status, html } = await Page.open(app)
  t.equal(status, 200)
  t.match(html, '[]')
  t.notMatch(html, /SECRET|price/)
})

t.test('apps get a read-only form and fields, with the documented members alone', async (t) => {
  let form
  let isSame
  const handler = async (request, reply) => {
    form = request.form
    isSame = form === (await reply.form())
    return 'Saved'
  }
  await Page.post(await makeFormApp(t, schema, { handler, form: { initial } }), { '~shown': '', name: 'Bo' })
  const field = form.field('name')
  const membersOf = (one) => [one, Object.getPrototypeOf(one)].flatMap(Object.getOwnPropertyNames).sort().join(' ')
  t.ok(isSame)
  t.equal(field, form.fields[0])
  t.equal(
    membersOf(form),
    'action changed constructor csrfToken enctype errors field fields hasErrors id intent method name step steps submitted toJSON url values',
  )
  t.equal(
    membersOf(field),
    'choices constructor display errors field fieldType fields helpText htmlName id initial label name path rawValue readOnly required rows toJSON value widgetType',
  )
  t.throws(() => Object.assign(form, { submitted: false }), TypeError)
  t.throws(() => Object.assign(field, { other: 1 }), TypeError)
  t.notMatch(inspect(form, { depth: 9, showHidden: true }), 'SECRET')
})
