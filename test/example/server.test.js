import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { LONG_ONLY } from '../support/effort.js'
import { makeFolder } from './support.js'

const SERVER = fileURLToPath(new URL('../../example-app/dist/server.js', import.meta.url))

function start(t, PORT) {
  const folder = makeFolder()
  const data = join(folder.path, 'data')
  const child = spawn(process.execPath, [SERVER], { cwd: folder.path, env: { PORT, DATA_FOLDER: data } })
  const closed = once(child, 'close')
  t.teardown(() => {
    child.kill()
    return closed.then(folder.remove)
  })
  let errors = ''
  child.stderr.on('data', (chunk) => {
    errors += chunk
  })
  const printed = once(child.stdout, 'data').then(([line]) => /http:\S+/.exec(line)[0])
  const url = Promise.race([printed, closed.then(() => Promise.reject(new Error(errors)))])
  return { child, closed, data, url }
}

/** Holds a port of the loopback address, unless something else already does. */
async function occupy(t, port) {
  const server = createServer().listen(port, '127.0.0.1')
  t.teardown(() => server.close())
  await once(server, 'listening').catch((error) => t.equal(error.code, 'EADDRINUSE'))
  return server.address()?.port
}

t.test('it makes its database, prints its URL, serves the form, and stops cleanly', async (t) => {
  const { child, closed, data, url } = start(t, '0')
  t.match(await url, /^http:\/\/127\.0\.0\.1:\d+$/)
  t.match(await (await fetch(await url)).text(), '<h1>Sign up</h1>')
  t.ok(existsSync(join(data, 'conference.db')))
  child.kill()
  t.same(await closed, [0, null])
})

t.test('it takes a free port when the default is taken', LONG_ONLY, async (t) => {
  await occupy(t, 3000)
  const url = await start(t, undefined).url
  t.not(new URL(url).port, '3000')
  t.equal((await fetch(url)).status, 200)
})

t.test('it fails when the port that was asked for is taken', LONG_ONLY, async (t) => {
  await t.rejects(start(t, String(await occupy(t, 0))).url, /EADDRINUSE/)
})
