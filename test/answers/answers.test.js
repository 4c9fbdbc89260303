import t from 'tap'
import { makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { EVERYTHING, makeThemedApp, RECORD, THEMES } from '../themes/support.js'

const ANSWERS = '<%~ renderAnswers(it.form) %>'
const text = { type: 'string' }
const list = (items) => ({ type: 'array', items })
const childrenOf = (element) => element.childNodes.filter(({ tagName }) => tagName)

/** A description list as { label: text, list of texts, or another such object }. */
function read(dl) {
  return Object.fromEntries(
    childrenOf(dl).map((row) => {
      const [label, value] = childrenOf(row)
      const items = value.querySelectorAll('li').map((item) => item.text)
      const nested = childrenOf(value).filter(({ tagName }) => tagName === 'DL')
      return [
        label.text,
        nested.length > 0 ? Object.assign({}, ...nested.map(read)) : items.length > 0 ? items : value.text.trim(),
      ]
    }),
  )
}

async function answersOf(t, schema, initial, options) {
  const page = await Page.open(await makeFormApp(t, schema, { page: ANSWERS, initial, ...options }))
  return read(page.find('dl'))
}

for (const theme of THEMES) {
  t.test(`${theme}: every kind of field reads as text`, async (t) => {
    const initial = { ...RECORD, password: 'hunter2' }
    const app = await makeThemedApp(t, theme, EVERYTHING, {
      page: ANSWERS,
      initial,
      plugin: { locale: 'en-GB', unrendered: 'error' },
    })
    const page = await Page.open(app)
    const answers = read(page.find('dl'))
    t.hasStrict(answers, {
      Name: 'Ada <b>"Lovelace"</b>',
      Password: '••••••••',
      Age: '0',
      'I accept the terms': 'Yes',
      Speaker: 'No',
      Arrival: '27 March 2026',
      Alarm: '07:30',
      Starts: '27 March 2026 at 09:00 (UTC)',
      City: 'Madrid',
      Topics: ['Forms', 'Templates'],
      Slides: 'Not provided',
      Photo: ['ada.png'],
      Guests: { 'Guest 1': { Name: 'Charles', Vegan: 'No' }, 'Guest 2': { Name: 'Mary', Vegan: 'Yes' } },
      Point: { Latitude: '51.5', Longitude: '-0.12' },
      Labels: { team: 'Analytics' },
      Team: { Name: 'Ada', Boss: { Name: 'Charles', Boss: 'Not provided' } },
      Reference: 'R-1815',
    })
    t.strictSame(answers.Payment, { Method: 'Invoice', Company: 'Engines Ltd' })
    t.match(page.html, /First line<br>Second line/)
    t.equal(page.find('dd a').getAttribute('href'), '/photos/ada.png')
    t.notMatch(page.html, /hunter2|newsletter|<b>|<input|Flags/)
    t.strictSame(app.warnings(), [])
  })
}

t.test('numbers, dates and words follow the locale and the time zone', async (t) => {
  const schema = object({
    sum: { type: 'number' },
    at: { ...text, format: 'date-time' },
    paid: { type: 'boolean' },
    note: text,
  })
  const plugin = { locale: 'de', timeZone: 'Europe/Berlin' }
  t.strictSame(
    await answersOf(t, schema, { sum: 12345.5, at: new Date('2026-07-01T22:30Z'), paid: true }, { plugin }),
    {
      Sum: '12.345,5',
      At: '2. Juli 2026 um 00:30 (Europe/Berlin)',
      Paid: 'Ja',
      Note: 'Keine Angabe',
    },
  )
})

t.test("a route's choices are shown by label", async (t) => {
  const form = { choices: { owner: () => [{ value: 7, label: 'Ada' }] } }
  t.strictSame(await answersOf(t, object({ owner: { type: 'integer' } }), { owner: 7 }, { form }), { Owner: 'Ada' })
})

t.test('a looked-up choice is shown by label, and a field that access hides is absent', async (t) => {
  const schema = object({ owner: { type: 'integer' }, limit: text, lines: list(object({ item: text, cost: text })) })
  const form = {
    choices: { owner: { search: () => [], find: () => [{ value: 7, label: 'Ada' }] } },
    access: () => ({ limit: 'hidden', 'lines.*.cost': 'hidden' }),
  }
  const initial = { owner: 7, limit: '9', lines: [{ item: 'tea', cost: '2' }] }
  const expected = { Owner: 'Ada', Lines: { 'Line 1': { Item: 'tea' } } }
  t.strictSame(await answersOf(t, schema, initial, { form }), expected)
  const page = "<%~ renderAnswers(it.form, { fields: ['owner', 'limit', 'lines', 'lines.*.cost'] }) %>"
  t.strictSame(await answersOf(t, schema, initial, { form, page }), expected, 'even when it is asked for')
})

t.test('unions of single values, empty groups, and a form that is a union or a map', async (t) => {
  const either = { oneOf: [{ const: 'auto', title: 'Automatic' }, { type: 'number' }, list(text)] }
  const schema = object({ a: either, b: either, c: either, d: either, e: list(text), f: object({ g: text }) })
  t.strictSame(await answersOf(t, schema, { a: 'auto', b: 3, c: ['x'], e: [] }), {
    A: 'Automatic',
    B: '3',
    C: ['x'],
    D: 'Not provided',
    E: 'Not provided',
    F: 'Not provided',
  })
  t.strictSame(await answersOf(t, EVERYTHING.properties.payment, { method: 'card', number: '4' }), {
    Method: 'Card',
    Number: '4',
  })
  const key = 'k'.repeat(80)
  t.strictSame(await answersOf(t, { type: 'object', additionalProperties: text }, { [key]: 'v' }), { [key]: 'v' })
})

t.test("users' text stays text, and no secret is shown wherever it lies", async (t) => {
  const attack = '"><img src=x onerror=alert(1)>'
  const secret = { ...text, writeOnly: true }
  const schema = object({
    map: { type: 'object', additionalProperties: text },
    retired: { enum: ['a'] },
    json: {},
    file: { ...text, format: 'binary' },
    keys: list(object({ name: text, token: secret })),
    vault: { ...object({ pin: text }), writeOnly: true },
    unset: secret,
  })
  const initial = {
    map: { [attack]: attack },
    retired: attack,
    json: [attack],
    file: { filename: attack, url: 'javascript:alert(1)' },
    keys: [{ name: 'ci', token: 'SECRET' }],
    vault: { pin: 'SECRET' },
  }
  for (const theme of THEMES) {
    const page = await Page.open(await makeThemedApp(t, theme, schema, { page: ANSWERS, initial }))
    t.notMatch(page.html, /<img|javascript:|SECRET/)
    t.hasStrict(read(page.find('dl')), {
      Map: { [attack]: attack },
      Retired: attack,
      File: [attack],
      Keys: { 'Key 1': { Name: 'ci', Token: '••••••••' } },
      Vault: '••••••••',
      Unset: 'Not provided',
    })
  }
})

t.test('after a post it shows what was typed, and the form beside it is whole', async (t) => {
  const schema = object({ age: { type: 'integer' }, tags: list(text) })
  const app = await makeFormApp(t, schema, { page: ANSWERS + WHOLE_FORM, initial: { age: 3, tags: ['a'] } })
  const page = await (await (await Page.open(app)).press('add:tags')).submit({ age: 'old' })
  t.strictSame(read(page.find('dl')), { Age: 'old', Tags: ['a'] })
  t.strictSame([page.value('age'), page.value('tags.0')], ['old', 'a'])
})

t.test('a field that is neither drawn nor shown is still reported', async (t) => {
  const page =
    "<%~ renderAnswers(it.form, { fields: ['b.c'] }) %><%~ renderForm(it.form, () => { %><%~ formField('a') %><% }) %>"
  const app = await makeFormApp(t, object({ a: text, b: object({ c: text, d: text }) }), { page })
  await Page.open(app)
  t.strictSame(
    app.warnings().map(({ unrendered }) => unrendered),
    [['b.d']],
  )
})

t.test('mistakes are named', async (t) => {
  for (const [call, message] of [
    ["it.form, { fields: ['nmae'] }", /no field "nmae".*name/],
    ['undefined', /renderAnswers\(\) takes the result of/],
    ["it.form, { actions: 'x' }", /"actions" as a function/],
    ['it.form, { headingLevel: 7 }', /from 1 to 6/],
  ]) {
    const app = await makeFormApp(t, object({ name: text }), { page: `<%~ renderAnswers(${call}) %>` })
    t.match((await app.inject('/')).json().message, message)
  }
})

testPage('docs/answers.md', async (t, manual) => {
  const [whole, parts, library] = ['renderAnswers(it.form)', 'About you', 'mailto:'].map((text) =>
    manual.template(text),
  )
  const { name, address, guests, email } = EVERYTHING.properties
  const schema = object({ email, guests, address, name })
  for (const theme of THEMES) {
    const app = await makeThemedApp(t, theme, schema, { page: parts, initial: RECORD })
    const page = await Page.open(app)
    const [first, second] = page.all('dl').filter((dl) => !dl.closest('dd'))
    t.strictSame(Object.keys(read(first)), ['Name', 'Address'])
    t.strictSame(read(second).Guests['Guest 2'], { Name: 'Mary' })
    t.equal(page.find('h2').text, 'About you')
    t.strictSame(
      page.all('a').map((link) => link.text),
      ['Change', 'Change Email', 'Change Guests'],
    )
    t.strictSame(app.warnings(), [])
  }
  const options = { templates: { person: whole, site: library }, plugin: { widgets: { form: 'site' } } }
  const { app } = await manual.run(t, "reply.form('person')", options)
  const form = { name: 'person', view: 'person', initial: () => RECORD }
  app.post('/people/:id/edit', { schema: { body: schema }, form }, () => 'Saved')
  const page = await Page.open(app, '/people/1')
  t.equal(page.find('dd a').getAttribute('href'), 'mailto:ada@example.com')
})
