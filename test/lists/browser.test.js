import axe from 'axe-core'
import t from 'tap'
import { openScriptForm } from '../script/support.js'
import { object } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { byTurns } from '../support/effort.js'
import { makeThemedApp, THEMES } from '../themes/support.js'
import { LINE, ORDER, RECORD, table, tags, text } from './support.js'

const open = await useBrowser(t)
const { SCREENSHOTS } = process.env
const [PHONE, DESK] = [
  { width: 320, height: 640 },
  { width: 900, height: 700 },
]

const box = (page, name) => page.getByRole('textbox', { name, exact: true })
const chips = (page) => page.locator('[data-forms-chips] bdi').allTextContents()

async function faults(page) {
  await page.evaluate(axe.source)
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }))
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)
  const found = violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(' ')}`)
  return overflow > 0 ? [...found, `${overflow}px too wide`] : found
}

for (const theme of THEMES) {
  const test = byTurns(t, THEMES, theme)

  test(`${theme}: a table and chips are accessible, with errors, on a phone and at a desk`, async (t) => {
    const initial = { ...RECORD, lines: [...RECORD.lines, { item: 'Pot', qty: 0 }], labels: [...RECORD.labels, 'x'] }
    const page = '<%~ renderForm(it.form, { novalidate: true }) %>'
    const app = await makeThemedApp(t, theme, ORDER, { initial, page, plugin: { script: '/forms.js' } })
    const tab = await open(t, app, '/', { javaScriptEnabled: true, viewport: PHONE })
    await press(tab, 'Submit')
    await tab.getByRole('button', { name: 'Remove: urgent' }).waitFor()
    for (const viewport of [PHONE, DESK]) {
      await tab.setViewportSize(viewport)
      if (SCREENSHOTS) await tab.screenshot({ path: `${SCREENSHOTS}/${theme}-${viewport.width}.png`, fullPage: true })
      t.strictSame(await faults(tab), [])
      t.equal(await box(tab, 'Line 2: Item').inputValue(), 'Cups')
      const seen = tab
        .getByText('Quantity', { exact: true })
        .evaluateAll((all) => all.filter(({ offsetWidth }) => offsetWidth > 1).length)
      t.equal(await seen, viewport === PHONE ? 3 : 1, 'a label in each row, or one heading')
    }
    t.equal(await tab.getByRole('columnheader', { name: /^(?:Item|Quantity|Gift)$/ }).count(), 3)
  })

  test(`${theme}: both work with JavaScript off`, async (t) => {
    const app = await makeThemedApp(t, theme, ORDER, { initial: RECORD })
    const page = await open(t, app, '/', { viewport: PHONE })
    await box(page, 'Labels').fill('"salt, pepper", new')
    await press(page, 'Add: Lines')
    await page.keyboard.type('Pot')
    await press(page, 'Move up: Line 3')
    await press(page, 'Remove: Line 1')
    await press(page, 'Submit')
    const lines = [{ item: 'Pot', gift: false }, RECORD.lines[1]]
    t.strictSame(app.received, { ...RECORD, lines, labels: ['salt, pepper', 'new'] })
  })
}

t.test('chips are added by a comma or Enter, and removed by their button or Backspace', async (t) => {
  const { page, button, submit } = await openScriptForm(t, open, { schema: ORDER, initial: RECORD })
  await button('Remove: urgent').click()
  await page.getByText('Labels', { exact: true }).click()
  await page.keyboard.type('one,"a, b",<i>\none,twoo\n')
  await page.keyboard.press('Backspace')
  await page.keyboard.press('Backspace')
  t.strictSame(await chips(page), ['salt, pepper', 'one', 'a, b', '<i>', 'Korea, South'])
  const [{ labels }] = await submit()
  t.strictSame(labels, ['salt, pepper', 'one', 'a, b', '<i>', 'two'], 'what is still being typed counts too')
})

t.test('chips come with a round, follow their row, keep what is typed meanwhile, and return on a reload', async (t) => {
  const schema = object({ lines: table(object({ ...LINE.properties, labels: tags() })) })
  const { page, proxy, button, idle, submit } = await openScriptForm(t, open, { schema })
  const loaded = () => page.evaluate(() => performance.getEntries().filter(({ name }) => /\?tags/.test(name)).length)
  t.equal(await loaded(), 0, 'a page with no TagsInput does not load them')
  for (const [index, label] of ['first', 'second'].entries()) {
    await button('Add: Lines').click()
    await page.locator('input[data-forms-chips]').nth(index).fill(`${label},`)
  }
  t.equal(await loaded(), 1)
  proxy.hold()
  await button('Move up: Line 2').click()
  const answer = await proxy.next()
  await box(page, 'Line 2: Labels').pressSequentially('more,ha')
  answer.pass()
  proxy.release()
  await idle()
  await box(page, 'Line 1: Labels').press('End')
  await page.keyboard.type('lf')
  t.strictSame(await chips(page), ['second', 'more', 'first'])
  await page.reload()
  await button('Remove: half').waitFor()
  const [{ lines }] = await submit()
  t.strictSame(
    lines.map(({ labels }) => labels),
    [['second', 'more', 'half'], ['first']],
  )
})

t.test('a live error reaches the entry, and its link in the summary leads there', async (t) => {
  const schema = object({ labels: tags(text({ minLength: 2 })), note: text() })
  const page = `<%~ renderForm(it.form, () => { %><%~ formField('labels', { live: true }) %><%~ formRest() %><button>Submit</button><% }) %>`
  const user = await openScriptForm(t, open, { schema, page })
  const entry = user.page.locator('input[data-forms-chips]')
  await entry.fill('ok,x,')
  await user.control('note').focus()
  await user.page.locator('input[data-forms-chips][aria-invalid=true][aria-describedby*="--error"]').waitFor()
  await user.button('Submit').click()
  await user.page.getByRole('link', { name: 'x: Enter at least 2 characters' }).click()
  await user.page.locator('input[data-forms-chips]:focus').waitFor()
  await user.button('Remove: x').click()
  t.strictSame(await user.submit(), [{ labels: ['ok'] }])
})
