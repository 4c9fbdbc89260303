import view from '@fastify/view'
import { Eta } from 'eta'
import Fastify from 'fastify'
import forms from 'fastify-schema-forms'
import t from 'tap'
import { LateChanges } from '../../dist/plugin/internals/fastify-route.js'
import { checkRequests } from '../../dist/plugin/internals/self-check.js'
import { makeFastify, makeFormApp, makeViews, object } from '../support/app.js'

t.test('start-up fails on a Fastify that reads the hooks of a route too early', async (t) => {
  const late = new LateChanges()
  const options = { method: 'POST', url: '/a' }
  late.addHook({ after: (listener) => listener(null, () => {}) }, options, 'preParsing', 'last', 'hook')
  t.throws(() => late.check(), /version of Fastify .* preParsing hooks of POST \/a/)
  t.strictSame(options.preParsing, ['hook'])
  t.doesNotThrow(() => late.check())
})

t.test('and on a @fastify/multipart whose requests are not as expected', async (t) => {
  const before = (app) => void app.decorateRequest('parts', () => {})
  const app = await makeFormApp(t, object({ a: { type: 'string', format: 'binary' } }), { before })
  await t.rejects(app.ready(), /version of @fastify\/multipart/)
})

t.test('and on a Fastify that goes round request.body or reply.send', async (t) => {
  const fastifyThat = (name, hook) => Fastify().addHook(name, async (request, reply) => void hook(request, reply))
  const detach = (request) => Object.defineProperty(request, 'body', { value: 'posted', writable: true })
  const parsingElsewhere = Fastify().addContentTypeParser('text/plain', async (request) => detach(request).body)
  await t.rejects(checkRequests(parsingElsewhere), /version of Fastify .* write the parsed body/)
  await t.rejects(checkRequests(fastifyThat('preValidation', detach)), /version of Fastify .* read the body/)
  const sendingItself = fastifyThat('preHandler', (_request, reply) => delete reply.send)
  await t.rejects(checkRequests(sendingItself), /version of Fastify .* reply\.send/)
  await t.resolves(checkRequests(Fastify()))
})

/** An app whose `reply.viewAsync` is `reply.html`, and is what `change` makes of it. */
async function appWithOwnAsyncName(t, change) {
  const [app, eta] = [makeFastify(t), new Eta()]
  const { decorateReply } = app
  app.decorateReply = (name, value) => decorateReply.call(app, name, name === 'html' ? change(value) : value)
  const root = makeViews(t, { page: "<%= formText('submit') %>" })
  await app.register(view, { engine: { eta }, root, asyncPropertyName: 'html' })
  await app.register(forms, { eta, locale: (request) => request.query.language })
  return app.get('/', (_request, reply) => reply.html('page'))
}

t.test('and on a @fastify/view whose viewAsync cannot be found', async (t) => {
  const hide = (render) => (page) => render(page)
  await t.rejects(appWithOwnAsyncName(t, hide), /version of @fastify\/view .*asyncPropertyName/)
})

t.test('viewAsync knows its request under any name, also once a minifier has renamed its function', async (t) => {
  const app = await appWithOwnAsyncName(t, (render) => Object.defineProperty(render, 'name', { value: 'a' }))
  t.equal((await app.inject('/?language=fr')).body, 'Envoyer')
})
