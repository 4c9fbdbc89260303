import Database from 'libsql'
import { offered } from '../choices/support.js'
import { object, post, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const number = { type: 'integer' }

/** Runs a sample that declares a POST route, and adds the GET route at its URL. */
async function run(t, manual, holding, { url, view = 'page', page = WHOLE_FORM, ...given }) {
  const { app } = await manual.run(t, holding, { templates: { [view]: page }, given })
  app.addHook('onRequest', async (request) => Object.assign(request, { user: { isAdmin: 'admin' in request.query } }))
  return app.get(url, async (_request, reply) => reply.view(view, { form: await reply.form() }))
}

function storeOf(record) {
  const store = { record, get: () => store.record, save: (_id, body) => Object.assign(store, { record: body }) }
  return store
}

testPage('docs/access.md', (t, manual) => {
  t.test('only an admin sees the limit, or changes a price', async (t) => {
    const orders = storeOf({ creditLimit: 500, lines: [{ item: 'tea', price: 3 }] })
    const order = object({
      creditLimit: number,
      lines: { type: 'array', items: object({ item: text, price: number }) },
    })
    const app = await run(t, manual, 'isAdmin', { url: '/orders/:id', view: 'order', order, orders })
    await (await Page.open(app, '/orders/1?admin')).submit({ creditLimit: '600' })
    const page = await Page.open(app, '/orders/1')
    t.notOk(page.control('creditLimit'))
    await page.submit({ 'lines.0.item': 'jam', 'lines.0.price': '0' })
    t.strictSame(orders.record, { creditLimit: 600, lines: [{ item: 'jam', price: 3 }] })
  })
})

testPage('docs/buttons.md', (t, manual) => {
  t.test('each button does its own job', async (t) => {
    const [talks, drafts] = [new Map(), new Map()].map((map) => Object.assign(map, { save: map.set }))
    const talk = object({ title: text, minutes: number }, ['title'])
    const page = manual.template('submitButton')
    const app = await run(t, manual, 'const intents', { url: '/talks/:id', view: 'talk', page, talk, talks, drafts })
    const buttons = (await Page.open(app, '/talks/1')).all('button:not([hidden])')
    t.strictSame(
      buttons.map(({ text }) => text),
      ['Publish', 'Save as draft'],
    )
    const press = (intent, values) => post(app, { ...values, '~intent': intent }, { url: '/talks/1' })
    await press('draft', { minutes: '5' })
    t.equal((await press('another', { title: 'Tea' })).headers.location, '/talks/new')
    t.strictSame([drafts.get('1'), talks.get('1')], [{ minutes: 5 }, { title: 'Tea' }])
    t.match([(await press('delete')).body, talks.size], ['Delete this talk?', 1])
    await press('delete', { '~confirmed': 'delete' })
    t.equal(talks.size, 0)
  })
})

testPage('docs/choices.md', (t, manual) => {
  const open = async (t, url, given) =>
    Page.open(await run(t, manual, `'${url}'`, { url, save: (request) => request.body, ...given }), url)

  t.test('a list from the database', async (t) => {
    const page = await open(t, '/task', {
      task: object({ teamId: number }),
      teams: { of: () => [{ id: 7, name: 'Sales' }] },
    })
    t.equal(page.find('option[value=7]').text, 'Sales')
    t.strictSame(
      [(await page.submit({ teamId: '7' })).html, (await page.submit({ teamId: '8' })).status],
      ['{"teamId":7}', 422],
    )
  })

  t.test('choices that depend on an answer', async (t) => {
    const page = await open(t, '/address', {
      address: object({ country: text, region: text, city: text }, ['country', 'region']),
      regionsOf: (country) => [`North ${country}`],
      citiesOf: (region) => [`Capital of ${region}`],
    })
    const regions = await page.submit({ country: 'Wales' })
    t.strictSame(offered(await regions.submit({ region: 'North Wales' }), 'city'), ['Capital of North Wales'])
  })

  t.test('in rows', async (t) => {
    const line = object({ category: { enum: ['tea', 'cake'] }, product: text }, ['category'])
    const page = await open(t, '/basket', {
      basket: object({ lines: { type: 'array', items: line, minItems: 1 } }, ['lines']),
      productsIn: (category) => [`Green ${category}`],
    })
    t.strictSame(offered(await page.submit({ 'lines.0.category': 'tea' }), 'lines.0.product'), ['Green tea'])
  })

  t.test('a lookup', async (t) => {
    const db = new Database(':memory:')
    db.exec(
      "CREATE TABLE customers (id INTEGER PRIMARY KEY, name); INSERT INTO customers VALUES (1, 'Ada'), (2, 'Alan')",
    )
    const page = await open(t, '/order', { db, order: object({ customerId: number }) })
    const matches = await page.submit({ 'customerId~search': 'LAN' })
    t.strictSame(offered(matches, 'customerId'), ['2'])
    t.equal((await matches.submit({ customerId: '2' })).html, '{"customerId":2}')
    t.equal((await matches.submit({ customerId: '3' })).status, 422)
  })
})

testPage('docs/conflicts.md', (t, manual) => {
  t.test('the first sample merges, and words a conflict as the manual does', async (t) => {
    const people = storeOf({ name: 'Ada', town: 'London' })
    const person = object({ name: text, town: text })
    const app = await run(t, manual, 'people.save', { url: '/people/:id', view: 'person', people, person })
    const page = await Page.open(app, '/people/1')
    await page.submit({ town: 'Paris' })
    t.equal((await page.submit({ name: 'Ada L' })).headers.location, '/people')
    t.strictSame(people.record, { name: 'Ada L', town: 'Paris' })
    t.match(manual.text, `> ${(await page.submit({ town: 'Bath' })).error('town')}\n`)
  })

  t.test('a version column catches a save between "initial" and the handler', async (t) => {
    const sqlite = new Database(':memory:')
    sqlite.exec("CREATE TABLE notes (id INTEGER, text TEXT, version INTEGER); INSERT INTO notes VALUES (1, 'a', 1)")
    let meanwhile = "UPDATE notes SET text = 'theirs', version = 2"
    const prepare = (sql) => {
      if (sql.startsWith('UPDATE')) {
        sqlite.exec(meanwhile)
        meanwhile = 'SELECT 1'
      }
      return sqlite.prepare(sql)
    }
    const app = await run(t, manual, 'UPDATE notes', { url: '/notes/:id', view: 'note', db: { prepare } })
    const rejected = await (await Page.open(app, '/notes/1')).submit({ text: 'own' })
    t.equal(rejected.status, 422)
    const conflict = await rejected.submit()
    t.match(conflict.error('text'), '“theirs”')
    t.equal((await conflict.submit()).headers.location, '/notes')
    t.hasStrict(sqlite.prepare('SELECT * FROM notes').get(), { text: 'own', version: 3 })
  })
})
