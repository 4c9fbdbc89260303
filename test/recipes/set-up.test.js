import { posix } from 'node:path'
import t from 'tap'
import { post } from '../support/app.js'
import { PAGES, samplesOf, testPage, textOf } from '../support/manual.js'
import { arrive, follow, SECRET, serve } from './support.js'

t.test('a recipe, or a page that it builds on, says to install each package that it imports', async (t) => {
  const basesOf = (page) => {
    const link = /Add\s+these\s+files\s+to\s+\[[^\]]+\]\(([^)#]+)/.exec(textOf(page))?.[1]
    return link ? [page, ...basesOf(posix.join(posix.dirname(page), link))] : [page]
  }
  for (const page of PAGES.filter((path) => path.startsWith('docs/recipes'))) {
    const commands = basesOf(page).flatMap((one) => textOf(one).match(/^npm install .*/gm) ?? [])
    // An existing app has Fastify already.
    const installed = ['fastify', ...commands.join(' ').split(' ')]
    const imported = samplesOf(page).flatMap(
      ({ code }) => code.match(/(?<=from ')(?!\.|node:)(?:@[\w-]+\/)?[\w-]+/g) ?? [],
    )
    t.strictSame(
      imported.filter((name) => !installed.includes(name)),
      [],
      page,
    )
  }
})

testPage('docs/recipes/expired-token.md', (t) => {
  t.test('the message outlives the session', async (t) => {
    const { app } = await serve(t, 'expired-token')
    const received = () => app.logs.filter(({ msg }) => msg === 'Received a message').length
    const page = await arrive(app, '/contact')
    const sendFrom = (site) => {
      delete page.app.cookies.sessionId
      return page.submit({ message: 'Dear all' }, { headers: { 'sec-fetch-site': site } })
    }
    t.equal((await sendFrom('cross-site')).value('message'), '')
    const again = await sendFrom('same-origin')
    t.match([again.status, again.summary, again.value('message'), received()], [422, [/had expired/], 'Dear all', 0])
    t.strictSame([(await follow(await again.submit())).html, received()], ['Thank you', 1])
  })
})

testPage('docs/recipes/proxy.md', (t, manual) => {
  /** Does what the page's nginx block does, but for the headers in `changes`. */
  function proxyOf(app, changes) {
    const forwarded = { host: 'example.com', 'x-forwarded-proto': 'https', 'x-forwarded-for': '192.0.2.7', ...changes }
    const inject = async ({ url, headers, ...rest }) =>
      url.startsWith('/app/')
        ? app.inject({ ...rest, url: url.slice('/app'.length), headers: { ...headers, ...forwarded } })
        : { statusCode: 404, headers: {}, cookies: [] }
    return { inject }
  }

  t.test('every address keeps the prefix', async (t) => {
    const { app } = await manual.run(t, 'server.mjs', { env: { SESSION_SECRET: SECRET } })
    const page = await arrive(proxyOf(app), '/app/join')
    t.match(page.headers['set-cookie'], /Secure/)
    const rejected = await page.submit({ email: 'ada' })
    t.equal(rejected.status, 422)
    t.equal((await follow(await rejected.submit({ email: 'ada@example.com' }))).html, 'Welcome, visitor from 192.0.2.7')

    const plain = await arrive(proxyOf(app, { 'x-forwarded-proto': 'http' }), '/app/join')
    t.equal((await plain.submit({ email: 'ada@example.com' })).status, 403)
  })
})

testPage('docs/recipes/existing-app.md', (t, manual) => {
  const start = async (t, edit) => (await manual.run(t, 'server.mjs', { env: { COOKIE_SECRET: SECRET }, edit })).app

  t.test("the page saves a customer by the API's schema", async (t) => {
    const app = await start(t)
    const page = await arrive(app, '/admin/customers/new')
    t.equal((await page.submit({ seats: '0' })).summary.length, 2)
    t.equal((await page.submit({ name: 'Eve', _csrf: null })).status, 403)
    t.equal((await follow(await page.submit({ name: 'Acme' }))).status, 200)
    t.strictSame(app.customers, [{ name: 'Acme', seats: 1 }])
  })

  t.test('the API answers as it did without the new line', async (t) => {
    async function answersOf(app) {
      const url = '/api/customers'
      const json = (payload) => app.inject({ method: 'POST', url, payload })
      const responses = [
        await json({ name: 'Acme' }),
        await json({ seats: 0 }),
        await post(app, { name: 'Acme' }, { url }),
      ]
      return responses.map(({ statusCode, body }) => [statusCode, body])
    }
    const before = await answersOf(await start(t, (code) => code.replace(/.*\/\/ New/, '')))
    t.match(before, [[201], [400], [415]])
    t.strictSame(await answersOf(await start(t)), before)
  })
})
