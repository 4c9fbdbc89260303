import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import session from '@fastify/session'
import t from 'tap'
import { makeApp, makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { Page } from '../support/page.js'
import { becomesEmpty, FILE, file, makeUploadApp, submit } from '../uploads/support.js'

const NAME = object({ name: { type: 'string' } }, ['name'], { additionalProperties: false, maxProperties: 1 })

const STORAGES = {
  async cookie(app) {
    await app.register(cookie)
    await app.register(csrf)
  },
  async session(app) {
    await app.register(cookie)
    await app.register(session, { secret: 'a secret that is only for these tests', cookie: { secure: false } })
    await app.register(csrf, { sessionPlugin: '@fastify/session' })
  },
}

function checkToken(request, reply, done) {
  if (request.method === 'POST') request.server.csrfProtection(request, reply, done)
  else done()
}

/** A first visit: the page, and the headers of the requests that follow it. */
async function visit(app, url = '/') {
  const response = await app.inject(url)
  const headers = {
    cookie: response.cookies.map(({ name, value }) => `${name}=${encodeURIComponent(value)}`).join('; '),
  }
  return { page: new Page(app, response), headers }
}

for (const [storage, register] of Object.entries(STORAGES)) {
  for (const hook of ['preValidation', 'preHandler']) {
    for (const place of ['on the route', 'added before the plugin', 'added after the plugin']) {
      t.test(`${storage} storage, ${hook} ${place}`, async (t) => {
        const schema = { ...NAME, properties: { ...NAME.properties, photo: FILE }, maxProperties: 2 }
        const app = await makeUploadApp(t, schema, {
          async before(instance) {
            await register(instance)
            if (place === 'added before the plugin') instance.addHook(hook, checkToken)
          },
          route: place === 'on the route' ? { [hook]: checkToken } : {},
          // With a record, the post is decoded a second time after the hooks.
          initial: storage === 'session' ? { name: 'Old' } : undefined,
        })
        if (place === 'added after the plugin') app.addHook(hook, checkToken)
        const { page, headers } = await visit(app)
        const stranger = (await visit(app)).page.value('_csrf')
        const senders = {
          urlencoded: (from, changes) => from.submit(changes, { headers }),
          multipart: (from, changes) => submit(from, { ...changes, photo: file('a') }, { headers }),
        }
        for (const [encoding, send] of Object.entries(senders)) {
          app.received = undefined
          for (const _csrf of [[], '', stranger, [stranger, stranger]]) {
            for (const name of ['Ann', ''])
              t.equal((await send(page, { name, _csrf })).status, 403, `${encoding} is refused`)
          }
          t.equal(app.received, undefined)
          await becomesEmpty(t, app.folder)
          const rejected = await send(page, { name: '' })
          t.equal(rejected.status, 422)
          t.equal((await send(rejected, { name: 'Ann' })).html, 'Saved')
          t.notOk('_csrf' in app.received, 'the token does not reach the handler')
          t.same(app.changed, encoding === 'multipart' ? ['name', 'photo'] : ['name'])
        }
        const json = (payload, more) =>
          app.inject({ method: 'POST', url: '/', payload, headers: { ...headers, ...more } })
        t.equal((await json({ name: 'Bo', _csrf: stranger })).statusCode, 403)
        t.equal((await json({ name: 'Bo', _csrf: page.value('_csrf') })).statusCode, 200)
        t.same(Object.getOwnPropertyNames(app.received), ['name'])
        t.equal((await json({ name: 'Bo' }, { 'x-csrf-token': page.value('_csrf') })).statusCode, 200)
      })
    }
  }
}

t.test('the token is no entry of an open map, and a row button needs it too', async (t) => {
  const schema = { type: 'object', additionalProperties: { type: 'string' } }
  const app = await makeFormApp(t, schema, { before: STORAGES.cookie, route: { preHandler: checkToken } })
  const { page, headers } = await visit(app)
  await Page.post(app, { a: '1', _csrf: page.value('_csrf') }, { headers })
  t.same(Object.getOwnPropertyNames(app.received), ['a'])
  t.equal((await page.submit({ _csrf: null }, { action: 'add:', headers })).status, 403)
  t.equal((await page.submit({}, { action: 'add:', headers })).status, 200)
})

t.test('a schema that declares _csrf itself gets no second control', async (t) => {
  const schema = object({ ...NAME.properties, _csrf: { type: 'string' } }, ['name', '_csrf'])
  const app = await makeFormApp(t, schema, { before: STORAGES.cookie, route: { preHandler: checkToken } })
  const { page, headers } = await visit(app)
  t.equal(page.controls('_csrf').length, 1)
  await page.submit({ name: 'Ann' }, { headers })
  t.strictSame(app.received, { name: 'Ann' })
})

t.test('several forms share one token, and a GET form has none', async (t) => {
  const open = await useBrowser(t)
  const page = `<%~ renderForm(it.search) %><%~ renderForm(it.one, { submit: 'One' }) %>
    <form method="post" action="<%= it.two.action %>"><input type="hidden" name="_csrf" value="<%= it.two.csrfToken %>">
    <%~ formField(it.two.field('name')) %><button>Two</button></form>`
  const app = await makeApp(t, { before: STORAGES.cookie, templates: { page, form: WHOLE_FORM } })
  for (const name of ['one', 'two']) {
    const options = { schema: { body: NAME }, form: { view: 'form', name }, preValidation: app.csrfProtection }
    app.post(`/${name}`, options, async ({ body }) => `${name} got ${JSON.stringify(body)}`)
  }
  app.get(
    '/search',
    { schema: { querystring: object({ q: { type: 'string' } }) }, form: { view: 'form' } },
    (_, reply) => reply.view('form', { form: reply.request.form }),
  )
  app.get('/', async (_request, reply) => {
    const [search, one, two] = await Promise.all(['/search', 'one', 'two'].map((name) => reply.form(name)))
    return reply.view('page', { search, one, two })
  })
  const first = await Page.open(app)
  t.same([first.values('_csrf').length, new Set(first.values('_csrf')).size], [2, 1])
  t.notOk(first.find('form[method="get"] [name="_csrf"]'))
  t.same((await app.inject('/search')).cookies, [], 'a page of GET forms sets no cookie')
  for (const [index, name] of ['One', 'Two'].entries()) {
    const tab = await open(t, app)
    await tab.getByLabel('Name').nth(index).fill('Ann')
    t.equal(await (await press(tab, name)).text(), `${name.toLowerCase()} got {"name":"Ann"}`, 'on a first visit')
  }
})

t.test('the csrfToken option', async (t) => {
  let calls = 0
  const token = '"><b>token'
  const app = await makeFormApp(t, NAME, {
    page: `${WHOLE_FORM}<p id="token"><%= it.form.csrfToken %></p>`,
    plugin: {
      csrfToken(request, reply) {
        calls++
        return request.headers.anonymous || reply.request !== request ? undefined : token
      },
    },
    route: {
      preHandler: async ({ body }, reply) => (body._csrf === token ? undefined : reply.code(403).send()),
    },
  })
  const page = await Page.open(app)
  t.same([page.value('_csrf'), page.find('#token').text, calls], [token, token, 1])
  t.equal((await page.submit({ name: 'Ann' })).html, 'Saved')
  t.equal((await page.submit({ name: 'Ann', _csrf: 'other' })).status, 403)
  t.same((await Page.open(app, '/', { anonymous: 'yes' })).controls('_csrf'), [])
})

t.test('without the CSRF plugin there is no token; registered after this one, there is', async (t) => {
  t.same((await Page.open(await makeFormApp(t, NAME))).controls('_csrf'), [])
  const app = await makeFormApp(t, NAME)
  await STORAGES.cookie(app)
  t.ok((await Page.open(app)).value('_csrf'))
})
