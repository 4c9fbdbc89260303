import view from '@fastify/view'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { Eta } from 'eta'
import Fastify from 'fastify'
import forms, { describe } from 'fastify-schema-forms'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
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

/** The schema of a version whose Standard Schema properties are these. */
const withStandard = (schema, changes) =>
  Object.create(schema, { '~standard': { value: { ...schema['~standard'], ...changes } } })
const DEAF_CONVERTER = { jsonSchema: { input: () => object({ a: { type: 'string' } }) } }

t.test('start-up fails on a Zod whose inside has moved', async (t) => {
  const zodWith = (members) => {
    const schema = z.object({ a: z.string() })
    Object.assign(schema._zod, members)
    return schema
  }
  class Copying {
    _zod = { run: (payload) => payload }
  }
  t.equal(describe(zodWith({})).length, 1)
  t.throws(() => describe(withStandard(zodWith({}), DEAF_CONVERTER)), /zod schema .* this version .* "override"/)
  t.throws(() => describe(zodWith({ bag: undefined })), /this version .* "bag"/)
  const app = await makeFormApp(t, zodWith({ constr: Copying }))
  await t.rejects(app.ready(), /this version .* ignores the "run"/)
})

t.test('and on such a Valibot or ArkType', async (t) => {
  const valibot = (a) => toStandardJsonSchema(v.object({ a }))
  t.equal(describe(valibot(v.string())).length, 1)
  t.throws(() => describe(withStandard(valibot(v.string()), DEAF_CONVERTER)), /this version .* "overrideSchema"/)
  t.throws(() => describe(valibot({ ...v.string(), '~run': undefined })), /this version .* "~run"/)
  const ark = type({ a: 'string' })
  const standard = { vendor: 'arktype', validate: () => ({ issues: [{ message: 'wrong' }] }), ...DEAF_CONVERTER }
  t.equal(describe(ark).length, 1)
  t.throws(() => describe({ '~standard': standard }), /this version .* "props"/)
  t.throws(() => describe({ '~standard': standard, props: [] }), /this version .* "expected"/)
})
