import multipart from '@fastify/multipart'
import { makeFormApp, makeViews, object } from '../support/app.js'
import { Page } from '../support/page.js'

export const SECRET = 'a secret for tests, with more than 32 characters'
export const text = { type: 'string' }

export const SCHEMA = object(
  {
    name: { type: 'string', minLength: 2 },
    employed: { type: 'boolean' },
    employer: text,
    email: { type: 'string', format: 'email' },
  },
  ['name', 'email'],
)

export const STEPS = [
  { name: 'you', title: 'About you', fields: ['name', 'employed'] },
  { name: 'work', title: 'Your work', fields: ['employer'], when: (answers) => answers.employed },
  { name: 'contact', title: 'Contact', fields: ['email'] },
]

/** Steps called s1, s2 and so on, with these fields. */
export function stepsOf(...lists) {
  return lists.map((fields, index) => ({ name: `s${index + 1}`, fields }))
}

/** `app.calls` counts the runs of the handler. */
export async function makeStepsApp(t, { schema = SCHEMA, steps = STEPS, review = true, files, ...options } = {}) {
  const app = await makeFormApp(t, schema, {
    before: files && ((app) => app.register(multipart)),
    ...options,
    plugin: { ...(files && { uploads: { folder: makeViews(t) } }), unrendered: 'error', ...options.plugin },
    form: { steps, review, ...options.form },
    handler: (request, reply) => {
      app.calls++
      return options.handler ? options.handler(request, reply) : 'Saved'
    },
  })
  return Object.assign(app, { calls: 0 })
}

export const stepOf = (page) => page.value('~step')

/** Presses Continue once for each set of answers. */
export async function walk(from, ...answers) {
  let page = from instanceof Page ? from : await Page.open(from)
  for (const changes of answers) page = await page.submit(changes)
  return page
}

export const back = (page, changes) => page.press('back:', changes)
export const change = (page, step) => page.press(`change:~${step}`)

export function pressIntent(page, intent, changes) {
  return Page.post(page.app, [...page.pairs(changes), ['~intent', intent]])
}
