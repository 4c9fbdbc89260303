import { verify } from '@node-rs/argon2'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { arrive, follow, serve } from './support.js'

const [OLD, NEW] = [' correct horse battery ', 'a staple of some length']
const ADA = { name: 'Ada', email: 'ada@example.com', password: OLD, confirm: OLD }

async function withAda(t, ...recipes) {
  const { app, load } = await serve(t, 'sign-up', ...recipes)
  await (await arrive(app, '/sign-up')).submit(ADA)
  const logIn = async (password, email = ADA.email) => (await arrive(app, '/log-in')).submit({ email, password })
  return { app, logIn, users: (await load('users.mjs')).users }
}

testPage('docs/recipes.md', (t) => {
  t.test('the server refuses a post without its token', async (t) => {
    const { app } = await serve(t, 'sign-up')
    const page = await arrive(app, '/sign-up')
    t.match(page.headers['set-cookie'], /HttpOnly; SameSite=Lax/)
    t.equal((await page.submit({ ...ADA, _csrf: null })).status, 403)
    t.equal((await page.submit(ADA)).status, 303)
  })
})

testPage('docs/recipes/sign-up.md', (t) => {
  t.test('an account needs two equal passwords and a free address', async (t) => {
    const { app, load } = await serve(t, 'sign-up')
    const { users } = await load('users.mjs')
    const page = await arrive(app, '/sign-up')
    t.equal(page.find('h1').text, 'Sign up')
    t.match((await page.submit({ ...ADA, password: 'short', confirm: 'short' })).error('password'), /15/)

    const mistyped = await page.submit({ ...ADA, confirm: NEW })
    t.equal(mistyped.error('confirm'), 'The passwords differ. Type both again')
    t.notMatch(mistyped.html, /horse|staple/)
    t.equal(users.byEmail(ADA.email), undefined)

    t.equal((await mistyped.submit({ password: OLD, confirm: OLD })).headers.location, '/log-in')
    t.ok(await verify(users.byEmail(ADA.email).hash, OLD), 'it stores a hash of the password as it was typed')
    t.match((await page.submit({ ...ADA, email: 'ADA@example.com' })).error('email'), /already/)
    t.notMatch(JSON.stringify(app.logs), /horse/)
    t.strictSame(app.warnings(), [])
  })
})

testPage('docs/recipes/log-in.md', (t) => {
  t.test('in and out', async (t) => {
    const { app } = await withAda(t, 'log-in')
    const page = await follow(await arrive(app, '/'))
    const before = page.app.cookies.sessionId
    const wrong = await page.submit({ email: ADA.email, password: NEW })
    const unknown = await page.submit({ email: 'bob@example.com', password: OLD })
    const refusal = [422, ['The email address or the password is wrong']]
    t.strictSame(
      [
        [wrong.status, wrong.summary],
        [unknown.status, unknown.summary],
      ],
      [refusal, refusal],
    )

    const home = await follow(await wrong.submit({ password: OLD }))
    const { sessionId } = page.app.cookies
    t.equal(home.find('h1').text, 'Hello, Ada')
    t.not(sessionId, before)
    await home.submit()
    t.equal((await app.inject({ url: '/', cookies: { sessionId } })).headers.location, '/log-in')
    t.strictSame(app.warnings(), [])
  })

  t.test('the eleventh try is refused', async (t) => {
    const page = await arrive((await serve(t, 'sign-up', 'log-in')).app, '/log-in')
    const statuses = []
    for (let tries = 0; tries < 11; tries++) statuses.push((await page.submit()).status)
    t.strictSame(statuses.slice(-2), [422, 429])
  })
})

testPage('docs/recipes/change-password.md', (t) => {
  t.test('the hash changes only with the password', async (t) => {
    const { app, logIn, users } = await withAda(t, 'log-in', 'change-password')
    const { hash } = users.byId(1)
    t.equal((await Page.post(app, { name: 'Eve' }, { url: '/account' })).headers.location, '/log-in')
    const [here, elsewhere] = [await logIn(OLD), await logIn(OLD)]
    const page = await Page.open(here.app, '/account')
    t.notMatch(page.html, 'argon2')

    t.equal((await page.submit({ name: 'Ada L' })).status, 303)
    const change = { currentPassword: OLD, newPassword: NEW, confirm: NEW }
    t.ok((await page.submit({ ...change, currentPassword: '' })).error('currentPassword'))
    t.match((await page.submit({ ...change, currentPassword: NEW })).error('currentPassword'), /not your current/)
    t.match((await page.submit({ ...change, confirm: OLD })).error('confirm'), /passwords differ/)
    t.hasStrict(users.byId(1), { name: 'Ada L', hash })

    t.equal((await follow(await page.submit(change))).status, 200, 'this session goes on')
    t.equal((await follow(elsewhere)).headers.location, '/log-in', 'the other one ends')
    t.strictSame([(await logIn(OLD)).status, (await logIn(NEW)).status], [422, 303])
  })
})
