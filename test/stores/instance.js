// One instance of an app: node instance.js <views> <uploads folder> <postgres or s3> <the store's port>
import { statSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import Fastify from 'fastify'
import forms from 'fastify-schema-forms'
import { postgresStore, s3Store } from 'fastify-schema-forms/stores'
import { BUCKET, postgresPool, s3Client } from './clients.js'

const [views, folder, service, port] = process.argv.slice(2)
const pool = service === 'postgres' && postgresPool(Number(port))
const store = pool ? postgresStore(pool) : s3Store(await s3Client(port), { bucket: BUCKET })
const properties = { photo: { type: 'string', format: 'binary' }, name: { type: 'string' } }
const schema = { body: { type: 'object', properties, required: ['name'] } }
const steps = ['photo', 'name'].map((name) => ({ name, fields: [name] }))

async function save({ body, headers }, reply) {
  const values = [body.name, body.photo && String(await body.photo.toBuffer())]
  const { rows } = await pool.query('INSERT INTO orders (name, photo) VALUES ($1, $2) RETURNING id', values)
  process.send({ saved: body.name })
  await sleep(Number(headers['x-delay'] ?? 0))
  return reply.redirect(`/orders/${rows[0].id}`, 303)
}

const app = Fastify()
await app.register(multipart)
await app.register(forms, { views, store, uploads: { folder, maxFileSize: 250_000_000 } })
for (const url of ['/', '/steps'])
  app.get(url, async (_request, reply) => reply.view('page', { form: await reply.form() }))
app.post('/', { schema, form: { view: 'page', once: true } }, save)
app.post('/steps', { schema, form: { view: 'page', once: true, steps, review: true } }, save)
app.post('/photo', { schema, form: { view: 'page' } }, async ({ body }) => String(statSync(body.photo.path).size))
app.get('/memory', async () => ({ now: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1_024 }))
await app.listen({ port: 0, host: '127.0.0.1' })
process.on('disconnect', () => process.exit())
process.send(app.server.address().port)
