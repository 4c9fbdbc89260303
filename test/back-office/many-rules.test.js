// Every set of `access` rules shares one compiled schema, and each is still held to its own rules.
import { Ajv2019 } from 'ajv/dist/2019.js'
import t from 'tap'
import { boundedCache } from '../../dist/schemas/support/caches.js'
import { makeFormApp, object } from '../support/app.js'

const text = { type: 'string' }
const send = (app, payload, locked) => app.inject({ method: 'POST', url: '/', payload, headers: { locked } })
const form = { access: ({ headers }) => Object.fromEntries(headers.locked.split(' ').map((path) => [path, 'hidden'])) }

t.test('a new set of rules compiles nothing', async (t) => {
  const names = ['a', 'b', 'c', 'd']
  const fields = Object.fromEntries(names.map((name) => [name, text]))
  const pay = {
    oneOf: ['card', 'bank'].map((kind) => object({ kind: { const: kind }, ...fields }, ['kind', ...names])),
  }
  const app = await makeFormApp(t, object({ pay }, ['pay']), { form })
  const without = (name) => ({ pay: { kind: 'bank', a: 'x', b: 'x', c: 'x', d: 'x', [name]: undefined } })
  for (const name of ['a', 'b']) for (const missing of ['a', 'b']) await send(app, without(missing), `pay.${name}`)
  const compiles = t.capture(Ajv2019.prototype, 'compile', Ajv2019.prototype.compile)
  t.equal((await send(app, without('c'), 'pay.c')).statusCode, 200)
  t.equal((await send(app, without('d'), 'pay.c')).statusCode, 400)
  t.equal((await send(app, without('d'), 'pay.a pay.d')).statusCode, 200)
  t.equal(compiles().length, 0)
})

t.test('a locked value may be missing at its own place alone', async (t) => {
  const place = { $ref: '#/definitions/place' }
  const definitions = { place: { anyOf: [object({ city: text, zip: text }, ['city', 'zip'])] } }
  const pair = { type: 'array', items: [place, place], minItems: 2, additionalItems: false }
  const app = await makeFormApp(t, object({ from: place, to: place, pair }, [], { definitions }), { form })
  const [whole, half] = [{ city: 'Bern', zip: '3000' }, { city: 'Bern' }]
  t.equal((await send(app, { from: half, to: whole }, 'from.zip')).statusCode, 200)
  t.equal((await send(app, { from: whole, to: half }, 'from.zip')).statusCode, 400)
  t.equal((await send(app, { pair: [half, whole] }, 'pair.0.zip')).statusCode, 200)
  t.equal((await send(app, { pair: [whole, half] }, 'pair.0.zip')).statusCode, 400)
})

t.test('a condition does not take a locked value that is missing to be there', async (t) => {
  const isUrgent = object({ urgent: { const: true } }, ['urgent'])
  for (const test of [isUrgent, { $ref: '#/definitions/isUrgent' }]) {
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    const more = { definitions: { isUrgent }, if: test, then: object({ reason: text }, ['reason']) }
    const app = await makeFormApp(t, object({ urgent: { type: 'boolean' }, reason: text }, [], more), { form })
    t.equal((await send(app, {}, 'urgent')).statusCode, 200)
  }
})

t.test('a cache that is a little too small still finds most keys, and stays within its size', async (t) => {
  let made = 0
  const cached = boundedCache(64, () => ++made)
  for (let turn = 0; turn < 7_000; turn++) cached(String(turn % 70))
  t.ok(made >= 70 + 6 * 99 && made < 2_000, `${made} of 7,000 were made`)
})
