import t from 'tap'
import { press, useBrowser } from '../support/browser.js'
import { startExample, summary } from './support.js'

const open = await useBrowser(t)

t.test('the sign-up asks at once the questions that the chair has written', async (t) => {
  const app = await startExample(t)
  const page = await open(t, app, '/organisers/questions')
  const control = (name) => page.locator(`[name="${name}"]`)
  t.equal(await page.getByRole('button', { name: /Add/ }).count(), 0, 'a volunteer cannot')
  await press(page, page.getByRole('link', { name: 'Chair' }))
  for (const [index, kind] of ['Text', 'Number', 'Choice', 'Yes or no'].entries()) {
    await press(page, page.getByRole('button', { name: /^Add/ }))
    await control(`questions.${index}.title`).fill(`About ${kind} <b>`)
    await control(`questions.${index}.kind`).selectOption(kind)
    if (index > 1) await control(`questions.${index}.required`).check()
  }
  await press(page, 'Save and view the sign-up')
  t.strictSame(await summary(page), ['Question 3: Give a choice at least two options'])
  await control('questions.2.options').fill('Tea\nCoffee')
  await press(page, 'Save and view the sign-up')

  await control('name').fill('Ada')
  await control('email').fill('ada@example.com')
  await control('attendees.0.name').fill('Ada')
  await control('attendees.0.ticket').selectOption('standard')
  await control('terms').check()
  await page.getByLabel('About Number <b>').fill('2')
  await press(page, 'Register')
  t.match(await summary(page), [/About Choice/, /About Yes or no/])
  await page.getByLabel('About Choice <b>').selectOption('Tea')
  await page.getByLabel('No', { exact: true }).check()
  await press(page, 'Register')
  await press(page, page.getByRole('link', { name: /^Edit/ }))
  t.strictSame([await control('extras.q2').inputValue(), await control('extras.q3').inputValue()], ['2', 'Tea'])
  t.ok(await page.getByLabel('No', { exact: true }).isChecked())
  t.strictSame(app.warnings, [])

  const live = await app.inject('/')
  const cookies = Object.fromEntries(live.cookies.map(({ name, value }) => [name, value]))
  const [, _csrf] = /name="_csrf" value="([^"]+)"/.exec(live.body)
  const check = async (url) => {
    const payload = `${new URLSearchParams({ _csrf, email: 'ADA@example.com', '~shown': '', '~action': 'validate:email' })}`
    const headers = { 'content-type': 'application/x-www-form-urlencoded' }
    return (await app.inject({ method: 'POST', url, cookies, headers, payload })).body.includes('already registered')
  }
  t.strictSame([await check('/'), await check('/registrations/1/edit')], [true, false], 'the address is checked live')
})
