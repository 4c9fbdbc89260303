import { object } from '../support/app.js'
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
    const { status, stdout } = runAppTests(t, { name: TEXT }, 'forms.test.js', 'post.test.js')
    t.equal(status, 0)
    t.match(stdout, /pass 2/)
  })

  t.test('they fail, by name, when the schema gains a field', async (t) => {
    const { status, stdout } = runAppTests(t, { name: TEXT, phone: TEXT }, 'forms.test.js')
    t.equal(status, 1)
    t.match(stdout, 'The form /profile has fields that the page never rendered: phone.')
  })
})
