// An app may show the page to a post that a hook refused. The user keeps the typing, and the record stays unread.
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import t from 'tap'
import { htmlPage, object, WHOLE_FORM } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { Page } from '../support/page.js'
import { FILE, file, keptCount, makeUploadApp, submit } from '../uploads/support.js'

const text = { type: 'string' }
const password = { ...text, format: 'password' }
const list = (properties) => ({ type: 'array', items: object(properties) })
const SCHEMA = object(
  {
    id: { type: 'integer', readOnly: true },
    name: text,
    password,
    team: { type: 'integer' },
    roles: { type: 'array', uniqueItems: true, items: text },
    lines: list({ id: { type: 'integer', readOnly: true }, item: text }),
    servers: list({ host: text, token: password }),
    keys: { type: 'object', additionalProperties: password },
    photo: FILE,
    note: { ...text, default: 'None' },
    active: { type: 'boolean' },
    aliases: { type: 'array', items: text },
    pay: {
      oneOf: [object({ kind: { const: 'cash' } }, ['kind']), object({ kind: { const: 'bank' }, iban: text }, ['kind'])],
    },
  },
  ['name', 'password', 'photo', 'note'],
)
const RECORD = {
  id: 4711,
  name: 'Ada',
  password: 'stored secret',
  team: 2,
  roles: ['edit'],
  lines: [
    { id: 815, item: 'tea' },
    { id: 816, item: 'cake' },
  ],
  servers: [
    { host: 'a', token: 'secret a' },
    { host: 'b', token: 'secret b' },
  ],
  keys: { api: 'secret key' },
  photo: '/stored.png',
  note: 'stored note',
  active: true,
  aliases: ['stored alias'],
  pay: { kind: 'bank', iban: 'stored iban' },
}
const EXPIRED = 'The page had expired'
/** The first page leaves out fields that the route's `view` draws. */
const PARTIAL = `<% skipFields(it.form.field('note'), it.form.field('active'), it.form.field('aliases'), it.form.field('pay')) %>${WHOLE_FORM}`

async function start(t, { hook = 'preValidation', errorHandler } = {}) {
  const calls = []
  const logged = (name, value) => () => calls.push(name) && structuredClone(value)
  const app = await makeUploadApp(t, SCHEMA, {
    before: async (instance) => await instance.register(cookie).register(csrf),
    templates: { partial: htmlPage(PARTIAL) },
    form: {
      initial: logged('initial', RECORD),
      choices: { team: logged('team', [1, 2]), roles: logged('roles', ['edit', 'view']) },
    },
    route: {
      [hook]: (request, reply, done) => app.csrfProtection(request, reply, done),
      errorHandler: errorHandler ?? ((_error, _request, reply) => reply.rejectForm({ '': EXPIRED })),
    },
  })
  app.get('/partial', async (_request, reply) => reply.view('partial', { form: await reply.form('/') }))
  const answer = await app.inject('/partial')
  calls.length = 0
  const headers = { cookie: `_csrf=${answer.cookies[0].value}` }
  return { app, calls, headers, page: new Page(app, answer) }
}

const SENDERS = { urlencoded: (page, changes, options) => page.submit(changes, options), multipart: submit }

for (const hook of ['preValidation', 'preHandler']) {
  for (const [encoding, send] of Object.entries(SENDERS)) {
    t.test(`${encoding}, refused in ${hook}: the typing stays, and the next post has the record`, async (t) => {
      const { app, calls, headers, page } = await start(t, { hook })
      const typed = { name: 'Bea', team: '1', roles: ['edit', 'view'], 'lines.1.item': 'pie', 'servers.0.host': 'c' }
      const first = await send(page, { ...typed, _csrf: 'old' }, { headers })
      const second = await send(first, { _csrf: 'old' }, { headers })
      for (const refused of [first, second]) {
        t.strictSame([refused.status, refused.summary, calls], [422, [EXPIRED], []])
        for (const [name, value] of Object.entries(typed)) t.strictSame(refused.values(name), [value].flat())
        t.notMatch(refused.html, /stored|secret [abk]/)
      }
      t.equal((await send(second, {}, { headers })).html, 'Saved')
      const expected = structuredClone({ ...RECORD, name: 'Bea', team: 1, roles: ['edit', 'view'] })
      expected.lines[1].item = 'pie'
      expected.servers[0].host = 'c'
      t.strictSame(app.saved, expected)
    })
  }
}

t.test('files are kept, secrets are asked for again, and buttons and new answers count', async (t) => {
  const { app, headers, page } = await start(t)
  const changes = { _csrf: 'old', photo: file('new.png'), password: 'typed secret', '~action': 'remove:servers.0' }
  const refused = await submit(page, changes, { headers })
  t.notMatch(refused.html, 'typed secret')
  const again = await submit(refused, { note: 'New note' }, { headers })
  t.ok(again.error('password'))
  await submit(again, { password: 'typed secret' }, { headers })
  const changed = { photo: 'new.png: content of new.png', password: 'typed secret', note: 'New note' }
  t.strictSame(app.saved, { ...RECORD, ...changed, servers: RECORD.servers.slice(1) })
})

t.test("with `load`, the page has the record and the choices, but not for another site's post", async (t) => {
  const errorHandler = (_error, _request, reply) => reply.rejectForm({ '': EXPIRED }, { load: true })
  const { app, calls, headers, page } = await start(t, { errorHandler })
  const changes = { _csrf: 'old', name: 'Bea' }
  const forged = await submit(page, changes, { headers: { ...headers, 'sec-fetch-site': 'cross-site' } })
  t.strictSame([forged.value('name'), calls], ['', []])
  const refused = await submit(page, changes, { headers })
  t.strictSame([refused.summary, refused.value('name'), refused.value('note')], [[EXPIRED], 'Bea', 'stored note'])
  t.notMatch(refused.html, /stored secret|secret [abk]/)
  t.equal(app.saved, undefined)
  await submit(refused, {}, { headers })
  t.strictSame(app.saved, { ...RECORD, name: 'Bea' })
})

t.test("another site's post gives a blank form, which erases nothing", async (t) => {
  const { app, calls, headers, page } = await start(t)
  const sources = [
    [false, { 'sec-fetch-site': 'cross-site', origin: 'http://app.example' }],
    [false, { 'sec-fetch-site': 'same-site' }],
    [false, { origin: 'http://other.example' }],
    [false, { origin: 'null' }],
    [false, { referer: 'http://other.example/' }],
    [true, { 'sec-fetch-site': 'same-origin', origin: 'null' }],
    [true, { origin: 'http://app.example' }],
  ]
  for (const [isOwn, source] of sources) {
    const changes = { _csrf: 'old', name: 'Mallory', ...(isOwn ? {} : { photo: file('planted') }) }
    const refused = await submit(page, changes, { headers: { ...headers, host: 'app.example', ...source } })
    t.strictSame(
      [refused.html.includes('Mallory'), refused.summary, calls, await keptCount(app.folder)],
      [isOwn, [EXPIRED], [], 0],
    )
    await submit(refused, {}, { headers })
    t.strictSame(app.saved, isOwn ? { ...RECORD, name: 'Mallory' } : RECORD)
    calls.length = 0
  }
})

t.test('a post that was never read gives a blank form, and a JSON client no page', async (t) => {
  const { app, calls, headers, page } = await start(t, { hook: 'onRequest' })
  const refused = await page.submit({ name: 'Bea' }, { headers })
  t.strictSame([refused.status, refused.value('name'), calls], [422, '', []])
  await refused.submit({}, { headers: { ...headers, 'csrf-token': refused.value('_csrf') } })
  t.strictSame(app.saved, RECORD)
  t.has((await app.inject({ method: 'POST', url: '/', payload: {} })).json(), {
    statusCode: 400,
    message: `body ${EXPIRED}`,
  })
})

t.test('reply.form() in an error handler holds the typing too', async (t) => {
  const errorHandler = async (_error, _request, reply) => {
    await reply.form({ key: 'another' })
    return reply.code(403).view('page', { form: await reply.form() })
  }
  const { calls, headers, page } = await start(t, { errorHandler })
  const refused = await page.submit({ _csrf: 'old', name: 'Bea' }, { headers })
  t.strictSame([refused.status, refused.value('name'), calls], [403, 'Bea', []])
})

t.test('in a browser whose cookie has gone, one more click saves', async (t) => {
  const { app } = await start(t)
  const page = await (await useBrowser(t))(t, app, '/partial')
  await page.locator('#form-name').fill('Bea')
  await page.context().clearCookies()
  t.equal((await press(page, 'Submit')).status(), 422)
  t.equal((await press(page, 'Submit')).status(), 200)
  t.strictSame(app.saved, { ...RECORD, name: 'Bea' })
})
