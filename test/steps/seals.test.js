import t from 'tap'
import { object } from '../support/app.js'
import { after } from '../support/clock.js'
import { Page } from '../support/page.js'
import { back, change, makeStepsApp, SECRET, stepOf, stepsOf, text, walk } from './application.js'

const password = { type: 'string', format: 'password' }
const schema = object({ password: { ...password, minLength: 5 }, name: text, note: text })
const steps = stepsOf(['password'], ['name'], ['note'])
const makeApp = (t, options) => makeStepsApp(t, { schema, steps, plugin: { secret: SECRET }, ...options })
const toReview = (app) => walk(app, { password: 'horse' }, {}, {})

function asksAgain(t, page, title) {
  t.match([page.status, stepOf(page), page.summary, page.app.calls], [422, 's1', [/Type it again/], 0], title)
}

t.test('a short secret is refused, and not quoted', async (t) => {
  for (const secret of ['short', '', [], [SECRET, 'short'], 5])
    await t.rejects(makeApp(t, { plugin: { secret } }), {
      code: 'FST_FORMS_OPTION',
      message: /^(?!.*short).*at least 32 characters/,
    })
})

t.test('a seal that is altered asks again', async (t) => {
  const review = await toReview(await makeApp(t))
  const seal = review.value('password~sealed')
  const flip = (at) => seal.slice(0, at) + (seal[at] === '2' ? '3' : '2') + seal.slice(at + 1)
  for (const altered of [
    ...[0, 12, 14, 35, 70, seal.length - 1].map(flip),
    seal.slice(0, -4),
    seal.slice(0, 40),
    '',
    '.',
    'é',
  ])
    asksAgain(t, await review.submit({ 'password~sealed': altered }), altered.slice(0, 20))
})

t.test('a seal expires an hour after the password was typed, however often it travels', async (t) => {
  const app = await makeApp(t)
  const second = await walk(app, { password: 'horse' })
  const review = await after(3_000_000, () => walk(second, {}, {}))
  const expired = await after(3_600_001, () => review.submit())
  asksAgain(t, expired)
  await walk(expired, { password: 'again' }, {})
  t.strictSame(app.received, { password: 'again' })
})

t.test('a seal opens only on its route, in its field and with a listed secret', async (t) => {
  const app = await makeApp(t)
  app.post('/other', { schema: { body: schema }, form: { view: 'page', steps, review: true } }, () => 'Saved')
  const review = await toReview(app)
  asksAgain(t, await Page.post(app, review.pairs(), { url: '/other' }), 'another route')
  const moved = review
    .pairs({ name: null })
    .map(([name, value]) => [name.replace('password~sealed', 'name~sealed'), value])
  t.notMatch((await Page.post(app, [...moved, ['~action', 'change:~s2']])).html, 'horse')
  const newer = `new ${SECRET}`
  asksAgain(t, await Page.post(await makeApp(t, { plugin: { secret: newer } }), review.pairs()), 'another secret')
  const rotated = await makeApp(t, { plugin: { secret: [newer, SECRET] } })
  const resealed = await Page.post(rotated, review.pairs({}, { action: 'back:' }))
  const last = await makeApp(t, { plugin: { secret: newer } })
  await (await Page.post(last, resealed.pairs())).submit()
  t.strictSame(last.received, { password: 'horse' })
})

t.test('a seal does not tell the length, a new password replaces it, and a refused one is not kept', async (t) => {
  const app = await makeApp(t)
  const lengthOf = async (typed) => (await walk(app, { password: typed })).value('password~sealed').length
  t.equal(await lengthOf('horse'), await lengthOf('correct horse battery staple'))
  const first = await change(await toReview(app), 's1')
  t.equal((await first.submit({ password: 'no' })).control('password~sealed'), undefined)
  await walk(first, { password: 'newer' }, {})
  t.strictSame(app.received, { password: 'newer' })
})

t.test('passwords in rows stay with their rows', async (t) => {
  const users = { type: 'array', minItems: 2, items: object({ name: text, password }, ['password']) }
  const app = await makeApp(t, { schema: object({ users }, ['users']), steps: stepsOf(['users']) })
  const review = await walk(app, { 'users.0.name': 'a', 'users.0.password': 'horse', 'users.1.password': 'zebra' })
  const moved = await (await back(review)).press('up:users.1')
  t.notMatch(review.html + moved.html, /horse|zebra/)
  await walk(moved, {}, {})
  t.strictSame(app.received, { users: [{ password: 'zebra' }, { name: 'a', password: 'horse' }] })
})

const MASKING =
  "<%~ renderForm(it.form, () => { %><%~ formField('name', { widget: 'PasswordInput' }) %><%~ formRest() %><%~ stepButtons() %><% }) %>"

t.test('a password that only the template draws is sealed too, and no post can unmask it', async (t) => {
  const options = { schema: object({ name: text, note: text }), steps: stepsOf(['name'], ['note']), page: MASKING }
  const app = await makeApp(t, options)
  const second = await walk(app, { name: 'horse' })
  const review = await Page.post(app, [['name~parser', 'value'], ['name~secret', 'no'], ...second.pairs()])
  t.notMatch(second.html + review.html, 'horse')
  await review.submit()
  t.strictSame(app.received, { name: 'horse' })
  const failed = await (await makeApp(t, { ...options, plugin: {} })).inject('/')
  t.match([failed.statusCode, failed.json()], [500, { code: 'FST_FORMS_OPTION', message: /"name".*"secret"/ }])
})

t.test('a sealed password cannot be read through another branch', async (t) => {
  const branch = (tag, key) => object({ kind: { const: tag }, key }, ['kind'])
  const login = { oneOf: [branch('a', password), branch('b', text), branch('c', { type: 'array', items: text })] }
  const app = await makeApp(t, { schema: object({ login }, ['login']), steps: stepsOf(['login']) })
  const review = await walk(app, { 'login.key': 'horse' })
  for (const index of ['1', '2']) {
    const page = await review.press('back:', { 'login~drawn': index, 'login~branch': index })
    t.strictSame([page.status, page.html.includes('horse')], [200, false])
  }
})

t.test('a password on the last step needs no secret, and Back does not carry it', async (t) => {
  const app = await makeApp(t, { steps: stepsOf(['name', 'note'], ['password']), review: false, plugin: {} })
  const first = await back(await walk(app, {}), { password: 'horse' })
  t.notMatch(first.html, 'horse')
  const last = await first.submit()
  t.match((await last.submit()).summary, [/Type it again/])
  await last.submit({ password: 'zebra' })
  t.strictSame(app.received, { password: 'zebra' })
})
