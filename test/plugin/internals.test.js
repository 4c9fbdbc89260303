import t from 'tap'
import { LateChanges } from '../../dist/plugin/internals/fastify-route.js'
import { makeFormApp, object } from '../support/app.js'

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
