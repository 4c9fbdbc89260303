import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import t from 'tap'
import { LONG_ONLY, seeded } from '../support/effort.js'
import { Page } from '../support/page.js'
import { holds, play, scenarios } from './driver.js'

const moves = { type: 4, reshape: 6, press: 3, submit: 1, forge: 3, json: 1, byHand: 1, changeRecord: 1, reopen: 1 }
const SECRETS = scenarios({ traits: ['password', 'password', 'writeOnly', 'plain', 'readOnly'], moves })
const HIDDEN = scenarios({ traits: ['plain', 'plain', 'password', 'readOnly'], moves, hasAccess: true })

/** Logs what a developer might while debugging. */
function handler(request) {
  request.log.info(inspect(request.form.fields, { depth: 3 }))
  return 'Saved'
}

/** The page that the saved body would give, were it stored. */
async function pageOf(body, { app, store }) {
  const { record } = store
  store.record = body
  const page = await Page.open(app, '/edit')
  store.record = record
  return page
}

async function staySecret(t, arbitrary, counted) {
  const seen = { typedSecrets: 0, savedSecrets: 0 }

  async function check({ request, response, body, isForged }, world) {
    const { app, store } = world
    // Whoever edits the hidden inputs can have their own typing sent back, which tells them nothing.
    if (isForged) for (const tracer of store.tracersIn(request)) if (tracer.isTyped) tracer.isSecret = false
    const secretsIn = (value) => store.tracersIn(value).filter(({ isSecret }) => isSecret)
    const refute = (where, value) =>
      assert.ok(secretsIn(value).length === 0, `${secretsIn(value)[0]?.text} is in ${where}`)
    refute('the response', [response.html, response.headers])
    refute('the log', app.logs.splice(0))
    if (secretsIn(request).length > 0) seen.typedSecrets++
    if (secretsIn(body).length === 0) return
    seen.savedSecrets++
    refute('the page of the saved record', (await pageOf(body, world)).html)
  }

  await holds(t, arbitrary, (scenario) => play(scenario, { check, app: { handler } }), seeded({ quick: 25, long: 100 }))
  t.ok(Math.min(...counted.map((name) => seen[name])) >= 10, `rounds with secrets: ${JSON.stringify(seen)}`)
}

t.test('no stored or typed secret is in any response or log', (t) =>
  staySecret(t, SECRETS, ['typedSecrets', 'savedSecrets']),
)
t.test('nor is a value that access hides', LONG_ONLY, (t) => staySecret(t, HIDDEN, ['savedSecrets']))
t.test('nor does a conflict tell of either', LONG_ONLY, (t) => {
  const options = { traits: ['plain', 'plain', 'password', 'writeOnly'], hasAccess: true, conflicts: 'refuse' }
  // Only a page has marks.
  const pageMoves = { type: 4, reshape: 4, press: 3, submit: 4, forge: 3, changeRecord: 4, reopen: 1 }
  return staySecret(t, scenarios({ ...options, moves: pageMoves }), ['savedSecrets'])
})
