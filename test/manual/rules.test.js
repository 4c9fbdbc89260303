import { object, post, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const save = (request) => request.body

/** Runs a sample that declares a POST route, and adds the GET route at its URL. */
async function run(t, manual, url, given) {
  const { app } = await manual.run(t, `'${url}'`, { templates: { page: WHOLE_FORM }, given: { save, ...given } })
  return app.get(url, async (_request, reply) => reply.view('page', { form: await reply.form() }))
}

testPage('docs/checks.md', (t, manual) => {
  t.test('a slug is unique but for its own page, and a large quantity warns', async (t) => {
    const page = object({ siteId: integer, slug: text, lines: { type: 'array', items: object({ qty: integer }) } })
    const pages = { idOf: async (site, slug) => (site === 1 && slug === 'home' ? '7' : undefined) }
    const app = await run(t, manual, '/pages/:id', { page, pages })
    const values = { siteId: 1, slug: 'home' }
    t.match((await Page.post(app, values, { url: '/pages/8' })).error('slug'), 'Already in use')
    const warned = await Page.post(app, { ...values, 'lines.0.qty': 600 }, { url: '/pages/7' })
    t.match(warned.html, 'That is more than usual')
    t.strictSame(JSON.parse((await warned.submit()).html), { ...values, lines: [{ qty: 600 }] })
  })
})

testPage('docs/prefilling.md', (t, manual) => {
  t.test('a link starts a task', async (t) => {
    const app = await run(t, manual, '/tasks/new', { task: object({ teamId: integer, title: text }), teams: [1, 2] })
    const saved = await (await Page.open(app, '/tasks/new?teamId=2&title=Call+Ada')).submit()
    t.strictSame(JSON.parse(saved.html), { teamId: 2, title: 'Call Ada' })
  })

  t.test('a button makes a slug', async (t) => {
    const app = await run(t, manual, '/posts/new', { post: object({ title: text, slug: text }) })
    const page = await Page.post(app, { title: 'Hello world', '~intent': 'slug' }, { url: '/posts/new' })
    t.strictSame([page.value('title'), page.value('slug')], ['Hello world', 'hello-world'])
  })

  t.test('a save is answered with what was saved', async (t) => {
    let stored = { name: 'a' }
    const settings = { read: () => stored, write: ({ name }) => (stored = { name: name.trim() }) }
    const app = await run(t, manual, '/settings', { body: object({ name: text }), settings })
    t.equal((await (await Page.open(app, '/settings')).submit({ name: ' b ' })).value('name'), 'b')
  })
})

testPage('docs/forms-from-data.md', (t, manual) => {
  t.test('each event asks its own questions', async (t) => {
    const questions = {
      of: async (event) => [{ id: event, type: 'integer', title: 'Guests', required: event === '1' }],
    }
    const app = await run(t, manual, '/events/:event', { questions })
    t.strictSame(JSON.parse((await (await Page.open(app, '/events/2')).submit({ q2: '3' })).html), { q2: 3 })
    t.equal((await post(app, { q2: '3' }, { url: '/events/1' })).statusCode, 422)
  })
})
