// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema

import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const box = { type: 'boolean' }
const loose = { fastify: { ajv: { customOptions: { strict: false } } } }

async function saved(t, schema, initial, changes, options = loose) {
  const app = await makeFormApp(t, schema, { ...options, initial })
  const page = await (await Page.open(app)).submit(changes)
  return app.received ?? page.summary
}

t.test('an unticked box is absent where a rule tests its presence', async (t) => {
  const gift = object({ gift: box, wish: text }, [], { dependencies: { gift: ['wish'] } })
  t.strictSame(await saved(t, gift, { gift: true, wish: 'w' }, { gift: null, wish: '' }), {})
  const free = object({ free: box, invoice: box }, [], {
    if: { properties: { free: { const: true } }, required: ['free'] },
    then: { not: { required: ['invoice'] } },
  })
  t.strictSame(await saved(t, free, undefined, { free: 'true' }), { free: true })
  t.strictSame(await saved(t, free, undefined, {}), { free: false }, 'one whose value is tested is false')
  const either = object({ all: box, ids: text }, [], { oneOf: [{ required: ['all'] }, { required: ['ids'] }] })
  t.strictSame(await saved(t, either, { all: true }, { all: null, ids: '1' }), { ids: '1' })
})

t.test('what the user cannot clear does not keep an optional object', async (t) => {
  const schema = object({
    address: object({ id: { type: 'integer', readOnly: true }, street: text }, ['street']),
    smtp: object({ host: text, password: { ...text, writeOnly: true } }, ['host']),
  })
  const initial = { address: { id: 1, street: 's' }, smtp: { host: 'h', password: 'p' } }
  t.strictSame(await saved(t, schema, initial, { 'address.street': '', 'smtp.host': '' }), {})
  const defaulted = object({
    address: object({ street: text, country: { ...text, default: 'GB' } }, ['street', 'country']),
  })
  t.strictSame(await saved(t, defaulted, undefined, { 'address.country': '' }), {})
})

t.test('a stored value that is no longer the constant becomes it', async (t) => {
  t.strictSame(await saved(t, object({ version: { const: 2 } }, ['version']), { version: 1 }, {}), { version: 2 })
})

t.test(
  'a field stays on the page while conditions that hold for want of an answer rule out all its values',
  async (t) => {
    const rule = (country, states) => ({
      if: { properties: { country: { const: country } } },
      then: { properties: { state: { enum: states } } },
    })
    const schema = object({ country: { enum: ['US', 'CA'] }, state: text }, ['country', 'state'], {
      allOf: [rule('US', ['TX', 'NY']), rule('CA', ['ON', 'QC'])],
    })
    t.strictSame(await saved(t, schema, undefined, { country: 'CA', state: 'ON' }), { country: 'CA', state: 'ON' })
    t.same(await saved(t, schema, undefined, {}), ['Country: This field is required', 'State: This field is required'])
  },
)

t.test('an added row of unticked boxes is kept', async (t) => {
  const app = await makeFormApp(
    t,
    object({ rights: { type: 'array', items: object({ read: box, write: box }, ['read', 'write']) } }),
  )
  await (await (await Page.open(app)).press('add:rights')).submit()
  t.strictSame(app.received, { rights: [{ read: false, write: false }] })
})

t.test('"an address or empty" is one field that may stay blank', async (t) => {
  const plain = object({ email: { anyOf: [{ ...text, format: 'email' }, { const: '' }] } }, ['email'])
  const zod = [
    z.object({ email: z.email().or(z.literal('')) }),
    { before: (app) => void app.setValidatorCompiler(validatorCompiler) },
  ]
  for (const [schema, options] of [[plain], zod]) {
    t.strictSame(await saved(t, schema, undefined, {}, options), { email: '' })
    t.strictSame(await saved(t, schema, { email: 'a@b.co' }, { email: '' }, options), { email: '' })
    t.same(await saved(t, schema, undefined, { email: 'x' }, options), [
      'Email: Enter an email address like name@example.com',
    ])
  }
})
