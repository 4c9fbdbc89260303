import { object, WHOLE_FORM } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { makeFolder } from '../uploads/support.js'

const body = object({ name: { type: 'string' } })
const templates = { order: WHOLE_FORM }
const show = async (_request, reply) => reply.view('order', { form: await reply.form() })

testPage('docs/instances.md', (t, manual) => {
  t.test('an order that is sent twice is saved once', async (t) => {
    const saved = []
    const given = { body, orders: { add: (order) => saved.push(order) } }
    const { app } = await manual.run(t, 'orders.add', {
      templates,
      given,
      plugin: { uploads: { folder: makeFolder(t) } },
    })
    const page = await Page.open(app.get('/orders', show), '/orders')
    for (const _ of [1, 2]) t.equal((await page.submit({ name: 'Ada' })).headers.location, '/orders/1')
  })

  t.test("the store uses the app's pool", async (t) => {
    const queries = []
    const pool = { query: async (text) => ({ rowCount: Math.sign(queries.push(text)), rows: [] }) }
    const { app } = await manual.run(t, 'postgresStore(pool)', { templates, given: { pool } })
    app.get('/', show).post('/', { schema: { body }, form: { view: 'order', once: true } }, () => 'Saved')
    t.equal((await (await Page.open(app)).submit({ name: 'Ada' })).html, 'Saved')
    t.match(queries[0], /^INSERT INTO "form_store"/)
  })
})
