import { readFileSync } from 'node:fs'
import t from 'tap'
import { THEMES } from '../../example-app/dist/preferences.js'
import { SPECIMENS } from '../../example-app/dist/specimens.js'
import { button, control, settled, swapAfter, watchDocument } from '../hypermedia/support.js'
import { startProxy } from '../script/proxy.js'
import { press, useBrowser } from '../support/browser.js'
import { byTurns, LONG_ONLY } from '../support/effort.js'
import { startExample, summary, watchProblems } from './support.js'

const open = await useBrowser(t)

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
)
const picture = (name, buffer = PNG) => ({ name, mimeType: 'image/png', buffer })

async function fillIn(page, name, email) {
  await control(page, 'name').fill(name)
  await control(page, 'email').fill(email)
  await control(page, 'attendees.0.name').fill(name)
  // With JavaScript on, leaving the address validates it, and the answer moves what is below.
  await settled(page)
  await control(page, 'attendees.0.ticket').selectOption('standard')
  await control(page, 'terms').check()
  await control(page, 'payment~branch').selectOption('At the door')
}

t.test('JavaScript off: sign up, with errors, rows, a union and a photo; then edit', async (t) => {
  const app = await startExample(t)
  const page = await open(t, app)
  await control(page, 'photo').setInputFiles(picture('ada.png'))
  t.equal((await press(page, 'Register')).status(), 422)
  t.equal((await summary(page))[0], 'Full name: This field is required')

  await fillIn(page, 'Ada <b>', 'ada@example.com')
  await press(page, button(page, 'Add an attendee'))
  await control(page, 'attendees.1.name').fill('Charles')
  await control(page, 'attendees.1.ticket').selectOption('student')
  await press(page, button(page, 'Move up').last())
  await control(page, 'payment~branch').selectOption('Voucher')
  await press(page, button(page, 'Change'))
  await control(page, 'payment.code').fill('free')
  await control(page, 'workshop').selectOption('Accessible forms')
  await press(page, 'Register')
  t.match(await summary(page), [/Enter a code like FORM-2027/])
  await control(page, 'payment.code').fill('FORM-2027')
  await press(page, 'Register')
  t.match(await page.locator('main').innerText(), /You are registered.*Ada <b>.*Charles, Ada <b>.*Accessible forms/s)

  const photo = () => app.inject('/registrations/1/photo')
  const edit = async (change) => {
    await page.goto('/registrations/1/edit')
    await change()
    await press(page, 'Save')
    t.match(await page.locator('main').innerText(), /^Your registration\s+Your changes have been saved/)
  }
  t.match((await photo()).headers, { 'content-type': 'image/png', 'x-content-type-options': 'nosniff' })
  await edit(async () => {
    t.equal(await control(page, 'payment.code').inputValue(), 'FORM-2027')
    await control(page, 'name').fill('Ada King')
  })
  t.match(await page.locator('main').innerText(), 'Ada King')
  t.same((await photo()).rawPayload, PNG, 'kept')
  const other = Buffer.concat([PNG, Buffer.from('more')])
  await edit(() => control(page, 'photo').setInputFiles(picture('new.png', other)))
  t.same((await photo()).rawPayload, other, 'replaced')
  await edit(() => control(page, 'photo~clear').check())
  t.equal((await photo()).statusCode, 404, 'cleared')
  t.same(app.warnings, [])
})

t.test('JavaScript off: what the handler refuses, and the search', LONG_ONLY, async (t) => {
  const app = await startExample(t)
  const page = await open(t, app)
  await fillIn(page, 'Ada', 'ada@example.com')
  await control(page, 'workshop').selectOption('2')
  await press(page, 'Register')

  await page.goto('/')
  await fillIn(page, 'Grace', 'ADA@example.com')
  await control(page, 'photo').setInputFiles(picture('text.png', Buffer.from('not a picture')))
  await press(page, 'Register')
  t.same(await summary(page), [
    'Email address: This address is already registered',
    'Photo: This file is not a PNG or JPEG picture',
  ])
  await control(page, 'email').fill('grace@example.com')
  await control(page, 'photo').setInputFiles(picture('grace.png'))
  await press(page, 'Register')

  const found = () => page.locator('.people strong').allInnerTexts()
  await page.goto('/registrations')
  t.same(await found(), ['Grace', 'Ada'])
  await control(page, 'q').fill('GRA')
  await press(page, 'Search')
  t.same(await found(), ['Grace'])
  t.equal(new URL(page.url()).search, '?q=GRA&workshop=')
  await page.goto('/registrations?workshop=2')
  t.same(await found(), ['Ada'])
  t.equal((await page.goto('/registrations?workshop=99')).status(), 422)
  t.equal((await page.goto('/registrations/99/edit')).status(), 404)
  t.same(app.warnings, [])
})

t.test('a post without the token is refused', async (t) => {
  const app = await startExample(t)
  const page = await open(t, app)
  await fillIn(page, 'Ada', 'ada@example.com')
  await control(page, '_csrf').evaluate((input) => input.remove())
  await press(page, 'Register')
  t.match(await summary(page), [/had expired/])
  t.equal((await app.inject('/registrations/1')).statusCode, 404)
})

t.test('the language is remembered, for the page and for the errors', async (t) => {
  const page = await open(t, await startExample(t), '/?language=de&theme=constructor')
  await page.goto('/')
  await press(page, 'Jetzt anmelden')
  t.match((await summary(page))[0], /^Vollständiger Name: .*(Pflicht|Feld)/)
})

for (const theme of Object.keys(THEMES)) {
  const test = byTurns(t, Object.keys(THEMES), theme)

  test(`${theme}, JavaScript on: all in place, within the policy`, async (t) => {
    const app = await startExample(t)
    const page = await open(t, app, '/registrations', { javaScriptEnabled: true })
    const problems = watchProblems(page)
    const headers = (await page.goto(`/?theme=${theme}`)).headers()
    t.match(headers['content-security-policy'], "default-src 'none'")
    t.notMatch(headers['content-security-policy'], 'unsafe')
    const isSameDocument = await watchDocument(page)

    await control(page, 'email').fill('ada@')
    await control(page, 'email').blur()
    t.match(await page.locator('#form-email--error').innerText(), 'name@example.com')
    await settled(page)
    await button(page, 'Add an attendee').click()
    await control(page, 'attendees.1.name').waitFor()
    await button(page, 'Remove').last().click()
    await swapAfter(page, () => button(page, 'Register').click())
    t.ok((await summary(page)).length > 0)
    t.ok(await page.locator('#failure').isHidden())
    await fillIn(page, 'Ada', 'ada@example.com')
    await control(page, 'photo').setInputFiles(picture('ada.png'))
    t.ok(await isSameDocument())
    await button(page, 'Register').click()
    await page.waitForURL('/registrations/1')
    t.equal(await page.locator('img.avatar').evaluate((image) => image.naturalWidth), 1)

    await page.goto('/gallery')
    t.equal(await page.locator('.widget-name').count(), Object.keys(SPECIMENS).length * 4)
    await swapAfter(page, () => page.locator('#filled').getByRole('button', { name: 'Show the data' }).click())
    const given = Object.entries(SPECIMENS).flatMap(([name, [, , value]]) =>
      value === undefined ? [] : [[name, value]],
    )
    t.same(JSON.parse(await page.locator('pre').innerText()), Object.fromEntries(given))
    t.same([...problems, ...app.warnings], [])
  })
}

t.test('JavaScript on: a failed request is announced, and the form stays', LONG_ONLY, async (t) => {
  const proxy = await startProxy(t, await startExample(t))
  const page = await open(t, proxy, '/', { javaScriptEnabled: true })
  await control(page, 'attendees.0.name').fill('Ada')
  proxy.onPost = (exchange) => exchange.fail()
  await button(page, 'Register').click()
  await page.locator('#failure').waitFor()
  t.equal(await control(page, 'attendees.0.name').inputValue(), 'Ada')
})

t.test('the gallery has every bundled widget', async (t) => {
  const library = readFileSync(new URL('../../views/libraries/plain.eta', import.meta.url), 'utf8')
  const bundled = [...library.matchAll(/define\('([A-Z]\w+)'/g)].map(([, name]) => name)
  // These two are drawn within Switch and Pairs.
  t.same([...Object.keys(SPECIMENS), 'Chooser', 'Pair'].sort(), bundled.sort())
})
