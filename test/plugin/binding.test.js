import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { makeFormApp, object, post } from '../support/app.js'

const text = { type: 'string' }
const tags = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', 1] } }

t.test('no post is left with what another got', async (t) => {
  const seen = []
  const handler = ({ body }) => {
    seen.push(structuredClone(body))
    body.tags.push('changed')
    return 'Saved'
  }
  const app = await makeFormApp(t, object({ tags: { ...tags, default: ['a'] } }), { handler })
  for (let n = 0; n < 2; n++) await post(app, { '~shown': '' })
  t.strictSame(seen, [{ tags: ['a'] }, { tags: ['a'] }])
})

t.test('limits count what was posted, not what the schema has', async (t) => {
  const app = await makeFormApp(t, object({ tags }), { plugin: { limits: { fields: 3 } } })
  t.equal((await post(app, { tags: ['a', 'b', 'a'] })).body, 'Saved')
  t.equal((await post(app, { tags: ['a', 'b', 'a', 'b'] })).statusCode, 413)
  const wide = await makeFormApp(t, object({ a: text, b: text }), { plugin: { limits: { fields: 1 } } })
  t.equal((await post(wide, { a: 'x' })).body, 'Saved')
})

t.test('a zone that only a hook knows still decides the time, and the edits of that hook stay', async (t) => {
  const preHandler = async (request) => {
    request.zone = request.headers.zone
    request.body.by = 'hook'
  }
  const schema = object({ at: { ...text, format: 'date-time' }, by: text })
  const app = await makeFormApp(t, schema, { plugin: { timeZone: ({ zone }) => zone }, route: { preHandler } })
  await post(app, { at: '2026-01-02T12:00' }, { headers: { zone: 'Asia/Tokyo' } })
  t.strictSame(app.received, { at: '2026-01-02T03:00:00Z', by: 'hook' })
  await post(app, { at: '2026-01-02T12:00' }, { headers: { zone: 'UTC' } })
  t.strictSame(app.received, { at: '2026-01-02T12:00:00Z', by: 'hook' })
  t.strictSame(app.changed, ['at'])
})

t.test('a rejected post is validated once, by Ajv or by Zod', async (t) => {
  let calls = 0
  const isFree = (name) => ++calls > 0 && name !== 'taken'
  const keywords = [{ keyword: 'free', type: 'string', validate: (_schema, name) => isFree(name) }]
  const before = (app) => void app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  const apps = [
    await makeFormApp(t, object({ name: { ...text, free: true } }), {
      fastify: { ajv: { customOptions: { keywords } } },
    }),
    await makeFormApp(t, z.object({ name: z.string().refine(isFree) }), { before }),
  ]
  for (const app of apps) {
    calls = 0
    const { statusCode, body } = await post(app, { name: 'taken' })
    t.strictSame([statusCode, calls], [422, 1])
    t.match(body, /value="taken"[^>]* aria-invalid="true"/)
  }
})

const NESTED = object(
  { a: text, b: { anyOf: [{ ...text, maxLength: 3 }, { type: 'null' }] }, n: object({ c: text }) },
  ['n'],
)

t.test('a post is read once, unless a hook looks at the body', async (t) => {
  let readings = 0
  const parsers = {
    own: { fields: ['StringField'], parts: ['x'], format: () => ({}), parse: ({ x }) => ++readings && x },
  }
  const preHandler = async (request) => void (request.headers.look && request.body)
  const app = await makeFormApp(t, NESTED, { initial: { b: 'old' }, plugin: { parsers }, route: { preHandler } })
  for (const [headers, expected] of [
    [{}, 1],
    [{ look: 'yes' }, 2],
  ]) {
    readings = 0
    await post(app, { '~shown': '', 'a~own~x': 'new' }, { headers })
    t.strictSame([readings, app.received], [expected, { a: 'new', b: 'old', n: {} }])
  }
})

t.test('the handler gets the very object that a hook saw, if the record adds nothing to it', async (t) => {
  const preHandler = async (request) => void Object.assign(request, { seen: request.body })
  const app = await makeFormApp(t, NESTED, { route: { preHandler }, handler: ({ seen, body }) => [seen === body] })
  t.strictSame((await post(app, { a: '1' })).json(), [true])
})

t.test("the options' functions are called before the handler", async (t) => {
  const route = { preHandler: async (request) => void Object.assign(request, { user: { zone: 'UTC' } }) }
  const handler = (request) => Object.assign(request, { user: null }).form.changed
  const app = await makeFormApp(t, NESTED, { plugin: { timeZone: ({ user }) => user.zone }, route, handler })
  t.strictSame((await post(app, { a: '1' })).json(), ['a'])
})

t.test('a password hash in the record is a warning in development, which does not quote it', async (t) => {
  const password = { ...text, format: 'password' }
  const schema = object({ users: { type: 'array', items: object({ password, token: password }) } })
  const warningsFor = async (user, production) => {
    const app = await makeFormApp(t, schema, { initial: { users: [user, user] }, production })
    await app.inject('/')
    return app.warnings()
  }
  const digest = 'a1b2c3d4'.repeat(8)
  const hashes = [
    '$argon2id$v=19$m=65536,t=3,p=4$',
    '$2b$10$',
    '$6$salt$',
    'pbkdf2_sha256$600000$s$',
    'scrypt:32768:8:1$s$',
    '{SSHA}',
    `${digest}:`,
    '',
  ]
  for (const start of hashes) {
    const warnings = await warningsFor({ password: start + digest })
    t.strictSame(
      warnings.map(({ field }) => field),
      ['users.*.password'],
      start,
    )
    t.notMatch(JSON.stringify(warnings), digest)
  }
  t.strictSame(await warningsFor({ password: '$ecret$ and more words', token: digest }), [])
  t.strictSame(await warningsFor({ password: `$2b$10$${digest}` }, true), [])
})
