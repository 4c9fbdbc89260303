import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import cookie from '@fastify/cookie'
import csrfProtection from '@fastify/csrf-protection'
import multipart from '@fastify/multipart'
import { SCRIPTS } from '../hypermedia/support.js'
import { htmlPage, makeFormApp, object } from '../support/app.js'
import { startProxy } from './proxy.js'

const { resolve } = createRequire(import.meta.url)

export const text = { type: 'string' }
export const file = { type: 'string', format: 'binary' }

const PAY = {
  oneOf: [
    object({ kind: { const: 'cash' }, till: text }, ['kind'], { title: 'Cash' }),
    object({ kind: { const: 'bank' }, iban: text }, ['kind'], { title: 'Bank' }),
  ],
}

/** Rows, a union, a condition, dependent choices, a lookup, a secret and files. */
export const ORDER = object(
  {
    email: { type: 'string', format: 'email' },
    note: text,
    pin: { type: 'string', format: 'password' },
    lines: { type: 'array', items: object({ item: text, qty: { type: 'integer', minimum: 1 }, photo: file }) },
    pay: PAY,
    gift: { type: 'boolean' },
    country: { enum: ['de', 'fr'] },
    region: text,
    customer: text,
    receipt: file,
  },
  ['pay'],
  // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
  { if: { properties: { gift: { const: true } }, required: ['gift'] }, then: { properties: { greeting: text } } },
)

const REGIONS = { de: ['Bavaria', 'Saxony'], fr: ['Brittany', 'Normandy'] }
const CUSTOMERS = ['Ada', 'Adele', 'Alan', 'Grace']

export const CHOICES = {
  region: { dependsOn: ['country'], list: (_request, { answers }) => REGIONS[answers.country] ?? [] },
  customer: {
    search: (_request, { text }) => CUSTOMERS.filter((name) => name.toLowerCase().startsWith(text.toLowerCase())),
    find: (_request, { values }) => values.filter((name) => CUSTOMERS.includes(name)),
  },
}

export const STEPS = [
  { name: 'you', fields: ['email', 'note', 'pin', 'receipt'] },
  { name: 'order', fields: ['lines', 'pay', 'gift', 'greeting'] },
  { name: 'where', fields: ['country', 'region', 'customer'] },
]

export const THREE_LINES = { lines: [{ item: 'a' }, { item: 'b' }, { item: 'c' }], pay: { kind: 'cash' } }

export const formWith = (content, props = '{}') => `<%~ renderForm(it.form, ${props}, () => { %>${content}<% }) %>`
export const LIVE_EMAIL = `<%~ stepHeading() %><%~ formField('email', { live: true }) %><%~ formRest() %><%~ stepButtons() %>`

export const fileNamed = (name) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(`contents of ${name}`) })

/** With each file as its contents. */
async function plain(value) {
  if (value?.toBuffer) return String(await value.toBuffer())
  if (Array.isArray(value)) return Promise.all(value.map(plain))
  if (value === null || typeof value !== 'object') return value
  return Object.fromEntries(await Promise.all(Object.entries(value).map(async ([key, one]) => [key, await plain(one)])))
}

/**
 * An app with one form and the script, behind a CSRF check and a strict Content-Security-Policy. `app.saved` lists what
 * its handler got. `library` names one of htmx and Turbo for its pages to load, and `assets` are more files to serve.
 */
export async function makeScriptApp(t, { schema = ORDER, library, assets = {}, plugin, form, ...options } = {}) {
  const head = `${options.head ?? ''}${library ? '<script src="/library.js"></script>' : ''}`
  const policy =
    options.policy ?? `default-src 'self'${library && library !== 'htmx 4' ? "; style-src 'unsafe-inline'" : ''}`
  const app = await makeFormApp(t, schema, {
    page: schema === ORDER ? formWith(LIVE_EMAIL) : undefined,
    plugin: { script: '/forms.js', secret: 's'.repeat(32), ...plugin },
    form: { ...(schema === ORDER && { choices: CHOICES }), ...form },
    route: { preValidation: (request, reply, done) => app.csrfProtection(request, reply, done) },
    before: async (instance) => {
      await instance.register(cookie).register(csrfProtection).register(multipart)
      instance.addHook('onRequest', async (_request, reply) => void reply.header('content-security-policy', policy))
    },
    handler: async (request, reply) => {
      if (request.body?.email === 'taken@example.com') return reply.rejectForm({ email: 'Already registered' })
      app.saved.push(await plain(request.body))
      return reply.redirect('/done', 303)
    },
    ...options,
    head,
  })
  app.saved = []
  options.routes?.(app)
  const files = { ...assets, ...(library && { '/library.js': readFileSync(resolve(SCRIPTS[library])) }) }
  for (const [path, source] of Object.entries(files))
    app.get(path, (_request, reply) => reply.type(path.endsWith('.css') ? 'text/css' : 'text/javascript').send(source))
  app.get('/done', (_request, reply) =>
    reply.type('text/html').send(htmlPage('<h2>Done</h2><a href="/">Again</a>', head)),
  )
  app.get('/favicon.ico', (_request, reply) => reply.code(204).send())
  return app
}

/** The things that a user does to a page, by control name and by a button's value. */
export function userOf(page) {
  const control = (name) => page.locator(`[name="${name}"]:not([type=hidden])`)
  const button = (name) => page.getByRole('button', { name, exact: true })
  return {
    page,
    control,
    button,
    action: (value) => page.locator(`button[value="${value}"]`),
    value: (name) => control(name).inputValue(),
    items: () => page.locator('[name$=".item"]').evaluateAll((all) => all.map(({ value }) => value)),
    focused: () => page.evaluate(() => document.activeElement.getAttribute('name') ?? document.activeElement.id),
    ready: () => page.locator('[data-forms-part=status]').first().waitFor({ state: 'attached' }),
    idle: () => page.waitForFunction(() => !document.querySelector('form[aria-busy]')),
    onStep: (name) =>
      page.locator(`form:not([aria-busy]) [name="~step"][value="${name}"]`).waitFor({ state: 'attached' }),
    done: () => page.getByRole('heading', { name: 'Done' }).waitFor(),
  }
}

/** Opens such an app through a proxy. The test fails if the page throws, or breaks its Content-Security-Policy. */
export async function openScriptForm(t, open, options = {}) {
  const app = await makeScriptApp(t, options)
  const proxy = await startProxy(t, app)
  const page = await open(t, proxy, '/done', { javaScriptEnabled: true, ...options.context })
  page.on('pageerror', (error) => t.fail(`The page threw ${error.stack}`))
  page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && t.fail(message.text()))
  await page.goto(options.path ?? '/')
  const user = userOf(page)
  if (!options.isWithoutScript) await user.ready()
  const submit = async (name = 'Submit') => {
    await user.button(name).click()
    await user.done()
    return app.saved
  }
  return { app, proxy, submit, ...user }
}
