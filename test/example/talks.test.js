import t from 'tap'
import { button, control, settled, watchDocument } from '../hypermedia/support.js'
import { press, useBrowser } from '../support/browser.js'
import { LONG_ONLY } from '../support/effort.js'
import { PDF, pdf, startExample, summary, textOf, watchProblems } from './support.js'

const open = await useBrowser(t)
const app = await startExample(t)

async function fill(page, answers) {
  for (const [name, value] of Object.entries(answers)) await control(page, name).fill(value)
}

const SPEAKER = { name: 'Ada <b>', email: 'ada@example.com' }
const SESSION = { title: 'Engines', summary: 'What an engine can and cannot do.' }

t.test('JavaScript off: a draft with a file is finished, changed from the review, and sent', async (t) => {
  const page = await open(t, app, '/talks')
  await press(page, 'Continue')
  t.equal((await summary(page)).length, 2, 'only the errors of this step')
  await fill(page, SPEAKER)
  await control(page, 'needsTravel').check()
  await press(page, 'Continue')
  await fill(page, { title: 'Engines' })
  await control(page, 'slides').setInputFiles(pdf('engines.pdf'))
  await press(page, 'Back')
  await press(page, 'Save as draft')
  t.match(await textOf(page), /Your draft is saved.*Ada <b>.*Engines.*engines.pdf/s)
  const address = page.url()

  await press(page, page.getByRole('link', { name: 'Continue the draft' }))
  t.match(await page.title(), /^Your session/)
  await fill(page, SESSION)
  await control(page, 'format~branch').selectOption('Workshop')
  await press(page, button(page, 'Change'))
  await fill(page, { 'format.places': '12' })
  await press(page, 'Continue')
  await fill(page, { city: 'London', cost: '€299.90' })
  await press(page, 'Continue')
  t.match(await textOf(page), /Step 4 of 4.*Workshop.*12.*engines.pdf.*London/s)

  await press(page, button(page, 'Change').first())
  await control(page, 'needsTravel').uncheck()
  await press(page, 'Continue')
  t.match(await textOf(page), 'Step 3 of 3')
  await press(page, 'Send proposal')
  t.equal(page.url(), address)
  t.match(await textOf(page), /Thank you.*Engines.*engines.pdf/s)
  t.notMatch(await textOf(page), 'London')
  t.same((await app.inject(`${address}/slides`)).rawPayload, PDF)

  await page.goto(`${address}/edit`)
  t.same(await page.getByRole('button', { name: /^(Send|Save)/ }).allInnerTexts(), ['Send proposal'])
})

t.test('JavaScript on: the steps change in place, and a false PDF does not pass its step', LONG_ONLY, async (t) => {
  const page = await open(t, app, '/talks', { javaScriptEnabled: true })
  const problems = watchProblems(page)
  const isSameDocument = await watchDocument(page)
  const click = (name) =>
    button(page, name)
      .click()
      .then(() => settled(page))
  await fill(page, SPEAKER)
  await click('Continue')
  t.match(await page.title(), /^Your session/)
  await fill(page, SESSION)
  await control(page, 'format~branch').selectOption('Talk')
  await control(page, 'format.length').selectOption('45 minutes')
  await control(page, 'slides').setInputFiles(pdf('text.pdf', Buffer.from('not a PDF')))
  await click('Continue')
  t.same(await summary(page), ['Slides or outline: This file is not a PDF'])
  await control(page, 'slides').setInputFiles(pdf('engines.pdf'))
  await click('Continue')
  t.ok(await isSameDocument())
  await press(page, 'Send proposal')
  t.match(await textOf(page), /Thank you.*45 minutes.*engines.pdf/s)
  t.same((await app.inject(`${page.url()}/slides`)).rawPayload, PDF)
  t.same(problems, [])
})

t.test('an address with no proposal is not found', async (t) => {
  const address = (await app.inject('/talks')).headers.location.replace('/edit', '')
  for (const url of [address, `${address}/slides`]) t.equal((await app.inject(url)).statusCode, 404)
})

t.test('nothing was logged', async (t) => t.same(app.warnings, []))
