import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import fastifyStatic from '@fastify/static'
import type { FastifyInstance } from 'fastify'
import { tailwindCss } from '../tailwind.js'

const { resolve } = createRequire(import.meta.url)
const govuk = resolve('govuk-frontend/dist/govuk/govuk-frontend.min.css')

const FROM_PACKAGES = {
  '/styles/plain.css': resolve('fastify-schema-forms/plain.css'),
  '/styles/bootstrap.css': resolve('bootstrap/dist/css/bootstrap.min.css'),
  '/styles/govuk.css': govuk,
  '/scripts/htmx.js': resolve('htmx.org/dist/htmx.min.js'),
}

export async function assetRoutes(app: FastifyInstance): Promise<void> {
  await app.register(fastifyStatic, {
    root: fileURLToPath(new URL('../../public', import.meta.url)),
    prefix: '/public/',
  })
  // GOV.UK's stylesheet looks here for its fonts.
  await app.register(fastifyStatic, { root: join(dirname(govuk), 'assets'), prefix: '/assets/', decorateReply: false })
  for (const [url, file] of Object.entries(FROM_PACKAGES)) {
    app.get(url, (_request, reply) => reply.sendFile(basename(file), dirname(file)))
  }
  app.get('/styles/tailwind.css', async (_request, reply) =>
    reply.type('text/css; charset=utf-8').send(await tailwindCss()),
  )
}
