import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { LONG_ONLY } from '../support/effort.js'
import { ManualPage, testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const named = object({ name: text }, ['name'])
const declare = (app, url = '/') => app.post(url, { schema: { body: named }, form: { view: 'page' } }, () => 'Saved')
const templates = { page: WHOLE_FORM }

testPage('docs/routes.md', (t, manual) => {
  t.test('a route that edits a record', async (t) => {
    const saved = []
    const given = {
      order: object({ lines: { type: 'array', items: object({ product: text }) } }),
      orders: { find: () => ({ lines: [{ product: 'tea' }] }), save: (id, body) => id === '1' && saved.push(body) },
      products: { offeredTo: () => ['tea', 'jam'] },
    }
    const { app } = await manual.run(t, 'The order is closed', { templates: { order: WHOLE_FORM }, given })
    const page = await Page.open(app, '/orders/1')
    t.equal(page.value('lines.0.product'), 'tea')
    t.equal((await page.submit({ 'lines.0.product': 'gin' })).status, 422)
    t.equal((await page.submit({ 'lines.0.product': 'jam' })).headers.location, '/orders')
    t.strictSame(saved, [{ lines: [{ product: 'jam' }] }])
    t.strictSame((await (await Page.open(app, '/orders/2')).submit()).summary, ['The order is closed'])
  })

  t.test('a search, and a link to its next page', async (t) => {
    const asked = []
    const given = { people: { find: (query) => asked.push({ ...query }) } }
    const { app } = await manual.run(t, 'querystring: search', {
      templates: { people: manual.template('form.url') },
      given,
    })
    const page = await Page.open(app, '/people?q=ada')
    t.equal(page.find('a').getAttribute('href'), '/people?q=ada&page=2')
    t.equal((await Page.open(app, '/people?page=0')).status, 422)
    t.strictSame(asked, [{ q: 'ada', page: 1 }])
  })

  t.test('several forms', async (t) => {
    const rows = [1, 2].map((id) => ({ id, name: `Person ${id}` }))
    const given = { person: named, people: { all: () => rows }, initial: () => rows[1], save: () => 'Saved' }
    const people = '<% for (const form of [...it.forms, it.search]) { %><%~ renderForm(form) %><% } %>'
    const { app } = await manual.run(t, 'function showList', { templates: { people }, given })
    app.get('/search', { schema: { querystring: object({ q: text }) }, form: { view: 'people' } }, () => 'Found')
    const page = await Page.open(app, '/people')
    const rejected = await page.submit({ name: '' }, { form: page.all('form')[1] })
    t.strictSame(
      rejected.all('form').map((form) => [form.getAttribute('action'), form.querySelectorAll('[aria-invalid]').length]),
      [
        ['/people/1', 0],
        ['/people/2', 1],
        ['/search', 0],
      ],
    )
  })

  t.test('behind a proxy', async (t) => {
    const { app } = await manual.run(t, 'basePath', { templates })
    t.equal((await Page.post(declare(app), { name: '' })).find('form').getAttribute('action'), '/app/')
  })

  t.test("an app's own view set-up", async (t) => {
    const { app } = await manual.run(t, 'new Eta()', {
      templates: { ...templates, layout: '<main><%~ it.body %></main>' },
    })
    t.ok((await Page.post(declare(app), { name: '' })).find('main form [aria-invalid]'))
  })

  t.test('CommonJS', async (t) => {
    const load = createRequire(import.meta.url)
    const require = (name) => (name === './routes' ? async (app) => void declare(app) : load(name))
    const { app } = await manual.run(t, "require('./routes')", { templates, given: { require } })
    t.equal((await Page.post(app, { name: 'Ada' })).html, 'Saved')
  })

  t.test('TypeScript', async (t) => {
    const project = manual.project(t, { 'views/signup.eta': WHOLE_FORM })
    const { app } = await project.run('withTypeProvider')
    t.equal((await Page.post(app, { email: '' }, { url: '/signup' })).status, 422)
    const { form } = await project.run('satisfies')
    t.strictSame(form.initial({ params: { id: '1' } }), { name: 'Saw' })
    const { body } = await project.run('Type.Unsafe<UploadedFile')
    t.strictSame([body.properties.photo.format, body.then.required], ['binary', ['book']])
  })

  t.test('the TypeScript compiles, but for the line that says otherwise', LONG_ONLY, async (t) => {
    const route = "import Fastify from 'fastify'\nFastify().post<ToolRoute>('/:id', { form }, async () => 'Saved')"
    const zodFile = new ManualPage('docs/schema-libraries.md').find('as UploadedFile').code
    const files = {
      'a.ts': manual.find('withTypeProvider').code,
      'b.ts': manual.find('Type.Unsafe<UploadedFile').code,
      'c.ts': manual.find('satisfies').code + route,
      'd.ts': `${zodFile}body.parse({}).proof.moveTo('a')`,
    }
    const tsconfig = {
      extends: fileURLToPath(new URL('../types/tsconfig.json', import.meta.url)),
      files: Object.keys(files),
    }
    const project = manual.project(t, { ...files, 'tsconfig.json': JSON.stringify(tsconfig) })
    const { status, stdout } = project.node(fileURLToPath(import.meta.resolve('typescript/bin/tsc')))
    t.strictSame([status, stdout], [0, ''])
  })
})

testPage('docs/htmx-and-turbo.md', (t, manual) => {
  const body = object({ email: { type: 'string', format: 'email' }, payment: { enum: ['card', 'bank'] } })
  const open = async (t, holding) => Page.open(await makeFormApp(t, body, { page: manual.template(holding) }))

  t.test('under htmx a rejected post is answered with the form alone', async (t) => {
    const page = await open(t, '/htmx.js')
    const headers = { 'hx-request': 'true', 'hx-target': page.find('form[hx-post]').id }
    t.match((await page.submit({ email: 'ada' }, { headers })).html, /^<form.*aria-invalid.*<\/form>\s*$/s)
  })

  t.test('live fields', async (t) => {
    t.match((await open(t, 'live: true')).html, /validate:email.*validate:payment/s)
  })

  t.test('a search with results', async (t) => {
    t.equal((await open(t, '#found')).find('#found form').getAttribute('hx-target'), '#found')
  })

  t.test('a Turbo frame', async (t) => {
    t.ok((await (await open(t, 'turbo-frame')).submit({ email: 'ada' })).find('turbo-frame#order [aria-invalid]'))
  })
})
