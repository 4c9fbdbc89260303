import { readFileSync } from 'node:fs'
import Database from 'libsql'
import t from 'tap'
import { makeApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import { offered, text } from './support.js'

t.test('the samples of the manual', async (t) => {
  const app = await makeApp(t, { templates: { page: WHOLE_FORM } })
  const db = new Database(':memory:')
  db.exec("CREATE TABLE customers (id INTEGER PRIMARY KEY, name); INSERT INTO customers VALUES (1, 'Ada'), (2, 'Alan')")
  const line = object({ category: { enum: ['tea', 'cake'] }, product: text }, ['category'])
  const names = {
    app,
    db,
    address: object({ country: text, region: text, city: text }, ['country', 'region']),
    basket: object({ lines: { type: 'array', items: line, minItems: 1 } }, ['lines']),
    order: object({ customerId: { type: 'integer' } }),
    regionsOf: (country) => [`North ${country}`],
    citiesOf: (region) => [`Capital of ${region}`],
    productsIn: (category) => [`Green ${category}`],
    save: (request) => JSON.stringify(request.body),
  }
  const manual = readFileSync(new URL('../../docs/choices.md', import.meta.url), 'utf8')
  for (const sample of manual.match(/(?<=```js\n).*?(?=```)/gs))
    new Function(...Object.keys(names), sample)(...Object.values(names))
  for (const url of ['/address', '/basket', '/order'])
    app.get(url, async (_request, reply) => reply.view('page', { form: await reply.form() }))

  const regions = await (await Page.open(app, '/address')).submit({ country: 'Wales' })
  t.strictSame(offered(await regions.submit({ region: 'North Wales' }), 'city'), ['Capital of North Wales'])
  const products = await (await Page.open(app, '/basket')).submit({ 'lines.0.category': 'tea' })
  t.strictSame(offered(products, 'lines.0.product'), ['Green tea'])
  const matches = await (await Page.open(app, '/order')).submit({ 'customerId~search': 'LAN' })
  t.strictSame(offered(matches, 'customerId'), ['2'])
  t.equal((await matches.submit({ customerId: '2' })).html, '{"customerId":2}')
  t.equal((await matches.submit({ customerId: '3' })).status, 422)
})
