import { fork } from 'node:child_process'
import { once } from 'node:events'
import { createServer, request } from 'node:http'
import { makeViews, WHOLE_FORM } from '../support/app.js'
import { makeFolder } from '../uploads/support.js'
import { HOST } from './clients.js'

/** What `Page` needs of an app, for a server on loopback. */
function remote(port) {
  const origin = `http://${HOST}:${port}`
  async function inject({ url, method, headers, payload }) {
    const response = await fetch(origin + url, { method, headers, body: payload, redirect: 'manual' })
    return { statusCode: response.status, headers: Object.fromEntries(response.headers), body: await response.text() }
  }
  return { origin, inject }
}

/** A process with an uploads folder of its own. */
export async function startInstance(t, service, storePort) {
  const args = [makeViews(t, { page: WHOLE_FORM }), makeFolder(t), service, storePort]
  const child = fork(new URL('instance.js', import.meta.url), args, { execArgv: [], env: { NODE_ENV: 'production' } })
  t.teardown(() => child.kill())
  const [port] = await once(child, 'message')
  return { child, served: 0, ...remote(port) }
}

/** Gives each request to the next instance that is alive. */
export async function startProxy(t, instances) {
  let turn = 0
  const server = createServer((incoming, outgoing) => {
    const alive = instances.filter(({ child }) => !child.killed)
    const instance = alive[turn++ % alive.length]
    instance.served++
    const { method, headers, url } = incoming
    const forwarded = request(instance.origin + url, { method, headers }, (response) =>
      response.pipe(outgoing.writeHead(response.statusCode, response.headers)),
    )
    incoming.pipe(forwarded).on('error', () => outgoing.writeHead(502).end())
  })
  await once(server.listen(0, HOST), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  return { server, listeningOrigin: `http://${HOST}:${server.address().port}`, ...remote(server.address().port) }
}
