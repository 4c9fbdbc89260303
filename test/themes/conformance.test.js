import axe from 'axe-core'
import { HtmlValidate } from 'html-validate'
import t from 'tap'
import { object } from '../support/app.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { byTurns } from '../support/effort.js'
import { EVERYTHING, makeThemedApp, RECORD, REJECTED_PATHS, rejectEverything, THEMES, WIDGETS } from './support.js'

const open = await useBrowser(t)

const validator = new HtmlValidate({
  extends: ['html-validate:recommended', 'html-validate:document'],
  rules: {
    // The stylesheets are the test's own, from the same origin.
    'require-sri': 'off',
    // govuk-frontend gives a date's fieldset this role, because one screen reader needs it.
    'no-redundant-role': ['error', { exclude: ['group'] }],
    // By default only radios may share a name, and a multiple choice repeats its own.
    'form-dup-name': ['error', { shared: ['radio', 'checkbox', 'submit', 'button'] }],
  },
})

async function invalidHtml(html) {
  const { results } = await validator.validateString(html)
  const found = results.flatMap(({ messages }) => messages)
  // The rule has no setting for the hidden inputs of a multiple choice.
  return found
    .filter(({ message }) => message !== 'Duplicate form control name "flags"')
    .map(({ ruleId, message, selector }) => `${ruleId}: ${message} (${selector})`)
}

async function violations(page) {
  await page.evaluate(axe.source)
  const results = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }))
  return results.violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(' ')}`)
}

function overflow(page) {
  return page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth)
}

function danglingIds(page) {
  return page.evaluate(() =>
    [...document.querySelectorAll('[aria-describedby]')]
      .flatMap((element) => element.getAttribute('aria-describedby').split(' '))
      .filter((id) => !document.getElementById(id)),
  )
}

function focused(page) {
  return page.evaluate(() => document.activeElement.name || document.activeElement.textContent)
}

/** Presses Tab until the named control has the focus. A date input has a stop for each of its segments. */
async function tabTo(page, name) {
  for (let presses = 0; presses < 12; presses++) {
    await page.keyboard.press('Tab')
    if ((await focused(page)) === name) return
  }
  throw new Error(`Tab does not reach "${name}"`)
}

/** What to do in each control, in the order of the page: a text to type, or a list of keys to press. */
function keystrokes(theme) {
  return Object.entries({
    name: 'Grace',
    bio: 'One\nTwo',
    password: 'secret',
    phone: '555 0100',
    query: 'compilers',
    colour: [],
    email: 'grace@example.com',
    site: 'https://example.com',
    age: '85',
    price: '1.5',
    fee: '€1,240.5',
    volume: ['End'],
    terms: ['Space'],
    returning: 'N',
    speaker: ['Space'],
    parking: 'N',
    arrival: '03272026',
    alarm: '0730A',
    // Firefox leaves a year after four digits and Chromium does not, so the hour is found from the first segment.
    starts: [...'03272026', ...Array(3).fill('ArrowLeft'), ...Array(3).fill('ArrowRight'), ...'0900A'],
    ...(theme === 'govuk'
      ? { 'born~dayMonthYear~day': '9', 'born~dayMonthYear~month': '12' }
      : { 'born~dayMonthYear~month': 'Dec', 'born~dayMonthYear~day': '9' }),
    'born~dayMonthYear~year': '1906',
    'ends~splitDateTime~date': '03282026',
    'ends~splitDateTime~time': '0545P',
    size: 'L',
    ticket: ['ArrowDown'],
    city: 'M',
    venue: ['ArrowDown', 'ArrowDown'],
    topics: ['Space', 'Tab', 'Tab', 'Space'],
    meals: ['Home', 'Shift+ArrowDown'],
    slides: [],
    photo: [],
    'address.street': '1 Navy Yard',
    'address.town': 'Arlington',
    'guests.0.name': 'Howard',
    'guests.0.vegan': ['Space'],
    'point.0': '38.9',
    'point.1': '-77.1',
    'payment~branch': [],
    'payment.number': '4242',
    'team.name': 'Univac',
    extra: '[1, true]',
  })
}

const TYPED = {
  name: 'Grace',
  bio: 'One\nTwo',
  password: 'secret',
  phone: '555 0100',
  query: 'compilers',
  colour: '#000000',
  email: 'grace@example.com',
  site: 'https://example.com',
  age: 85,
  price: 1.5,
  fee: 1240.5,
  volume: 10,
  terms: true,
  returning: false,
  speaker: true,
  parking: false,
  arrival: '2026-03-27',
  alarm: '07:30:00Z',
  starts: '2026-03-27T09:00:00Z',
  born: '1906-12-09',
  ends: '2026-03-28T17:45:00Z',
  size: 'Large',
  ticket: 'Week',
  city: 'madrid',
  venue: 'madrid',
  topics: ['Forms', 'Templates'],
  meals: ['Breakfast', 'Lunch'],
  address: { street: '1 Navy Yard', town: 'Arlington' },
  guests: [{ name: 'Howard', vegan: true }],
  point: [38.9, -77.1],
  payment: { method: 'card', number: '4242' },
  team: { name: 'Univac' },
  extra: [1, true],
}

const PHONE = { viewport: { width: 320, height: 640 } }
/** What each theme's browser posted for the same record. */
const posts = []

for (const theme of THEMES) {
  const test = byTurns(t, THEMES, theme)

  t.test(`${theme}: a record comes back unchanged through every widget`, async (t) => {
    const drawn = new Set()
    const app = await makeThemedApp(t, theme, EVERYTHING, {
      initial: RECORD,
      plugin: { trace: ({ block }) => drawn.add(block) },
    })
    const page = await open(t, app)
    // test/lists/ has these two in each theme.
    t.strictSame([...drawn, 'Table', 'TagsInput'].sort(), [...WIDGETS].sort())
    posts.push(
      await page.evaluate(() =>
        [...new FormData(document.forms[0])].map(([name, value]) => [name, value.name ?? value]),
      ),
    )
    await press(page, 'Submit')
    t.strictSame(app.received, RECORD)
    t.strictSame(app.changed, [])
    t.strictSame(app.warnings(), [])
  })

  test(`${theme}: a blank form is filled in and sent by keyboard alone`, async (t) => {
    const app = await makeThemedApp(t, theme, EVERYTHING)
    const page = await open(t, app, '/', { locale: 'en-US' })
    for (const [name, keys] of keystrokes(theme)) {
      await tabTo(page, name)
      if (typeof keys === 'string') await page.keyboard.type(keys)
      else for (const key of keys) await page.keyboard.press(key)
    }
    await tabTo(page, 'Submit')
    await enter(page)
    t.strictSame(app.received, TYPED)
  })

  test(`${theme}: files are uploaded, kept through an error, and removed`, async (t) => {
    const app = await makeThemedApp(t, theme, EVERYTHING, { initial: RECORD })
    const page = await open(t, app)
    await page
      .getByLabel('Slides')
      .setInputFiles({ name: 'talk.txt', mimeType: 'text/plain', buffer: Buffer.from('Hello') })
    await page.getByRole('checkbox', { name: 'Remove: ada.png' }).check()
    await page.getByLabel('Extra').fill('{')
    t.equal((await press(page, 'Submit')).status(), 422)
    t.match(await page.locator('form').innerText(), 'Already uploaded, no need to choose it again: talk.txt')
    await page.getByLabel('Extra').fill('1')
    await press(page, 'Submit')
    t.equal(app.received.slides.filename, 'talk.txt')
    t.notOk('photo' in app.received)
  })

  test(`${theme}: the page is valid, accessible and fits a phone, blank and with errors`, async (t) => {
    const blank = await makeThemedApp(t, theme, EVERYTHING)
    const rejecting = await makeThemedApp(t, theme, EVERYTHING, { initial: RECORD, handler: rejectEverything })
    for (const [state, app] of Object.entries({ blank, rejecting })) {
      const page = await open(t, app, '/', { ...PHONE, javaScriptEnabled: true })
      const response = app === blank ? await page.reload() : await press(page, 'Submit')
      const html = await response.text()
      t.ok(
        await page.evaluate(
          () => [...document.styleSheets[0].cssRules].flatMap((rule) => [rule, ...(rule.cssRules ?? [])]).length > 20,
        ),
        `${state}: the stylesheet is in use`,
      )
      t.notMatch(html, /<script|<style|\s(?:style|on[a-z]+)=/, `${state}: nothing inline`)
      t.strictSame(await invalidHtml(html), [], `${state}: html-validate`)
      t.strictSame(await violations(page), [], `${state}: axe`)
      t.strictSame(await danglingIds(page), [], `${state}: aria-describedby`)
      t.equal(await overflow(page), 0, `${state}: no sideways scrolling`)
    }
  })

  test(`${theme}: defaults and a blank row are kept, and line breaks typed, by accessible buttons`, async (t) => {
    const text = { type: 'string' }
    const size = object({ width: { type: 'integer', default: 3 } })
    const guests = { type: 'array', items: object({ name: text }) }
    const schema = object({ script: text, size, margin: size, guests, env: { additionalProperties: text } })
    const app = await makeThemedApp(t, theme, schema)
    // axe needs JavaScript, and the page has none of its own.
    const page = await open(t, app, '/', { ...PHONE, javaScriptEnabled: true })
    const buttons = ['Add: Guests', 'Add: Guests', 'Keep it blank: Guest 1', 'Use these values: Size']
    for (const button of buttons) await press(page, button)
    const response = await press(page, 'Allow line breaks')
    await page.mouse.move(0, 0)
    t.strictSame(await invalidHtml(await response.text()), [], 'html-validate')
    t.strictSame(await violations(page), [], 'axe')
    await page.getByLabel('Script').pressSequentially('cd app\nmake')
    await press(page, 'Use these values: Margin')
    await press(page, 'Leave out: Size')
    await enter(page, page.getByLabel('Width').first())
    t.strictSame(app.received, { script: 'cd app\nmake', margin: { width: 3 }, guests: [{}] })
  })

  test(`${theme}: each error shows at its field, and each link of the summary lands on a control`, async (t) => {
    const app = await makeThemedApp(t, theme, EVERYTHING, { initial: RECORD, handler: rejectEverything })
    const page = await open(t, app)
    await press(page, 'Submit')
    const summary = page.locator('[id$="--summary"]')
    t.equal(await page.locator('[id$="--summary"]:focus').count(), 1, 'the summary has the focus')
    const atFields = (await page.locator('[id$="--error"]:visible').allInnerTexts()).join()
    t.strictSame(
      REJECTED_PATHS.filter((path) => path !== '' && !atFields.includes(`(${path})`)),
      [],
    )
    t.equal(await summary.locator('li').count(), REJECTED_PATHS.length)

    const links = await summary.locator('a').evaluateAll((anchors) =>
      anchors.map((anchor) => {
        const { name, offsetWidth } = document.getElementById(anchor.getAttribute('href').slice(1))
        return { path: /\((.*)\)/.exec(anchor.textContent)[1], name, offsetWidth }
      }),
    )
    const linked = links.map(({ path }) => path)
    t.strictSame(
      REJECTED_PATHS.filter((path) => !linked.includes(path)),
      ['', 'source', 'flags'],
      'only what has no control has no link',
    )
    t.strictSame(
      links.filter(({ path, name, offsetWidth }) => !name.startsWith(path) || offsetWidth === 0),
      [],
    )

    await summary.getByRole('link', { name: 'Ticket' }).press('Enter')
    t.equal(await page.locator('input:focus').getAttribute('value'), 'Day', "a radio group's first")
    const unmarked = await page.evaluate(
      (paths) =>
        [...document.querySelectorAll('input[name]:not([type="hidden"]), select, textarea')]
          .filter(({ name }) => paths.includes(name.replace(/~\w+~\w+$/, '')))
          .filter(
            (control) => control.ariaInvalid !== 'true' || !/--error/.test(control.getAttribute('aria-describedby')),
          )
          .map(({ name }) => name),
      REJECTED_PATHS,
    )
    t.strictSame(unmarked, [], 'every control in error says so')
  })
}

t.test('html-validate and axe do report a broken page', async (t) => {
  const app = await makeThemedApp(t, 'plain', EVERYTHING, { page: '<input type="text" name="unlabelled">' })
  const page = await open(t, app, '/', { javaScriptEnabled: true })
  t.match(await invalidHtml((await app.inject('/')).body), [/^input-missing-label/])
  t.match(await violations(page), [/^label/])
})

t.test('every theme posts the same data', async (t) => {
  t.equal(posts.length, THEMES.length)
  // GOV.UK has its own order for the parts of a date.
  const [first, ...others] = posts.map((post) => post.toSorted(([a], [b]) => a.localeCompare(b)))
  for (const post of others) t.strictSame(post, first)
})
