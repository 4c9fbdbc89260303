import { EventEmitter, once } from 'node:events'
import { createServer, request as httpRequest } from 'node:http'
import { buffer } from 'node:stream/consumers'

const BAD_GATEWAY = '<!DOCTYPE html><title>Bad gateway</title><h1>Bad gateway</h1>'

/**
 * A real proxy on loopback, in front of an app. It passes each request on at once, and can then hold the answer until
 * the test lets it go, fails it or drops the connection. `proxy.posts` lists what the browser posted.
 */
export async function startProxy(t, app) {
  if (!app.server.listening) await app.listen({ port: 0, host: '127.0.0.1' })
  const events = new EventEmitter()
  const held = []
  let isHolding = false
  const proxy = {
    posts: [],
    /** If set, it is given each post in place of holding it. */
    onPost: undefined,
    /** Holds the answer to each post from now on. */
    hold() {
      isHolding = true
    },
    /** Waits for the next answer that is held. */
    async next() {
      while (held.length === 0) await once(events, 'held')
      return held.shift()
    },
    /** Lets go of all that are held, the newest first, and holds no more. */
    release() {
      isHolding = false
      for (const exchange of held.splice(0).reverse()) exchange.pass()
    },
  }

  const server = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming
    const body = await buffer(incoming).catch(() => undefined)
    if (!body) return
    const upstream = httpRequest(app.listeningOrigin + url, { method, headers, agent: false }).end(body)
    const isRound = 'forms-round' in headers
    const post = method === 'POST' || isRound ? { isRound, body: body.toString('latin1'), url } : undefined
    if (post) proxy.posts.push(post)
    const [answer] = await once(upstream, 'response').catch(() => [])
    const text = answer && (await buffer(answer).catch(() => undefined))
    if (!text) return outgoing.destroy()
    // Chromium would send a request again if a connection that it had used before were dropped.
    const pass = () => outgoing.writeHead(answer.statusCode, { ...answer.headers, connection: 'close' }).end(text)
    const fail = (status = 502, more = {}) =>
      outgoing.writeHead(status, { 'content-type': 'text/html', connection: 'close', ...more }).end(BAD_GATEWAY)
    const exchange = { ...post, pass, fail, drop: () => outgoing.destroy(), isAwaited: () => !outgoing.destroyed }
    if (post && proxy.onPost) proxy.onPost(exchange)
    else if (post && isHolding) events.emit('held', held.push(exchange))
    else pass()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  // `useBrowser` opens anything that looks like an app that listens.
  return Object.assign(proxy, { server, listeningOrigin: `http://127.0.0.1:${server.address().port}` })
}
