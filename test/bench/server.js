// One contender, in a process of its own so that no other shapes its compiled code.
import formbody from '@fastify/formbody'
import view from '@fastify/view'
import { Eta } from 'eta'
import Fastify from 'fastify'
import forms from '../../dist/plugin/index.js'
import { makeSchema, RECORDS } from './subject/form.js'
import { formsPackage } from './subject/peers.js'
import { localeOf, OWN_SITE, REAL_SITE, writtenData } from './subject/site.js'
import { makeViews } from './subject/templates.js'

const [contender, task, site = 'stock'] = process.argv.slice(2)
const views = makeViews()
const app = Fastify()
let served = 0
const nextRecord = () => RECORDS[served++ % RECORDS.length]
const saved = async (_request, reply) => reply.redirect('/done', 303)

async function registerPlugins() {
  if (contender === 'ours') {
    await app.register(forms, { views, ...(site === 'real' && REAL_SITE) })
  } else if (contender === 'own theme') {
    await app.register(forms, { views, ...OWN_SITE })
  } else {
    await app.register(view, { engine: { eta: new Eta() }, root: views })
    await app.register(formbody)
  }
}

const ROUTES = {
  async plain() {
    app.get('/', async (request, reply) => reply.view(`written-${site}`, writtenData(nextRecord(), request)))
    app.post('/', { schema: { body: makeSchema({ plain: true }) } }, saved)
  },
  async ours() {
    app.get('/', async (_request, reply) => reply.view('form', { form: await reply.form() }))
    // The other posts create a record, as the plain route's do.
    const form = task === 'get' || task === 'edit' ? { view: 'form', initial: nextRecord } : { view: 'form' }
    app.post('/', { schema: { body: makeSchema() }, form }, saved)
  },
  'own theme': () => ROUTES.ours(),
  async forms() {
    const { formFor, toHtml } = await formsPackage(site)
    app.get('/', async (request, reply) =>
      reply.view('peer', { html: toHtml(formFor(localeOf(request)).bind(nextRecord())) }),
    )
    app.post('/', (request, reply) => {
      formFor(localeOf(request)).handle(request.body, {
        success: () => saved(request, reply),
        other: (bound) => reply.code(422).view('peer', { html: toHtml(bound) }),
      })
    })
  },
}

async function serve() {
  await registerPlugins()
  await ROUTES[contender]()
  app.get('/hello', async (_request, reply) => reply.view('hello', { name: served++ }))
  await app.listen({ port: 0, host: '127.0.0.1' })
  let answers = 0
  app.server.on('request', () => answers++)
  process.on('message', () => {
    const { user, system } = process.cpuUsage()
    process.send({ answers, microseconds: user + system })
  })
  process.send(app.server.address().port)
  process.on('disconnect', () => process.exit())
}

async function startUp() {
  const schemas = Array.from({ length: 200 }, (_, index) => makeSchema({ plain: true, suffix: String(index) }))
  const start = performance.now()
  await registerPlugins()
  for (const [index, body] of schemas.entries()) {
    app.post(`/${index}`, { schema: { body }, ...(contender === 'ours' && { form: { view: 'form' } }) }, saved)
  }
  await app.ready()
  process.send(performance.now() - start, () => process.exit())
}

await (task === 'start-up' ? startUp() : serve())
