import assert from 'node:assert/strict'
import t from 'tap'
import { seeded } from '../support/effort.js'
import { holds, MOVES, play, scenarios } from './driver.js'
import { hasRows } from './schemas.js'

/*
 * An answer may grow with the record's own page, and with the answers that were posted, since a page that a user filled
 * in has to be drawn again. It may not grow with bookkeeping, which names a row in a few bytes.
 */
const SIZE = { free: 1_000_000, perAnswer: 16_000 }
/** Fields drawn, and checks of a text's format. */
const WORK = { free: 10_000, perAnswer: 25 }

/** The steps to some field in a row. Each `*` stands for a row or a pair, and a number for the branch of a union. */
function pathInto(node, random) {
  const variant = random.below(node.variants?.length ?? 1)
  if (hasRows(node)) return ['*', ...pathInto(node.item ?? node.variants[0], random)]
  if (node.type === 'either') return pathInto(node.variants[variant], random)
  const members = Object.entries(node.fields ?? node.positions ?? node.variants?.[variant] ?? {})
  const leadsToRows = members.filter(([, member]) => /"(?:list|map)"/.test(JSON.stringify(member)))
  const [name, member] = random.pick(leadsToRows.length > 0 ? leadsToRows : members) ?? []
  return member ? [name, ...pathInto(member, random)] : []
}

/** `count` names of that path, spread evenly over its levels of rows. */
function namesOf(path, count) {
  const levels = path.filter((step) => step === '*').length
  const width = Math.floor(count ** (1 / levels))
  return Array.from({ length: levels === 0 ? 1 : width ** levels }, (_, number) => {
    let level = 0
    return path.map((step) => (step === '*' ? Math.floor(number / width ** level++) % width : step)).join('.')
  })
}

/** Names hundreds of rows in one of the ways that a post has, and asks for the page. */
function flood({ editor, store, random }) {
  const whole = pathInto(store.root, random)
  const path = random.chance(0.5) ? whole : whole.slice(0, whole.lastIndexOf('*') + 1)
  const names = namesOf(path, random.pick([300, 900]))
  const withNote = (note, value) => () => names.map((name) => [`${name}~${note}`, value])
  const rows = random.pick([
    () => [['~shown', names.join('~')]],
    () => [['~shown', names.join('~')]],
    () => names.map((name) => [name, random.pick(['', 'option1', '!'])]),
    withNote('from', random.pick(['new', 'old', '0'])),
    withNote('was', random.pick(['{}', '[{},{},{}]', '""'])),
    withNote(random.pick(['rows', 'drawn', 'open', 'offered']), random.pick(['', '0', 'yes'])),
  ])()
  const page = random.chance(0.5) ? editor.page.pairs().filter(([name]) => name !== rows[0][0]) : []
  return editor.sendPairs([...page, ...rows, ['~action', `add:${whole.slice(0, whole.indexOf('*')).join('.')}`]])
}

const SCENARIOS = scenarios({
  traits: ['plain', 'password', 'readOnly'],
  choices: 25,
  options: 250,
  moves: { flood: 8, press: 1, reshape: 1, forge: 1, changeRecord: 1 },
  maxSteps: 4,
})

t.test('the size and the cost of an answer are bounded', async (t) => {
  let floods = 0

  function property(scenario) {
    let work = 0
    let first
    function check({ request, response }) {
      const spent = { size: response.html.length, work }
      work = 0
      first ??= spent
      const names = [...new URLSearchParams(request).keys()]
      const answers = names.filter((name) => !name.includes('~')).length
      if (request.length > 2_000) floods++
      for (const [name, { free, perAnswer }] of Object.entries({ size: SIZE, work: WORK })) {
        const bound = free + 2 * first[name] + perAnswer * answers
        assert.ok(
          spent[name] <= bound,
          `${request.length} bytes with ${answers} answers gave a ${name} of ${spent[name]}`,
        )
      }
    }
    const count = () => ++work > 0
    const app = { formats: { counted: count }, plugin: { trace: count } }
    return play(scenario, { check, moves: { ...MOVES, flood }, textKeywords: { format: 'counted' }, app })
  }

  await holds(t, SCENARIOS, property, seeded({ quick: 8, long: 30 }))
  t.ok(floods >= 5, `${floods} large posts`)
})
