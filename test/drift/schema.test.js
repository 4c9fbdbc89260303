// A deployment changes the schema while a page is open.
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { integer, list, makeEditor, text } from '../conflicts/support.js'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { FORM_CHANGED, submitTo } from './support.js'

const tagged = (kind, more) => object({ kind: { const: kind }, number: text, ...more }, ['kind'])
const [card, bank, cash] = ['card', 'bank', 'cash'].map((kind) => tagged(kind))
const paying = (...oneOf) => object({ name: text, pay: { oneOf } })

async function deploy(t, before, after, record, form = {}, options = {}) {
  const [old, app] = await Promise.all(
    [before, after].map((schema) =>
      makeEditor(t, schema, record, { form: { conflicts: undefined, ...form }, ...options }),
    ),
  )
  return { app, page: await Page.open(old) }
}

t.test('order, wording, options and the value of a default cost no round', async (t) => {
  const before = object({ size: { enum: ['s', 'm'] }, count: { ...integer, default: 1 } })
  const after = object({ count: { ...integer, default: 2, title: 'How many' }, size: { enum: ['l', 'm', 's'] } })
  const { app, page } = await deploy(t, before, after)
  await submitTo(app, page, { size: 's' })
  t.same(app.received, { size: 's', count: 1 })
})

for (const [what, fields, saved] of [
  ['added', { age: text, city: text }, { age: '07' }],
  ['removed', {}, {}],
  ['retyped', { age: integer }, { age: 7 }],
  ['locked', { age: { ...text, readOnly: true } }, {}],
  ['given a default', { age: { ...text, default: '1' } }, { age: '07' }],
]) {
  t.test(`the page comes back once when a field is ${what}`, async (t) => {
    const inRows = (properties) => object({ people: list(object({ name: text, ...properties })) })
    const { app, page } = await deploy(t, inRows({ age: text }), inRows(fields), { people: [{ name: 'A' }] })
    const told = await submitTo(app, page, { 'people.0.name': 'Ada', 'people.0.age': '07' })
    t.strictSame([told.status, told.summary, app.received], [422, [FORM_CHANGED], undefined])
    await told.submit()
    t.strictSame(app.received, { people: [{ name: 'Ada', ...saved }] })
  })
}

for (const conflicts of [undefined, 'merge', 'refuse']) {
  t.test(`reordered branches keep their answers, with conflicts ${conflicts}`, async (t) => {
    const record = { pay: { kind: 'card', number: '1' } }
    const { app, page } = await deploy(t, paying(card, bank, cash), paying(bank, cash, card), record, { conflicts })
    t.strictSame((await submitTo(app, page)).summary, [])
    t.strictSame([app.received, app.changed], [record, []])
    const switched = await submitTo(app, page, { 'pay~branch': '1' }, { action: 'refresh:pay' })
    await switched.submit({ 'pay.number': '2' })
    t.strictSame(app.received, { pay: { kind: 'bank', number: '2' } })
  })
}

t.test("someone else's switch is noticed, though the branch has the index that the page showed", async (t) => {
  const record = { pay: { kind: 'card' } }
  const { app, page } = await deploy(t, paying(card, bank), paying(bank, card), record, { conflicts: 'merge' })
  app.edit({ pay: { kind: 'bank' } })
  await submitTo(app, page, { name: 'Ada' })
  t.strictSame(app.received, { name: 'Ada', pay: { kind: 'bank' } })
})

t.test('a branch that grows is followed, and one that is replaced is not', async (t) => {
  const record = { pay: { kind: 'card', number: '1' } }
  const grown = await deploy(t, paying(card, bank), paying(bank, tagged('card', { cvc: text })), record)
  await (await submitTo(grown.app, grown.page, { 'pay.number': '2' })).submit()
  t.strictSame(grown.app.received, { pay: { kind: 'card', number: '2' } })
  const { app, page } = await deploy(t, paying(card, bank), paying(cash, bank), record)
  const told = await submitTo(app, page)
  t.strictSame([told.summary, told.value('pay~branch'), told.control('pay.number')], [[FORM_CHANGED], '', undefined])
})

t.test("branches without tags, and Zod's, are followed too", async (t) => {
  const plain = await deploy(t, paying(text, integer), paying(integer, text), { pay: '1' })
  await submitTo(plain.app, plain.page, { pay: '2' })
  t.strictSame(plain.app.received, { pay: '2' })
  const before = (app) => app.setValidatorCompiler(validatorCompiler)
  const union = (...kinds) => z.object({ pay: z.union(kinds.map((kind) => z.object({ kind: z.literal(kind) }))) })
  const { app, page } = await deploy(t, union('a', 'b'), union('b', 'a'), { pay: { kind: 'a' } }, {}, { before })
  await submitTo(app, page)
  t.strictSame(app.received, { pay: { kind: 'a' } })
})

t.test('a step that is done keeps its branch, and opens again for a new question', async (t) => {
  const steps = (...fields) => [
    { name: 'one', fields },
    { name: 'two', fields: ['name'] },
  ]
  const old = await makeFormApp(t, paying(card, bank), {
    initial: { pay: { kind: 'card', number: '0' } },
    form: { steps: steps('pay') },
  })
  const after = object({ ...paying(bank, card).properties, city: text })
  const app = await makeFormApp(t, after, { initial: { pay: { kind: 'card' } }, form: { steps: steps('pay', 'city') } })
  const told = await submitTo(app, await Page.open(old), { name: 'Ada' })
  t.strictSame(told.summary, [FORM_CHANGED])
  const first = await told.submit()
  t.ok(first.control('city'))
  const second = await (await Page.open(old)).press('back:').then((page) => page.submit({ 'pay.number': '1' }))
  await (await (await (await submitTo(app, second)).submit()).submit({ city: 'Bonn' })).submit()
  t.same(app.received, { pay: { kind: 'card', number: '1' }, city: 'Bonn' })
})

t.test('a page may be posted to another route with other fields', async (t) => {
  const app = await makeFormApp(t, object({ name: text, age: integer }))
  app.post('/draft', { schema: { body: object({ name: text }) }, form: { view: 'page' } }, ({ body }) => body.name)
  const page = await Page.open(app)
  t.equal((await Page.post(app, page.pairs({ name: 'Ada' }), { url: '/draft' })).html, 'Ada')
})

t.test('a password that has become plain text is not shown', async (t) => {
  const having = (word) => object({ name: text, word, more: list(object({ word })) })
  const record = { more: [{}] }
  const { app, page } = await deploy(t, having({ ...text, format: 'password' }), having(text), record)
  const again = await submitTo(app, page, { name: 'Ada', word: 'hunter2', 'more.0.word': 'hunter3' })
  t.equal(again.summary[0], FORM_CHANGED)
  t.notMatch(again.html, /hunter/)
  await again.submit({ word: 'open' })
  t.match(app.received, { name: 'Ada', word: 'open' })
})
