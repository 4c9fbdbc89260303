import { openForm } from 'fastify-schema-forms/testing'
import { makeApp, object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'

const TEXT = { type: 'string' }

testPage('docs/testing.md', (t, manual) => {
  /** Runs the tests that the manual gives to an app, against a schema with these properties. */
  function runAppTests(t, properties, ...files) {
    const project = manual.project(t, {
      'schemas.js': `export const profile = ${JSON.stringify(object(properties, ['name']))}`,
      'views/profile.eta': "<%~ renderForm(it.form, () => { %><%~ formField('name') %><% }) %>",
      'all.js': files.map((file) => `import './${file}'`).join('\n'),
    })
    return project.node('all.js')
  }

  t.test("an app's tests pass while its page renders every field", async (t) => {
    const { status, stdout } = runAppTests(t, { name: TEXT }, 'forms.test.js', 'profile.test.js')
    t.equal(status, 0)
    t.match(stdout, /pass 2/)
  })

  t.test('they fail, by name, when the schema gains a field', async (t) => {
    const { status, stdout } = runAppTests(t, { name: TEXT, phone: TEXT }, 'forms.test.js')
    t.equal(status, 1)
    t.match(stdout, 'The form /profile has fields that the page never rendered: phone.')
  })

  t.test('a row is added and a branch is changed', async (t) => {
    const branch = (kind, name) => object({ kind: { const: kind }, [name]: TEXT }, ['kind'])
    const lines = { type: 'array', items: object({ qty: { type: 'integer' } }) }
    const body = object({ lines, payment: { oneOf: [branch('card', 'number'), branch('bank', 'iban')] } })
    const app = await makeApp(t, { templates: { page: WHOLE_FORM } })
    const initial = () => ({ lines: [{ qty: 1 }], payment: { kind: 'card' } })
    app.get('/orders/:id', async (_request, reply) => reply.view('page', { form: await reply.form() }))
    app.post('/orders/:id', { schema: { body }, form: { view: 'page', initial } }, (request) => request.body)
    const { page } = await manual.run(t, 'add:lines', { given: { app, openForm } })
    t.strictSame(JSON.parse(page.html), {
      lines: [{ qty: 1 }, { qty: 3 }],
      payment: { kind: 'bank', iban: 'DE02 1203' },
    })
  })

  t.test('one of several forms is picked', async (t) => {
    const app = await makeApp(t, { templates: { page: '<%~ renderForm(it.one) %><%~ renderForm(it.two) %>' } })
    const view = async (_request, reply) =>
      reply.view('page', { one: await reply.form('/people/1'), two: await reply.form('/people/2') })
    app.get('/people', view)
    app.post('/people/:id', { schema: { body: object({ name: TEXT }) }, form: { view } }, ({ params, body }) => [
      params.id,
      body,
    ])
    const { result } = await manual.run(t, 'people.form', { given: { app, openForm } })
    t.strictSame(JSON.parse(result.html), ['2', { name: 'Bo' }])
  })
})
