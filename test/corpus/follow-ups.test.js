import t from 'tap'
import { Page } from '../support/page.js'
import { difference, serve, withBlanksOf } from './measure.js'
import { enterRecord } from './person.js'
import { Visit } from './visit.js'

const text = { type: 'string' }
const answer = { enum: ['no', 'yes', 'later'] }

const RULES = {
  oneOf: (question, detail) => ({
    oneOf: [
      { properties: { [question]: { enum: ['no'] }, [detail]: { type: 'null' } } },
      { properties: { [question]: { enum: ['yes', 'later'] } }, required: [question, detail] },
    ],
  }),
  anyOf: (question, detail) => ({ anyOf: [{ required: [question] }, { required: [detail] }] }),
  'oneOf with no question': (question, detail) => ({
    oneOf: [
      { properties: { [`${detail}a`]: text }, required: [question] },
      { properties: { [`${detail}b`]: text }, required: ['other'] },
    ],
  }),
  if: (question, detail) => ({
    if: { properties: { [question]: { const: 'yes' } }, required: [question] },
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    then: { properties: { [`${detail}more`]: text }, required: [detail] },
  }),
  dependencies: (question, detail) => ({ dependencies: { [question]: { properties: { [`${detail}more`]: text } } } }),
}

function questionnaire(count, rule = RULES.oneOf) {
  const names = Array.from({ length: count }, (_, index) => [`q${index}`, `d${index}`])
  const properties = Object.fromEntries(
    names.flatMap(([question, detail]) => [
      [question, answer],
      [detail, text],
    ]),
  )
  return { type: 'object', properties, allOf: names.map((pair) => rule(...pair)) }
}

async function open(t, schema) {
  const { app, state } = await serve(schema)
  t.teardown(() => app.close())
  return { app, state, page: await Page.open(app, '/known') }
}

t.test('a small oneOf is a follow-up question', async (t) => {
  const { page, state } = await open(t, questionnaire(2))
  t.notOk(page.control('~branch'))
  t.notOk(page.control('d0'))
  const asked = await page.submit({ q0: 'yes', q1: 'no' })
  t.ok(asked.control('d0'))
  t.notOk(asked.control('d1'))
  t.ok(asked.control('q0').querySelector('option[value=no]'), 'the answer can be taken back')
  t.same((await asked.submit()).summary, ['D0: This field is required'])
  await asked.submit({ d0: 'more' })
  t.strictSame(state.received, { q0: 'yes', d0: 'more', q1: 'no' })
  await asked.submit({ q0: 'no', d0: 'more' })
  t.strictSame(state.received, { q0: 'no', q1: 'no' })
})

t.test('an optional follow-up is shown before the handler runs', async (t) => {
  const schema = questionnaire(1)
  schema.allOf[0].oneOf[1].required = ['q0']
  const { page, state } = await open(t, schema)
  const asked = await page.submit({ q0: 'yes' })
  t.equal(state.received, undefined)
  await asked.submit()
  t.strictSame(state.received, { q0: 'yes' })
})

t.test('a union with a base keeps its chooser, which is named after its tag', async (t) => {
  const branch = (value, name) => ({ properties: { pay: { const: value }, [name]: text } })
  const base = { properties: { pay: { title: 'How you pay', enum: ['card', 'bank'] } } }
  const { page } = await open(t, {
    type: 'object',
    allOf: [base, { oneOf: [branch('card', 'number'), branch('bank', 'iban')] }],
  })
  t.equal(page.find(`label[for=${page.control('~branch').id}]`).text, 'How you pay')
})

t.test('branches with no title are called by what their schema says', async (t) => {
  const wide = (last) => ({ type: 'object', properties: { a: text, b: text, c: text, [last]: text } })
  const oneOf = [
    { $ref: '#/definitions/homeAddress' },
    { ...wide('e'), description: 'A parcel locker. Open all day.' },
    wide('shop'),
    wide('depot'),
  ]
  const { page } = await open(t, {
    type: 'object',
    properties: { to: { oneOf } },
    definitions: { homeAddress: wide('d') },
  })
  const labels = page
    .control('to~branch')
    .querySelectorAll('option')
    .map((option) => option.text)
  t.same(labels.slice(1), ['Home address', 'A parcel locker', 'Shop', 'Depot'])
})

t.test('a row is called by the singular of its list', async (t) => {
  const rows = {
    Addresses: 'Address',
    'Order lines': 'Order line',
    Categories: 'Category',
    Children: 'Child',
    Status: 'Status',
    'Terms of sales': 'Terms of sales',
  }
  const lists = Object.keys(rows).map((title, index) => [
    `l${index}`,
    { title, type: 'array', minItems: 1, items: text },
  ])
  const { page } = await open(t, { type: 'object', properties: Object.fromEntries(lists) })
  t.same(
    page.all('label').map((label) => label.text.trim()),
    Object.values(rows).map((row) => `${row} 1`),
  )
})

/** How often start-up, a GET and a post read a keyword of the prepared schema through a shape. */
async function readsFor(t, schema, count) {
  const { Shape } = await import('../../dist/schemas/json-schema/shape.js')
  const originals = { all: Shape.prototype.all, first: Shape.prototype.first, flatten: Shape.prototype.flatten }
  let reads = 0
  for (const [name, original] of Object.entries(originals)) {
    Shape.prototype[name] = function (...parameters) {
      reads += name === 'flatten' ? 1 : this.parts.length
      return original.apply(this, parameters)
    }
  }
  try {
    const { page } = await open(t, schema)
    await page.submit(Object.fromEntries(Array.from({ length: count }, (_, index) => [`q${index}`, 'yes'])))
  } finally {
    Object.assign(Shape.prototype, originals)
  }
  return reads
}

for (const [name, rule] of Object.entries(RULES)) {
  t.test(`work is linear in the number of entries: ${name}`, async (t) => {
    const few = await readsFor(t, questionnaire(12, rule), 12)
    const many = await readsFor(t, questionnaire(48, rule), 48)
    t.ok(few > 0 && many < 4.4 * few, `${few} reads, then ${many} for four times the entries`)
  })
}

t.test('the measure of entering uses only what the page offers', async (t) => {
  const schema = questionnaire(2)
  schema.properties.code = { type: 'string', maxLength: 3 }
  const { app, state } = await open(t, schema)
  const visit = await Visit.open(app, '/known')
  t.throws(() => visit.set('d0', ['early']), /no control/)
  t.throws(() => visit.set('q0', ['never']), /does not offer/)
  t.throws(() => visit.set('code', ['a\nb']), /does not offer/)
  await t.rejects(visit.press('add:q0'), /would not send/)
  const enter = (record) =>
    enterRecord(app, '/known', record, () => difference(schema, record, withBlanksOf(record, state.received)))
  t.equal((await enter({ q0: 'yes', d0: 'more' })).trail.length, 2)
  t.match((await enter({ q0: 'no', d0: 'more' })).fault, '/d0')
  t.same(withBlanksOf({ a: false, b: '' }, { a: true, c: [] }), { a: true, b: '' })
})

t.test('a conditional field that turns from a group into a text, or back, is seen before saving', async (t) => {
  const { page, state } = await open(t, {
    type: 'object',
    properties: { version: { enum: ['old', 'new'] } },
    if: { properties: { version: { const: 'new' } } },
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    then: { properties: { policy: { type: 'object', properties: { pages: text } } } },
    else: { properties: { policy: text } },
  })
  const asText = await page.submit({ version: 'old' })
  const asGroup = await asText.submit({ version: 'new' })
  t.equal(state.received, undefined)
  await asText.submit({ policy: 'a' })
  t.strictSame(state.received, { version: 'old', policy: 'a' })
  await asGroup.submit({ 'policy.pages': 'b' })
  t.strictSame(state.received, { version: 'new', policy: { pages: 'b' } })
})
