import t from 'tap'
import { makeApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import { customerLookup, makeChoicesApp, offered, PLACE, postJson, saved, text } from './support.js'

const id = { type: 'integer', minimum: 1 }
const ORDER = object({ customer: id, note: { ...text, minLength: 2 } }, ['customer'])
const lookup = (calls) => ({ customer: customerLookup(calls) })
const labels = (page) => page.all('[id$="--matches"] label').map((label) => label.text)
const status = (page) => page.find('[role=status]').text

t.test('search, pick, save', async (t) => {
  const app = await makeChoicesApp(t, ORDER, lookup)
  const blank = await Page.open(app)
  t.equal(blank.control('customer~search').getAttribute('type'), 'search')
  t.strictSame(app.takeCalls(), [])
  const missing = await blank.submit()
  t.strictSame(missing.summary, ['Customer: This field is required'])
  t.equal(missing.find('[id$="--summary"] a').getAttribute('href'), `#${missing.control('customer~search').id}`)

  const found = await blank.press('search:customer', { 'customer~search': ' <b> 3 ', note: 'x' })
  t.strictSame(app.takeCalls(), [['search', { text: '<b> 3', limit: 20, answers: {} }]])
  t.strictSame([found.status, found.summary, found.value('note')], [200, [], 'x'])
  t.strictSame(labels(found), ['Grace <b> 3', 'Grace <b> 30', 'Grace <b> 33', 'Grace <b> 36', 'Grace <b> 39'])
  t.equal(status(found), '5 matches for “<b> 3”')
  t.strictSame(found.all('[autofocus]'), [found.control('customer~search')])

  const rejected = await found.submit({ customer: '30' })
  t.strictSame([rejected.status, rejected.value('customer'), rejected.value('customer~search')], [422, '30', ' <b> 3 '])
  t.equal(labels(rejected).length, 5)
  t.strictSame(saved(app, await rejected.submit({ note: '' })), { customer: 30 })
})

t.test('the status says when there are more matches, or none', async (t) => {
  const app = await makeChoicesApp(t, ORDER, (calls) => ({ customer: { ...customerLookup(calls), limit: 3 } }))
  const search = async (typed) => (await Page.open(app)).press('search:customer', { 'customer~search': typed })
  t.equal(status(await search('Ada')), '3 or more matches for “Ada”. Type more to narrow the search')
  t.equal(status(await search('Ada 88')), '1 match for “Ada 88”')
  t.equal(status(await search('Zed')), 'Nothing matches “Zed”')
  app.takeCalls()
  await search('  ')
  await search(`a\0${'b'.repeat(500)}`)
  t.strictSame(app.takeCalls(), [['search', { text: `a ${'b'.repeat(198)}`, limit: 3, answers: {} }]])
})

t.test('a text that has not been searched for is never saved over', async (t) => {
  const app = await makeChoicesApp(t, ORDER, lookup, { initial: { customer: 2 } })
  const page = await Page.open(app)
  t.strictSame([labels(page), app.takeCalls()], [['Alan 2'], [['find', { values: [2], answers: {} }]]])
  const found = await page.submit({ 'customer~search': 'Ada 88' })
  t.strictSame([found.status, labels(found), found.value('customer')], [200, ['Alan 2', 'Ada 88'], '2'])
  const again = await found.submit({ customer: '88', 'customer~search': 'Ada 85' })
  t.strictSame([labels(again), again.value('customer'), app.received], [['Ada 88', 'Ada 85'], '88', undefined])
  t.strictSame(saved(app, await found.submit()), { customer: 2 }, 'the user has seen the matches, and keeps the choice')
})

t.test('find is the guard, and gets only valid values of the field’s type', async (t) => {
  const app = await makeChoicesApp(t, ORDER, lookup)
  for (const customer of ['91', '0', '1.5', 'abc', '"1"', '[1]', '{"$ne":1}', 'null', '9007199254740993', '1e999']) {
    const page = await Page.post(app, { customer })
    t.strictSame([page.summary, offered(page, 'customer')], [['Customer: Choose one of the options'], []], customer)
  }
  t.equal((await Page.post(app, { customer: '91', 'customer~was': '91', '~shown': '' })).status, 422)
  t.equal((await Page.post(app, { 'customer~was': '91', '~shown': '' })).status, 422)
  t.match((await postJson(app, { customer: 91 })).json(), { statusCode: 400, message: /customer must be equal/ })
  t.strictSame(new Set(app.takeCalls().flatMap(([, { values }]) => values)), new Set([91]))
  t.strictSame(saved(app, await postJson(app, { customer: 90 })), { customer: 90 })
})

t.test('a find that returns other rows vouches only for those, in the field’s type', async (t) => {
  const find = () => [{ value: 7n, label: 'Seven' }, { value: '8' }]
  const app = await makeChoicesApp(t, ORDER, () => ({ customer: { search: find, find } }))
  for (const customer of [7, 8]) t.strictSame(saved(app, await Page.post(app, { customer })), { customer })
  t.equal((await Page.post(app, { customer: 9 })).status, 422)
})

t.test('a stored value that find no longer returns can stay, and an optional one can be cleared', async (t) => {
  const schema = object({ customer: { type: ['integer', 'null'] } })
  const app = await makeChoicesApp(t, schema, lookup, { initial: { customer: 500 } })
  const page = await Page.open(app)
  t.strictSame(labels(page), ['None', '500'])
  t.strictSame(saved(app, await page.submit()), { customer: 500 })
  t.strictSame(saved(app, await postJson(app, { customer: 500 })), { customer: 500 })
  t.strictSame(saved(app, await page.submit({ customer: '' })), { customer: null })
  const cleared = await page.press('search:customer', { customer: '' })
  t.strictSame(saved(app, await cleared.submit()), { customer: null })
})

t.test('several choices gather over several searches', async (t) => {
  const schema = object({ customer: { type: 'array', items: id, maxItems: 3 } })
  const app = await makeChoicesApp(t, schema, lookup, { initial: { customer: [5, 1] } })
  const first = await (await Page.open(app)).submit({ 'customer~search': 'Ada 88' })
  t.strictSame(labels(first), ['Alan 5', 'Ada 1', 'Ada 88'])
  const second = await first.submit({ customer: ['5', '88'], 'customer~search': 'Alan 89' })
  t.strictSame(labels(second), ['Alan 5', 'Ada 88', 'Alan 89'])
  t.strictSame(saved(app, await second.submit({ customer: ['5', '88', '89'] })), { customer: [5, 88, 89] })
  t.strictSame(saved(app, await second.submit({ customer: null })), { customer: [] })
  for (const forged of ['91', 'abc']) {
    const page = await second.submit({ customer: ['88', forged] })
    t.strictSame([page.summary, page.values('customer')], [['Customer: Choose one of the options'], ['88']])
  }
  t.equal((await postJson(app, { customer: [5, 91] })).statusCode, 400)
  const emptied = await second.press('search:customer', { customer: null, 'customer~search': '' })
  t.strictSame(saved(app, await emptied.submit()), { customer: [] })
})

t.test('in rows, with dependsOn', async (t) => {
  const schema = object({
    lines: { type: 'array', items: object({ country: PLACE.country, customer: id }, ['country']) },
  })
  const lines = [1, 2, 3, 1].map((customer) => ({ country: customer % 2 ? 'de' : 'fr', customer }))
  const choices = (calls) => ({ 'lines.*.customer': customerLookup(calls, ['lines.*.country']) })
  const app = await makeChoicesApp(t, schema, choices, { initial: { lines } })
  const page = await Page.open(app)
  t.strictSame(app.takeCalls(), [
    ['find', { values: [1, 3], answers: { 'lines.*.country': 'de' } }],
    ['find', { values: [2], answers: { 'lines.*.country': 'fr' } }],
  ])
  t.strictSame(saved(app, await page.submit()), { lines })
  const changed = await page.submit({ 'lines.0.country': 'fr', 'lines.0.customer~search': 'Ada 8' })
  t.strictSame([changed.values('lines.0.customer'), offered(changed, 'lines.0.customer')], [[], ['82', '88']])
  t.equal(changed.value('lines.3.customer'), '1')
  const moved = await changed.press('down:lines.0', { 'lines.0.customer': '88' })
  t.equal(moved.value('lines.1.customer~search'), 'Ada 8')
  t.strictSame(saved(app, await moved.submit()).lines[1], { country: 'fr', customer: 88 })
  const early = await (await page.press('add:lines')).submit({ 'lines.4.customer~search': 'Ada' })
  t.equal(early.find('#form-lines-4-customer--status').text, 'Answer this first: Country')
})

t.test('one post makes at most ten searches, and the rest wait for the next', async (t) => {
  const schema = object({ lines: { type: 'array', items: object({ customer: id }) } })
  const lines = Array.from({ length: 15 }, () => ({ customer: 1 }))
  const choices = (calls) => ({ 'lines.customer': customerLookup(calls) })
  const app = await makeChoicesApp(t, schema, choices, { initial: { lines } })
  const texts = Object.fromEntries(lines.map((_, index) => [`lines.${index}.customer~search`, String(index)]))
  const searched = () => app.takeCalls().flatMap(([name, details]) => (name === 'search' ? details.text : []))
  const first = await (await Page.open(app)).press('search:lines.14.customer', texts)
  t.strictSame(searched(), ['0', '1', '2', '3', '4', '5', '6', '7', '8', '14'])
  const second = await first.submit()
  t.strictSame([searched().slice(-5), app.received], [['9', '10', '11', '12', '13'], undefined])
  t.ok(saved(app, await second.submit()))
})

t.test('a read-only lookup shows its label, and a disabled one keeps its value', async (t) => {
  const initial = { customer: 2 }
  const readOnly = await makeChoicesApp(t, object({ customer: { ...id, readOnly: true } }), lookup, { initial })
  const page = `<%~ renderForm(it.form, () => { %><%~ formField('customer', { disabled: true }) %><% }) %>`
  const disabled = await makeChoicesApp(t, object({ customer: id }), lookup, { initial, page })
  for (const app of [readOnly, disabled]) {
    const shown = await Page.open(app)
    t.ok(labels(shown).includes('Alan 2'))
    t.equal(shown.control('customer~search'), undefined)
    t.strictSame(saved(app, await shown.submit()), initial)
  }
})

t.test('in a GET form, whose handler draws it again', async (t) => {
  const app = await makeApp(t, { templates: { page: `${WHOLE_FORM}<output><%= JSON.stringify(it.query) %></output>` } })
  const options = { schema: { querystring: object({ customer: id }) }, form: { view: 'page', choices: lookup([]) } }
  app.get('/', options, (request, reply) => reply.view('page', { form: request.form, query: request.query }))
  t.strictSame(labels(await Page.open(app, '/?customer=2')), ['None', 'Alan 2'])
  const found = await (await Page.open(app)).submit({ 'customer~search': 'Ada 88' })
  t.equal((await found.submit({ customer: '88' })).find('output').text, '{"customer":88}')
  t.equal((await app.inject('/?customer=91')).statusCode, 422)
})

t.test('in production, one user’s matches are never another’s', async (t) => {
  const app = await makeChoicesApp(t, ORDER, lookup, { production: true })
  for (const name of ['Ada 88', 'Alan 89']) {
    const found = await (await Page.open(app)).submit({ 'customer~search': name })
    t.strictSame([labels(found), found.value('customer~search')], [[name], name])
  }
})

t.test('the functions get the parameters of the form’s own route', async (t) => {
  const app = await makeApp(t, { templates: { page: WHOLE_FORM } })
  const find = (request, { values }) => values.map((value) => ({ value, label: `Of shop ${request.params.shop}` }))
  const form = {
    view: 'page',
    name: 'order',
    initial: () => ({ customer: 1 }),
    choices: { customer: { search: find, find } },
  }
  app.post('/:shop', { schema: { body: ORDER }, form }, () => 'Saved')
  app.get('/', async (_request, reply) =>
    reply.view('page', { form: await reply.form('order', { params: { shop: 7 } }) }),
  )
  t.strictSame(labels(await Page.open(app)), ['Of shop 7'])
})
