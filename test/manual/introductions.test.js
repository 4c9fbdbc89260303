import { makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

testPage('README.md', (t, manual) => {
  t.test('the smallest whole example', async (t) => {
    const { app } = await manual.run(t, 'server.mjs')
    const page = await Page.open(app, '/signup')
    const rejected = await page.submit({ email: 'ada', age: '36' })
    t.strictSame([rejected.status, rejected.summary.length, rejected.value('age')], [422, 1, '36'])
    t.match((await page.submit({ email: 'taken@example.com', age: '36' })).error('email'), 'Already registered')
    const accepted = await rejected.submit({ email: 'ada@example.com' })
    t.strictSame(JSON.parse(accepted.html), { email: 'ada@example.com', age: 36, newsletter: false })
  })

  t.test('the options of a back office work together', async (t) => {
    const number = { type: 'integer' }
    const saved = { order: { note: 'Ring first', customerId: 1, discount: 5 } }
    const saveAs = (name) => (request) => Object.assign(saved, { [name]: request.body })
    const all = ['Acme', 'Bolt'].map((label, index) => ({ value: index + 1, label }))
    const given = {
      order: object({ note: { type: 'string' }, reference: { type: 'string' }, customerId: number, discount: number }, [
        'note',
      ]),
      orders: { find: () => saved.order, whyTaken: (reference) => (reference === 'A1' ? 'In use' : undefined) },
      customers: {
        search: (_request, { text }) => all.filter(({ label }) => label.includes(text)),
        find: (_request, { values }) => all.filter(({ value }) => values.includes(value)),
      },
      saveOrder: saveAs('order'),
      saveDraft: saveAs('draft'),
    }
    const { app } = await manual.run(t, 'isManager', { templates: { order: WHOLE_FORM }, given })
    app.addHook('onRequest', async (request) => Object.assign(request, { user: {} }))
    app.get('/orders/:id', async (_request, reply) => reply.view('order', { form: await reply.form() }))

    const page = await Page.open(app, '/orders/1')
    const matches = await page.submit({ 'customerId~search': 'Bo' })
    t.match((await page.submit({ reference: 'A1' })).error('reference'), 'In use')
    await page.submit({ note: 'Knock' })
    await matches.submit({ customerId: '2', discount: '50' })
    t.strictSame(saved.order, { note: 'Knock', customerId: 2, discount: 5 })
    await Page.post(app, { note: '', customerId: '1', '~intent': 'draft' }, { url: '/orders/1' })
    t.strictSame(saved.draft, { customerId: 1, discount: 5 })
  })
})

testPage('docs/getting-started.md', (t, manual) => {
  const ada = { name: 'Ada', email: 'ada@example.com', track: 'Design' }

  t.test('a form from a schema', async (t) => {
    const project = manual.project(t, { 'views/speaker.eta': manual.template('<title>Speaker</title>') })
    const { app } = await project.run("view: 'speaker'")
    const page = await Page.open(app, '/speakers/new')
    t.equal((await page.submit()).summary.length, 3)
    t.strictSame(JSON.parse((await page.submit(ada)).html), { ...ada, minutes: 30, recorded: false })
  })

  t.test('the finished app', async (t) => {
    const { app } = await manual.run(t, 'function findSpeaker')
    const blank = await Page.open(app, '/speakers/new')
    t.strictSame([blank.all('form .card').length, blank.control('abstract').getAttribute('rows')], [2, '8'])
    t.match((await Page.open(app, blank.find('link').getAttribute('href'))).html, '.sf-field')
    await blank.submit(ada)
    const twice = await blank.submit(ada)
    t.match([twice.find('h1').text, twice.error('email')], ['New speaker', 'Another speaker'])
    const edit = await Page.open(app, (await Page.open(app)).find('li a').getAttribute('href'))
    t.strictSame([edit.value('name'), edit.value('track')], ['Ada', 'Design'])
    await edit.submit({ name: 'Ada L.' })
    t.equal((await Page.open(app)).find('ul').text.trim(), 'Ada L., Design')
    t.equal((await Page.open(app, '/speakers/9')).status, 404)
    t.strictSame(app.warnings(), [])
  })
})

testPage('docs/migrating.md', (t, manual) => {
  t.test('a field in a card', async (t) => {
    const ui = '<% define(\'card\', (p) => { %><section title="<%= p.title %>"><%= p.content %></section><% }) %>'
    const options = { page: manual.template('ui:card'), templates: { ui } }
    const page = await Page.open(await makeFormApp(t, object({ email: { type: 'string' } }), options))
    t.ok(page.find('section[title=Contact] input[name=email]'))
  })
})

testPage('docs/helpers.md', (t, manual) => {
  t.test('the helpers that most pages need', async (t) => {
    const text = { type: 'string' }
    const app = await makeFormApp(t, object({ town: text, bio: text, email: text }), {
      page: manual.template('formRest'),
    })
    const page = await Page.open(app)
    t.strictSame(
      page.all('label, button').map(({ text }) => text),
      ['Email', 'About you', 'Town', 'Submit'],
    )
    t.strictSame(
      [page.control('bio').tagName, page.control('email').getAttribute('placeholder')],
      ['TEXTAREA', 'you@example.com'],
    )
  })
})

testPage('docs/errors.md', (t, manual) => {
  t.test('a mistyped name gives the message that is quoted', async (t) => {
    const app = await makeFormApp(t, object({ email: { type: 'string' } }), { page: manual.template('emial') })
    const { code, message } = (await app.inject('/')).json()
    t.strictSame([code, message], ['FST_FORMS_FIELD', /```text\n(.*)/.exec(manual.text)[1]])
  })
})
