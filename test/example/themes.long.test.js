// Set SCREENSHOTS to a folder to get a picture of each page.
import axe from 'axe-core'
import t from 'tap'
import { THEMES } from '../../example-app/dist/preferences.js'
import { control, pickMatch, swapAfter } from '../hypermedia/support.js'
import { useBrowser } from '../support/browser.js'
import { pdf, startExample, watchProblems } from './support.js'

const open = await useBrowser(t)

for (const theme of Object.keys(THEMES)) {
  t.test(`${theme}: the organisers' area and the call for talks fit the window, and axe finds no fault`, async (t) => {
    const app = await startExample(t)
    const language = theme === 'bootstrap' ? 'de' : 'en'
    const start = `/organisers?theme=${theme}&language=${language}&page=2`
    const colorScheme = theme === 'tailwind' ? 'dark' : 'light'
    const page = await open(t, app, start, {
      javaScriptEnabled: true,
      colorScheme,
      viewport: { width: 760, height: 600 },
    })
    const problems = watchProblems(page)

    async function audit(name) {
      await page.evaluate(axe.source)
      const { violations } = await page.evaluate(() => window.axe.run())
      const faults = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)
      t.same(faults, [], name)
      if (process.env.SCREENSHOTS) {
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/${theme}-${name}.png`, fullPage: true })
      }
      await page.setViewportSize({ width: 360, height: 600 })
      t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, `${name} on a phone`)
      await page.setViewportSize({ width: 760, height: 600 })
    }
    const enterIn = (name) => swapAfter(page, () => control(page, name).press('Enter'))

    await audit('list')
    await page.goto('/organisers/sponsors/1')
    await audit('sponsor')
    await page.goto('/organisers/sponsors/1/edit?role=chair')
    await page.getByRole('searchbox').fill('maple robotics g')
    await pickMatch(page, 'Maple Robotics Guild')
    await audit('edit')

    await page.goto('/talks')
    await control(page, 'name').fill('Ada Lovelace')
    await control(page, 'email').fill('ada@example.com')
    await control(page, 'needsTravel').check()
    await enterIn('email')
    await swapAfter(page, () => control(page, 'format~branch').selectOption('Workshop'))
    await control(page, 'slides').setInputFiles(pdf('engines.pdf'))
    await control(page, 'title').fill('Engines')
    await control(page, 'format.places').fill('12')
    await enterIn('title')
    await audit('step')
    await control(page, 'summary').fill('What an engine can and cannot do.')
    await enterIn('title')
    await control(page, 'city').fill('London')
    await control(page, 'cost').fill('300')
    await enterIn('cost')
    await audit('review')
    t.same([...problems, ...app.warnings], [])
  })
}
