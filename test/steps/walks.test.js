import assert from 'node:assert/strict'
import t from 'tap'
import { holds, play, scenarios } from '../properties/driver.js'
import { makeRandom } from '../properties/random.js'
import { isReadOnly, NAME, places, TAG } from '../properties/schemas.js'
import { CHANGES, plain, withAnswers } from '../properties/site.js'
import { USER_MOVES, User } from '../properties/user.js'
import { Witness } from '../properties/witness.js'
import { seeded } from '../support/effort.js'
import { stepOf } from './application.js'

const ADULT = 18
const TAKEN = 'Already taken'

/** Deals the fields out to steps. The first asks for an age, and one that asks for notes is for adults only. */
function inSteps(form, random) {
  const { [NAME]: name, country, city, ...others } = form.fields
  const root = { ...form, fields: { ...form.fields, age: plain('age', { required: true }), notes: plain('text') } }
  const lists = [[NAME, 'age'], [], [], []]
  const forAdults = 1 + random.below(3)
  lists[forAdults].push('notes')
  const open = lists.filter((_list, index) => index !== forAdults)
  for (const names of [...Object.keys(others).map((one) => [one]), ...(city ? [['country', 'city']] : [])]) {
    const node = root.fields[names[0]]
    const members = [node.fields ?? node.variants ?? []].flat().flatMap(Object.keys)
    if (members.length > 0 && node.trait === 'plain' && random.chance(0.5)) {
      // The tag comes first, so that a condition or a branch decides what a later step asks.
      const first = random.below(2)
      const later = [...new Set(members)].filter((member) => member !== NAME)
      open[first].push(...[...(node.variants ? [TAG] : []), NAME].map((member) => `${names[0]}.${member}`))
      open[first + 1].push(...later.map((member) => `${names[0]}.${member}`))
    } else {
      const index = random.below(lists.length)
      lists[index].push(...names)
      if (index === forAdults) for (const one of names) root.fields[one] = { ...root.fields[one], required: false }
    }
  }
  const when = ({ age }) => age >= ADULT
  const steps = lists.map((fields, index) => ({ name: `s${index}`, fields, ...(index === forAdults && { when }) }))
  return { root, steps: steps.filter(({ fields }) => fields.length > 0), adultsFields: lists[forAdults] }
}

async function* goBack({ editor, random }, isThere) {
  while (!isThere() && editor.page.actions.includes('back:')) {
    editor.fillIn(random)
    yield await editor.submit('back:')
  }
}

const walk = (taken) => ({
  ...USER_MOVES,
  ...CHANGES,
  /** Presses Back or Change. */
  leave({ editor, random }) {
    const action = random.pick(editor.page.actions.filter((one) => /^(?:back|change):/.test(one)))
    editor.fillIn(random)
    return action && editor.submit(action)
  },
  /** Goes back to the age, and submits another, which may be wrong or missing. */
  async *changeAge(world) {
    const { editor, random } = world
    const age = () => editor.editable.find(({ type }) => type === 'age')
    yield* goBack(world, age)
    if (!age()) return
    editor.say(age(), random.pick([undefined, undefined, -5, 12, 31]))
    yield* USER_MOVES.submit(world)
  },
  /** Types a text that the schema allows and the handler refuses. */
  typeTaken({ editor, store, random }) {
    const question = random.pick(editor.editable.filter(({ isText }) => isText))
    const text = store.typed()
    if (question) editor.say(question, text)
    taken.add(text)
  },
})

function wrongAnswersHoldTheStep({ asked, action, from, response, isRedraw }, { editor }) {
  const isReshaped = asked.some(({ isShaping, isAnswered }) => isShaping && isAnswered)
  const wrong = asked.find(({ answer, isLocked }) => !isLocked && (answer < 0 || String(answer).endsWith('!')))
  if (!wrong || action || isRedraw || isReshaped || response.status === 409) return
  assert.equal(response.status, 422, `${wrong.key} is ${wrong.answer}, and its step was passed`)
  // An earlier step that has become wrong opens first.
  if (stepOf(response) < stepOf(from)) return
  assert.ok(
    editor.asked.find(({ key }) => key === wrong.key)?.error,
    `${wrong.key} is ${wrong.answer}, and has no error`,
  )
}

function refusedAnswerIsShown({ response }, { editor }, taken) {
  assert.equal(response.status, 422)
  const refused = editor.asked.filter(({ error }) => error?.includes(TAKEN))
  assert.ok(refused.length > 0 && refused.every(({ shown }) => taken.has(shown)), 'the refused answer is not shown')
}

/** With `conflicts: 'refuse'`, the handler gets no text that the review did not show, unless it is read-only. */
function reviewWasTrue({ body, from }, { store }, adultsFields) {
  for (const { node, value, keys, traits } of places(store.root, body)) {
    // A skipped step is not on the review, and keeps the stored values of its required fields.
    if (body.age < ADULT && adultsFields.includes(keys[0])) continue
    if (node.type === 'text' && !traits.some(isReadOnly))
      assert.ok(
        from.find('form').text.includes(value),
        `${keys.join('.')} was saved as ${value}, which the review did not show`,
      )
  }
}

function holdsInSteps(title, changes, options = {}) {
  t.test(`no answer is lost or slips through in steps, ${title}`, async (t) => {
    const counts = { kept: 0, told: 0, refused: 0, skipped: 0 }
    function property(scenario) {
      const random = makeRandom(scenario.seed)
      const { root, steps, adultsFields } = inSteps(withAnswers(scenario.root, random, scenario), random)
      const review = options.conflicts === 'refuse' || random.chance(0.5)
      const witness = new Witness(counts)
      const taken = new Set()

      function handler({ body }, reply) {
        const refused = [...places(root, body)].filter(({ value }) => taken.has(value))
        return refused.length > 0
          ? reply.rejectForm(Object.fromEntries(refused.map(({ keys }) => [keys.join('.'), TAKEN])))
          : 'Saved'
      }

      let age
      function check(round, world) {
        const { body, asked = [], response, from } = round
        if (round.request === 'GET') age = undefined
        age =
          asked.find(({ type }) => type === 'age')?.answer ??
          (asked.some(({ type }) => type === 'age') ? undefined : age)
        const isMinor = [age, world.store.record.age].some((one) => one >= 0 && one < ADULT)
        witness.watch(round, world, isMinor ? adultsFields : [])
        if (from) wrongAnswersHoldTheStep(round, world)
        if (!body) return
        assert.doesNotMatch(JSON.stringify(body), /!|:-5/)
        if (body.age < ADULT) {
          counts.skipped++
          const typed = world.store.tracersIn(adultsFields.map((name) => body[name])).find(({ isTyped }) => isTyped)
          assert.ok(!typed && body.notes === undefined, 'a skipped step kept its answers')
        }
        if (response.html !== 'Saved') {
          counts.refused++
          refusedAnswerIsShown(round, world, taken)
        } else if (options.conflicts === 'refuse' && stepOf(from) === 'review')
          reviewWasTrue(round, world, adultsFields)
      }

      const app = { form: { steps, review }, handler }
      return play({ ...scenario, root, carried: false }, { check, moves: walk(taken), ending: 'finish', As: User, app })
    }
    const moves = {
      answer: 6,
      submit: 6,
      leave: 3,
      changeAge: 2,
      press: 1,
      reshape: 1,
      blunder: 1,
      typeTaken: 1,
      finish: 1,
      ...changes,
    }
    const arbitrary = scenarios({
      traits: ['plain', 'plain', 'plain', 'readOnly'],
      choices: 2,
      moves,
      maxSteps: 16,
      ...options,
    })
    await holds(t, arbitrary, property, seeded({ quick: 3, long: 60 }))
    t.ok(counts.kept > 0, `answers: ${JSON.stringify(counts)}`)
  })
}

holdsInSteps('with conditions, `when` and refusals', {})
holdsInSteps('while the zone, the locale and the choices change', { changeZone: 2, changeLocale: 1, changeChoices: 1 })
holdsInSteps('while others change the record, in a merge', { changeRecord: 4 }, { conflicts: 'merge' })
holdsInSteps('while others change the record, and that is refused', { changeRecord: 4 }, { conflicts: 'refuse' })
