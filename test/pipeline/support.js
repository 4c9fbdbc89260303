import { validatorCompiler } from 'fastify-type-provider-zod'
import { makeFormApp } from '../support/app.js'

export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const list = (items, more) => ({ type: 'array', items, ...more })
export const times = (length, make) => Array.from({ length }, (_, index) => make(index))

export const makeZodApp = (t, schema, options) =>
  makeFormApp(t, schema, { ...options, before: (app) => app.setValidatorCompiler(validatorCompiler) })

/** What the handler got for a JSON body, or else the status. */
export async function send(app, payload) {
  app.received = undefined
  const { statusCode } = await app.inject({ method: 'POST', url: '/', payload })
  return app.received ?? statusCode
}

/** Intents whose draft leaves what it got in `saved.draft`. */
export function withDraft() {
  const saved = {}
  const handler = (request) => {
    saved.draft = request.body
    return 'Saved'
  }
  return { saved, intents: { save: {}, draft: { validate: 'partial', handler } } }
}
