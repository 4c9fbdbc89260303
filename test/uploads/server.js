// A server for tests that measure or kill a process: node server.js <views> <uploads folder>
import multipart from '@fastify/multipart'
import Fastify from 'fastify'
import forms from 'fastify-schema-forms'

const [views, folder] = process.argv.slice(2)
const properties = { name: { type: 'string' }, photo: { type: 'string', format: 'binary' } }
const body = { type: 'object', properties, required: ['name'] }

const app = Fastify()
await app.register(multipart)
await app.register(forms, { views, uploads: { folder, maxFileSize: 250_000_000 } })
app.post('/', { schema: { body }, form: { view: 'page' } }, async (request) => request.body)
app.get('/memory', async () => ({ now: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1_024 }))
await app.listen({ port: 0, host: '127.0.0.1' })
process.on('disconnect', () => process.exit())
process.send(app.server.address().port)
