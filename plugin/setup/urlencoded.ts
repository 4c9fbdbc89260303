import formbody from '@fastify/formbody'
import { parse } from 'fast-querystring'
import { errorCodes, type FastifyInstance } from 'fastify'
import type { PluginOptions } from '../options/plugin-options.js'
import { existingContext } from '../request/context.js'
import { URLENCODED } from '../routes/media-types.js'

/** Sets up the parsing of urlencoded posts, unless the app has. */
export async function setUpUrlencoded(app: FastifyInstance, { urlencoded = 'all' }: PluginOptions): Promise<void> {
  if (app.hasContentTypeParser(URLENCODED)) return
  if (urlencoded === 'all') {
    await app.register(formbody)
    return
  }
  // By a pattern, so that a scope of the app's can still register a formbody of its own, which then comes first.
  app.addContentTypeParser(new RegExp(`^${URLENCODED}(?:;|$)`), { parseAs: 'buffer' }, (request, body, done) => {
    if (existingContext(request)?.payload) done(null, parse(body.toString()))
    else done(request.is404 ? null : new errorCodes.FST_ERR_CTP_INVALID_MEDIA_TYPE())
  })
}
