import { gzipSync } from 'node:zlib'
import type { FastifyInstance } from 'fastify'
import { digest } from '../../schemas/support/digest.js'
import { BROWSER_SCRIPT } from '../../views/index.js'

const FOR_GOOD = 'public, max-age=31536000, immutable'

/** Serves the browser script at `path`. Gives its address, which changes with its text. */
export function serveScript(app: FastifyInstance, path: string): string {
  const version = digest(BROWSER_SCRIPT)
  const etag = `W/"${version}"`
  const zipped = gzipSync(BROWSER_SCRIPT, { level: 9 })
  const url = app.prefix.replace(/\/$/, '') + path
  // Sibling scopes that each register the plugin may share one path.
  if (!app.hasRoute({ method: 'GET', url })) {
    app.get<{ Querystring: { v?: string } }>(
      path,
      { schema: { hide: true } as object },
      ({ query, headers }, reply) => {
        // During an upgrade, an old server must not have its script kept under the new version.
        reply.headers({ 'cache-control': query.v === version ? FOR_GOOD : 'no-cache', etag, vary: 'Accept-Encoding' })
        if (headers['if-none-match']?.includes(etag)) return reply.code(304).send()
        reply.type('text/javascript; charset=utf-8')
        const takesGzip = /\bgzip\b(?!;q=0(?:\.0*)?(?:,|$))/.test(String(headers['accept-encoding']))
        return takesGzip ? reply.header('content-encoding', 'gzip').send(zipped) : reply.send(BROWSER_SCRIPT)
      },
    )
  }
  return `${url}?v=${version}`
}
