import { readdirSync, readFileSync } from 'node:fs'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import multipart from '@fastify/multipart'
import { makeApp, makeFastify, object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { visitorOf } from '../support/visitor.js'

const body = object({ name: { type: 'string' } })
const handler = () => 'Saved'
const show = async (_request, reply) => reply.view('signup', { form: await reply.form() })

testPage('docs/security.md', (t, manual) => {
  t.test('CSRF, in a form that the page writes itself', async (t) => {
    const signup = `<form method="post" action="/signup">${manual.template('it.form.csrfToken')}<%~ formRest() %></form>`
    const { app } = await manual.run(t, 'register(csrf)', { templates: { signup }, given: { body, handler } })
    const page = await Page.open(visitorOf(app.get('/signup', show)), '/signup')
    t.strictSame([(await page.submit()).html, (await page.submit({ _csrf: null })).status], ['Saved', 403])
  })

  t.test("a token that is one user's", async (t) => {
    const app = makeFastify(t).addHook('onRequest', async (request) => {
      request.user = { id: request.headers.user ?? 'ada' }
    })
    await app.register(cookie)
    await app.register(csrf, { getUserInfo: ({ user }) => user.id, csrfOpts: { hmacKey: 'key' } })
    await manual.run(t, 'userInfo', { templates: { signup: WHOLE_FORM }, given: { app } })
    app.post('/signup', { schema: { body }, form: { view: show }, preValidation: app.csrfProtection }, handler)
    const page = await Page.open(visitorOf(app.get('/signup', show)), '/signup')
    t.equal((await page.submit()).html, 'Saved')
    t.equal((await page.submit({}, { headers: { user: 'bob' } })).status, 403)
  })

  t.test('a lower limit', async (t) => {
    const { app } = await manual.run(t, 'rows: 100', { templates: { signup: WHOLE_FORM } })
    app.post('/', { schema: { body: object({ list: { type: 'array', items: body } }) }, form: { view: show } }, handler)
    const rows = (length) => Array.from({ length }, (_, index) => [`list.${index}.name`, 'a'])
    t.strictSame([(await Page.post(app, rows(100))).status, (await Page.post(app, rows(101))).status], [200, 413])
  })
})

testPage('docs/uploads.md', (t, manual) => {
  const templates = { profile: WHOLE_FORM }

  async function upload(app, values) {
    const payload = new FormData()
    for (const [name, value] of Object.entries(values)) payload.append(name, value)
    return new Page(app, await app.inject({ method: 'POST', url: '/profile', payload }))
  }
  const photo = (bytes) => new File([bytes], 'me.png', { type: 'image/png' })

  t.test('a photo waits while the form is corrected, and is then saved', async (t) => {
    const project = manual.project(t, { 'views/profile.eta': WHOLE_FORM, 'media/.keep': '' })
    const { app } = await project.run('register(multipart)')
    const rejected = await upload(app, { name: '', photo: photo('pixels') })
    t.equal(rejected.status, 422)
    t.equal((await upload(app, Object.fromEntries(rejected.pairs({ name: 'Ada' })))).status, 303)
    const saved = readdirSync('media').find((name) => name.endsWith('.png'))
    t.equal(readFileSync(`media/${saved}`, 'utf8'), 'pixels')
  })

  t.test('a current file stays until another is chosen', async (t) => {
    const project = manual.project(t, { 'views/profile.eta': WHOLE_FORM, 'media/.keep': '' })
    const user = { name: 'Ada', photo: '/media/old.png' }
    const users = { find: () => ({ ...user }), save: (_user, changes) => Object.assign(user, changes) }
    const app = await makeApp(t, { templates, before: (app) => app.register(multipart) })
    const { body } = await project.run('register(multipart)')
    await project.run('users.save', { given: { app, body, users, randomUUID: () => 'new' } })
    await upload(app, { name: 'Ada L' })
    t.strictSame(user, { name: 'Ada L', photo: '/media/old.png' })
    await upload(app, { name: 'Ada L', photo: photo('pixels') })
    t.strictSame([user.photo, readFileSync('media/new.png', 'utf8')], ['/media/new.png', 'pixels'])
  })

  t.test('options', async (t) => {
    const { app } = await manual.run(t, 'maxFileSize', { templates })
    await app.register(multipart)
    const body = object({ name: { type: 'string' }, photo: { type: 'string', format: 'binary' } }, ['name'])
    app.post('/profile', { schema: { body }, form: { view: 'profile' } }, handler)
    await upload(app, { photo: photo(new Uint8Array(10_000_001)) })
    t.match(readdirSync('data/uploads'), [/^kept-\d+-10000001-/])
  })
})
