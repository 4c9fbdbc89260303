import assert from 'node:assert/strict'
import t from 'tap'
import { seeded } from '../support/effort.js'
import { MULTIPART, multipartBody } from '../uploads/support.js'
import { holds, play, scenarios } from './driver.js'
import { makeRandom } from './random.js'
import { fieldsOf, isCollection, isReadOnly, NAME, places, TAG } from './schemas.js'
import { pathsOf, withAnswers } from './site.js'
import { TYPED } from './store.js'
import { isWithin, USER_MOVES, User } from './user.js'
import { TRANSFORMED } from './zod.js'

const json = JSON.stringify
const PACKED = 'JSON with objects as texts'

function setAt(root, path, value) {
  let holder = root
  for (const [index, step] of path.slice(0, -1).entries()) {
    holder[step] ??= /^\d+$/.test(path[index + 1]) ? [] : {}
    holder = holder[step]
  }
  holder[path.at(-1)] ??= value
}

/** The answers on the user's page, as JSON. An unticked box is `false`, and a list with no rows is `[]`. */
function answersOf({ asked, page, store }) {
  const body = {}
  for (const { path, answer } of asked) if (answer !== undefined) setAt(body, path, answer)
  for (const action of page.actions) if (action.startsWith('add:')) setAt(body, action.slice(4).split('.'), [])
  // Add also opens an object that is drawn on demand.
  for (const { node, value, holder, keys } of [...places(store.root, body)])
    if (Array.isArray(value) && node.type !== 'list') delete holder[keys.at(-1)]
  return body
}

/** Values for what the schema or `access` has locked, but for ids, which tell JSON's rows apart. */
function forgeries(body, { store }, random) {
  return [...places(store.root, body)].flatMap(({ node, keys, value, traits }) => {
    const fields = node.fields ?? (node.type === 'union' && node.variants[value[TAG]?.slice(1)])
    return Object.entries(fields || {})
      .filter(([name, { trait }]) => name !== 'id' && name !== NAME && [...traits, trait].some(isReadOnly))
      .filter(([, { type }]) => ['text', 'amount'].includes(type) && random.chance(0.5))
      .map(([name, { type }]) => ({
        holder: value,
        name,
        path: [...keys, name],
        value: TYPED[type]?.(random) ?? store.typed(),
      }))
  })
}

/** JSON that the schema's own reading turns into `body`: Ajv coerces, and both it and Zod strip. */
function loosely(body, { store, scenario }, random) {
  const loose = structuredClone(body)
  for (const { node, value, holder, keys } of [...places(store.root, loose)].reverse()) {
    if (node.type === 'object' && (node.closed || scenario.isZod)) value.stray = 'stray'
    if (!holder || random.chance(0.3)) continue
    if (!scenario.isZod && typeof value === 'number') holder[keys.at(-1)] = String(value)
  }
  return loose
}

/** The same with objects written as texts, which a Zod `preprocess` parses after the guards have seen them. */
function packed(body, { store }, random) {
  const copy = structuredClone(body)
  for (const { node, value, holder, keys } of [...places(store.root, copy)].reverse())
    if (holder && node.takesText && random.chance(0.6)) holder[keys.at(-1)] = json(value)
  return copy
}

/** Sends the answers on the page in every way, as one round. The user stays on that page. */
async function* sendAll({ editor, site, random, note }) {
  editor.fillIn(random)
  const intent = site.scenario.hasDrafts ? random.pick(['save', 'draft']) : undefined
  const body = answersOf(editor)
  let pairs = [...editor.page.pairs(editor.changes), ...(intent ? [['~intent', intent]] : [])]
  const set = (name, value) => [...pairs.filter((pair) => pair[0] !== name), [name, value]]
  for (const { holder, name, path, value } of random.chance(0.5) ? forgeries(body, site, random) : []) {
    holder[name] = value
    pairs = set(path.join('.'), String(value))
  }
  const sendJson = (value) => editor.send(json({ ...value, '~intent': intent }), 'application/json')
  const form = await editor.sendPairs(pairs)
  const others = {
    multipart: await editor.send(multipartBody(pairs), MULTIPART['content-type']),
    JSON: await sendJson(body),
    'loose JSON': await sendJson(loosely(body, site, random)),
    ...(site.scenario.isZod && { [PACKED]: await sendJson(packed(body, site, random)) }),
  }
  for (const [client, round] of Object.entries(others))
    if (client !== 'multipart')
      note(`${client}: ${round.request}\n  -> ${round.response.status} ${json(round.body) ?? round.response.html}`)
  // No page can say this, so there is nothing to compare it with.
  const tag = random.pick(editor.editable.filter(({ type, answer }) => type === TAG && answer))
  const misnamed = structuredClone(body)
  if (tag) tag.path.slice(0, -1).reduce((holder, step) => holder[step], misnamed)[TAG] = 'k9'
  yield { ...form, others, intent, answers: body, misnamed: tag && (await sendJson(misnamed)) }
}

const MOVES = {
  ...USER_MOVES,
  sendAll,
  async *mend(world) {
    yield* USER_MOVES.submit(world)
    world.editor.mend(world.random)
    world.editor.fillIn(world.random)
    yield await world.editor.redraw()
  },
}

/** Each place at which two values differ, as `[path, one's, the other's]`. */
function differences(one, other, keys = []) {
  if (!isCollection(one) || !isCollection(other) || Array.isArray(one) !== Array.isArray(other))
    return one === other ? [] : [[keys.join('.'), one, other]]
  return Object.keys({ ...one, ...other }).flatMap((key) => differences(one[key], other[key], [...keys, key]))
}

/**
 * The paths of rows that have no id, and are not as any stored row is. JSON does not say which row such a one was, so
 * it may count as new: it then has no locked values, and no claim to a stored choice.
 */
function rowsInDoubt({ answers }, { store }) {
  const rowsOf = (value) => [...places(store.root, value)].filter(({ isRow }) => isRow)
  const stored = rowsOf(store.record)
  const isAsStored = ({ node, value }) => {
    const same = stored.find((row) => row.value[NAME] === value[NAME])
    const isLocked = (path) => lockedPaths(node, same.value).some((holder) => isWithin(path, holder))
    return (
      same &&
      differences(value, same.value).every(([path, one, other]) =>
        other === undefined ? false : one === undefined && isLocked(path),
      )
    )
  }
  return rowsOf(answers)
    .filter((row) => !row.value.id && !isAsStored(row))
    .map(({ keys }) => keys.join('.'))
}

function lockedPaths(node, value) {
  return [...places(node, value)].filter(({ traits }) => traits.some(isReadOnly)).map(({ keys }) => keys.join('.'))
}

/** Where Fastify validates JSON as usual, it demands a required value even if that is read-only. A form does not. */
function appValidatorDemandsMore({ answers }, { scenario, store }) {
  if (scenario.isZod || scenario.hasDrafts || scenario.hasAccess) return false
  return [...places(store.root, answers)].some(({ node, value, traits }) => {
    const fields = node.fields || node.variants ? Object.entries(fieldsOf(node, value)) : []
    return fields.some(
      ([name, { required, trait }]) => required && !(name in value) && [...traits, trait].some(isReadOnly),
    )
  })
}

function allAgree(round, site) {
  const { body, response, others, misnamed } = round
  assert.equal(misnamed?.response.status ?? 400, 400, 'a tag that names no branch was not refused')
  const doubtful = rowsInDoubt(round, site)
  for (const [client, other] of Object.entries(others)) {
    const { status, html } = other.response
    const isJson = client !== 'multipart'
    if (body === undefined) {
      assert.equal(response.status, 422, 'the form was neither saved nor refused')
      assert.ok(status === (isJson ? 400 : 422), `the form was refused, and ${client} got ${status}`)
      continue
    }
    // What a guard cannot look into may be refused. It may not be saved as anything else.
    if (client === PACKED && status === 400) continue
    if (isJson && status === 400 && appValidatorDemandsMore(round, site)) continue
    const isInDoubt = (path) => isJson && doubtful.some((row) => isWithin(path, row))
    const refused =
      status === 400
        ? [...JSON.parse(html).message.matchAll(/body\/(\S+)/g)].map(([, path]) => path.replaceAll('/', '.'))
        : []
    if (refused.length > 0 && refused.every((path) => isInDoubt(path) || doubtful.some((row) => isWithin(row, path))))
      continue
    assert.ok(other.body, `the form was saved, and ${client} got ${status}`)
    const locked = lockedPaths(site.store.root, body)
    const described = new Map([...places(site.store.root, body)].map(({ keys, node }) => [keys.join('.'), node]))
    for (const [path, theirs, ours] of differences(other.body, body)) {
      // A page says no more by an unticked box or a list with no rows than by leaving them out.
      if (isJson && ours === undefined && ['[]', 'false'].includes(json(theirs))) continue
      // JSON replaces the whole record, and a form keeps the stored keys that its branch does not describe.
      if (isJson && theirs === undefined && !path.endsWith(TAG) && !described.has(path)) continue
      // An empty box clears a text's default. JSON that leaves the text out asks for the default.
      if (isJson && ['', TRANSFORMED].includes(ours) && 'default' in described.get(path)) continue
      if (isInDoubt(path) && locked.includes(path) && site.store.tracersIn(theirs).length === 0) continue
      assert.fail(`${path} is ${json(ours)} from the form, and ${json(theirs)} from ${client}`)
    }
  }
}

const FULL_TEAM = 4
const refuseFullTeam = async (_request, { value }) => (value === FULL_TEAM ? 'That team is full' : undefined)

/** All clients could agree on a choice that nobody was offered, or that a check refuses. */
function choicesAreOffered({ body }, site) {
  const stored = [...places(site.store.root, site.store.record)].map(({ value }) => value)
  for (const { node, value, holder, keys } of places(site.store.root, body)) {
    const offered = { team: site.offered, city: site.citiesOf(holder?.country) }[node.type]
    assert.ok(node.type !== 'team' || value !== FULL_TEAM, `${keys.join('.')} got past its check`)
    if (offered)
      assert.ok([...offered, ...stored].includes(value), `${keys.join('.')} is ${value}, which is not on offer`)
  }
}

for (const isZod of [false, true]) {
  for (const hasAccess of [false, true]) {
    const title = `every client gives the handler the same, with ${isZod ? 'Zod' : 'JSON Schema'}${hasAccess ? ' and access' : ''}`
    t.test(title, async (t) => {
      const outcomes = { save: 0, draft: 0, refused: 0 }
      function check(round, { site }) {
        if (!round.others) return
        outcomes[round.body ? (round.intent ?? 'save') : 'refused']++
        allAgree(round, site)
        choicesAreOffered(round, site)
      }
      const moves = { sendAll: 5, answer: 6, press: 3, reshape: 3, mend: 2, blunder: 1, reopen: 1 }
      const arbitrary = scenarios({
        traits: ['plain', 'plain', 'readOnly'],
        choices: 2,
        moves,
        maxSteps: 14,
        hasAccess,
      })
      function property(scenario) {
        const root = withAnswers(scenario.root, makeRandom(scenario.seed), { isZod, hasDefaults: true })
        const draft = {
          validate: 'partial',
          handler: (request) => {
            request.server.received = request.body
            return 'Saved'
          },
        }
        // Without drafts or access, Fastify validates JSON before the form sees it.
        const hasDrafts = hasAccess || scenario.seed % 3 > 0
        const checks = Object.fromEntries(pathsOf('team', root).map((path) => [path, refuseFullTeam]))
        const app = { takesMultipart: true, form: { checks, ...(hasDrafts && { intents: { save: {}, draft } }) } }
        return play(
          { ...scenario, root, isZod, hasDrafts, carried: false },
          { check, moves: MOVES, ending: 'sendAll', As: User, app },
        )
      }
      await holds(t, arbitrary, property, seeded({ quick: 3, long: 60 }))
      const { save, draft, refused } = outcomes
      // Only with access does every scenario have a draft's button.
      t.ok(save > 0 && refused > 0 && (draft > 0 || !hasAccess), `outcomes: ${json(outcomes)}`)
    })
  }
}
