import { setImmediate } from 'node:timers/promises'
import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { drawnWith, makeEditor, oneField, outcome, SOURCES } from './support.js'

const REFUSED = { error: 'Choose one of the options' }
const TAGS = { type: 'array', uniqueItems: true, items: { enum: ['a', 'b', 'c'] } }
const NAME = { type: 'string', minLength: 2 }

t.test('each option gives the very member, and is still selected after a rejected post', async (t) => {
  const members = [0, false, null, '', 1, '1', '"1"', 'null', 'false', ' a ', 'two\nlines', 1.5, { a: 1 }, [1]]
  for (const widget of ['Select', 'RadioSelect']) {
    const schema = object({ x: { enum: members }, name: NAME }, ['x'])
    const app = await makeFormApp(t, schema, { page: drawnWith({ x: { widget } }) })
    const page = await Page.open(app)
    const tokens = page.all('option, [type=radio]').map((option) => option.getAttribute('value'))
    const offered = tokens.filter((token) => token !== '')
    t.equal(new Set(offered).size, members.length)
    for (const [index, token] of offered.entries()) {
      const rejected = await page.submit({ x: token, name: 'x' })
      t.equal(rejected.value('x'), token)
      t.strictSame(outcome(app, await rejected.submit({ name: '' })), { x: members[index] })
    }
  }
})

t.test('a post written by hand names a choice by its value', async (t) => {
  const field = await oneField(t, { enum: [10, 20, 'other'] })
  t.equal(await field.send('20'), 20)
  t.equal(await field.send(' other '), 'other')
  t.strictSame(await field.send('30'), REFUSED)
  t.strictSame(await field.send(['10', '20']), { error: 'Give one value only' })
})

t.test('a multiple choice with nothing ticked is an empty list', async (t) => {
  for (const widget of ['CheckboxSelectMultiple', 'SelectMultiple']) {
    const page = drawnWith({ x: { widget } })
    for (const source of SOURCES) {
      const app = await makeEditor(t, source, object({ x: TAGS }), { x: ['a'] }, { page })
      t.strictSame(outcome(app, await (await Page.open(app)).submit({ x: null })), { x: [] }, `${widget}, ${source}`)
    }
  }
  const field = await oneField(t, TAGS)
  t.strictSame(await field.type({}), [])
  t.strictSame(await field.send({}), [])
  t.strictSame(await field.send(['', 'b', ' b', 'a']), ['b', 'a'])
  t.strictSame(await field.send({ 'x[0]': 'a', 'x[1]': 'c' }), ['a', 'c'])
  t.strictSame(await field.send(['a', 'z']), REFUSED)
  const demanding = await oneField(t, { ...TAGS, minItems: 1 }, { required: true })
  t.strictSame(await demanding.type({}), { error: 'Choose at least 1 option' })
})

const teams = async () => {
  await setImmediate()
  return [
    { value: 1, label: 'Red', group: 'North' },
    { value: '2', label: 'Green', group: 'South' },
    { value: 3, label: 'Blue', group: 'North' },
  ]
}
const form = { choices: { x: teams } }
const TEAM_LIST = { type: 'array', items: { type: 'integer' } }

t.test('a route’s choices are drawn in groups, typed by the schema, and enforced', async (t) => {
  const field = await oneField(t, { type: 'integer' }, { form })
  const groups = (await Page.open(field.app)).all('optgroup')
  t.strictSame(
    groups.map((group) => [group.getAttribute('label'), group.querySelectorAll('option').map(({ text }) => text)]),
    [
      ['North', ['Red', 'Blue']],
      ['South', ['Green']],
    ],
  )
  t.equal(await field.type('2'), 2)
  t.strictSame(await field.send('4'), REFUSED)
  t.strictSame(await field.send({ x: '4', 'x~was': '4', '~shown': '' }), REFUSED)
  t.equal(await (await oneField(t, { type: 'string' }, { form })).type('1'), '1')
  const many = await oneField(t, TEAM_LIST, { form })
  t.strictSame(await many.type(['2', '3']), [2, 3])
  t.strictSame(await many.send({ x: ['1', '4'], 'x~was': '[4]', '~shown': 'x' }), REFUSED)
})

t.test('a route may offer Dates', async (t) => {
  const choices = { x: () => [{ value: new Date('2026-03-27'), label: 'Friday' }] }
  const schema = object({ x: { type: 'string', format: 'date' }, name: NAME })
  const app = await makeFormApp(t, schema, { form: { choices } })
  const rejected = await (await Page.open(app)).submit({ x: '2026-03-27', name: 'x' })
  t.equal(rejected.find('option[selected]').text, 'Friday')
  t.strictSame(outcome(app, await rejected.submit({ name: '' })), { x: '2026-03-27' })
})

t.test('a default that the route does not offer is not used', async (t) => {
  t.equal(await (await oneField(t, { type: 'integer', default: 9 }, { form })).send({}), undefined)
})

t.test('a stored value that is no longer offered stays, but cannot be newly picked', async (t) => {
  const one = await oneField(t, { type: 'integer' }, { form, initial: { x: 9 } })
  t.equal(await one.type({}), 9)
  t.strictSame(await one.send('8'), REFUSED)
  const many = await oneField(t, TEAM_LIST, { form, initial: { x: [9, 1] } })
  t.strictSame(await many.type({}), [9, 1])
  t.strictSame(await many.type(['1', '2']), [1, 2])
})

t.test('a stored value that nothing vouches for is shown and refused, not swapped', async (t) => {
  const unseen = await makeEditor(t, 'reply.form()', object({ x: { type: 'integer' } }), { x: 9 }, { form })
  const retired = await makeEditor(t, 'the route', object({ x: { enum: [1, 2] } }), { x: 9 })
  for (const app of [unseen, retired]) {
    const page = await Page.open(app)
    t.equal(page.value('x'), '9')
    t.strictSame(outcome(app, await page.submit()), { errors: ['X: Choose one of the options'] })
  }
})

for (const source of SOURCES) {
  t.test(`clearing the only choice of an optional object removes it, with the record from ${source}`, async (t) => {
    const app = await makeEditor(t, source, object({ o: object({ x: { enum: ['a', null] } }) }), { o: { x: 'a' } })
    t.strictSame(outcome(app, await (await Page.open(app)).submit({ 'o.x': '' })), {})
  })

  t.test(`stored choices keep their order, and clear to null, with the record from ${source}`, async (t) => {
    const schema = object({ x: TEAM_LIST, tags: TAGS, team: { type: ['integer', 'null'] } })
    const record = { x: [2, 3, 1], tags: ['c', 'a'], team: 3 }
    const app = await makeEditor(t, source, schema, record, { form: { choices: { x: teams, team: teams } } })
    const page = await Page.open(app)
    t.strictSame(outcome(app, await page.submit()), record)
    t.strictSame(outcome(app, await page.submit({ team: '', tags: ['a', 'b', 'c'] })), {
      ...record,
      tags: ['c', 'a', 'b'],
      team: null,
    })
  })
}
