import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import cookie from '@fastify/cookie'
import csrfProtection from '@fastify/csrf-protection'
import multipart from '@fastify/multipart'
import { htmlPage, makeFormApp, object } from '../support/app.js'
import { autofocused } from '../support/focus.js'

const { resolve } = createRequire(import.meta.url)

export const SCRIPTS = {
  'htmx 2': 'htmx2/dist/htmx.js',
  'htmx 4': 'htmx.org/dist/htmx.js',
  Turbo: '@hotwired/turbo/dist/turbo.es2017-umd.js',
}

const text = { type: 'string' }

export const ORDER = object(
  {
    email: { type: 'string', format: 'email' },
    note: text,
    lines: { type: 'array', items: object({ item: text }, ['item']), minItems: 1 },
    pay: {
      oneOf: [
        object({ kind: { const: 'cash' } }, ['kind'], { title: 'Cash' }),
        object({ kind: { const: 'bank' }, iban: text }, ['kind', 'iban'], { title: 'Bank' }),
      ],
    },
    receipt: { type: 'string', format: 'binary' },
  },
  ['email', 'lines', 'pay'],
)

export const RECEIPT = { name: 'receipt.txt', mimeType: 'text/plain', buffer: Buffer.from('paid') }

/** An app with a multipart form behind a CSRF check, whose pages load one of the real libraries. */
export async function makeOrderApp(t, library, { schema = ORDER, head = '', doneHead = '', route, ...options }) {
  const script = '<script src="/library.js"></script>'
  const app = await makeFormApp(t, schema, {
    head: head + script,
    plugin: { unrendered: 'error' },
    before: async (instance) => await instance.register(cookie).register(csrfProtection).register(multipart),
    route: { preValidation: (request, reply, done) => app.csrfProtection(request, reply, done), ...route },
    handler: async (request, reply) => {
      if (request.body.email === 'taken@example.com') return reply.rejectForm({ email: 'Taken' })
      app.receipt = (await request.body.receipt?.toBuffer())?.toString()
      return reply.redirect('/done', 303)
    },
    ...options,
  })
  const source = readFileSync(resolve(SCRIPTS[library]))
  app.get('/library.js', (_request, reply) => reply.type('text/javascript').send(source))
  app.get('/done', (_request, reply) => reply.type('text/html').send(htmlPage('<h2>Done</h2>', doneHead + script)))
  return app
}

export const control = (page, name) => page.locator(`[name="${name}"]`)
export const button = (page, name) => page.getByRole('button', { name })

/** Does something that makes the page send its form, and gives the response. */
export async function answerTo(page, act) {
  const isForms = (response) => ['xhr', 'fetch'].includes(response.request().resourceType())
  const [response] = await Promise.all([page.waitForResponse(isForms), act()])
  return response
}

/** Likewise, and waits until the answer has replaced the form and is ready for use. */
export async function swapAfter(page, act) {
  const old = await page.locator('form').first().elementHandle()
  const response = await answerTo(page, act)
  await page.waitForFunction((form) => !form.isConnected, old)
  await settled(page)
  // Turbo moves the focus a frame or two after the swap, which would take it from a control that is being filled.
  await autofocused(page)
  return response
}

/** Waits until no request is under way. Until then, htmx 2 may not yet listen to what it has swapped in. */
export function settled(page) {
  return page.waitForFunction(() => !document.querySelector('.htmx-request, .htmx-added, .htmx-settling, [aria-busy]'))
}

/** Waits for a match of a live search, and picks it. */
export async function pickMatch(page, label) {
  await page.getByLabel(label).waitFor()
  await settled(page)
  await page.getByLabel(label).check()
  await settled(page)
}

/** Gives a function that tells whether the page is still the same document. */
export async function watchDocument(page) {
  await page.evaluate(() => Object.assign(window, { watched: true }).watched)
  return () => page.evaluate(() => window.watched === true)
}
