import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { drawnWith, makeEditor, oneField, outcome, SOURCES } from './support.js'

const TEXT = { type: ['string', 'null'], maxLength: 12 }
const PASSWORD = { widget: 'PasswordInput' }
const SECRETS = {
  'format password': { schema: { ...TEXT, format: 'password' } },
  writeOnly: { schema: { ...TEXT, writeOnly: true } },
  'writeOnly in a textarea': { schema: { ...TEXT, writeOnly: true }, props: { widget: 'Textarea' } },
  'writeOnly and hidden': { schema: { ...TEXT, writeOnly: true }, props: { widget: 'HiddenInput' } },
  'x-widget': { schema: { ...TEXT, 'x-widget': 'PasswordInput' } },
  'the template’s widget': { schema: TEXT, props: PASSWORD },
  'the template’s type': { schema: TEXT, props: { type: 'password' } },
  'the template’s widget, on a number': { schema: { type: ['integer', 'null'] }, props: PASSWORD, stored: 73915284 },
}
const TYPED = '48261537'
const INVALID = `${TYPED} is too long`

for (const [name, { schema, props = {}, stored = '73915284' }] of Object.entries(SECRETS)) {
  t.test(`a secret by ${name} is never in the page, the log or the trace`, async (t) => {
    for (const source of SOURCES) {
      const traces = []
      const options = { page: drawnWith({ x: props }), plugin: { trace: (entry) => traces.push(entry) } }
      const body = object({ x: schema, name: { type: 'string', minLength: 2 } })
      const app = await makeEditor(t, source, body, { x: stored }, options)
      const first = await Page.open(app)
      const rejected = [await first.submit({ x: TYPED, name: 'x' }), await first.submit({ x: INVALID })]
      t.strictSame(
        rejected.map(({ status }) => status),
        [422, 422],
      )
      t.ok(traces.some(({ field }) => field === 'x'))
      const places = { pages: [first, ...rejected].map(({ html }) => html), log: app.logs, traces }
      for (const [place, content] of Object.entries(places)) {
        t.notOk(/73915284|48261537/.test(JSON.stringify(content)), `${place}, with the record from ${source}`)
      }
      if (source === 'the route') t.strictSame(outcome(app, await first.submit()), { x: stored }, 'a blank keeps it')
    }
  })
}

t.test('a posted form can be logged', async (t) => {
  const app = await makeFormApp(t, object({ x: TEXT, y: { ...TEXT, writeOnly: true } }), {
    page: drawnWith({ x: PASSWORD }),
    handler: (request) => {
      request.log.info({ fields: request.form.fields, raw: request.form.fields.map(({ rawValue }) => rawValue) })
      return 'Saved'
    },
  })
  t.strictSame(outcome(app, await (await Page.open(app)).submit({ x: TYPED, y: TYPED })), { x: TYPED, y: TYPED })
  const line = app.logs.find(({ fields }) => fields)
  t.equal(line.fields.length, 2)
  t.notMatch(JSON.stringify(line), TYPED)
})

t.test('writeOnly values of other kinds, and within a writeOnly object, are not shown', async (t) => {
  const schema = object({
    day: { type: 'string', format: 'date', writeOnly: true },
    pick: { enum: ['a', 'b'], writeOnly: true },
    flag: { type: 'boolean', writeOnly: true },
    card: object({ number: { type: 'string' } }, [], { writeOnly: true }),
  })
  const initial = { day: '1987-06-05', pick: 'b', flag: true, card: { number: TYPED } }
  const app = await makeFormApp(t, schema, { initial, page: drawnWith({ day: { widget: 'SelectDate' } }) })
  const page = await Page.open(app)
  t.notMatch(page.html, /1987|48261537| selected| checked/)
  t.strictSame(outcome(app, await page.submit()), initial)
})

t.test('a stored password need not be typed again, unless the route lacks the record', async (t) => {
  for (const [schema, props] of [
    [{ type: 'string', format: 'password' }, {}],
    [{ type: 'string' }, PASSWORD],
  ]) {
    for (const source of SOURCES) {
      const app = await makeEditor(
        t,
        source,
        object({ x: schema }, ['x']),
        { x: 'old' },
        { page: drawnWith({ x: props }) },
      )
      t.equal((await Page.open(app)).control('x').hasAttribute('required'), source !== 'the route', source)
    }
  }
})

t.test('a password is never trimmed or respelled', async (t) => {
  for (const field of [
    await oneField(t, { type: 'string', format: 'password' }),
    await oneField(t, { type: 'string' }, { props: PASSWORD }),
  ]) {
    for (const text of [' pass ', '   ', '１２３\u00a0']) t.equal(await field.type(text), text)
  }
})
