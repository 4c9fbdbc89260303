import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { setTimeout } from 'node:timers/promises'
import axe from 'axe-core'
import { HtmlValidate } from 'html-validate'
import t from 'tap'
import {
  control,
  makeOrderApp,
  pickMatch,
  RECEIPT,
  SCRIPTS,
  settled,
  swapAfter,
  watchDocument,
} from '../hypermedia/support.js'
import { makeApp, object } from '../support/app.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { allOr, byTurns, LONG_ONLY } from '../support/effort.js'
import { makeThemedApp, THEMES } from '../themes/support.js'
import { customerLookup, MUNICH, PLACE, placeChoices, text } from './support.js'

const open = await useBrowser(t)
const SCRIPTED = { javaScriptEnabled: true }

const customer = { type: 'integer', description: 'Who pays for the order' }
const PROPERTIES = { name: text, ...PLACE, customer, copies: { type: 'array', items: { type: 'integer' } } }
const REQUIRED = ['name', 'country', 'region', 'customer']
const choices = () => ({ ...placeChoices([]), customer: customerLookup([], ['country']), copies: customerLookup([]) })

const focused = (page) => page.evaluate(() => document.activeElement.name)
const options = (page, name) => control(page, name).locator('option:not([value=""])').allTextContents()
const status = (page, name = 'customer') => page.locator(`#form-${name}--status`)

t.test('with JavaScript off, by keyboard alone', async (t) => {
  const app = await makeThemedApp(t, 'plain', object(PROPERTIES, REQUIRED), { form: { choices: choices() } })
  const page = await open(t, app)
  await control(page, 'country').selectOption('de')
  await control(page, 'country').focus()
  await page.keyboard.press('Tab')
  await enter(page)
  t.equal(await focused(page), 'region', 'the blank required name did not block the button')
  await control(page, 'name').fill('Order')
  await control(page, 'region').selectOption('Hesse')
  await press(page, 'Submit')
  t.strictSame(await options(page, 'city'), ['Kassel'], 'nor the missing customer the submit')

  await control(page, 'customer~search').fill('Ada 1')
  await enter(page)
  t.equal(await focused(page), 'customer~search')
  t.equal(await status(page).textContent(), '3 matches for “Ada 1”')
  for (const key of ['Tab', 'Tab', 'ArrowDown']) await page.keyboard.press(key)
  await enter(page)
  t.match(app.received, { name: 'Order', country: 'de', region: 'Hesse', customer: 13 })
})

const OWN_FORM = '<form method="post"><%~ formRest(it.form) %><button>Submit</button></form>'
const RECORD = { name: 'Order', ...MUNICH, customer: 1 }

for (const template of [undefined, OWN_FORM]) {
  t.test(`Enter in the box never saves, however often${template ? ', in a page’s own <form>' : ''}`, async (t) => {
    const given = { page: template, initial: RECORD, form: { choices: choices() } }
    const app = await makeThemedApp(t, 'plain', object(PROPERTIES, REQUIRED), given)
    const page = await open(t, app)
    await control(page, 'customer~search').fill('Alan')
    await enter(page)
    await enter(page)
    t.equal(app.received, undefined)
    await press(page, 'Submit')
    t.strictSame(app.received, RECORD)
  })
}

t.test(
  'a blank required field does not keep Enter from searching, and a half-typed date is not lost',
  LONG_ONLY,
  async (t) => {
    const schema = (more) => object({ name: text, customer, ...more }, ['name'])
    const form = { choices: { customer: customerLookup([]) } }
    const page = await open(t, await makeThemedApp(t, 'plain', schema(), { form }))
    await control(page, 'customer~search').fill('Ada 88')
    await enter(page)
    t.equal(await status(page).textContent(), '1 match for “Ada 88”')

    const dated = await open(t, await makeThemedApp(t, 'plain', schema({ due: { ...text, format: 'date' } }), { form }))
    await control(dated, 'due').pressSequentially('12')
    await control(dated, 'name').fill('Order')
    await dated.keyboard.press('Enter')
    t.equal(await focused(dated), 'due')
  },
)

for (const theme of allOr(THEMES, 'plain')) {
  t.test(`${theme}: valid, accessible, and no wider than a phone`, async (t) => {
    const initial = { ...RECORD, copies: [2, 3] }
    const given = { initial, form: { choices: choices() } }
    const app = await makeThemedApp(t, theme, object(PROPERTIES, REQUIRED), given)
    const page = await open(t, app, '/', { ...SCRIPTED, viewport: { width: 360, height: 700 } })
    const validator = new HtmlValidate({
      extends: ['html-validate:recommended'],
      rules: { 'form-dup-name': ['error', { shared: ['radio', 'checkbox', 'submit'] }] },
    })
    await control(page, 'country').selectOption('fr')
    await control(page, 'customer~search').fill('Ada 1')
    for (const round of ['cleared', 'rejected']) {
      const { results } = await validator.validateString(await (await press(page, 'Submit')).text())
      t.strictSame(
        results.flatMap(({ messages }) => messages.map(({ message }) => message)),
        [],
        round,
      )
      await page.evaluate(axe.source)
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }))
      t.strictSame(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        [],
        round,
      )
      t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360)
    }
    t.strictSame(app.warnings(), [])
  })
}

const WITH_FILE = object({ ...PROPERTIES, receipt: { type: 'string', format: 'binary' } }, REQUIRED)
const LIVE = `<%~ renderForm(it.form, { htmx: true }, () => { %>
<% for (const name of ['name', 'country', 'region', 'city', 'customer']) { %><%~ formField(name, { live: true }) %><% } %>
<%~ formRest() %><button>Submit</button><% }) %>`

for (const library of ['htmx 2', 'htmx 4']) {
  const test = byTurns(t, ['htmx 2', 'htmx 4'], library)
  const start = async (t, given) => {
    const route = { preHandler: async () => await setTimeout(100) }
    const page = '<%~ renderForm(it.form, { htmx: true }) %>'
    const app = await makeOrderApp(t, library, {
      schema: WITH_FILE,
      page,
      form: { choices: choices() },
      route,
      ...given,
    })
    return [app, await open(t, app, '/', SCRIPTED)]
  }
  const offers = async (page, name, label) => {
    await control(page, name).locator('option', { hasText: label }).waitFor({ state: 'attached' })
    await settled(page)
  }

  for (const given of [{}, { page: LIVE }]) {
    test(`${library}: choices follow at once${given.page ? ', among live fields' : ''}, and nothing else moves`, async (t) => {
      const [app, page] = await start(t, { initial: RECORD, ...given })
      const isSameDocument = await watchDocument(page)
      await control(page, 'receipt').setInputFiles(RECEIPT)
      await control(page, 'country').selectOption('fr')
      await control(page, 'name').fill('Typed meanwhile')
      await offers(page, 'region', 'Corsica')
      t.strictSame([await focused(page), await options(page, 'city')], ['name', []])
      t.equal(await control(page, 'customer').count(), 0, 'the German customer is cleared')
      await control(page, 'region').selectOption('Corsica')
      await control(page, 'city').focus()
      await offers(page, 'city', 'Bastia')
      t.equal(await focused(page), 'city', 'a control that is replaced keeps the focus')
      await control(page, 'city').selectOption('Bastia')
      await control(page, 'customer~search').fill('Ada 88')
      await pickMatch(page, 'Ada 88')
      t.ok(await isSameDocument())
      await press(page, 'Submit')
      t.match(app.received, {
        name: 'Typed meanwhile',
        country: 'fr',
        region: 'Corsica',
        city: 'Bastia',
        customer: 88,
      })
      t.equal(app.receipt, 'paid')
      t.strictSame(app.warnings(), [])
    })
  }

  test(`${library}: an answer that is changed back gets its choices back`, async (t) => {
    const [, page] = await start(t, { initial: RECORD })
    await control(page, 'country').selectOption('fr')
    await offers(page, 'region', 'Corsica')
    await control(page, 'country').selectOption('de')
    await offers(page, 'region', 'Hesse')
    t.equal(await control(page, 'region').inputValue(), '')
    await control(page, 'region').selectOption('Bavaria')
    await offers(page, 'city', 'Munich')
    t.equal(await control(page, 'city').inputValue(), '', 'what was cleared stays cleared')
  })

  test(`${library}: it searches as the user types, and Enter does not save`, async (t) => {
    const [app, page] = await start(t, { initial: RECORD })
    const box = control(page, 'copies~search')
    const kept = [await box.elementHandle(), await status(page, 'copies').elementHandle()]
    await Promise.all([page.waitForRequest('**/'), box.pressSequentially('Ada')])
    await box.pressSequentially(' 8', { delay: 60 })
    await status(page, 'copies').getByText('3 matches for “Ada 8”').waitFor()
    t.strictSame([await box.inputValue(), await focused(page)], ['Ada 8', 'copies~search'])
    t.ok(await page.evaluate((all) => all.every((one) => one.isConnected), kept), 'the live region is the same element')
    await settled(page)
    await swapAfter(page, () => page.keyboard.press('Enter'))
    t.notOk(await kept[0].evaluate((old) => old.isConnected), 'Enter replaces the whole form')
    t.strictSame([app.received, await focused(page)], [undefined, 'copies~search'])
    await pickMatch(page, 'Ada 85')
    await box.fill('Alan 89')
    await pickMatch(page, 'Alan 89')
    await press(page, 'Submit')
    t.match(app.received, { ...RECORD, copies: [85, 89] })
  })

  test(`${library}: in the rows of a GET form`, async (t) => {
    const template = '<!DOCTYPE html><script src="/htmx.js"></script><%~ renderForm(it.form) %>'
    const app = await makeApp(t, { templates: { page: template } })
    const source = readFileSync(createRequire(import.meta.url).resolve(SCRIPTS[library]))
    app.get('/htmx.js', (_request, reply) => reply.type('text/javascript').send(source))
    const row = object({ customer, plan: text }, ['customer'])
    const querystring = object({ rows: { type: 'array', minItems: 1, items: row } }, ['rows'])
    const plan = {
      dependsOn: ['rows.*.customer'],
      list: (_request, { answers }) => [`Plan ${answers['rows.*.customer']}`],
    }
    const form = { view: 'page', choices: { 'rows.*.customer': customerLookup([]), 'rows.*.plan': plan } }
    app.get('/', { schema: { querystring }, form }, (request) => JSON.stringify(request.query))
    const page = await open(t, app, '/', SCRIPTED)
    await control(page, 'rows.0.customer~search').fill('Ada 88')
    await pickMatch(page, 'Ada 88')
    await offers(page, 'rows.0.plan', 'Plan 88')
    await control(page, 'rows.0.plan').selectOption('Plan 88')
    t.strictSame(await (await press(page, 'Submit')).json(), { rows: [{ customer: 88, plan: 'Plan 88' }] })
  })
}

t.test('Turbo shows each round', async (t) => {
  const app = await makeOrderApp(t, 'Turbo', { schema: WITH_FILE, initial: RECORD, form: { choices: choices() } })
  const page = await open(t, app, '/', SCRIPTED)
  const isSameDocument = await watchDocument(page)
  await control(page, 'country').selectOption('fr')
  await swapAfter(page, () => page.getByRole('button', { name: 'Update choices: Country' }).click())
  await page.getByText('was cleared').first().waitFor()
  await control(page, 'customer~search').fill('Ada 88')
  await swapAfter(page, () => page.keyboard.press('Enter'))
  await page.getByLabel('Ada 88').waitFor()
  t.strictSame(await options(page, 'region'), ['Brittany', 'Corsica', 'Other'])
  t.ok(await isSameDocument())
})
