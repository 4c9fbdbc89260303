// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const balance = { type: 'integer', readOnly: true }
const fastify = { ajv: { customOptions: { strict: false, coerceTypes: false } } }
const json = (app, payload) => app.inject({ method: 'POST', url: '/', payload })
const branch = (kind, properties, tag) => object({ kind: { const: kind, ...tag }, ...properties }, ['kind'])

t.test('a read-only value stands when a post leaves out, empties or replaces what holds it', async (t) => {
  const account = object({ balance, note: text })
  for (const [title, schema, stored, kept, replacements] of [
    ['an object', account, { balance: 5, note: 'n' }, { balance: 5 }, [{}]],
    ['a nullable one', { ...account, nullable: true }, { balance: 5 }, { balance: 5 }, [null]],
    ['one with no type', { properties: account.properties }, { balance: 5 }, { balance: 5 }, [7, []]],
    ['a nested one', object({ account }), { account: { balance: 5 } }, { account: { balance: 5 } }, [{}]],
    ['a tuple', { type: 'array', items: [text, balance] }, ['a', 5], ['a', 5], [[], ['a']]],
    ['a list', { type: 'array', items: balance }, [5, 6], [5, 6], [[], [6]]],
    ['a map', { type: 'object', patternProperties: { '^b': balance } }, { b: 5 }, { b: 5 }, [{}, { b2: 1 }]],
  ]) {
    const app = await makeFormApp(t, object({ name: text, x: schema }), { fastify, initial: { x: stored } })
    for (const x of [undefined, ...replacements]) {
      app.received = undefined
      await json(app, { name: 'a', x })
      t.strictSame(app.received, { name: 'a', x: kept }, `${title}, as ${JSON.stringify(x)}`)
    }
    await post(app, { name: 'a', 'x.0': 'a' })
    t.match(app.received.x, kept, `${title}, by hand`)
  }
})

t.test('clearing the rest of an object does not remove its read-only value', async (t) => {
  const schema = object({ account: object({ balance, note: text }, ['note']) })
  const app = await makeFormApp(t, schema, { initial: { account: { balance: 5, note: 'n' } } })
  t.match((await (await Page.open(app)).submit({ 'account.note': '' })).summary, [/Note: This field is required/])
})

t.test('another branch or condition does not unlock a stored value', async (t) => {
  const editable = { type: 'integer' }
  const union = { type: 'object', oneOf: [branch('a', { balance }), branch('b', { balance: editable })] }
  const conditional = object({ kind: { enum: ['a', 'b'] }, balance: editable }, [], {
    if: { properties: { kind: { const: 'a' } } },
    then: { properties: { balance } },
  })
  for (const schema of [union, conditional]) {
    const app = await makeFormApp(t, schema, { fastify, initial: { kind: 'a', balance: 5 } })
    for (const send of [post, json]) {
      app.received = undefined
      await send(app, { kind: 'b', balance: 9 })
      t.strictSame(app.received, { kind: 'b', balance: 5 })
    }
  }
})

t.test('a read-only tag locks the chooser of a stored union, and not of a new one', async (t) => {
  const schema = { type: 'object', oneOf: ['a', 'b'].map((kind) => branch(kind, { note: text }, { readOnly: true })) }
  const app = await makeFormApp(t, schema, { initial: { kind: 'a' } })
  t.ok((await Page.open(app)).control('~branch').hasAttribute('disabled'))
  await post(app, { '~shown': '', '~drawn': '1', '~branch': '1', note: 'n' })
  t.strictSame(app.received, { kind: 'a', note: 'n' })
  t.notOk((await Page.open(await makeFormApp(t, schema))).control('~branch').hasAttribute('disabled'))
})

t.test('a pair cannot be renamed onto or away from a read-only key', async (t) => {
  const map = { type: 'object', patternProperties: { '^b': balance }, additionalProperties: { type: 'integer' } }
  const app = await makeFormApp(t, object({ map }), { initial: { map: { b: 5, n: 1 } } })
  const page = await Page.open(app)
  t.strictSame(page.actions, ['remove:map.n', 'add:map'])
  await page.submit({ 'map.b~key': 'free', 'map.b': '9' })
  t.strictSame(app.received.map, { b: 5, n: 1 })
  for (const key of ['b', 'b2']) t.equal((await page.submit({ 'map.n~key': key })).status, 422)
})
