// Runs in a process of its own, under a capped heap: node --expose-gc measure.js growth | memory <requests>
import { Agent, request } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import Fastify from 'fastify'
import forms from 'fastify-schema-forms'

const USUAL_ROWS = 10
const REPEATS = 7

const text = { type: 'string', minLength: 2 }
const row = {
  name: text,
  email: { type: 'string', format: 'email' },
  qty: { type: 'integer' },
  size: { enum: ['S', 'L'] },
}
const body = {
  type: 'object',
  properties: {
    lines: { type: 'array', items: { type: 'object', properties: row, required: Object.keys(row) } },
    labels: { type: 'object', additionalProperties: text },
  },
}
const ANSWERS = {
  valid: { name: 'Ann', email: 'ann@example.com', qty: '2', size: 'S' },
  invalid: { name: 'A', email: 'ann', qty: 'two', size: 'XL' },
}

const app = Fastify()
let atPeak = () => {}
await app.register(forms, {
  views: fileURLToPath(new URL('views', import.meta.url)),
  locale: ({ headers }) => headers['accept-language'],
})
app.addHook('onSend', (_request, _reply, _payload, done) => {
  atPeak()
  done()
})
app.get('/', async (_request, reply) => reply.view('page', { form: await reply.form() }))
app.post('/', { schema: { body }, form: { view: 'page' } }, async ({ body }) => `${body.lines?.length} rows`)
await app.listen({ port: 0, host: '127.0.0.1' })

const agent = new Agent({ keepAlive: true })
const target = { agent, host: '127.0.0.1', port: app.server.address().port }

function send(payload, { path = '/', locale = 'en' } = {}) {
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'accept-language': locale }
  return new Promise((resolve, reject) => {
    request({ ...target, path, headers, method: payload === undefined ? 'GET' : 'POST' }, (response) => {
      buffer(response).then((page) => resolve({ status: response.statusCode, page }), reject)
    })
      .on('error', reject)
      .end(payload)
  })
}

function heapInUse() {
  globalThis.gc()
  return process.memoryUsage().heapUsed
}

function rowsOf(count, answers) {
  const pairs = Array.from({ length: count }, (_, index) =>
    Object.entries(answers).map(([name, value]) => [`lines.${index}.${name}`, value]),
  )
  return new URLSearchParams(pairs.flat()).toString()
}

/** The median processor time, which other work on the machine disturbs less than it does the clock. */
async function millisecondsFor(payload) {
  const times = []
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const start = process.cpuUsage()
    await send(payload)
    const { user, system } = process.cpuUsage(start)
    times.push((user + system) / 1_000)
  }
  return times.sort((a, b) => a - b)[REPEATS >> 1]
}

async function growth() {
  const results = []
  for (const [kind, answers] of Object.entries(ANSWERS)) {
    for (let repeat = 0; repeat < 100; repeat++) await send(rowsOf(USUAL_ROWS, answers))
    for (const times of [1, 10, 100]) {
      const payload = rowsOf(USUAL_ROWS * times, answers)
      const ms = await millisecondsFor(payload)
      const idle = heapInUse()
      let heap
      atPeak = () => {
        heap = heapInUse() - idle
      }
      const { status, page } = await send(payload)
      atPeak = () => {}
      const errors = page.toString().split('aria-invalid="true"').length - 1
      results.push({ kind, times, status, posted: payload.length, page: page.length, errors, heap, ms })
    }
  }
  return results
}

/** Addresses, keys and locales keep changing, so that any cache by one of them would show. */
async function memory(requests) {
  const statuses = {}
  const heaps = []
  const payloads = [
    () => undefined,
    (n) => `lines.${n}.name=Ann&lines.${n}.email=a${n}@example.com&lines.${n}.qty=${n}&lines.${n}.size=S`,
    (n) => `labels.key${n}=x&unknown${n}=1&~form=k${n}`,
    (n) => `labels.key${n}=value&stray=${n}%`,
  ]
  let sent = 0
  for (let tenth = 1; tenth <= 10; tenth++) {
    const work = async () => {
      while (sent < (requests * tenth) / 10) {
        const n = sent++
        const locale = n % 101 === 0 ? `de-x-${n}` : 'en'
        const { status } = await send(payloads[n % payloads.length](n), { path: `/?visit=${n}`, locale })
        statuses[status] = (statuses[status] ?? 0) + 1
      }
    }
    await Promise.all(Array.from({ length: 16 }, work))
    heaps.push(heapInUse())
  }
  return { statuses, heaps }
}

const [mode, requests] = process.argv.slice(2)
console.log(JSON.stringify(await (mode === 'growth' ? growth() : memory(Number(requests)))))
agent.destroy()
await app.close()
