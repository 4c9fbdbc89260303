// Sends each of the worst posts to a server in production mode, and prints what it cost. See docs/security.md.
//   node --max-old-space-size=256 test/load/worst.js [--json] [a pattern for the posts' names]
import { setTimeout as sleep } from 'node:timers/promises'
import { makeFormApp, object, post, withTeardown } from '../support/app.js'
import { BODIES, dataOf, ENCODINGS, inChunks, makeBodyApp, ROUTES } from './worst-bodies.js'
import { ATTACKS, HONEST, postOf } from './worst-posts.js'

/** The largest post is often refused sooner than one that stays just within a limit, so several sizes are tried. */
const SIZES = { '10 kB': [[10_000]], '1 MiB': [[2 ** 20], [2 ** 20, 9_000], [2 ** 20, 1_600], [2 ** 20, 520]] }

const isTest = process.argv.includes('--json')
const wanted = new RegExp(process.argv.slice(2).find((argument) => argument !== '--json') ?? '')
const among = (posts) => Object.entries(posts).filter(([name]) => wanted.test(name))
const RUNS = isTest ? 1 : 3

/** Likewise for the number of rows in a body. */
const COUNTS = [1_500, 9_900]

/** The app's calls in the current request. */
let calls

function called(name, answer) {
  calls[name]++
  return answer
}

async function costOf(send) {
  const runs = []
  for (let run = 0; run < RUNS; run++) {
    // `inject` holds on to the last response until the event loop turns.
    await sleep(1)
    calls = { list: 0, search: 0 }
    const before = process.cpuUsage()
    const { statusCode: status, rawPayload } = await send()
    const { user, system } = process.cpuUsage(before)
    runs.push({ status, bytes: rawPayload.length, ms: Math.round((user + system) / 1_000), ...calls })
  }
  return runs.sort((a, b) => a.ms - b.ms)[RUNS >> 1]
}

function costOfPost(app, text) {
  const payload = Buffer.from(text)
  return costOf(() => post(app, payload))
}

function withApp(schema, use) {
  const options = { production: true, fastify: { logger: false } }
  return withTeardown(async (scope) => use(await makeFormApp(scope, object({ l: schema }), options)))
}

const results = []
for (const [post, attack] of among(ATTACKS)) {
  await withApp(attack.schema, async (app) => {
    for (const [size, bounds] of Object.entries(SIZES)) {
      const costs = []
      for (const payload of new Set(bounds.map((bound) => postOf(attack, ...bound))))
        costs.push(await costOfPost(app, payload))
      results.push({ post, size, ...costs.sort((a, b) => b.ms - a.ms)[0] })
    }
  })
}
for (const [post, honest] of among({ '1,000 rows of four fields': HONEST }))
  await withApp(honest.schema, async (app) => {
    const payload = honest.payload(true)
    const size = `${Math.round(payload.length / 1_000)} kB`
    results.push({ post, size, ...(await costOfPost(app, payload)) })
  })

for (const [name, body] of among(BODIES)) {
  for (const [routeName, route] of Object.entries(ROUTES)) {
    await withTeardown(async (scope) => {
      const app = await makeBodyApp(scope, body, route, called)
      for (const encoding of body.only ? [body.only] : route.encodings) {
        for (const count of COUNTS) {
          const request = { method: 'POST', url: '/', ...ENCODINGS[encoding](dataOf(body, count), route.notes) }
          const payload = () => (encoding === 'multipart' ? inChunks(request.payload) : request.payload)
          const cost = await costOf(() => app.inject({ ...request, payload: payload() }))
          results.push({ post: `${name}: ${routeName}`, size: `${count} as ${encoding}`, ...cost })
        }
      }
    })
  }
}

if (isTest) console.log(JSON.stringify(results))
else console.table(results)
