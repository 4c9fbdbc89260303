import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { drawnWith, makeEditor, oneField, outcome, SOURCES } from './support.js'

const REQUIRED = { error: 'This field is required' }
const SINGLES = {
  text: { type: 'string' },
  email: { type: 'string', format: 'email' },
  count: { type: 'integer' },
  price: { type: 'number' },
  day: { type: 'string', format: 'date' },
  clock: { type: 'string', format: 'time' },
  moment: { type: 'string', format: 'date-time' },
  size: { type: 'string', enum: ['s', 'm'] },
}
const FILLED = {
  text: 'a',
  email: 'a@example.com',
  count: 1,
  price: 1.5,
  day: '2026-03-27',
  clock: '14:30:00Z',
  moment: '2026-03-27T14:30:00Z',
  size: 'm',
}
const each = (make) => Object.fromEntries(Object.entries(SINGLES).map(([name, schema]) => [name, make(schema)]))
const NULLABLE = each((schema) => ({ anyOf: [schema, { type: 'null' }] }))
const BLANKS = each(() => '')
const NULLS = each(() => null)

async function submitted(app, changes) {
  return outcome(app, await (await Page.open(app)).submit(changes))
}

t.test('required text that is blank or only spaces is refused', async (t) => {
  const field = await oneField(t, { type: 'string' }, { required: true })
  for (const text of ['', '   ', '\u00a0\u3000', '\r\n\t', '\u200b']) {
    t.strictSame(await field.type(text), REQUIRED, JSON.stringify(text))
    t.strictSame(await field.send(text), REQUIRED)
  }
  t.strictSame(await field.send({}), REQUIRED)
  t.equal(await field.type(' a '), ' a ', 'spaces around other text are kept')
})

t.test('an optional blank leaves the key out', async (t) => {
  for (const properties of [SINGLES, NULLABLE]) {
    const app = await makeFormApp(t, object(properties))
    t.strictSame(await submitted(app), {})
    t.strictSame(outcome(app, await Page.post(app, BLANKS)), {})
  }
})

t.test('a blank is null when the field is nullable and required', async (t) => {
  const app = await makeFormApp(t, object(NULLABLE, Object.keys(NULLABLE)))
  t.equal((await Page.open(app)).all('[required]').length, 0)
  t.strictSame(await submitted(app), NULLS)
  t.strictSame(outcome(app, await Page.post(app, {})), NULLS)
})

t.test('nullable radio buttons with none picked give null', async (t) => {
  const page = drawnWith({ size: { widget: 'RadioSelect' } })
  const app = await makeFormApp(t, object({ size: NULLABLE.size }, ['size']), { page })
  t.strictSame(await submitted(app), { size: null })
})

for (const source of SOURCES) {
  t.test(`clearing a stored value, with the record from ${source}`, async (t) => {
    t.strictSame(await submitted(await makeEditor(t, source, object(NULLABLE), FILLED), BLANKS), NULLS)
    t.strictSame(await submitted(await makeEditor(t, source, object(SINGLES), FILLED), BLANKS), {})
  })

  t.test(`0, false and null come back, with the record from ${source}`, async (t) => {
    const flags = { zero: { type: 'integer' }, no: { type: 'boolean' }, maybe: { type: ['boolean', 'null'] } }
    const record = { ...NULLS, zero: 0, no: false, maybe: null }
    const app = await makeEditor(t, source, object({ ...NULLABLE, ...flags }), record)
    const page = await Page.open(app)
    t.strictSame([page.value('zero'), page.values('no'), page.value('maybe')], ['0', [], ''])
    for (const name of Object.keys(NULLABLE)) t.equal(page.value(name), '', name)
    t.strictSame(await submitted(app), record)
  })

  t.test(`a record as a database gives it, from ${source}`, async (t) => {
    class Decimal {
      toJSON() {
        return '19.90'
      }
    }
    const { text, count, price, day, clock, moment } = SINGLES
    const flag = { type: 'boolean' }
    const columns = {
      utcDay: [day, new Date('2026-03-27'), '2026-03-27'],
      serialisedDay: [day, '2026-03-27T00:00:00.000Z', '2026-03-27'],
      date: [moment, new Date('2026-03-27T14:30:15.250Z'), '2026-03-27T14:30:15.250Z'],
      sqlMoment: [moment, '2026-03-27 14:30:15', '2026-03-27T14:30:15Z'],
      sqlZoned: [moment, '2026-03-27 14:30:15+01', '2026-03-27 14:30:15+01'],
      sqlClock: [clock, '14:30:00', '14:30:00Z'],
      one: [flag, 1, true],
      zero: [flag, 0, false],
      wideOne: [flag, 1n, true],
      letter: [flag, 'f', false],
      decimal: [price, '19.90', 19.9],
      decimalObject: [price, new Decimal(), 19.9],
      wide: [count, 42n, 42],
      wholeDecimal: [count, '42.00', 42],
      code: [text, 1234, '1234'],
      rate: [{ enum: [0.5, 1.5] }, '1.50', 1.5],
      picked: [{ enum: [true, false] }, 0, false],
      nullText: [text, null, undefined],
      nullNumber: [price, null, undefined],
      nullDay: [day, null, undefined],
      emptyDay: [day, '', undefined],
      nullChoice: [{ enum: ['null', 'other'] }, null, undefined],
    }
    const column = (index) =>
      Object.fromEntries(
        Object.entries(columns).flatMap(([name, row]) => (row[index] === undefined ? [] : [[name, row[index]]])),
      )
    const app = await makeEditor(t, source, object(column(0)), column(1), { plugin: { timeZone: 'Asia/Tokyo' } })
    t.strictSame(await submitted(app), column(2))
  })

  t.test(`a stored number with too many digits is refused, not rounded, from ${source}`, async (t) => {
    const app = await makeEditor(t, source, object({ id: SINGLES.count }), { id: '9007199254740993' })
    t.equal((await Page.open(app)).value('id'), '9007199254740993')
    t.strictSame(await submitted(app), { errors: ['Id: This number has too many digits to be stored exactly'] })
  })

  t.test(`a disabled control keeps the stored value, from ${source}`, async (t) => {
    const page = drawnWith({
      tint: { widget: 'ColorInput', disabled: true },
      price: { widget: 'TextInput', disabled: true },
    })
    const record = { tint: '#aabbcc', price: 1.5 }
    const schema = object({ tint: SINGLES.text, price: SINGLES.price })
    t.strictSame(
      await submitted(await makeEditor(t, source, schema, record, { page, plugin: { locale: 'de' } })),
      record,
    )
  })
}

t.test('a Date at midnight on the server’s clock keeps its day', async (t) => {
  const before = process.env.TZ
  t.teardown(() => (before === undefined ? delete process.env.TZ : Object.assign(process.env, { TZ: before })))
  for (const zone of ['Pacific/Auckland', 'America/Los_Angeles']) {
    process.env.TZ = zone
    const record = { local: new Date(2026, 2, 27), utc: new Date('2026-03-27') }
    const app = await makeEditor(t, 'the route', object({ local: SINGLES.day, utc: SINGLES.day }), record)
    t.strictSame(await submitted(app), { local: '2026-03-27', utc: '2026-03-27' }, zone)
  }
})

t.test('a box that is ticked by default gives false when unticked', async (t) => {
  const field = await oneField(t, { type: 'boolean', default: true })
  t.equal(await field.type({}), true)
  t.equal(await field.type({ x: null }), false)
  t.equal(await field.send({}), false)
})

t.test('a required box may stay unticked, unless it must be true', async (t) => {
  const plain = await oneField(t, { type: 'boolean' }, { required: true })
  t.notOk((await Page.open(plain.app)).control('x').hasAttribute('required'))
  t.equal(await plain.type({}), false)
  t.equal(await plain.send({}), false)
  const consent = await oneField(t, { type: 'boolean', const: true }, { required: true })
  t.ok((await Page.open(consent.app)).control('x').hasAttribute('required'))
  t.strictSame(await consent.type({}), { error: 'Tick this box to continue' })
  t.equal(await consent.send('on'), true)
})

t.test('a yes/no/unknown question that a post leaves out is not a "no"', async (t) => {
  t.equal(await (await oneField(t, { type: ['boolean', 'null'] })).send({}), undefined)
  t.equal(await (await oneField(t, { type: ['boolean', 'null'] }, { required: true })).send({}), null)
})

t.test('defaults are shown, fill in what a post leaves out, and can be cleared', async (t) => {
  const schema = object({
    note: { type: 'string', default: 'none' },
    count: { type: 'integer', default: 0 },
    size: { enum: ['s', 'm'], default: 'm' },
    limit: { type: ['integer', 'null'], default: 5 },
  })
  const defaults = { note: 'none', count: 0, size: 'm', limit: 5 }
  const app = await makeFormApp(t, schema)
  const page = await Page.open(app)
  t.strictSame(
    Object.keys(defaults).map((name) => page.value(name)),
    ['none', '0', 'm', '5'],
  )
  t.strictSame(await submitted(app), defaults)
  t.strictSame(outcome(app, await Page.post(app, {})), defaults)
  t.strictSame(await submitted(app, { note: '', count: '', limit: '' }), { ...defaults, note: '', limit: null })
})

t.test('a read-only field keeps its value, whatever is posted', async (t) => {
  const properties = { ...SINGLES, admin: { type: 'boolean' } }
  for (const name of Object.keys(properties)) properties[name] = { ...properties[name], readOnly: true }
  const initial = { ...FILLED, admin: false }
  const app = await makeFormApp(t, object(properties), { initial })
  const forged = { text: 'b', count: 'many', size: 's', admin: 'on', 'price~was': '9', 'day~dayMonthYear~day': '1' }
  t.strictSame(await submitted(app), initial)
  t.strictSame(outcome(app, await Page.post(app, forged)), initial)
  t.strictSame(outcome(app, await Page.post(app, { ...forged, '~shown': 'admin' })), initial)
  const withoutRecord = await makeFormApp(t, object(properties))
  t.strictSame(outcome(withoutRecord, await Page.post(withoutRecord, forged)), {})
})
