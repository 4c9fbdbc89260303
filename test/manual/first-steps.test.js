import { makeFormApp, object } from '../support/app.js'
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
