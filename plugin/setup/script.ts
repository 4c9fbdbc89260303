import { gzipSync } from 'node:zlib'
import type { FastifyInstance } from 'fastify'
import { TAGS_ATTRIBUTE } from '../../schemas/post/tags.js'
import { digest } from '../../schemas/support/digest.js'
import { BROWSER_SCRIPTS } from '../../views/index.js'

const FOR_GOOD = 'public, max-age=31536000, immutable'

function fileOf(text: string): { text: string; version: string; zipped: Buffer } {
  return { text, version: digest(text), zipped: gzipSync(text, { level: 9 }) }
}

/**
 * Fetches the chips once a page has a TagsInput, which a round may be the first to bring. It is no part of the bundle,
 * where an app's bundler would try to follow the `import()`. It goes first, since the bundle may start at once.
 */
function loaderOf(address: string): string {
  const load = `document.querySelector("[${TAGS_ATTRIBUTE}]")&&import(${JSON.stringify(address)})`
  return `for(const e of["forms:ready","forms:round-end"])addEventListener(e,()=>${load});`
}

/** Serves the browser script at `path`, and its chips there with `?tags`. Gives its address, which changes with its text. */
export function serveScript(app: FastifyInstance, path: string): string {
  const tags = fileOf(BROWSER_SCRIPTS.tags)
  const url = app.prefix.replace(/\/$/, '') + path
  // Relative, so that it holds behind a proxy that adds to the path.
  const main = fileOf(loaderOf(`.${url.slice(url.lastIndexOf('/'))}?tags=${tags.version}`) + BROWSER_SCRIPTS.main)
  // Sibling scopes that each register the plugin may share one path.
  if (!app.hasRoute({ method: 'GET', url })) {
    app.get<{ Querystring: { v?: string; tags?: string } }>(
      path,
      { schema: { hide: true } as object },
      ({ query, headers }, reply) => {
        const { text, version, zipped } = query.tags === undefined ? main : tags
        const etag = `W/"${version}"`
        // During an upgrade, an old server must not have its script kept under the new version.
        const caching = (query.tags ?? query.v) === version ? FOR_GOOD : 'no-cache'
        reply.headers({ 'cache-control': caching, etag, vary: 'Accept-Encoding' })
        if (headers['if-none-match']?.includes(etag)) return reply.code(304).send()
        reply.type('text/javascript; charset=utf-8')
        const takesGzip = /\bgzip\b(?!;q=0(?:\.0*)?(?:,|$))/.test(String(headers['accept-encoding']))
        return takesGzip ? reply.header('content-encoding', 'gzip').send(zipped) : reply.send(text)
      },
    )
  }
  return `${url}?v=${main.version}`
}
