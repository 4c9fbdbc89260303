import { setTimeout as sleep } from 'node:timers/promises'
import compress from '@fastify/compress'
import t from 'tap'
import { object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { after } from '../support/clock.js'
import { Page } from '../support/page.js'
import { FILE, file, makeUploadApp, submit, until, upload } from '../uploads/support.js'
import { memoryStore } from './support.js'

const text = { type: 'string' }
const ORDER = object({ name: text, photo: FILE }, ['name'])
const ANN = { name: 'Ann' }
const openPage = await useBrowser(t)

/** `app.runs` counts the runs of the handler, which by default redirects to that number. */
async function makeOnceApp(t, { schema = ORDER, form, handler, ...options } = {}) {
  const app = await makeUploadApp(t, schema, {
    ...options,
    form: { once: true, ...form },
    handler(request, reply) {
      app.runs++
      return handler ? handler(request, reply) : reply.header('set-cookie', 'session=1').redirect(`/${app.runs}`, 303)
    },
  })
  return Object.assign(app, { runs: 0 })
}

t.test('a repeat gets the status and address of the first, but no cookie, and hooks run for each', async (t) => {
  let hooks = 0
  const preHandler = async ({ headers }, reply) => {
    hooks++
    if (headers.refuse) return reply.code(403).send()
  }
  const app = await makeOnceApp(t, { route: { preHandler } })
  const page = await Page.open(app)
  const answers = [...(await Promise.all([submit(page, ANN), submit(page, ANN)])), await page.submit(ANN)]
  for (const { status, headers } of answers) t.same([status, headers.location], [303, '/1'])
  t.same([app.runs, hooks, answers.filter(({ headers }) => headers['set-cookie']).length], [1, 3, 1])
  t.equal((await submit(page, ANN, { headers: { refuse: '1' } })).status, 403)
  const htmx = { 'hx-request': 'true', 'hx-trigger': 'form', 'hx-target': 'form' }
  t.equal((await submit(page, ANN, { headers: htmx })).headers['hx-redirect'], '/1')
})

t.test('other answers, files, buttons, addresses and pages are new, and so is a post with no token', async (t) => {
  const app = await makeOnceApp(t, { form: { intents: { save: {}, more: {} } } })
  const page = await Page.open(app)
  const posts = [
    () => submit(page, ANN),
    () => submit(page, { name: 'Bo' }),
    () => submit(page, { ...ANN, photo: file('a', 'one') }),
    () => submit(page, { ...ANN, photo: file('a', 'two') }),
    () => submit(page, { ...ANN, '~intent': 'more' }),
    () => submit(page, ANN, { url: '/?for=2' }),
  ]
  for (const post of [...posts, ...posts]) await post()
  t.equal(app.runs, posts.length)
  await submit(await Page.open(app), ANN)
  for (const _ of [1, 2]) {
    await upload(app, ANN)
    await app.inject({ method: 'POST', url: '/', payload: ANN })
  }
  t.equal(app.runs, posts.length + 5)
})

t.test('a retry after an error or rejectForm runs, also when htmx 2 got a 200', async (t) => {
  const answers = [
    () => Promise.reject(new Error('Down')),
    (reply) => reply.code(402).send('Pay'),
    (reply) => reply.rejectForm({ name: 'Taken' }),
    () => ({ id: 7 }),
  ]
  const app = await makeOnceApp(t, { handler: (_request, reply) => answers[app.runs - 1](reply) })
  const page = await Page.open(app)
  const results = []
  for (const _ of [1, 2, 3, 4, 5]) results.push(await submit(page, ANN, { headers: { 'hx-request': 'true' } }))
  t.same([app.runs, ...results.map(({ status }) => status)], [4, 500, 402, 200, 200, 200])
  t.match([results[4].html, results[4].headers['content-type']], ['{"id":7}', /json/])
})

t.test("an error handler's redirect is no success, and a hijacked reply is", async (t) => {
  const app = await makeOnceApp(t, {
    route: { errorHandler: (_error, _request, reply) => reply.redirect('/sorry', 303) },
    handler(_request, reply) {
      if (app.runs === 1) throw new Error('Down')
      reply.hijack().raw.setHeader('location', '/done').writeHead(303).end()
    },
  })
  const page = await Page.open(app)
  for (const place of ['/sorry', '/done', '/done']) t.equal((await submit(page, ANN)).headers.location, place)
  t.equal(app.runs, 2)
})

t.test('a short body is repeated as it was before compression, and a long one or a stream is not', async (t) => {
  const handler = ({ body }, reply) =>
    reply
      .code(201)
      .type('text/html')
      .send('é'.repeat(Number(body.name)))
  const app = await makeOnceApp(t, { handler, plugin: { locale: 'de' }, before: (one) => one.register(compress) })
  const page = await Page.open(app)
  for (const [name, expected] of [
    ['2000', 'é'.repeat(2_000)],
    ['20000', 'Dieses Formular wurde bereits gesendet.'],
  ]) {
    t.equal(
      (await submit(page, { name }, { headers: { 'accept-encoding': 'gzip' } })).headers['content-encoding'],
      'gzip',
    )
    t.has(await submit(page, { name }), { status: 201, html: expected })
  }
})

t.test('a repeat is answered though the first has deleted its record and used up its kept file', async (t) => {
  const initial = () => (app.runs > 0 ? Promise.reject(Object.assign(new Error('Gone'), { statusCode: 404 })) : {})
  const steps = [
    { name: 'one', fields: ['photo'] },
    { name: 'two', fields: ['name'] },
  ]
  const store = memoryStore()
  const app = await makeOnceApp(t, { form: { steps, review: true, initial, conflicts: 'refuse' }, plugin: { store } })
  const review = await submit(await submit(await Page.open(app), { photo: file('a') }), ANN)
  await submit(review)
  await until(() => ![...store.entries.keys()].some((key) => key.startsWith('kept-')))
  t.same([(await submit(review)).headers.location, app.runs], ['/1', 1])
})

t.test('pages are private, rounds keep the token, and a page that the handler draws has a new one', async (t) => {
  const store = memoryStore()
  const app = await makeOnceApp(t, {
    schema: object({ name: text, tags: { type: 'array', items: text } }, ['name']),
    plugin: { store },
    before: (one) =>
      one.addHook(
        'onRequest',
        async ({ query }, reply) => void (query.cached && reply.header('cache-control', query.cached)),
      ),
    handler: async (_request, reply) => reply.view('page', { form: await reply.form() }),
  })
  const page = await Page.open(app)
  t.equal(page.headers['cache-control'], 'private')
  const actionOf = async (url) => (await Page.open(app, url)).find('form').getAttribute('action')
  t.same([await actionOf('/'), await actionOf('/?a=1')], ['/?', '/?a=1&'], 'a post leaves the page in the cache')
  t.equal((await Page.open(app, '/?cached=public,s-maxage=9,no-store')).headers['cache-control'], 'private, no-store')
  const round = await page.press('add:tags')
  t.same(store.calls, [])
  const token = page.value('~once')
  t.same([round.values('~once'), (await round.submit()).values('~once')], [[token], [token]])
  t.not((await round.submit(ANN)).value('~once'), token)
})

t.test('a post is remembered for a day, whatever the store keeps', async (t) => {
  const app = await makeOnceApp(t, { plugin: { store: memoryStore() } })
  const page = await Page.open(app)
  await submit(page, ANN)
  await after(86_000_000, () => submit(page, ANN))
  t.equal(app.runs, 1)
  await after(86_500_000, () => Promise.all([submit(page, ANN), submit(page, ANN)]))
  t.equal(app.runs, 2)
})

t.test('while the store is down nothing runs, and the page that says so repeats the same post', async (t) => {
  const store = memoryStore()
  const more = { password: { ...text, format: 'password' }, rows: { type: 'array', items: object({ note: text }) } }
  const form = { initial: () => ({ rows: [{ note: 'Stored' }] }), conflicts: 'merge' }
  const app = await makeOnceApp(t, {
    schema: object({ ...ORDER.properties, ...more }, ['name']),
    form,
    plugin: { store },
  })
  const page = await submit(await Page.open(app), { '~action': 'add:rows' })
  const answers = { ...ANN, password: 'secret', photo: file('a'), 'rows.1.note': 'New' }
  await submit(page, answers)
  await until(() => store.entries.size === 2)
  store.before = (_method, key) => key.startsWith('once-') && Promise.reject(new Error('Down'))
  t.match((await submit(page)).summary, [/name/i], 'errors need no store')
  const held = await submit(page, answers)
  t.match([held.status, held.value('name'), held.summary], [409, 'Ann', [/could not be sent just now/]])
  store.before = undefined
  t.same([(await submit(held, { password: 'secret' })).headers.location, app.runs], ['/1', 1])
})

t.test('a claim that the store writes too late does not block the retry', async (t) => {
  const store = Object.assign(memoryStore(), { before: (method) => method === 'add' && sleep(400) })
  const app = await makeOnceApp(t, { plugin: { store, storeTimeout: 200 } })
  const held = await submit(await Page.open(app), ANN)
  await until(() => store.calls.includes('delete'))
  store.before = undefined
  t.same([held.status, (await submit(held)).status, app.runs], [409, 303, 1])
})

t.test('a repeat of a post whose instance vanished is not run, until the user has been told', async (t) => {
  const store = memoryStore()
  const app = await makeOnceApp(t, { plugin: { store } })
  const page = await Page.open(app)
  store.before = (_method, key) => key.endsWith('-answer') && Promise.reject(new Error('Down'))
  t.equal((await submit(page, ANN)).status, 303)
  await until(() => app.warnings().length > 0)
  store.before = undefined
  const held = await after(10_000, () => submit(page, ANN))
  t.match(
    [held.status, held.value('name'), held.summary, app.runs],
    [409, 'Ann', [/not known whether it was saved/], 1],
  )
  t.equal((await submit(held)).headers.location, '/2')
})

t.test('a click that cuts off the first post still ends on its page, with JavaScript off', async (t) => {
  let [posts, goOn] = [0]
  const isRepeated = new Promise((resolve) => (goOn = resolve))
  const app = await makeOnceApp(t, {
    route: { preHandler: async () => void (++posts === 2 && goOn()) },
    handler: async (_request, reply) => reply.type('text/html').send(await isRepeated.then(() => '<h1>Thanks</h1>')),
  })
  const page = await openPage(t, app)
  await page.fill('[name=name]', 'Ann')
  const { x, y } = await page.locator('button[type=submit]').boundingBox()
  await page.mouse.click(x + 5, y + 5)
  await until(() => app.runs === 1)
  await page.mouse.click(x + 5, y + 5)
  await page.getByRole('heading', { name: 'Thanks' }).waitFor()
  t.same([posts, app.runs], [2, 1])
})

t.test('once is refused on a GET route, and takes only true or false', async (t) => {
  await t.rejects(makeOnceApp(t, { form: { once: 'yes' } }), { code: 'FST_FORMS_ROUTE' })
  const search = { schema: { querystring: object({ q: text }) }, form: { view: 'page', once: true } }
  const app = await makeOnceApp(t)
  t.throws(() => app.get('/search', search, () => ''), /needs a POST route/)
})
