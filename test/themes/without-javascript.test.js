import t from 'tap'
import { object } from '../support/app.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { byTurns } from '../support/effort.js'
import { makeThemedApp, PAYMENT, THEMES } from './support.js'

const open = await useBrowser(t)

const text = { type: 'string' }
const control = (page, name) => page.locator(`[name="${name}"]`)
const valuesOf = (page, selector) => page.locator(selector).evaluateAll((all) => all.map(({ value }) => value))

/** Presses a button that reshapes the form, which must neither judge it nor save it. Gives the focused element. */
async function reshape(t, app, page, button) {
  await press(page, button)
  t.equal(await page.locator('[id$="--summary"], [id$="--error"], [aria-invalid]').count(), 0, `${button}: no errors`)
  t.equal(app.received, undefined, `${button}: the handler has not run`)
  return page.locator(':focus').evaluate((element) => element.ariaLabel ?? element.name)
}

const GUESTS = object(
  {
    email: { type: 'string', format: 'email' },
    guests: { type: 'array', items: object({ name: text, vegan: { type: 'boolean' } }, ['name'], { title: 'Guest' }) },
  },
  ['email'],
)

for (const theme of THEMES) {
  const test = byTurns(t, THEMES, theme)

  test(`${theme}: rows are added, moved and removed`, async (t) => {
    const app = await makeThemedApp(t, theme, GUESTS, { initial: { guests: [{ name: 'Ada', vegan: true }] } })
    const page = await open(t, app)
    const names = () => valuesOf(page, '[name$=".name"]')
    await page.getByLabel('Email').fill('not yet')
    t.equal(await reshape(t, app, page, 'Add: Guests'), 'guests.1.name')
    await page.keyboard.type('Bob')
    t.equal(await reshape(t, app, page, 'Add: Guests'), 'guests.2.name')
    await page.keyboard.type('Cy')
    t.equal(await reshape(t, app, page, 'Move up: Guest 3'), 'guests.1.name')
    t.strictSame(await names(), ['Ada', 'Cy', 'Bob'])
    t.equal(await reshape(t, app, page, 'Move down: Guest 1'), 'guests.1.name')
    t.strictSame(await names(), ['Cy', 'Ada', 'Bob'])
    t.equal(await reshape(t, app, page, 'Remove: Guest 1'), 'guests.0.name')
    t.strictSame(await names(), ['Ada', 'Bob'])
    t.equal(await page.getByLabel('Email').inputValue(), 'not yet')
    await page.getByLabel('Email').fill('ada@example.com')
    await press(page, 'Submit')
    t.strictSame(app.received.guests, [
      { name: 'Ada', vegan: true },
      { name: 'Bob', vegan: false },
    ])
  })

  test(`${theme}: removing the last row leaves the focus on Add`, async (t) => {
    const app = await makeThemedApp(t, theme, GUESTS, {
      initial: { email: 'a@example.com', guests: [{ name: 'Ada' }] },
    })
    const page = await open(t, app)
    t.equal(await reshape(t, app, page, 'Remove: Guest 1'), 'Add: Guests')
    await press(page, 'Submit')
    t.strictSame(app.received.guests, [])
  })

  test(`${theme}: Enter in a text box submits, and removes nothing`, async (t) => {
    const initial = { email: 'a@example.com', guests: [{ name: 'Ada' }, { name: 'Bob' }] }
    const app = await makeThemedApp(t, theme, GUESTS, { initial })
    const page = await open(t, app)
    await enter(page, control(page, 'guests.0.name'))
    t.strictSame(app.received, initial)
  })

  test(`${theme}: a half-typed date is not saved as blank`, async (t) => {
    const app = await makeThemedApp(t, theme, object({ day: { type: 'string', format: 'date' } }))
    const page = await open(t, app)
    await page.getByLabel('Day').pressSequentially('03')
    await page.getByRole('button', { name: 'Submit' }).click()
    t.equal(await page.locator('input:focus:invalid').count(), 1, 'the browser asks for the rest')
    t.equal(app.received, undefined)
  })

  test(`${theme}: a union switches its branch`, async (t) => {
    const app = await makeThemedApp(t, theme, object({ note: text, payment: PAYMENT }, ['payment']))
    const page = await open(t, app)
    await page.getByLabel('Note').fill('Typed first')
    await page.getByLabel('Number').fill('4242')
    await page.getByLabel(/^Method/).selectOption('Invoice')
    t.equal(await reshape(t, app, page, 'Change: Payment'), 'payment~branch')
    t.equal(await page.getByLabel('Number').count(), 0)
    await page.getByLabel('Company').fill('Engines Ltd')
    await press(page, 'Submit')
    t.strictSame(app.received, { note: 'Typed first', payment: { method: 'invoice', company: 'Engines Ltd' } })
  })

  test(`${theme}: pairs are added, renamed and removed`, async (t) => {
    const schema = object({ labels: { type: 'object', additionalProperties: { type: 'integer' } } })
    const app = await makeThemedApp(t, theme, schema, { initial: { labels: { old: 1, gone: 2 } } })
    const page = await open(t, app)
    await control(page, 'labels.old~key').fill('renamed')
    await reshape(t, app, page, 'Remove: gone')
    t.match(await reshape(t, app, page, 'Add: Labels'), /~key$/)
    await page.keyboard.type('fresh')
    await page.keyboard.press('Tab')
    await page.keyboard.type('3')
    await press(page, 'Submit')
    t.strictSame(app.received, { labels: { renamed: 1, fresh: 3 } })
  })

  test(`${theme}: a recursive object gains and loses a level`, async (t) => {
    const person = { $ref: '#/definitions/person' }
    const definitions = { person: object({ name: text, boss: person }, ['name']) }
    const app = await makeThemedApp(t, theme, object({ team: person }, ['team'], { definitions }))
    const page = await open(t, app)
    await page.getByLabel('Name').fill('Ada')
    t.equal(await reshape(t, app, page, 'Add: Boss'), 'team.boss.name')
    await page.keyboard.type('Bob')
    t.equal(await reshape(t, app, page, 'Add: Boss'), 'team.boss.boss.name')
    await reshape(t, app, page, page.locator('[value="remove:team.boss.boss"]'))
    await press(page, 'Submit')
    t.strictSame(app.received, { team: { name: 'Ada', boss: { name: 'Bob' } } })
  })

  test(`${theme}: an answer reveals the fields of if/then`, async (t) => {
    const schema = object({ ticket: { enum: ['Standard', 'Student'], 'x-widget': 'RadioSelect' } }, ['ticket'], {
      if: object({ ticket: { const: 'Student' } }, ['ticket']),
      // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
      then: object({ college: text }, ['college']),
    })
    const app = await makeThemedApp(t, theme, schema)
    const page = await open(t, app)
    t.equal(await control(page, 'college').count(), 0)
    await page.getByLabel('Student').check()
    await press(page, 'Submit')
    t.equal(app.received, undefined)
    await page.getByRole('link', { name: 'College' }).click()
    await page.locator('[name=college]:focus').waitFor()
    await page.keyboard.type('Girton')
    await press(page, 'Submit')
    t.strictSame(app.received, { ticket: 'Student', college: 'Girton' })
  })
}
