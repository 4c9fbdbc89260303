// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
import { inspect } from 'node:util'
import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const password = { ...text, format: 'password' }
const fastify = { ajv: { customOptions: { strict: false } } }
const branch = (kind, properties) => object({ kind: { const: kind }, ...properties }, ['kind'])
const unionWith = (secret) =>
  object({ auth: { oneOf: [branch('token', { value: secret }), branch('none'), branch('header', { value: text })] } })
const SECRET = 'hunter2'

t.test('a stored secret is blank in another branch, by any way there', async (t) => {
  const drawnAsPassword = `<%~ renderForm(it.form, () => { %><%~ formField('auth~branch') %>
    <%~ formField('auth.value', { type: it.form.field('auth.kind').value === 'token' ? 'password' : 'text' }) %><% }) %>`
  for (const [secret, page] of [[password], [text, drawnAsPassword]]) {
    for (const way of [['2'], ['1', '2']]) {
      const initial = { auth: { kind: 'token', value: SECRET } }
      const app = await makeFormApp(t, unionWith(secret), { initial, page, plugin: { unrendered: 'off' } })
      let shown = await Page.open(app)
      for (const index of way) shown = await shown.press('refresh:auth', { 'auth~branch': index })
      t.notMatch(shown.html, SECRET)
      await shown.submit()
      t.strictSame(app.received, { auth: { kind: 'header' } })
    }
  }
})

t.test('a typed secret does not follow the user into a plain field, and typing there works', async (t) => {
  const conditional = object({
    auth: object({ kind: { enum: ['token', 'header'] }, value: text }, [], {
      if: { properties: { kind: { const: 'token' } } },
      then: { properties: { value: password } },
    }),
  })
  for (const [schema, change] of [
    [unionWith(password), { 'auth~branch': '2' }],
    [conditional, { 'auth.kind': 'header' }],
  ]) {
    const app = await makeFormApp(t, schema, { fastify, initial: { auth: { kind: 'token', value: 'stored' } } })
    const next = await (await Page.open(app)).submit({ 'auth.value': SECRET, ...change })
    t.strictSame([next.value('auth.value'), app.received], ['', undefined])
    await next.submit({ 'auth.value': 'plain' })
    t.strictSame(app.received, { auth: { kind: 'header', value: 'plain' } })
  }
})

t.test('renaming a pair does not show its secret', async (t) => {
  const env = { type: 'object', patternProperties: { _KEY$: password }, additionalProperties: text }
  const app = await makeFormApp(t, object({ env }), { initial: { env: { API_KEY: SECRET } } })
  const page = await Page.open(app)
  for (const typed of ['', SECRET]) {
    const next = await page.submit({ 'env.API_KEY~key': 'NAME', 'env.API_KEY': typed })
    t.strictSame([next.status, next.html.includes(SECRET)], [422, false])
  }
})

t.test('a secret that is left over from other answers is kept, and is no pair', async (t) => {
  const schema = object({ secure: { type: 'boolean' } }, [], {
    additionalProperties: true,
    if: { properties: { secure: { const: true } } },
    then: { properties: { key: password } },
  })
  const initial = { secure: false, key: SECRET }
  const page =
    '<%~ renderForm(it.form) %><%= JSON.stringify([it.form.field("").rawValue, it.form.field("").initial]) %>'
  const app = await makeFormApp(t, schema, { fastify, initial, page })
  const first = await Page.open(app)
  t.notMatch(first.html, SECRET)
  await first.submit()
  t.strictSame(app.received, initial)
})

t.test('no way of printing a field or quoting an answer shows a secret', async (t) => {
  const schema = object({
    rows: { type: 'array', items: object({ pin: password }) },
    born: { ...text, format: 'date', writeOnly: true },
  })
  let printed
  const app = await makeFormApp(t, schema, {
    initial: { rows: [{ pin: SECRET }, { pin: SECRET }] },
    handler: ({ form }) => {
      const rows = form.field('rows')
      printed = inspect([rows, rows.rows, form.field('rows.0.pin'), rows.initial, rows.rawValue], { depth: 9 })
      return 'Saved'
    },
  })
  const page = await (await Page.open(app)).press('remove:rows.0')
  await page.submit()
  t.match(printed, 'rows.0.pin')
  t.notMatch(printed, SECRET)
  const refused = await page.submit({ born: '01/02/1987' })
  t.strictSame([refused.status, refused.html.includes('1987')], [422, false])
})

t.test('a condition that locks a whole object does not uncover a password within it', async (t) => {
  const schema = object({ kind: { enum: ['open', 'locked'] }, smtp: object({ key: text }) }, [], {
    if: { properties: { kind: { const: 'locked' } } },
    then: { properties: { smtp: { readOnly: true } } },
    else: { properties: { smtp: object({ key: password }) } },
  })
  const app = await makeFormApp(t, schema, { fastify, initial: { kind: 'open', smtp: { key: SECRET } } })
  await (await Page.open(app)).submit({ kind: 'locked' })
  t.equal(app.received.kind, 'locked')
  t.notMatch(JSON.stringify(app.received), SECRET)
})
