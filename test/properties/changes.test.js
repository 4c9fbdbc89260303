import assert from 'node:assert/strict'
import t from 'tap'
import { seeded } from '../support/effort.js'
import { holds, play, scenarios } from './driver.js'
import { makeRandom } from './random.js'
import { isReadOnly, places } from './schemas.js'
import { CHANGES, withAnswers } from './site.js'
import { USER_MOVES, User } from './user.js'
import { Witness } from './witness.js'

/** A question that the schema has gained is shown before the handler runs. */
function newQuestionsWereShown({ body, asked }, { store }) {
  const shown = new Set(asked.map(({ type }) => type))
  for (const { node, keys, traits } of places(store.root, body)) {
    for (const [name, { isNew, trait }] of Object.entries(node.fields ?? {})) {
      const isOpen = ![...traits, trait].some(isReadOnly)
      if (isNew && isOpen && keys.length === 0) assert.ok(shown.has(name), `nobody was asked for ${name}`)
    }
  }
}

function holdsWhile(title, changes, options) {
  t.test(`nothing changes in silence when ${title}`, async (t) => {
    const counts = { kept: 0, told: 0 }
    const moves = { answer: 6, press: 2, reshape: 1, submit: 2, blunder: 1, finish: 1, ...changes }
    function property(scenario) {
      const witness = new Witness(counts)
      function check(round, world) {
        witness.watch(round, world)
        if (round.body) newQuestionsWereShown(round, world)
      }
      const root = withAnswers(scenario.root, makeRandom(scenario.seed), scenario)
      return play(
        { ...scenario, root, carried: false },
        { check, moves: { ...USER_MOVES, ...CHANGES }, ending: 'finish', As: User },
      )
    }
    const arbitrary = scenarios({
      traits: ['plain', 'plain', 'plain', 'readOnly'],
      choices: 2,
      moves,
      maxSteps: 14,
      ...options,
    })
    await holds(t, arbitrary, property, seeded({ quick: 3, long: 40 }))
    t.ok(counts.kept > 0, `answers: ${JSON.stringify(counts)}`)
  })
}

const EVERYTHING = {
  changeZone: 1,
  changeLocale: 1,
  changeAccess: 1,
  changeChoices: 1,
  changeRecord: 2,
  changeSchema: 1,
}

holdsWhile('the zone, the locale or the choices do', { changeZone: 2, changeLocale: 2, changeChoices: 2 })
holdsWhile('access does', { changeAccess: 4 }, { hasAccess: true })
holdsWhile('the schema does', { changeSchema: 3 })
holdsWhile(
  'access and the record do, in a merge',
  { changeAccess: 3, changeRecord: 5 },
  { hasAccess: true, conflicts: 'merge' },
)
for (const conflicts of [undefined, 'merge', 'refuse'])
  holdsWhile(`everything does, with conflicts: ${conflicts}`, EVERYTHING, { hasAccess: true, conflicts })
