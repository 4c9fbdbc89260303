import { Ajv2020 } from 'ajv/dist/2020.js'
import { describe } from 'fastify-schema-forms'
import t from 'tap'
import { object } from '../support/app.js'
import { makeForms } from './support.js'

const text = { type: 'string' }
const integer = { type: 'integer' }
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const withSchemas = (schema, schemas) => ({ ...schema, components: { schemas } })
const UUID_4 = '3f2b8c1e-9d4a-4b6f-8a1c-2e5d7f9b0c3a'
const UUID_1 = '3f2b8c1e-9d4a-1b6f-8a1c-2e5d7f9b0c3a'

const ajv2020 = (options) => {
  const ajv = new Ajv2020({ logger: false, ...options })
  return ({ schema }) => ajv.compile(schema)
}
const VALIDATORS = {
  "Fastify's Ajv": () => undefined,
  Ajv2020: ajv2020,
  'Ajv2020 with discriminators': () => ajv2020({ discriminator: true }),
}

for (const [name, compiler] of Object.entries(VALIDATORS)) {
  t.test(`${name}: a discriminator picks the branch, with a mapping or by the schemas' names`, async (t) => {
    const app = await makeForms(t, { compiler: compiler() })
    const schemas = {
      Pet: object({ kind: text, name: text }, ['kind']),
      Cat: { allOf: [ref('Pet'), object({ lives: integer })] },
      Dog: object({ kind: text, name: text, bark: text }, ['kind'], { additionalProperties: false }),
    }
    const form = (mapping, more) => {
      const pet = { oneOf: [ref('Dog'), ref('Cat')], discriminator: { propertyName: 'kind', mapping }, ...more }
      return app.add(withSchemas(object({ pet }, ['pet']), schemas))
    }
    const cases = [
      [form({ cat: ref('Cat').$ref, dog: ref('Dog').$ref }), 'cat'],
      [form({ cat: 'Cat', kitten: 'Cat' }), 'kitten'],
      [form({ cat: 'Cat' }, { nullable: true }), 'cat'],
      [form(undefined), 'Cat'],
    ]
    for (const [one, kind] of cases) {
      const body = { pet: { kind, name: 'Tom', lives: 9 } }
      t.strictSame(await one.json(body), body)
      t.strictSame(await one.post({ 'pet.kind': kind, 'pet.name': 'Tom', 'pet.lives': 9 }), body)
      t.equal(await one.json({ pet: { kind: 'fish' } }), undefined)
    }
    const [[mapped]] = cases
    const page = await mapped.open()
    t.strictSame(
      page
        .all('option')
        .map(({ text }) => text)
        .slice(-2),
      ['Dog', 'Cat'],
    )
    t.strictSame(await mapped.submit({ 'pet.name': 'Rex' }), { pet: { kind: 'dog', name: 'Rex' } })
  })

  t.test(`${name}: a parent with a mapping stands for its children`, async (t) => {
    const app = await makeForms(t, { compiler: compiler() })
    const discriminator = { propertyName: 'kind', mapping: { cat: ref('Cat').$ref, dog: 'Dog', other: 'Pet' } }
    const schemas = {
      Pet: object({ kind: text, friend: ref('Pet') }, ['kind'], { discriminator }),
      Cat: { allOf: [ref('Pet'), object({ lives: integer }, ['lives'])] },
      Dog: { allOf: [ref('Pet')] },
    }
    const form = app.add(withSchemas(object({ pet: { allOf: [ref('Pet')] } }), schemas))
    const body = { pet: { kind: 'cat', lives: 9, friend: { kind: 'dog' } } }
    t.strictSame(await form.post({ 'pet.kind': 'cat', 'pet.lives': 9, 'pet.friend.kind': 'dog' }), body)
    for (const good of [body, { pet: { kind: 'other' } }]) t.strictSame(await form.json(good), good)
    t.equal(await form.json({ pet: { kind: 'cat' } }), undefined)
  })

  t.test(`${name}: nullable holds for what stands beside it`, async (t) => {
    const app = await makeForms(t, { compiler: compiler() })
    const properties = {
      home: { nullable: true, allOf: [ref('Address')], title: 'Your home' },
      work: { type: 'object', nullable: true, allOf: [ref('Address')] },
      size: { nullable: true, ...ref('Size') },
      code: { nullable: true, oneOf: [integer, { type: 'boolean' }] },
    }
    const schemas = { Address: object({ city: text }, ['city']), Size: { ...integer, minimum: 0 } }
    const schema = withSchemas(object(properties, Object.keys(properties)), schemas)
    const form = app.add(schema)
    const nulls = { home: null, work: null, size: null, code: null }
    t.strictSame(await form.json(nulls), nulls)
    t.strictSame(await form.submit(), nulls)
    const some = { ...nulls, home: { city: 'Oslo' }, size: 0 }
    t.strictSame(await form.json(some), some)
    t.strictSame(await form.submit({ 'home.city': 'Oslo', size: '0' }), some)
    t.equal(await form.json({ ...nulls, home: {} }), undefined)
    t.match(describe(schema)[0], { label: 'Your home', fieldType: 'ObjectField', nullable: true })
  })

  t.test(`${name}: the annotations, formats, bounds and patterns of generators`, async (t) => {
    const app = await makeForms(t, { compiler: compiler() })
    const notes = { example: 'a', xml: { name: 'a' }, externalDocs: { url: '/a' }, 'x-order': 1, examples: { a: {} } }
    const form = app.add(
      object({
        id: { ...text, format: 'uuid4', ...notes },
        count: { ...integer, format: 'int32', minimum: 0, exclusiveMinimum: true, exclusiveMaximum: false },
        wide: { ...integer, format: 'uint64' },
        folder: { ...text, format: 'directory-path' },
        slug: { ...text, pattern: '\\A(?P<slug>[\\w-.]{,40})\\_\\:\\Z' },
      }),
    )
    const good = { id: UUID_4, count: 1, wide: 2, folder: '/srv', slug: 'a-b.c_:' }
    for (const send of [form.json, form.post]) {
      t.strictSame(await send(good), good)
      for (const bad of [{ id: UUID_1 }, { count: 0 }, { count: 2 ** 31 }, { slug: 'a b_:' }]) {
        t.equal(await send({ ...good, ...bad }), undefined, JSON.stringify(bad))
      }
    }
    t.strictSame(app.warnings(), [])
  })

  t.test(`${name}: draft 2020-12, beside the keywords of a form`, async (t) => {
    const app = await makeForms(t, { compiler: compiler() })
    const properties = {
      at: { type: 'array', prefixItems: [text, { ...integer, default: 1 }], items: false, minItems: 2 },
      note: { ...text, 'x-widget': 'Textarea' },
      by: text,
      marks: { type: 'array', items: integer, contains: { const: 1 }, minContains: 0, maxContains: 1 },
    }
    const form = app.add(
      object(properties, [], {
        $schema: 'https://json-schema.org/draft/2020-12/schema',
        dependentRequired: { note: ['by'] },
        unevaluatedProperties: false,
      }),
    )
    const good = { at: ['a', 2], note: 'n', by: 'b' }
    t.strictSame(await form.submit({ 'at.0': 'a', 'at.1': '2', note: 'n', by: 'b' }), good)
    for (const body of [good, { marks: [2] }]) t.strictSame(await form.json(body), body)
    for (const bad of [{ at: ['a', 'b'] }, { at: ['a', 1, 2] }, { note: 'n' }, { other: 1 }, { marks: [1, 1] }]) {
      t.equal(await form.json(bad), undefined, JSON.stringify(bad))
    }
  })
}

t.test('a mistyped format or keyword stops the start, and a format that nothing checks is logged', async (t) => {
  for (const slip of [{ format: 'emial' }, { format: 'datetime' }, { 'x-widgte': 'Textarea' }]) {
    const app = await makeForms(t)
    app.add(object({ a: { ...text, ...slip } }))
    await t.rejects(app.ready(), /emial|datetime|x-widgte/)
  }
  const app = await makeForms(t)
  t.strictSame(await app.add(object({ a: { ...text, format: 'iban' } })).post({ a: 'x' }), { a: 'x' })
  t.match(app.warnings(), [{ formats: ['iban'] }])
})

t.test('a file, as OpenAPI 3.1 writes it', async (t) => {
  const app = await makeForms(t)
  const form = app.add(object({ cv: { ...text, contentMediaType: 'application/octet-stream' } }))
  t.equal((await form.upload('cv', new File(['a'], 'a.pdf', { type: 'application/pdf' }))).html, 'Saved')
})
