import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const card = object({ kind: { const: 'card' }, number: { ...text, minLength: 4 }, note: text }, ['kind', 'number'])
const invoice = object(
  { kind: { const: 'bank_invoice' }, days: { type: 'integer', default: 30 }, po: text, note: text },
  ['kind', 'po'],
)
const payment = object({ pay: { oneOf: [card, invoice] } }, ['pay'])
const loose = { fastify: { ajv: { customOptions: { strict: false } } } }
const options = (page, name) =>
  page
    .control(name)
    .querySelectorAll('option[value]')
    .filter((option) => option.getAttribute('value'))
    .map((option) => option.text)

t.test('the chooser is labelled from titles, tags or types', async (t) => {
  const schema = object({
    tagged: { oneOf: [card, invoice] },
    titled: {
      anyOf: [
        { ...card, title: 'By card' },
        { ...invoice, title: 'Later' },
      ],
    },
    typed: { type: ['string', 'integer', 'boolean'] },
  })
  const page = await Page.open(await makeFormApp(t, schema, loose))
  t.same(options(page, 'tagged~branch'), ['Card', 'Bank invoice'])
  t.same(options(page, 'titled~branch'), ['By card', 'Later'])
  t.same(options(page, 'typed~branch'), ['Text', 'Whole number', 'Yes or no'])
})

t.test('a record opens on its own branch, and the other is not reported as forgotten', async (t) => {
  const initial = { pay: { kind: 'bank_invoice', po: 'P1' } }
  const app = await makeFormApp(t, payment, { initial })
  const page = await Page.open(app)
  t.same([page.value('pay~branch'), page.value('pay.po'), page.control('pay.number')], ['1', 'P1', undefined])
  await page.submit()
  t.strictSame(app.received, initial)
  t.same(app.changed, [])
  t.same(app.warnings(), [])
})

t.test('switching shows the branch without errors, by its own button or by the submit button', async (t) => {
  const app = await makeFormApp(t, payment)
  const first = await Page.open(app)
  for (const action of ['refresh:pay', undefined]) {
    app.received = undefined
    const page = await first.submit({ 'pay~branch': '1', 'pay.number': '1', 'pay.note': 'shared' }, { action })
    t.same([page.status, page.summary, app.received], [200, [], undefined])
    t.equal(page.find('[autofocus]').getAttribute('name'), 'pay~branch')
    await page.submit({ 'pay.po': 'P1' })
    t.strictSame(app.received, { pay: { kind: 'bank_invoice', days: 30, po: 'P1', note: 'shared' } })
  }
})

t.test("only the chosen branch's errors show, and the other's leftovers are dropped", async (t) => {
  const app = await makeFormApp(t, payment, { initial: { pay: { kind: 'bank_invoice', po: 'P1' } } })
  const rejected = await Page.post(app, { 'pay.kind': 'card', 'pay.number': '1', 'pay.po': 'left', 'pay.days': 'x' })
  t.same(rejected.summary, ['Pay, Number: Enter at least 4 characters'])
  await rejected.submit({ 'pay.number': '1234' })
  t.strictSame(app.received, { pay: { kind: 'card', number: '1234' } })
  t.same(app.changed, ['pay.kind', 'pay.number', 'pay.po'])
})

t.test('a tag that no branch has is refused', async (t) => {
  const app = await makeFormApp(t, payment)
  const page = await Page.post(app, { 'pay.kind': 'cash', 'pay.number': '1234' })
  t.equal(page.status, 422)
  t.equal(app.received, undefined)
})

t.test('the chosen branch is validated even when another would accept the data', async (t) => {
  const app = await makeFormApp(
    t,
    object({ who: { anyOf: [object({ name: text }, ['name']), object({ code: text })] } }, ['who']),
  )
  t.same((await (await Page.open(app)).submit()).summary, ['Who, Name: This field is required'])
})

t.test('an optional union can stay empty, and be emptied', async (t) => {
  const schema = object({ pay: { oneOf: [card, invoice] }, maybe: { oneOf: [card, invoice, { type: 'null' }] } })
  const fresh = await makeFormApp(t, schema)
  await (await Page.open(fresh)).submit()
  t.strictSame(fresh.received, {})
  const value = { kind: 'card', number: '1234' }
  const app = await makeFormApp(t, schema, { initial: { pay: value, maybe: value } })
  await (await Page.open(app)).submit({ 'pay~branch': '', 'maybe~branch': '' })
  t.strictSame(app.received, { maybe: null })
})

t.test('a list of types keeps "1" and 1 apart', async (t) => {
  const app = await makeFormApp(
    t,
    object({ a: { type: ['string', 'number'] }, b: { oneOf: [{ type: 'number' }, text] } }),
    { ...loose, initial: { a: '1', b: '2' } },
  )
  const page = await Page.open(app)
  await page.submit()
  t.strictSame(app.received, { a: '1', b: '2' })
  await page.submit({ 'a~branch': '1' })
  t.strictSame(app.received, { a: 1, b: '2' })
  t.same(app.changed, ['a'])
})

t.test('without a chooser, a post takes the branch that reads it', async (t) => {
  const schema = object({ size: { anyOf: [text, { type: 'integer' }, object({ w: { type: 'integer' } })] } })
  const app = await makeFormApp(t, schema)
  for (const [values, size] of [
    [{ size: 'big' }, 'big'],
    [{ size: '3' }, 3],
    [{ 'size.w': '3' }, { w: 3 }],
  ]) {
    await post(app, values)
    t.strictSame(app.received, { size })
  }
})

t.test('a constant branch needs no second round', async (t) => {
  const app = await makeFormApp(
    t,
    object({ limit: { oneOf: [{ type: 'integer' }, { const: 'none', title: 'No limit' }] } }, ['limit']),
  )
  const page = await Page.open(app)
  t.same((await page.submit()).summary, ['Limit: This field is required'])
  await page.submit({ 'limit~branch': '1' })
  t.strictSame(app.received, { limit: 'none' })
})

t.test('a form that is itself a union shares its own properties among the branches', async (t) => {
  const schema = object({ id: { type: 'integer', readOnly: true }, name: text }, ['name'], { oneOf: [card, invoice] })
  const page =
    "<%~ renderForm(it.form, () => { %><%~ formField('name') %><%~ formField('po') %><%~ formRest() %><% }) %>"
  const app = await makeFormApp(t, schema, { page, initial: { id: 4, name: 'Ada', kind: 'card', number: '1234' } })
  const switched = await (await Page.open(app)).press('refresh:', { '~branch': '1', name: 'Bea' })
  await switched.submit({ po: 'P1' })
  t.strictSame(app.received, { id: 4, name: 'Bea', kind: 'bank_invoice', days: 30, po: 'P1' })
  t.same(app.warnings(), [])
})

t.test('rows of a union move with their branches', async (t) => {
  const initial = {
    all: [
      { kind: 'card', number: '1234' },
      { kind: 'bank_invoice', po: 'P1' },
    ],
  }
  const app = await makeFormApp(t, object({ all: { type: 'array', items: { oneOf: [card, invoice] } } }), { initial })
  let page = await (await (await Page.open(app)).press('up:all.1')).press('add:all')
  page = await page.press('refresh:all.2', { 'all.2~branch': '0' })
  t.same((await page.submit()).summary, ['All 3, Number: This field is required'])
  await page.submit({ 'all.2.number': '9999' })
  t.strictSame(app.received.all, [initial.all[1], initial.all[0], { kind: 'card', number: '9999' }])
})

t.test('alternatives that only constrain get no chooser', async (t) => {
  const schema = object(
    { email: text, phone: text, host: { ...text, anyOf: [{ format: 'ipv4' }, { pattern: '^local' }] } },
    [],
    {
      anyOf: [{ required: ['email'] }, { required: ['phone'] }],
    },
  )
  const app = await makeFormApp(t, schema, loose)
  const page = await Page.open(app)
  t.same(page.actions, [])
  const rejected = await page.submit({ host: 'x' })
  t.same(rejected.summary, [
    'Fill in at least one of these: Email or Phone',
    'Host: This does not fit any of the allowed forms',
  ])
  await page.submit({ phone: '1', host: 'localhost' })
  t.strictSame(app.received, { phone: '1', host: 'localhost' })
})

t.test('a nullable field reports its own mistake', async (t) => {
  const app = await makeFormApp(t, object({ age: { anyOf: [{ type: 'integer', minimum: 18 }, { type: 'null' }] } }))
  t.same((await Page.post(app, { age: '3' })).summary, ['Age: Enter 18 or more'])
})

t.test('consent within a branch is never given for the user', async (t) => {
  const trial = object({ plan: { const: 'trial' }, terms: { type: 'boolean', const: true } }, ['plan', 'terms'])
  const app = await makeFormApp(t, object({ deal: { oneOf: [trial, card] } }, ['deal']))
  t.same((await (await Page.open(app)).submit()).summary, ['Deal, Terms: Tick this box to continue'])
})

t.test('allOf is merged', async (t) => {
  const schema = {
    type: 'object',
    definitions: { named: object({ name: { ...text, maxLength: 5 } }) },
    allOf: [
      { $ref: '#/definitions/named' },
      object({ name: { ...text, minLength: 2 }, age: { type: 'integer' } }, ['age']),
    ],
  }
  const page = await Page.post(await makeFormApp(t, schema), { name: 'x' })
  t.same(page.summary, ['Name: Enter at least 2 characters', 'Age: This field is required'])
})

t.test('an emptied branch that only the page carries is still there', async (t) => {
  const branch = object({ tags: { type: 'array', items: text } })
  const schema = object({ pair: { type: 'array', items: [{ anyOf: [branch, text] }], minItems: 1, maxItems: 1 } })
  const app = await makeFormApp(t, schema)
  const initial = { pair: [{ tags: ['a'] }] }
  app.get('/edit', async (_request, reply) => reply.view('page', { form: await reply.form('/', { initial }) }))
  await (await (await Page.open(app, '/edit')).press('remove:pair.0.tags.0')).submit()
  t.strictSame(app.received, { pair: [{ tags: [] }] })
})

t.test('an anyOf of separate sets of optional properties can be answered with all of them', async (t) => {
  const sets = [object({ width: { type: 'integer' } }), object({ colour: { type: 'string' } })]
  const labels = (page) => page.all('[name="style~branch"] option:not([value=""])').map((option) => option.text)
  const app = await makeFormApp(t, object({ style: { anyOf: sets } }))
  const page = await Page.open(app)
  t.same(labels(page), ['Width', 'Colour', 'All of these'])
  const both = await page.press('refresh:style', { 'style~branch': '2' })
  await both.submit({ 'style.width': '3', 'style.colour': 'red' })
  t.strictSame(app.received, { style: { width: 3, colour: 'red' } })
  const closed = sets.map((set) => ({ ...set, additionalProperties: false }))
  for (const style of [{ oneOf: sets }, { anyOf: closed }])
    t.same(labels(await Page.open(await makeFormApp(t, object({ style })))), ['Width', 'Colour'])
})

t.test('branches with no title or single tag are called by what tells them apart', async (t) => {
  async function chooserOf(branches, definitions) {
    const page = await Page.open(await makeFormApp(t, object({ one: { oneOf: branches } }, [], { definitions })))
    const chooser = page.control('one~branch')
    const options = chooser.querySelectorAll('option:not([value=""])').map((option) => option.text)
    return [page.find(`label[for="${chooser.id}"]`).text, ...options]
  }
  const at = (country) => object({ country, city: text }, ['country'])
  t.same(await chooserOf([at({ const: 'USA' }), at({ enum: ['CAN', 'MEX'] }), at({ not: { enum: ['USA', 'CAN'] } })]), [
    'Country',
    'USA',
    'CAN, MEX',
    'Anything but USA, CAN',
  ])
  const definitions = {
    invoice: object({ state: { enum: ['draft', 'sent'] }, a: text, b: text, c: text }),
    order: object({ state: { enum: ['open', 'closed'] }, a: text, b: text, c: text }),
  }
  const named = Object.keys(definitions).map((name) => ({ $ref: `#/definitions/${name}` }))
  t.same(await chooserOf(named, definitions), ['Type', 'Invoice', 'Order'])
  const lists = ['string', 'number'].map((type) => ({ type: 'array', items: { type } }))
  t.same(await chooserOf(lists), ['Type', 'List (Text)', 'List (Number)'])
  const prompts = ['string', 'array'].map((type) => ({ type, title: 'Prompt' }))
  t.same(await chooserOf(prompts), ['Type', 'Prompt (Text)', 'Prompt (List)'])
})
