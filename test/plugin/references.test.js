import { describe } from 'fastify-schema-forms'
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const json = (app, payload) => app.inject({ method: 'POST', url: '/', payload })
const address = object({ city: text, notes: { ...text, 'x-widget': 'Textarea' } }, ['city'], { $id: 'address' })

t.test('a shared schema may be added after the route, and may hold x-widget under strict Ajv', async (t) => {
  const app = await makeFormApp(t, object({ home: { $ref: 'address#' } }, ['home']))
  app.addSchema(address)
  const page = await Page.open(app)
  t.equal(page.control('home.notes').tagName, 'TEXTAREA')
  t.equal((await page.submit()).status, 422)
  await page.submit({ 'home.city': 'Bonn' })
  t.strictSame(app.received, { home: { city: 'Bonn' } })
  t.equal((await json(app, { home: {} })).json().message, "body/home must have required property 'city'")
})

t.test('every way of writing a $ref', async (t) => {
  const age = { type: 'integer', minimum: 18, 'x-widget': 'RangeInput' }
  const cases = {
    definitions: object({ age: { $ref: '#/definitions/age' } }, [], { definitions: { age } }),
    $defs: object({ age: { $ref: '#/$defs/a~1b' } }, [], { $defs: { 'a/b': age } }),
    'a local $id': object({ age: { $ref: '#age' } }, [], { definitions: { x: { $id: '#age', ...age } } }),
    $anchor: object({ age: { $ref: '#age' } }, [], { $defs: { x: { $anchor: 'age', ...age } } }),
    'into a shared schema': object({ age: { $ref: 'person#/properties/age' } }),
    'an absolute address': object({ age: { $ref: 'https://example.com/a/age.json' } }),
    'a relative address': object({ age: { $ref: 'age.json' } }, [], { $id: 'https://example.com/a/form.json' }),
    'the whole body': { $ref: 'person#' },
  }
  for (const [name, schema] of Object.entries(cases)) {
    const app = await makeFormApp(t, schema)
    app.addSchema(object({ age }, [], { $id: 'person' }))
    app.addSchema({ $id: 'https://example.com/a/age.json', ...age })
    const statuses = [await post(app, { age: 17 }), await json(app, { age: 17 }), await post(app, { age: 18 })]
    t.strictSame([...statuses.map((one) => one.statusCode), app.received], [422, 400, 200, { age: 18 }], name)
  }
})

t.test('what strict Ajv refuses at boot, and a form uses, starts and is still enforced on JSON', async (t) => {
  const branch = object({ kind: { const: 'a' }, size: { type: 'integer', default: 3 } }, ['kind'])
  const other = object({ kind: { const: 'b' } }, ['kind'])
  const cases = {
    'a reference to the root': [object({ n: { type: 'integer' }, next: { $ref: '#' } }), { next: { n: 'x' } }],
    'a default in a branch': [object({ u: { oneOf: [branch, other] } }), { u: { kind: 'c' } }],
    'a default at the root': [object({ n: { type: 'integer' } }, [], { default: {} }), { n: 'x' }],
    discriminator: [object({ u: { oneOf: [branch, other], discriminator: { propertyName: 'kind' } } }), { u: {} }],
    enumNames: [object({ e: { enum: [1, 2], enumNames: ['One', 'Two'] } }), { e: 3 }],
    'formats that name a widget': [object({ c: { ...text, format: 'color', maxLength: 7 } }), { c: '#12345678' }],
    'draft 2020-12': [
      object({ p: { type: 'array', prefixItems: [text], items: false, minItems: 1 } }, [], {
        $schema: 'https://json-schema.org/draft/2020-12/schema',
      }),
      { p: ['a', 'b'] },
    ],
    dependentRequired: [object({ a: text, b: text }, [], { dependentRequired: { a: ['b'] } }), { a: 'x' }],
  }
  for (const [name, [schema, invalid]] of Object.entries(cases)) {
    const app = await makeFormApp(t, schema)
    t.strictSame([(await json(app, {})).statusCode, (await json(app, invalid)).statusCode], [200, 400], name)
  }

  const size = { $ref: '#/definitions/branch' }
  const app = await makeFormApp(
    t,
    object({ plain: size, u: { anyOf: [size, other] } }, [], { definitions: { branch } }),
  )
  await json(app, { plain: { kind: 'a' }, u: { kind: 'a' } })
  t.strictSame(app.received, { plain: { kind: 'a', size: 3 }, u: { kind: 'a' } }, 'a default outside a branch stays')
})

t.test('a mistake in the schema still stops the start', async (t) => {
  const mistyped = await makeFormApp(t, object({ name: { ...text, minLenght: 2, 'x-widget': 'Textarea' } }))
  await t.rejects(mistyped.ready(), /unknown keyword: "minLenght"/)
  const dangling = await makeFormApp(t, object({ home: { $ref: 'adress' } }))
  dangling.addSchema(address)
  await t.rejects(dangling.ready(), { code: 'FST_FORMS_SCHEMA', message: /POST \/: The \$ref "adress".*"address"/ })
})

t.test('describe() gives plain, frozen descriptors with no server', async (t) => {
  const schema = object(
    {
      firstName: { ...text, description: 'As on your passport' },
      size: { oneOf: [{ const: 1, title: 'Small' }], default: 1 },
      home: { $ref: 'address' },
      tags: { type: 'array', items: text },
      parent: { $ref: '#' },
    },
    ['firstName'],
  )
  const [firstName, size, home, tags] = describe(schema, { schemas: [address] })
  t.strictSame(firstName, {
    name: 'firstName',
    path: 'firstName',
    label: 'First name',
    helpText: 'As on your passport',
    fieldType: 'StringField',
    widgetType: 'TextInput',
    required: true,
    nullable: false,
    readOnly: false,
    writeOnly: false,
  })
  t.ok(Object.isFrozen(firstName))
  t.match(size, { default: 1, choices: [{ value: 1, label: 'Small' }] })
  t.match(home.fields, [{ path: 'home.city', required: true }, { widgetType: 'Textarea' }])
  t.equal(tags.fields[0].path, 'tags.*')
  t.match(JSON.stringify(describe(schema, { schemas: { address } })), '"parent"', 'a recursive schema ends')
  t.throws(() => describe(schema), { code: 'FST_FORMS_SCHEMA' })
  for (const unfit of [text, null, true]) t.throws(() => describe(unfit), { code: 'FST_FORMS_SCHEMA' })
})

t.test('the work of validating a recursive union does not double with each level', async (t) => {
  let visits = 0
  const counted = { keyword: 'counted', validate: () => ++visits > 0 }
  const next = { oneOf: [{ $ref: '#/definitions/a' }, { $ref: '#/definitions/b' }] }
  const branch = (tag) => object({ tag: { const: tag }, n: { $ref: '#/definitions/next' } }, ['tag'], { counted: true })
  const schema = object({ n: next }, [], { definitions: { next, a: branch('a'), b: branch('b') } })
  const app = await makeFormApp(t, schema, { fastify: { ajv: { customOptions: { keywords: [counted] } } } })
  const depth = 16
  const values = Array.from({ length: depth }, (_, level) => [`${'n.'.repeat(level + 1)}tag`, 'a'])
  t.equal((await post(app, values)).statusCode, 200)
  t.ok(visits >= depth && visits < 4 * depth ** 2, `${visits} visits`)
})
