// Sends each of the worst posts to a server in production mode, and prints what it cost. See docs/security.md.
//   node --max-old-space-size=256 test/load/worst.js [--json]
import { makeFormApp, object, post } from '../support/app.js'
import { ATTACKS, HONEST, postOf } from './worst-posts.js'

/** The largest post is often refused sooner than one that stays just within a limit, so several sizes are tried. */
const SIZES = { '10 kB': [[10_000]], '1 MiB': [[2 ** 20], [2 ** 20, 9_000], [2 ** 20, 1_600], [2 ** 20, 520]] }

const isTest = process.argv.includes('--json')
const RUNS = isTest ? 1 : 3

async function costOf(app, text) {
  const payload = Buffer.from(text)
  const runs = []
  for (let run = 0; run < RUNS; run++) {
    const before = process.cpuUsage()
    const { statusCode: status, rawPayload } = await post(app, payload)
    const { user, system } = process.cpuUsage(before)
    runs.push({ status, bytes: rawPayload.length, ms: Math.round((user + system) / 1_000) })
  }
  return runs.sort((a, b) => a.ms - b.ms)[RUNS >> 1]
}

async function withApp(schema, use) {
  const teardowns = []
  const scope = { teardown: (action) => teardowns.push(action) }
  await use(await makeFormApp(scope, object({ l: schema }), { production: true, fastify: { logger: false } }))
  for (const action of teardowns) await action()
}

const results = []
for (const [post, attack] of Object.entries(ATTACKS)) {
  await withApp(attack.schema, async (app) => {
    for (const [size, bounds] of Object.entries(SIZES)) {
      const costs = []
      for (const payload of new Set(bounds.map((bound) => postOf(attack, ...bound))))
        costs.push(await costOf(app, payload))
      results.push({ post, size, isHonest: attack.isHonest === true, ...costs.sort((a, b) => b.ms - a.ms)[0] })
    }
  })
}
await withApp(HONEST.schema, async (app) => {
  const payload = HONEST.payload(true)
  const size = `${Math.round(payload.length / 1_000)} kB`
  results.push({ post: '1,000 rows of four fields', size, isHonest: true, ...(await costOf(app, payload)) })
})

if (isTest) console.log(JSON.stringify(results))
else console.table(results)
