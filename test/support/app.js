import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import Fastify from 'fastify'
import forms from 'fastify-schema-forms'

export const WHOLE_FORM = '<%~ renderForm(it.form) %>'

export function htmlPage(body, head = '') {
  return `<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Test</title>${head}</head><body><main><h1>Test</h1>${body}</main></body></html>`
}

/** A temporary folder of templates, given as { name: text }. */
export function makeViews(t, templates = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'forms-views-'))
  t.teardown(() => rmSync(folder, { recursive: true, force: true }))
  for (const [name, text] of Object.entries(templates)) {
    const file = join(folder, `${name}.eta`)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, text)
  }
  return folder
}

/** A Fastify instance whose log lines are in `app.logs`, and its warnings and errors in `app.warnings()`. */
export function makeFastify(t, options = {}) {
  const logs = []
  const stream = { write: (line) => logs.push(JSON.parse(line)) }
  const app = Fastify({ logger: { level: 'info', stream }, forceCloseConnections: true, ...options })
  t.teardown(() => app.close())
  return Object.assign(app, { logs, warnings: () => logs.filter(({ level }) => level >= 40) })
}

/** Runs `start` as in production; the plugin reads the mode as it registers. */
export async function inProduction(start) {
  const before = process.env.NODE_ENV
  process.env.NODE_ENV = 'production'
  try {
    return await start()
  } finally {
    if (before === undefined) delete process.env.NODE_ENV
    else process.env.NODE_ENV = before
  }
}

/** An app with the plugin and these templates. `before` runs ahead of the plugin's registration. */
export async function makeApp(t, { templates, plugin, fastify, before, production } = {}) {
  const app = makeFastify(t, fastify)
  app.views = makeViews(t, templates)
  await before?.(app)
  const register = async () => await app.register(forms, { views: app.views, ...plugin })
  await (production ? inProduction(register) : register())
  return app
}

/**
 * An app with one form at "/". Its handler answers "Saved", and leaves what it got in `app.received` and
 * `app.changed`. `initial` is the record; `form` and `route` add to the options of the POST route.
 */
export async function makeFormApp(t, schema, { page = WHOLE_FORM, initial, form, route, handler, ...options } = {}) {
  const app = await makeApp(t, { ...options, templates: { page: htmlPage(page, options.head), ...options.templates } })
  app.received = undefined
  app.get('/', async (_request, reply) => reply.view('page', { form: await reply.form() }))
  const record = initial === undefined ? {} : { initial: () => structuredClone(initial) }
  app.post(
    '/',
    { schema: { body: schema }, form: { view: 'page', ...record, ...form }, ...route },
    (request, reply) => {
      app.received = request.body
      app.changed = request.form.changed
      return handler ? handler(request, reply) : 'Saved'
    },
  )
  return app
}

/** Posts like a form written by hand: an object (a list repeats its name), a list of pairs, or encoded text. */
export function post(app, values, { url = '/', headers } = {}) {
  const pairs = () =>
    Array.isArray(values)
      ? values
      : Object.entries(values).flatMap(([name, value]) => [value].flat().map((one) => [name, one]))
  const payload =
    typeof values === 'string' || Buffer.isBuffer(values) ? values : new URLSearchParams(pairs()).toString()
  return app.inject({
    method: 'POST',
    url,
    payload,
    headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
  })
}

export function object(properties, required = [], more = {}) {
  return { type: 'object', properties, required, ...more }
}

/** Calls `use` with a stand-in for tap's `t`, so that apps made outside a test, or by the hundred, close at once. */
export async function withTeardown(use) {
  const actions = []
  try {
    return await use({ teardown: (action) => actions.push(action) })
  } finally {
    for (const action of actions.reverse()) await action()
  }
}
