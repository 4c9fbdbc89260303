import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }

/** As Mongoose and Sequelize build theirs: the values behind getters, beside members of the ORM's own. */
function model(values, hidden = []) {
  class Model {
    $__ = { dirty: [] }
    _doc = values
    toJSON() {
      return Object.fromEntries(Object.entries(values).filter(([key]) => !hidden.includes(key)))
    }
  }
  for (const key of Object.keys(values)) Object.defineProperty(Model.prototype, key, { get: () => values[key] })
  return new Model()
}

class Decimal128 {
  constructor(digits) {
    this.bytes = Buffer.from(digits)
  }
  toJSON() {
    return { $numberDecimal: this.bytes.toString() }
  }
}

class Id {
  #hex
  constructor(hex) {
    this.#hex = hex
  }
  toJSON() {
    return this.#hex
  }
}

t.test('only the data of a model reaches the handler', async (t) => {
  const schema = object({
    name: text,
    pin: { ...text, writeOnly: true },
    lines: { type: 'array', items: object({ qty: { type: 'integer' } }) },
    labels: { type: 'object', additionalProperties: text },
    pay: {
      oneOf: [object({ iban: text }, ['iban'], { additionalProperties: false }), object({ card: text }, ['card'])],
    },
  })
  const plain = { name: 'a', pin: '1', lines: [{ qty: 1 }], labels: { k: 'v' }, pay: { card: 'c' }, owner: { age: 3 } }
  const nested = {
    lines: [model({ qty: 1 })],
    labels: new Map([['k', 'v']]),
    pay: model({ card: 'c' }),
    owner: model({ age: 3 }),
  }
  const app = await makeFormApp(t, schema, { form: { initial: () => model({ ...plain, ...nested }, ['pin']) } })
  await (await Page.open(app)).submit({ name: 'b' })
  t.strictSame([app.received, app.changed], [{ ...plain, name: 'b' }, ['name']])
})

t.test('so does only the data of a class with no toJSON', async (t) => {
  class Person {
    _name = 'a'
    age = 3
    save = () => {}
    get name() {
      return this._name
    }
  }
  const app = await makeFormApp(t, object({ name: text }), { form: { initial: () => new Person() } })
  await (await Page.open(app)).submit()
  t.strictSame(app.received, { name: 'a', age: 3 })
})

t.test('a driver’s own number is shown and kept', async (t) => {
  class Long {
    low = 7
    toString() {
      return String(this.low)
    }
  }
  const initial = () => ({ price: new Decimal128('19.90'), exact: new Decimal128('0.10'), count: new Long() })
  const schema = object({ price: { type: 'number' }, exact: text, count: { type: 'integer' } })
  const app = await makeFormApp(t, schema, { form: { initial } })
  await (await Page.open(app)).submit()
  t.strictSame(app.received, { price: 19.9, exact: '0.10', count: 7 })
})

t.test('choices whose values are instances are all there', async (t) => {
  for (const make of [(name) => new URL(`https://example.com/${name}`), (name) => new Id(name)]) {
    const choices = { x: () => ['a', 'b', 'c'].map((name) => ({ value: make(name), label: name })) }
    const app = await makeFormApp(t, object({ x: text }), { form: { choices, initial: () => ({ x: make('b') }) } })
    const page = await Page.open(app)
    t.strictSame(
      page.all('option').map((option) => option.text),
      ['Choose…', 'a', 'b', 'c'],
    )
    await page.submit()
    t.strictSame(app.received, { x: make('b').toJSON() })
  }
})

t.test('a JSON box rounds no number in silence', async (t) => {
  const app = await makeFormApp(t, object({ x: {} }), { initial: { x: { id: 9007199254740993n, n: 1 } } })
  const page = await Page.open(app)
  for (const x of [
    '{"id":9007199254740993}',
    '["\\"", -12345678901234567891]',
    '1e-999',
    page.value('x').replace('1\n', '2\n'),
  ]) {
    t.match((await page.submit({ x })).error('x'), 'too many digits', x)
  }
  await page.submit({ x: '["9007199254740993", "\\\\", 1e21, 0.1234567890123456789]' })
  t.strictSame(app.received.x, ['9007199254740993', '\\', 1e21, 0.12345678901234568])
})

t.test('a value of another type than an untyped schema suggests comes back, whoever knows the record', async (t) => {
  const fastify = { ajv: { customOptions: { strictTypes: false } } }
  for (const form of [{}, { initial: () => undefined }, { initial: () => ({ x: 5 }) }]) {
    const app = await makeFormApp(t, object({ x: { minimum: 1 } }), { fastify, form })
    app.get('/edit', async (_, reply) => reply.view('page', { form: await reply.form('/', { initial: { x: 'a' } }) }))
    await (await Page.open(app, '/edit')).submit()
    t.strictSame(app.received, { x: 'a' })
  }
})

t.test('the developer is told of a page that could never be posted', async (t) => {
  const initial = { rows: Array(4).fill('a') }
  const schema = object({ rows: { type: 'array', items: text } })
  for (const [rows, warnings] of [
    [3, [/over the limit limits\.rows/]],
    [4, []],
  ]) {
    const app = await makeFormApp(t, schema, { initial, plugin: { limits: { rows } } })
    await Page.open(app)
    t.match(
      app.warnings().map(({ msg }) => msg),
      warnings,
    )
    t.equal(app.warnings().length, warnings.length)
  }
})
