import t from 'tap'
import { control } from '../hypermedia/support.js'
import { startProxy } from '../script/proxy.js'
import { loadAfter, press, useBrowser } from '../support/browser.js'
import { LONG_ONLY } from '../support/effort.js'
import { pdf, startExample, textOf } from './support.js'

const open = await useBrowser(t)

t.test('Back and the same button again save no second sponsor', async (t) => {
  const tab = await open(t, await startExample(t), '/organisers/sponsors/new')
  const saveDraft = async () => {
    await control(tab, 'contact').fill('twice@example.com')
    await press(tab, 'Save as draft')
    return tab.url()
  }
  const first = await saveDraft()
  await tab.goBack()
  t.match(first, /sponsors\/\d+\?done=saved$/)
  t.equal(await saveDraft(), first)
})

t.test('a double click on a slow network saves once, and says so', LONG_ONLY, async (t) => {
  const app = await startExample(t)
  const proxy = await startProxy(t, app)
  const page = await open(t, proxy, '/organisers/sponsors/new')
  async function doubleClick(name) {
    const { x, y } = await page.getByRole('button', { name }).evaluate((button) => {
      button.scrollIntoView({ block: 'center', behavior: 'instant' })
      return button.getBoundingClientRect().toJSON()
    })
    proxy.hold()
    await page.mouse.click(x + 9, y + 9)
    await proxy.next()
    await page.mouse.click(x + 9, y + 9)
    const second = await proxy.next()
    proxy.release()
    await loadAfter(page, second.pass)
    return textOf(page)
  }
  const fill = async (answers) => {
    for (const [name, value] of Object.entries(answers)) await control(page, name).fill(value)
  }

  await fill({ contact: 'twice@example.com' })
  t.match(await doubleClick('Save as draft'), 'The sponsor has been saved')
  t.match((await app.inject('/organisers')).body, 'Sponsors found: 65')

  await page.goto('/')
  await fill({ name: 'Ada', email: 'ada@example.com', 'attendees.0.name': 'Ada' })
  await control(page, 'attendees.0.ticket').selectOption('standard')
  await control(page, 'terms').check()
  t.match(await doubleClick('Register'), 'You are registered')

  await page.goto('/talks')
  await fill({ name: 'Ada', email: 'ada@example.com' })
  await press(page, 'Continue')
  await fill({ title: 'Engines', summary: 'What an engine can and cannot do.' })
  await control(page, 'format.length').selectOption('short')
  await control(page, 'slides').setInputFiles(pdf('engines.pdf'))
  await press(page, 'Continue')
  t.match(await doubleClick('Send proposal'), /Thank you.*engines.pdf/s)
})
