import { stepOf, walk } from '../steps/application.js'
import { object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

const show = async (_request, reply) => reply.view('apply', { form: await reply.form() })

testPage('docs/steps.md', (t, manual) => {
  for (const template of ['renderForm(it.form) ', 'stepHeading()']) {
    t.test(`the route, drawn with ${template}`, async (t) => {
      const applications = new Set()
      const options = { templates: { apply: manual.template(template) }, given: { applications } }
      const { app } = await manual.run(t, 'const steps', options)
      const answers = [{ name: 'Ada', employed: 'true' }, { employer: 'Acme' }, { email: 'ada@example.com' }]
      const review = await walk(await Page.open(app, '/apply'), ...answers)
      t.strictSame(review.actions, ['change:~you', 'change:~work', 'change:~contact', 'back:'])
      t.equal((await review.submit()).headers.location, '/thanks')
      t.strictSame([[...applications], app.warnings()], [[Object.assign({}, ...answers, { employed: true })], []])
    })
  }

  t.test('a draft', async (t) => {
    const project = manual.project(t, { 'views/apply.eta': WHOLE_FORM })
    const { body, steps } = await project.run('const steps')
    const drafts = new Map()
    Object.assign(drafts, { find: drafts.get, save: drafts.set })
    const { app, form } = await project.run('drafts.save', { given: { steps, drafts } })
    app.get('/apply', show).post('/apply', { schema: { body }, form }, () => 'Sent')
    const first = await Page.open(app, '/apply')
    await Page.post(app, [...first.pairs({ name: 'Ada' }), ['~intent', 'draft']], { url: '/apply' })
    t.equal(stepOf(await Page.open(app, '/apply')), 'contact')
  })

  t.test('a password travels sealed', async (t) => {
    const options = { templates: { apply: WHOLE_FORM }, env: { FORMS_SECRET: 's'.repeat(32) } }
    const { app } = await manual.run(t, 'FORMS_SECRET', options)
    const body = object({ password: { type: 'string', format: 'password' }, name: { type: 'string' } })
    const steps = ['password', 'name'].map((name) => ({ name, fields: [name] }))
    app.get('/apply', show).post('/apply', { schema: { body }, form: { view: 'apply', steps } }, ({ body }) => body)
    const second = await (await Page.open(app, '/apply')).submit({ password: 'open sesame' })
    t.notMatch(second.html, 'sesame')
    t.equal((await second.submit()).html, '{"password":"open sesame"}')
  })
})
