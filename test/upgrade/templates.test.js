// Templates that were written for an earlier manual still get each member that it listed.
import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const FORM = 'fields field errors submitted intent changed url name id action method enctype csrfToken step steps'
const FIELD = `name path htmlName id label helpText required readOnly value rawValue initial errors choices display
  fields rows fieldType widgetType field`

t.test('forms and fields have the same members in a page and in a block', async (t) => {
  const seen = {}
  const page = `<% define('Probe', (f) => { it.see({ blockForm: f.form, row: f.rows[0], descriptor: f.field }) }) %>
    <% it.see({ form: it.form, top: it.form.fields[0], inner: it.form.field('lines').rows[0].field('size') }) %>
    <%~ renderForm(it.form, {}, () => { %><%~ formField('lines', { widget: ':Probe' }) %><% }) %>`
  const lines = { type: 'array', items: object({ size: { enum: ['s', 'm'], description: 'How big' } }, ['size']) }
  const before = (app) =>
    app.addHook('preHandler', async (_request, reply) => {
      reply.locals = { see: (values) => Object.assign(seen, values) }
    })
  await Page.open(await makeFormApp(t, object({ lines }), { page, before, initial: { lines: [{ size: 'm' }] } }))
  const lacking = (names, object) => names.split(/\s+/).filter((name) => !(name in object))
  t.strictSame(lacking(FORM, seen.form), [])
  t.equal(seen.blockForm, seen.form)
  for (const field of [seen.top, seen.row, seen.inner]) t.strictSame(lacking(FIELD, field), [])
  const { path, helpText, value, rawValue, initial, display, choices } = seen.inner
  t.strictSame([path, helpText, value, rawValue, initial, display], ['lines.0.size', 'How big', 'm', 'm', 'm', 'm'])
  t.match(choices.at(-1), { value: 'm', label: 'm', selected: true })
  t.match(seen.descriptor, { name: 'lines', path: 'lines', fieldType: 'ArrayField' })
})
