import { WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

testPage('docs/schemas.md', (t, manual) => {
  t.test('describe() gives what the comment says', async (t) => {
    const edit = (code) =>
      code.replace('\ndescribe(', '\nconst actual = describe(').replace('// [', 'const said = [').replaceAll('//', '')
    const { actual, said } = await manual.run(t, 'import { describe }', { edit })
    t.strictSame(actual, said)
  })
})

testPage('docs/schema-libraries.md', (t, manual) => {
  t.test('a Zod route', async (t) => {
    const options = { templates: { signup: WHOLE_FORM }, given: { save: (request) => request.body } }
    const { app } = await manual.run(t, 'Enter your full name', options)
    const page = await Page.post(app, { email: 'ada@example.com', name: ' A ' }, { url: '/signup' })
    t.equal(page.error('name'), 'Enter your full name')
    t.strictSame(JSON.parse((await page.submit({ name: ' Ada ' })).html), { email: 'ada@example.com', name: 'Ada' })
  })
})
