// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const loose = { fastify: { ajv: { customOptions: { strict: false } } } }
const when = (name, value) => ({ properties: { [name]: { const: value } }, required: [name] })
const address = object({ country: { enum: ['US', 'CA', 'FR'] } }, ['country'], {
  allOf: [
    { if: when('country', 'US'), then: { properties: { zip: { ...text, pattern: '^\\d{5}$' } }, required: ['zip'] } },
    { if: when('country', 'CA'), then: { properties: { province: text } } },
  ],
})

t.test('a field that becomes required appears with its error', async (t) => {
  const app = await makeFormApp(t, address, loose)
  const first = await Page.open(app)
  t.equal(first.control('zip'), undefined)
  const second = await first.submit({ country: 'US' })
  t.equal(second.error('zip'), 'This field is required')
  t.notOk(second.control('zip').hasAttribute('required'), 'the browser must let the user choose another country')
  await second.submit({ zip: '12345' })
  t.strictSame(app.received, { country: 'US', zip: '12345' })
  t.same(app.warnings(), [])
})

t.test('an optional field that becomes relevant is offered once', async (t) => {
  const app = await makeFormApp(t, address, loose)
  const second = await (await Page.open(app)).submit({ country: 'CA' })
  t.match(second.error('province'), 'This field is new')
  t.equal(app.received, undefined)
  await second.submit()
  t.strictSame(app.received, { country: 'CA' })
  await post(app, { country: 'CA' })
  t.strictSame(app.received, { country: 'CA' }, 'a post without bookkeeping has seen every field')
})

t.test('a field that stops being relevant is dropped, with its mistakes', async (t) => {
  const app = await makeFormApp(t, address, { ...loose, initial: { country: 'US', zip: '12345', legacy: 1 } })
  await (await Page.open(app)).submit({ country: 'FR', zip: 'bad' })
  t.strictSame(app.received, { country: 'FR', legacy: 1 })
  t.same(app.changed, ['country', 'zip'])
})

t.test('a stored value of a field that does not apply survives', async (t) => {
  const initial = { country: 'FR', zip: 'kept' }
  const app = await makeFormApp(t, address, { ...loose, initial })
  await (await Page.open(app)).submit()
  t.strictSame(app.received, initial)
})

t.test('a page can place conditional fields, which draw nothing until they apply', async (t) => {
  const page =
    "<%~ renderForm(it.form, () => { %><%~ formField('zip') %><%~ skipFields('province') %><%~ formRest() %><% }) %>"
  const app = await makeFormApp(t, address, { ...loose, page })
  const first = await Page.open(app)
  t.equal(first.control('zip'), undefined)
  t.ok((await first.submit({ country: 'US' })).control('zip'))
  await first.submit({ country: 'CA' })
  t.strictSame(app.received, { country: 'CA' }, 'a skipped field cannot hold the form up')
})

t.test('else, and conditions on fields that other conditions bring', async (t) => {
  const schema = object({ pet: { type: 'boolean' } }, ['pet'], {
    if: when('pet', true),
    then: {
      properties: { kind: { enum: ['dog', 'cat'] } },
      required: ['kind'],
      if: when('kind', 'dog'),
      then: { properties: { breed: text }, required: ['breed'] },
    },
    else: { properties: { why: text } },
  })
  const app = await makeFormApp(t, schema, loose)
  const first = await Page.open(app)
  const third = await (await first.submit({ pet: 'true', why: 'gone' })).submit({ kind: 'dog' })
  await third.submit({ breed: 'Pug' })
  t.strictSame(app.received, { pet: true, kind: 'dog', breed: 'Pug' })
  await post(app, { pet: 'on', kind: 'dog', breed: 'Pug', why: 'x' })
  t.strictSame(app.received, { pet: true, kind: 'dog', breed: 'Pug' })
})

t.test('dependencies on a property, on a schema, and on a box', async (t) => {
  const schema = object({ card: text, billing: text, gift: { type: 'boolean' }, firm: text }, [], {
    dependencies: { card: ['billing'], gift: { properties: { wish: text }, required: ['wish'] } },
    dependentSchemas: { firm: { properties: { vat: text }, required: ['vat'] } },
  })
  const app = await makeFormApp(t, schema, loose)
  const page = await Page.open(app)
  await page.submit()
  t.strictSame(app.received, {}, 'an unticked box brings nothing')
  const rejected = await page.submit({ card: '1', gift: 'true', firm: 'ACME' })
  t.same(
    ['billing', 'wish', 'vat'].map((name) => rejected.error(name)),
    Array(3).fill('This field is required'),
  )
})

t.test('a dependency with oneOf follows the answer that selects its branch', async (t) => {
  const branch = (answer, properties) => ({
    properties: { pets: { enum: [answer] }, ...properties },
    required: Object.keys(properties),
  })
  const schema = object({ pets: { enum: ['none', 'one', 'many'] } }, ['pets'], {
    dependencies: {
      pets: {
        oneOf: [branch('none', {}), branch('one', { age: { type: 'integer' } }), branch('many', { names: text })],
      },
    },
  })
  const app = await makeFormApp(t, schema, loose)
  const one = await (await Page.open(app)).submit({ pets: 'one' })
  t.same(one.summary, ['Age: This field is required'])
  t.equal(one.all('select[name="pets"] option').length, 4, 'the other answers stay on offer')
  await (await one.submit({ pets: 'many', age: '3' })).submit({ names: 'A, B' })
  t.strictSame(app.received, { pets: 'many', names: 'A, B' })
})

t.test('a condition can narrow the choices of another field', async (t) => {
  const schema = object(
    { country: { enum: ['US', 'CA'] }, city: { enum: ['Austin', 'Boston', 'Ottawa', 'Quebec'] } },
    ['country'],
    {
      if: when('country', 'US'),
      then: { properties: { city: { enum: ['Austin', 'Boston'] } } },
    },
  )
  const app = await makeFormApp(t, schema, loose)
  const page = await (await Page.open(app)).submit({ country: 'US', city: 'Ottawa' })
  t.same(page.summary, ['City: Choose one of the options'])
  await page.submit({ country: 'CA', city: 'Ottawa' })
  t.strictSame(app.received, { country: 'CA', city: 'Ottawa' })
})

t.test('a condition on the whole form can bring a field into a nested object', async (t) => {
  const schema = object({ ship: { type: 'boolean' }, to: object({ name: text }) }, [], {
    if: when('ship', true),
    then: { properties: { to: { properties: { street: text }, required: ['street'] } }, required: ['to'] },
  })
  const app = await makeFormApp(t, schema, loose)
  const page = await (await Page.open(app)).submit({ ship: 'true', 'to.name': 'Ada' })
  t.same(page.summary, ['To, Street: This field is required'])
  await page.submit({ 'to.street': 'High St' })
  t.strictSame(app.received, { ship: true, to: { name: 'Ada', street: 'High St' } })
})
