// Set SCREENSHOTS to a folder to get a picture of each page.
import axe from 'axe-core'
import t from 'tap'
import { THEMES } from '../../example-app/dist/preferences.js'
import { answerTo, control, pickMatch, settled } from '../hypermedia/support.js'
import { enter, useBrowser } from '../support/browser.js'
import { pdf, startExample, summary, watchProblems } from './support.js'

const open = await useBrowser(t)

function brokenWords(labels) {
  return labels.flatMap(({ firstChild: text }) =>
    [...text.textContent.matchAll(/\p{L}+/gu)].flatMap(({ 0: word, index }) => {
      const range = new Range()
      range.setStart(text, index)
      range.setEnd(text, index + word.length)
      return range.getClientRects().length > 1 ? [word] : []
    }),
  )
}

for (const theme of Object.keys(THEMES)) {
  t.test(`${theme}: the pages fit the window, and axe finds no fault`, async (t) => {
    const app = await startExample(t)
    const language = theme === 'tailwind' ? 'en' : 'de'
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
      await page.setViewportSize({ width: 360, height: 600 })
      if (process.env.SCREENSHOTS) {
        await page.screenshot({
          path: `${process.env.SCREENSHOTS}/${theme}-${name}.png`,
          fullPage: true,
          caret: 'initial',
        })
      }
      t.same(await page.locator('dt').evaluateAll(brokenWords), [], `${name} breaks no label in mid-word`)
      t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, `${name} on a phone`)
      await page.setViewportSize({ width: 760, height: 600 })
    }
    const enterIn = (name) => answerTo(page, () => control(page, name).press('Enter')).then(() => settled(page))

    await audit('list')
    await page.goto('/organisers/sponsors/1')
    await audit('sponsor')
    await page.goto('/organisers/sponsors/1/edit?role=chair')
    await page.getByRole('searchbox').fill('maple robotics g')
    await pickMatch(page, 'Maple Robotics Guild')
    await audit('edit')

    const other = await page.context().newPage()
    await other.goto('/organisers/sponsors/1/edit')
    const url = `https://example.com/${'x'.repeat(90)}`
    await control(other, 'notes').fill(url)
    await enter(other, control(other, 'fee'))
    await other.close()
    await control(page, 'notes').fill('Mine')
    await enterIn('fee')
    t.match(await summary(page), [url])
    await audit('conflict')
    await enter(page, control(page, 'fee'))
    await audit('saved')

    await page.goto('/organisers/questions')
    await page.locator('button[value="add:questions"]').press('Enter')
    await control(page, 'questions.0.title').fill('Shoe size')
    await control(page, 'questions.0.kind').selectOption('number')
    await audit('questions')
    await enter(page, control(page, 'questions.0.title'))
    await enterIn('name')
    await audit('sign-up')

    await page.goto('/talks')
    await control(page, 'name').fill('Ada Lovelace')
    await control(page, 'email').fill('ada@example.com')
    await control(page, 'needsTravel').check()
    await enterIn('email')
    await control(page, 'format~branch').selectOption('Workshop')
    await control(page, 'format.places').waitFor()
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
