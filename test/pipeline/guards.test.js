// Guards hold for the very value that the handler gets.
import { type } from 'arktype'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'
import { integer, list, makeZodApp, send, text } from './support.js'

const parsed = (value) => (typeof value === 'string' ? JSON.parse(value) : value)
const lowerKeys = (value) => Object.fromEntries(Object.entries(value).map(([key, one]) => [key.toLowerCase(), one]))
const hidingRole = {
  initial: { profile: { name: 'Ada', role: 'user' } },
  form: { access: () => ({ 'profile.role': 'hidden' }) },
}
const profile = z.object({ name: z.string().optional(), role: z.string().optional() })

t.test('a preprocess cannot set or erase a locked value', async (t) => {
  const fromText = await makeZodApp(t, z.object({ profile: z.preprocess(parsed, profile) }), hidingRole)
  t.equal(await send(fromText, { profile: '{"role":"admin"}' }), 400)
  t.equal(await send(fromText, { profile: '{"name":"Eve"}' }), 400)
  t.strictSame(await send(fromText, { profile: { name: 'Eve', role: 'admin' } }), {
    profile: { name: 'Eve', role: 'user' },
  })

  const renaming = z.object({ profile: z.preprocess(lowerKeys, profile) }).transform(({ profile }) => profile)
  const fromKeys = await makeZodApp(t, renaming, hidingRole)
  t.equal(await send(fromKeys, { profile: { ROLE: 'admin' } }), 400)
  t.strictSame(await send(fromKeys, { profile: { NAME: 'Eve' } }), { name: 'Eve', role: 'user' })

  const merging = ({ name, ...rest }) => ({ ...rest, ...(name?.startsWith('{') ? JSON.parse(name) : { name }) })
  const fromAnswer = await makeZodApp(t, z.object({ profile: z.preprocess(merging, profile) }), hidingRole)
  t.equal((await post(fromAnswer, { 'profile.name': '{"role":"admin"}' })).statusCode, 422)
  t.equal((await post(fromAnswer, { 'profile.name': 'Eve' })).statusCode, 200)
})

t.test('nor can it bring in a read-only value or a choice that is not on offer', async (t) => {
  const row = z.object({ id: z.number().optional().meta({ readOnly: true }), team: z.number() })
  const app = await makeZodApp(t, z.object({ rows: z.preprocess(parsed, z.array(row)) }), {
    form: { choices: { 'rows.team': () => [2] } },
  })
  t.equal(await send(app, { rows: '[{"team":1}]' }), 400)
  t.equal(await send(app, { rows: '[{"team":2,"id":7}]' }), 400)
  t.strictSame(await send(app, { rows: [{ team: 2, id: 7 }] }), { rows: [{ team: 2 }] })
})

t.test('a fallback for a whole group does not replace its locked value', async (t) => {
  const fallback = { role: 'guest' }
  const valibot = v.object({
    profile: v.fallback(v.object({ name: v.optional(v.string()), role: v.string() }), fallback),
  })
  const apps = [
    await makeZodApp(t, z.object({ profile: profile.catch(fallback) }), hidingRole),
    await makeFormApp(t, valibot, hidingRole),
  ]
  for (const app of apps) t.equal(await send(app, { profile: { name: 7 } }), 400)
})

t.test('a default that is not on offer is ignored, for every client', async (t) => {
  const team = { ...integer, default: 1 }
  const schemas = {
    'JSON Schema': [makeFormApp, object({ name: text, team })],
    Zod: [makeZodApp, z.object({ name: z.string(), team: z.number().default(1) })],
    'a catch': [makeZodApp, z.object({ name: z.string(), team: z.number().catch(1) })],
    Valibot: [makeFormApp, v.object({ name: v.string(), team: v.optional(v.number(), 1) })],
    ArkType: [makeFormApp, type({ name: 'string', team: 'number = 1' })],
  }
  const sources = (offered) => [
    () => offered,
    { dependsOn: ['name'], list: () => offered },
    { search: () => offered, find: () => offered },
  ]
  for (const [title, [make, schema]] of Object.entries(schemas)) {
    for (const [offered, expected] of [
      [[2], { name: 'a' }],
      [[1, 2], { name: 'a', team: 1 }],
    ]) {
      for (const source of sources(offered)) {
        const app = await make(t, schema, { initial: { name: 'a' }, form: { choices: { team: source } } })
        await (await Page.open(app)).submit()
        t.strictSame([app.received, await send(app, { name: 'a' })], [expected, expected], title)
        if (!offered.includes(1)) t.equal(await send(app, { name: 'a', team: 1 }), 400, `${title}, sent`)
      }
    }
  }
})

t.test("so is one that a list's or a group's default holds", async (t) => {
  const schema = object({
    group: { ...object({ name: text, team: integer }), default: { name: 'a', team: 1 } },
    teams: list(integer, { uniqueItems: true, default: [1, 2] }),
  })
  for (const source of [() => [2], { list: () => [2] }]) {
    const app = await makeFormApp(t, schema, { form: { choices: { 'group.team': source, teams: source } } })
    await (await Page.open(app)).submit()
    const expected = { group: { name: 'a' }, teams: [2] }
    t.strictSame([app.received, await send(app, {})], [expected, expected])
  }
})

t.test('a row without an id gets its own locked values, or the post is refused', async (t) => {
  const schema = object({ rows: list(object({ name: text, qty: integer, cost: integer })) })
  const [a, b] = [
    { name: 'a', qty: 1 },
    { name: 'b', qty: 2 },
  ]
  const initial = {
    rows: [
      { ...a, cost: 10 },
      { ...b, cost: 20 },
    ],
  }
  for (const rule of ['hidden', 'readOnly']) {
    const app = await makeFormApp(t, schema, { initial, form: { access: () => ({ 'rows.*.cost': rule }) } })
    const costs = async (...rows) => {
      const result = await send(app, { rows })
      return result.rows?.map(({ cost }) => cost) ?? result
    }
    t.equal(await costs({ ...b, qty: 5 }, { name: 'c', qty: 3 }), 400)
    t.equal(await costs({ ...b, qty: 1 }, { name: 'c', qty: 2 }), 400)
    t.equal(await costs(a, { name: 'c', qty: 3 }), 400)
    t.strictSame(await costs(b, a), [20, 10])
    t.strictSame(await costs({ ...a, qty: 2 }, { ...b, qty: 3 }), [10, 20])
    t.strictSame(await costs(b, { name: 'c', qty: 3 }), [20, undefined])
    const moved = { 'rows.0.name': 'b', 'rows.0.qty': 5, 'rows.1.name': 'c', 'rows.1.qty': 3 }
    t.equal((await post(app, moved)).statusCode, 422)
  }
})
