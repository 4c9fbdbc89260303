import { describe } from 'fastify-schema-forms'
import t from 'tap'
import { object } from '../support/app.js'
import { makeForms } from './support.js'

const text = { type: 'string' }
const ref = (name) => ({ $ref: `#/$defs/${name}` })
const $defs = {
  Address: object({ city: { ...text, title: 'City' } }, ['city'], { title: 'Address' }),
  Colour: { ...text, enum: ['red', 'blue'], title: 'Colour' },
}
const labels = (properties, more) => describe(object(properties, [], { $defs, ...more })).map(({ label }) => label)

t.test('siblings never share a label', async (t) => {
  const optional = { anyOf: [ref('Address'), { type: 'null' }], default: null }
  t.strictSame(labels({ billing: ref('Address'), ship_to: optional }), ['Billing', 'Ship to'])
  t.strictSame(labels({ hair: { allOf: [ref('Colour')] }, eyes: ref('Colour'), home: ref('Address') }), [
    'Hair',
    'Eyes',
    'Address',
  ])
  t.strictSame(labels({ address: text, billing: ref('Address') }), ['Address', 'Billing'])
  t.strictSame(labels({ a: { ...ref('Address'), title: 'Address' }, b: ref('Address') }), ['Address', 'B'])
  const details = { ...text, title: 'Details' }
  t.strictSame(labels({ health: details, diet: details }), ['Details (Health)', 'Details (Diet)'])
  t.strictSame(labels({ details, diet: details }), ['Details', 'Details (Diet)'])
  t.strictSame(labels({ q4: details, q7: { ...details, maxLength: 9 } }), ['Details (1)', 'Details (2)'])
  t.strictSame(labels({ first_name: text, firstName: text }), ['first_name', 'firstName'])
})

t.test('nor do the positions of a tuple, or a field that a condition adds', async (t) => {
  const app = await makeForms(t)
  const pair = { type: 'array', prefixItems: [ref('Colour'), ref('Colour')], minItems: 2, maxItems: 2 }
  const dependentSchemas = { billing: object({ shipping: ref('Address') }) }
  const schema = object({ pair, billing: ref('Address') }, [], { $defs, dependentSchemas })
  const page = await app.add(schema, { initial: { billing: { city: 'Oslo' } } }).open()
  const texts = (selector) => page.all(selector).map((element) => element.text.trim())
  t.strictSame(texts('label').slice(0, 2), ['Colour 1', 'Colour 2'])
  t.strictSame(texts('legend').slice(1), ['Address', 'Shipping'])
})

const ANY_DECIMAL = '^(?!^[-+.]*$)[+-]?0*\\d*\\.?\\d*$'
const FIVE_DIGITS = '^(?!^[-+.]*$)[+-]?0*(?:\\d{0,3}|(?=[\\d.]{1,6}0*$)\\d{0,3}\\.\\d{0,2}0*$)'
const decimal = (pattern, ...more) => ({ anyOf: [{ type: 'number', minimum: 0 }, { ...text, pattern }, ...more] })

t.test('a Decimal is one box, and loses no digit', async (t) => {
  const app = await makeForms(t)
  const schema = object(
    {
      price: decimal(ANY_DECIMAL),
      tax: { ...decimal(FIVE_DIGITS), default: '0.50' },
      tip: decimal(ANY_DECIMAL, { type: 'null' }),
    },
    ['price', 'tip'],
  )
  const initial = { price: '19.90', tax: 2, tip: '1.00' }
  const [blank, stored] = [app.add(schema), app.add(schema, { initial })]
  const page = await blank.open()
  t.strictSame([page.all('select').length, page.control('price').getAttribute('type')], [0, 'number'])
  t.strictSame(await blank.submit({ price: '19.99' }), { price: 19.99, tax: '0.50', tip: null })
  for (const price of ['12345678901234567890.12', '0.12345678901234567891']) {
    t.equal((await blank.submit({ price })).price, price)
  }
  for (const [price, message] of [
    ['-1', '0 or more'],
    ['-12345678901234567890.12', '0 or more'],
    ['a', 'Enter a number'],
  ]) {
    t.match((await blank.refused({ price })).error('price'), message)
  }
  t.strictSame(await stored.submit(), initial)
  t.equal((await stored.open()).control('price').getAttribute('type'), 'number')
  t.equal((await (await stored.open()).submit({ tax: '-1' })).summary.length, 1)
})

t.test('a text that can be more than a number keeps its chooser', async (t) => {
  for (const pattern of [
    '^\\d+(px)?$',
    '^(\\d+|auto)$',
    '^\\d+(\\.\\d+)*$',
    '^\\d{5}$',
    '^.*$',
    '^\\d+%?$',
    undefined,
  ]) {
    t.equal(describe(object({ a: decimal(pattern) }))[0].fieldType, 'UnionField', pattern)
  }
})

t.test('a tagged union', async (t) => {
  const pet = (tag, more) =>
    object({ kind: { ...text, const: tag, default: tag }, ...more }, Object.keys(more), { additionalProperties: false })
  const discriminator = { propertyName: 'kind', mapping: { cat: '#/$defs/Cat', dog: '#/$defs/Dog' } }
  const $defs = { Cat: pet('cat', { lives: { type: 'integer' } }), Dog: pet('dog', { bark: text }) }
  const app = await makeForms(t)
  const form = app.add(object({ pet: { oneOf: [ref('Cat'), ref('Dog')], discriminator } }, ['pet'], { $defs }))
  const body = { pet: { kind: 'dog', bark: 'Woof' } }
  t.strictSame(await form.json(body), body)
  t.strictSame(await form.post({ 'pet.kind': 'dog', 'pet.bark': 'Woof' }), body)
})
