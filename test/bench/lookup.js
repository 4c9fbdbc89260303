import assert from 'node:assert/strict'
import Fastify from 'fastify'
import Database from 'libsql'
import forms from '../../dist/plugin/index.js'
import { makeViews } from './subject/templates.js'
import { interleave, processorTime } from './timing.js'

const SIZES = [1_000_000, 100]
const ORDER = { type: 'object', properties: { customerId: { type: 'integer' } }, required: ['customerId'] }

/** Names of equal length, so that both tables give pages of about the same size. */
const nameOf = (id) => `Customer ${String(id).padStart(7, '0')}`

function openCustomers(size) {
  const db = new Database(':memory:')
  db.exec(`CREATE TABLE customers (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
    WITH RECURSIVE ids(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM ids WHERE id < ${size})
    INSERT INTO customers SELECT id, printf('Customer %07d', id) FROM ids;
    CREATE INDEX by_name ON customers (name)`)
  const select = (where) => db.prepare(`SELECT id AS value, name AS label FROM customers WHERE ${where}`)
  const matching = select('name >= ? AND name < ? ORDER BY name LIMIT ?')
  const withIds = select('id IN (SELECT value FROM json_each(?))')
  return {
    search: (_request, { text, limit }) => matching.all([text, `${text}\uffff`, limit]),
    find: (_request, { values }) => withIds.all([JSON.stringify(values)]),
  }
}

/** Each kind of request, for customers from all over the table. Each checks its answer. */
async function requestsFor(size) {
  const app = Fastify()
  await app.register(forms, { views: makeViews() })
  const initial = (request) => ({ customerId: Number(request.params.id) })
  const form = { view: 'form', initial, choices: { customerId: openCustomers(size) } }
  app.get('/:id', async (_request, reply) => reply.view('form', { form: await reply.form() }))
  app.post('/:id', { schema: { body: ORDER }, form }, async (request) => `Saved ${request.body.customerId}`)
  const headers = { 'content-type': 'application/x-www-form-urlencoded' }
  const post = (values) => app.inject({ method: 'POST', url: '/1', headers, payload: `${new URLSearchParams(values)}` })
  let turn = 0
  const checked = (send) => async () => {
    const id = 1 + ((turn++ * 7919) % (size - 1))
    const [response, expected] = await send(id)
    assert.ok(response.body.includes(expected))
  }
  return {
    page: checked(async (id) => [await app.inject(`/${id}`), nameOf(id)]),
    post: checked(async (id) => [await post({ customerId: id }), `Saved ${id}`]),
    search: checked(async (id) => [await post({ 'customerId~search': nameOf(id).slice(0, -1) }), nameOf(id)]),
  }
}

export async function measureLookup(report) {
  const [large, small] = [await requestsFor(SIZES[0]), await requestsFor(SIZES[1])]
  for (const name of Object.keys(large)) {
    const contenders = { large: processorTime(large[name]), small: processorTime(small[name]) }
    await interleave(contenders, 5)
    const { medians, ratio } = await interleave(contenders, 21)
    const title = `Lookup, ${name}: ${SIZES.join(' / ')} customers`
    report(title, [medians.large, medians.small], 'µs', ratio('large', 'small'))
  }
}
