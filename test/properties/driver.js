import assert from 'node:assert/strict'
import fc from 'fast-check'
import { makeFormApp, withTeardown } from '../support/app.js'
import { restrict } from './access.js'
import { Editor } from './editor.js'
import { makeRandom } from './random.js'
import { forms, schemaOf } from './schemas.js'
import { Store } from './store.js'

/*
 * A scenario is a generated form, a record, and a list of steps. The driver plays it against a real app, over HTTP
 * alone, and hands each round to the property's `check`. A step is a move and a seed: what it touches is chosen from
 * the page of that moment, so that fast-check can drop steps and simplify the form while it shrinks a failure.
 */

/** A move gets `{ editor, store, random, note }`, and gives a round if it sent a request. */
export const MOVES = {
  type: ({ editor, random }) => editor.type(random),
  press: ({ editor, random }) => editor.press(random),
  submit: ({ editor }) => editor.submit(),
  reshape({ editor, random }) {
    editor.reshape(random)
    return editor.submit()
  },
  forge({ editor, random }) {
    editor.forge(random)
    if (random.chance(0.4)) editor.reshape(random)
    return random.chance(0.3) ? editor.press(random) : editor.submit()
  },
  json: ({ editor, random }) => editor.postJson(random),
  byHand: ({ editor, random }) => editor.postByHand(random),
  changeRecord: ({ store, random, note }) =>
    note(`stored: ${store.change(random)}; now ${JSON.stringify(store.record)}`),
  reopen: ({ editor }) => editor.open(),
}

/** `moves` gives each move's weight, `hasAccess` gives the route an `access`, and `conflicts` is its option. The rest are those of `forms`. */
export function scenarios({ moves, maxSteps = 24, hasAccess = false, conflicts, ...options }) {
  const move = fc.oneof(...Object.entries(moves).map(([name, weight]) => ({ arbitrary: fc.constant(name), weight })))
  const seed = fc.noShrink(fc.noBias(fc.nat()))
  return fc.noBias(
    fc.record({
      steps: fc.array(fc.tuple(move, seed), { maxLength: maxSteps, size: 'max' }),
      root: forms(options),
      seed,
      hasAccess: fc.constant(hasAccess),
      conflicts: fc.constant(conflicts),
      production: fc.boolean(),
      // Only the GET knows the record, so the page has to carry it.
      carried: conflicts ? fc.constant(false) : fc.boolean(),
    }),
  )
}

/** The app of a scenario. Its page is at /edit. The options are those of `makeFormApp`. */
async function serve(scope, schema, store, { production, carried }, { formats, form, ...options } = {}) {
  const initial = () => structuredClone(store.record)
  const fastify = { ajv: { customOptions: { strict: false, formats } } }
  const app = await makeFormApp(scope, schema, {
    production,
    fastify,
    form: { ...(!carried && { initial }), ...form },
    ...options,
  })
  app.get('/edit', async (_request, reply) =>
    reply.view('page', { form: await reply.form('/', carried ? { initial: initial() } : {}) }),
  )
  return app
}

function gistOf(page) {
  if (page.html.startsWith('{')) return page.html
  return [409, 422].includes(page.status) && page.html.length < 100_000
    ? page.summary.join('; ')
    : `a page of ${page.html.length} characters`
}

/** Plays a scenario. `check(round, { app, store, editor })` throws at a fault, which is then told with its story. */
export function play(scenario, { check, moves = MOVES, textKeywords, app: appOptions }) {
  const schema = schemaOf(scenario.root, textKeywords)
  const { root, rules } = scenario.hasAccess ? restrict(scenario.root, makeRandom(scenario.seed)) : scenario
  const form = { ...(rules && { access: () => rules }), conflicts: scenario.conflicts, ...appOptions?.form }
  const store = new Store(root, scenario.seed)
  const story = [`schema: ${JSON.stringify(schema)}`, `record: ${JSON.stringify(store.record)}`]
  if (rules) story.push(`access: ${JSON.stringify(rules)}`)
  const note = (line) => void story.push(line.slice(0, 2_000))
  return withTeardown(async (scope) => {
    const app = await serve(scope, schema, store, scenario, { ...appOptions, form })
    const editor = new Editor(app, store)
    for (const [move, seed] of [['reopen', 0], ...scenario.steps, ['submit', 0]]) {
      const round = await moves[move]({ editor, store, random: makeRandom(seed), note })
      if (!round) continue
      const { request, response, body } = round
      note(`${move}: ${decodeURIComponent(request)}`)
      note(`  -> ${response.status} ${body ? JSON.stringify(body) : gistOf(response)}`)
      assert.ok(response.status < 500, 'the server failed')
      await check(round, { app, store, editor })
    }
  }).catch((cause) => {
    const mode = `production: ${scenario.production}, carried: ${scenario.carried}`
    throw new Error([cause instanceof assert.AssertionError ? cause.message : cause.stack, mode, ...story].join('\n'))
  })
}

/** Asserts a property. A failure is shrunk for a short while, and reported as its story. */
export async function holds(t, arbitrary, property, runs) {
  let failedAt
  const guarded = async (scenario) => {
    if (Date.now() - failedAt > Number(process.env.SHRINK_SECONDS ?? 10) * 1_000) return
    await property(scenario).catch((error) => {
      failedAt ??= Date.now()
      throw error
    })
  }
  const { failed, numRuns, errorInstance } = await fc.check(fc.asyncProperty(arbitrary, guarded), runs)
  if (failed) t.comment(errorInstance.message)
  t.notOk(failed, `${numRuns} scenarios of seed ${runs.seed}`)
}
