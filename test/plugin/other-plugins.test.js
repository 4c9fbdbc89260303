import { fileURLToPath } from 'node:url'
import autoload from '@fastify/autoload'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import helmet from '@fastify/helmet'
import session from '@fastify/session'
import swagger from '@fastify/swagger'
import forms from 'fastify-schema-forms'
import { jsonSchemaTransform, validatorCompiler } from 'fastify-type-provider-zod'
import S from 'fluent-json-schema'
import t from 'tap'
import { z } from 'zod'
import { makeApp, makeFastify, makeFormApp, makeViews, object, WHOLE_FORM } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const person = object({ name: text }, ['name'])
const info = { title: 'Test', version: '1' }

async function documentOf(t, order, schemas, options) {
  const app = makeFastify(t)
  if (options.transform) app.setValidatorCompiler(validatorCompiler)
  for (const name of order) {
    if (name === 'swagger') await app.register(swagger, { exposeHeadRoutes: true, ...options })
    else await app.register(forms, { views: makeViews(t, { page: WHOLE_FORM }) })
  }
  app.addSchema({ $id: 'person', ...person })
  const form = order.includes('forms') ? { form: { view: 'page' } } : {}
  for (const [index, make] of schemas.entries()) {
    const schema = make()
    app.route({
      method: schema.body ? 'POST' : 'GET',
      url: `/${index}/:id`,
      schema,
      ...form,
      handler: async () => 'ok',
    })
  }
  await app.ready()
  return JSON.parse(JSON.stringify(app.swagger()))
}

t.test('@fastify/swagger documents a form route as it would any other, in either order', async (t) => {
  const fluent = (name) => S.object().prop(name, S.string().required())
  const plain = [
    () => ({ summary: 'Sign up', body: person, params: object({ id: text }), response: { 200: text } }),
    () => ({ body: { $ref: 'person#' } }),
    () => ({ body: { content: { 'application/x-www-form-urlencoded': { schema: person } } } }),
    () => ({ querystring: person }),
    () => ({ query: person }),
    () => ({ querystring: person, operationId: 'search' }),
    () => ({ body: fluent('name'), params: fluent('id'), response: { 200: fluent('ok') } }),
    () => ({ querystring: fluent('name') }),
  ]
  const zod = [() => ({ body: z.object({ name: z.string() }) }), () => ({ querystring: z.object({ q: z.string() }) })]
  for (const [schemas, options] of [
    [plain, { openapi: { info } }],
    [plain.filter((make) => !make().body?.content), { swagger: { info } }],
    [zod, { openapi: { info }, transform: jsonSchemaTransform }],
  ]) {
    const expected = await documentOf(t, ['swagger'], schemas, options)
    t.match(JSON.stringify(expected.paths['/0/{id}'].post), '"name"')
    t.strictSame(await documentOf(t, ['swagger', 'forms'], schemas, options), expected)
    t.strictSame(await documentOf(t, ['forms', 'swagger'], schemas, options), expected)
  }
})

t.test('@fastify/autoload loads the plugin, routes and hooks from folders', async (t) => {
  const folder = (name) => fileURLToPath(new URL(`autoloaded/${name}`, import.meta.url))
  const app = makeFastify(t)
  app.register(autoload, { dir: folder('plugins'), options: { views: makeViews(t, { page: WHOLE_FORM }) } })
  app.register(autoload, { dir: folder('routes'), autoHooks: true })
  const page = await Page.open(app, '/people')
  t.equal(page.value('name'), 'Ada')
  t.equal((await page.submit({ name: '' })).status, 422)
  t.equal((await page.submit({ name: 'Bo' })).html, 'Saved Bo')
})

t.test('a browser signs in and edits beside @fastify/session, csrf-protection and helmet', async (t) => {
  const before = async (app) => {
    await app.register(helmet, { contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } })
    await app.register(cookie)
    await app.register(session, { secret: 'x'.repeat(32), cookie: { secure: false } })
    await app.register(csrf, { sessionPlugin: '@fastify/session' })
    app.addHook('preHandler', (request, reply, done) =>
      request.method === 'POST' ? app.csrfProtection(request, reply, done) : done(),
    )
  }
  const handler = (request, reply) => {
    request.session.name = request.body.name
    return reply.redirect('/', 303)
  }
  const form = { initial: (request) => ({ name: request.session.name }) }
  const app = await makeFormApp(t, object({ name: { ...text, not: { const: 'root' } } }), { before, handler, form })
  const page = await (await useBrowser(t))(t, app)
  const complaints = []
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && complaints.push(message.text()))
  const submit = async (name) => {
    await page.getByLabel('Name').fill(name)
    return press(page, page.getByRole('button').last())
  }
  const rejected = await submit('root')
  t.equal(rejected.status(), 422)
  t.match(await rejected.headerValue('content-security-policy'), "default-src 'self'")
  t.equal((await submit('Ada')).status(), 200)
  t.equal(await page.getByLabel('Name').inputValue(), 'Ada')
  t.strictSame([complaints, app.warnings()], [[], []])
  t.equal((await Page.post(app, { name: 'root' })).status, 403)
})

t.test("a later plugin's onRoute hook sees the app's schema, and its changes count", async (t) => {
  const app = await makeApp(t, { templates: { page: WHOLE_FORM } })
  app.addHook('onRoute', (route) => {
    t.equal(route.schema.body, person)
    route.schema = { ...route.schema, body: { allOf: [person, object({ team: text }, ['team'])] } }
  })
  app.post('/', { schema: { body: person }, form: { view: 'page' } }, async () => 'Saved')
  t.ok((await Page.post(app, { name: 'Ada' })).error('team'))
  t.equal((await app.inject({ method: 'POST', url: '/', payload: { name: 'Ada' } })).statusCode, 400)
})
