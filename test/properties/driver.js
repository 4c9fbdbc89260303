import assert from 'node:assert/strict'
import fc from 'fast-check'
import { withTeardown } from '../support/app.js'
import { Editor } from './editor.js'
import { makeRandom } from './random.js'
import { forms } from './schemas.js'
import { CHANGES, Site } from './site.js'

/*
 * A scenario is a generated form, a record, and a list of steps. The driver plays it against a real app, over HTTP
 * alone, and hands each round to the property's `check`. A step is a move and a seed: what it touches is chosen from
 * the page of that moment, so that fast-check can drop steps and simplify the form while it shrinks a failure.
 */

/** A move gets `{ editor, store, site, random, note }`. It gives a round if it sent a request, or yields several. */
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
  changeRecord: CHANGES.changeRecord,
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

function gistOf(page) {
  if (page.html.startsWith('{')) return page.html
  return [409, 422].includes(page.status) && page.html.length < 100_000
    ? page.summary.join('; ')
    : `a page of ${page.html.length} characters`
}

async function* roundsOf(result) {
  if (result?.[Symbol.asyncIterator]) yield* result
  else if (result) yield result
}

/**
 * Plays a scenario. `check(round, { app, store, editor, site })` throws at a fault, which is then told with its story.
 * `ending` names the last move, `As` is the class of the editor, and the other options are those of `Site`.
 */
export function play(scenario, { check, moves = MOVES, ending = 'submit', As = Editor, ...options }) {
  const site = new Site(scenario, options)
  const { store } = site
  const story = [...site.describe(), `record: ${JSON.stringify(store.record)}`]
  const note = (line) => void story.push(line.slice(0, 2_000))
  return withTeardown(async (scope) => {
    const editor = new As(await site.start(scope), store, site)
    for (const [move, seed] of [['reopen', 0], ...scenario.steps, [ending, scenario.seed]]) {
      const result = await moves[move]({ editor, store, site, random: makeRandom(seed), note })
      for await (const round of roundsOf(result)) {
        const { request, response, body } = round
        note(`${move}: ${decodeURIComponent(request)}`)
        note(`  -> ${response.status} ${body ? JSON.stringify(body) : gistOf(response)}`)
        assert.ok(response.status < 500, 'the server failed')
        await check(round, { app: editor.app, store, editor, site })
      }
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
