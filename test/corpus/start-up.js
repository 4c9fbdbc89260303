// How much more processor time each form of `services` needs, up to its first page, than plain Fastify needs to boot it.
import Fastify from 'fastify'
import { readCases, serve } from './measure.js'

const ALLOWED_MS = 1000

async function milliseconds(work) {
  const before = process.cpuUsage()
  const app = await work()
  const { user, system } = process.cpuUsage(before)
  await app.close()
  return (user + system) / 1000
}

const extras = []
for (const { name, schema } of readCases('services')) {
  const plain = await milliseconds(async () => {
    const app = Fastify({ ajv: { customOptions: { strict: false, logger: false } } })
    await app.post('/', { schema: { body: schema } }, () => '').ready()
    return app
  })
  // `serve` has two routes with the form, so this errs on the high side.
  const withForm = await milliseconds(async () => {
    const { app } = await serve(schema)
    if ((await app.inject('/known')).statusCode !== 200) throw new Error(`${name} does not render`)
    return app
  })
  extras.push({ name, ms: Math.round(withForm - plain) })
}
extras.sort((a, b) => b.ms - a.ms)
console.log(`Extra time to the first page, of ${extras.length} forms: median ${extras[extras.length >> 1].ms} ms`)
console.table(extras.slice(0, 3))
if (extras[0].ms > ALLOWED_MS) process.exitCode = 1
