import { inspect } from 'node:util'
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { EXTEND, inBothModes, TEXT } from './support.js'

const secret = { ...TEXT, writeOnly: true }
const schema = object({
  pin: { ...TEXT, format: 'password' },
  born: { ...secret, format: 'date', 'x-widget': 'SelectDate' },
  keys: { type: 'array', items: object({ key: secret }) },
  age: { type: 'integer' },
})
const library = `${EXTEND}
<% for (const name of ['_row', '_part', '_form', '_summary', '_buttons']) define(name, (f, parent) => {
  it.log(f, { ...f }, f.context, f.form, f.field, f.fields, f.part, f.attrs, f.rawValue, f.initial, f.control?.('text'))
  return parent()
}) %>`

inBothModes(t, 'nothing that a template can log shows a secret', async (t, production) => {
  const lines = []
  const log = (...values) => {
    for (const value of values) lines.push(inspect(value, { depth: 12, showHidden: true }), JSON.stringify(value))
  }
  const app = await makeFormApp(t, schema, {
    production,
    page: '<% it.log(it, it.form.fields) %><%~ renderForm(it.form) %>',
    templates: { library },
    plugin: { widgets: { form: 'library' } },
    initial: { pin: 'stored-secret', born: '1987-06-05', keys: [{ key: 'stored-secret' }] },
    route: {
      preHandler: async (_request, reply) => {
        reply.locals = { log }
      },
    },
  })
  const response = await post(app, { pin: 'typed-secret', 'keys.0.key': 'typed-secret', age: 'junk' })
  t.equal(response.statusCode, 422)
  t.match(lines.join(), 'junk', 'other answers are there')
  t.notMatch(lines.join(), /-secret|1987/)
})
