import assert from 'node:assert/strict'
import Fastify from 'fastify'
import forms from '../../dist/plugin/index.js'
import { makeSchema, postOf, RECORDS } from './subject/form.js'
import { makeViews } from './subject/templates.js'
import { interleave, median, processorTime } from './timing.js'

const headers = { 'content-type': 'application/x-www-form-urlencoded' }
const payload = postOf(RECORDS[0])

/** One form twice: with its schema on the route, and from data. The app's own cost of making that is left out. */
async function start() {
  const app = Fastify()
  await app.register(forms, { views: makeViews() })
  const source = { next: undefined }
  const routes = { static: { schema: { body: makeSchema() } }, data: { form: { schema: () => source.next() } } }
  for (const [name, route] of Object.entries(routes)) {
    app.get(`/${name}`, async (_request, reply) => reply.view('form', { form: await reply.form() }))
    app.post(`/${name}`, { ...route, form: { view: 'form', ...route.form } }, async () => 'Saved')
  }
  const requests = {
    GET: (url) => async () => assert.equal((await app.inject(url)).statusCode, 200),
    POST: (url) => async () =>
      assert.equal((await app.inject({ method: 'POST', url, headers, payload })).body, 'Saved'),
  }
  return { source, requests }
}

export async function measureFromData(report) {
  const { source, requests } = await start()
  const schema = makeSchema()
  source.next = () => ({ ...schema })
  for (const [method, request] of Object.entries(requests)) {
    const contenders = { data: processorTime(request('/data')), fixed: processorTime(request('/static')) }
    await interleave(contenders, 10)
    const { medians, ratio } = await interleave(contenders, 31)
    report(
      `${method}: a new but equal schema / a static one`,
      [medians.data, medians.fixed],
      'µs',
      ratio('data', 'fixed'),
    )
  }
  let count = 0
  for (const [method, request] of Object.entries(requests)) {
    const times = []
    for (let turn = 0; turn < 300; turn++) {
      const fresh = { ...makeSchema(), title: `Form ${count++}` }
      source.next = () => fresh
      const before = performance.now()
      await request('/data')()
      times.push(performance.now() - before)
    }
    report(`${method}: the first for a new schema / the aim`, [median(times), 10], 'ms', median(times) / 10)
  }
}
