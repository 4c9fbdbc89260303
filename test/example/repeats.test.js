import t from 'tap'
import { control } from '../hypermedia/support.js'
import { press, useBrowser } from '../support/browser.js'
import { startExample } from './support.js'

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
  t.match(first, /sponsors\/\d+$/)
  t.equal(await saveDraft(), first)
})
