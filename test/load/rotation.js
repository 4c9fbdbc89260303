// What a request costs when sets of `access` rules take turns. See docs/access.md.
//   node --expose-gc test/load/rotation.js [--json]
import { makeFormApp, object, post, withTeardown } from '../support/app.js'

const NAMES = Array.from({ length: 20 }, (_, index) => `f${index}`)
const RECORD = Object.fromEntries(NAMES.map((name) => [name, 'text']))
const SCHEMA = object(Object.fromEntries(NAMES.map((name) => [name, { type: 'string', maxLength: 50 }])), NAMES)
const REQUESTS = 1_000

/** Each bit of the number locks a field. */
const rulesOf = (set) =>
  Object.fromEntries(NAMES.filter((_, bit) => (set >> bit) & 1).map((name) => [name, 'readOnly']))

async function costOf(scope, sets) {
  let turn = 0
  const form = { access: () => rulesOf(1 + (turn++ % sets)) }
  const app = await makeFormApp(scope, SCHEMA, { initial: RECORD, form, production: true, fastify: { logger: false } })
  const microseconds = async (send) => {
    for (let count = 0; count < REQUESTS; count++) await send()
    const before = process.cpuUsage()
    for (let count = 0; count < REQUESTS; count++) await send()
    const { user, system } = process.cpuUsage(before)
    return Math.round((user + system) / REQUESTS)
  }
  const costs = { post: await microseconds(() => post(app, RECORD)), page: await microseconds(() => app.inject('/')) }
  globalThis.gc()
  return { sets, ...costs, heapMB: Math.round(process.memoryUsage().heapUsed / 1e6) }
}

const results = []
for (const sets of [60, 60, 70, 1_000, 100_000]) results.push(await withTeardown((scope) => costOf(scope, sets)))
// The first round only warms the process up.
if (process.argv.includes('--json')) console.log(JSON.stringify(results.slice(1)))
else console.table(results.slice(1))
