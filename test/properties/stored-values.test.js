import assert from 'node:assert/strict'
import t from 'tap'
import { seeded } from '../support/effort.js'
import { holds, play, scenarios } from './driver.js'
import { hasRows, isCollection, isReadOnly, memberOf, places, settle, TAG } from './schemas.js'

const json = JSON.stringify
/** Only the server can put these in a body. */
const isGuarded = ({ isTyped, isSecret, isReadOnly }) => !isTyped && (isSecret || isReadOnly)

/** The texts that tell which row a saved one is. */
function evidenceIn(row, { request, from, isForged }, store) {
  const tracers = store.tracersIn(row)
  // Forged bookkeeping can call a row by another's name, which is no more than typing the other's answers into it.
  if (isForged) return tracers.filter((tracer) => isGuarded(tracer) && (tracer.isId || !request.includes(tracer.text)))
  if (from || row?.id) return tracers
  // With no page and no id, a text that is not stored any more cannot be told from an edit.
  const stored = store.tracersIn(store.record)
  return tracers.filter((tracer) => stored.includes(tracer))
}

const rowsAmong = (tracers, depth) => [...new Set(tracers.map(({ rows }) => rows[depth]).filter(Boolean))]

/** A place that is read-only holds nothing but what is stored now. A condition locks a place only once it is stored. */
function nothingIsPlanted({ body }, store) {
  const stored = store.tracersIn(store.record)
  for (const { node, value, keys, traits, isConditional } of places(store.root, body)) {
    if (!traits.some(isReadOnly) || (isConditional && !node.isLocked)) continue
    const planted = store.tracersIn(value).find((tracer) => !stored.includes(tracer))
    assert.ok(!planted, `${keys.join('.')} is read-only, and holds ${planted?.text}`)
  }
}

/** Walks the record beside the body. A read-only value goes only with its row, or with a branch that had it alone. */
function readOnlyValuesStand(round, store) {
  /** Equality, except that an absent checkbox becomes `false`, and that a secret may not follow into another schema. */
  function isKept(stored, saved) {
    if (!isCollection(stored)) return saved === stored || (!saved && isSecretAfterSwitch(stored))
    if (!isCollection(saved)) return isSecretAfterSwitch(stored)
    const keys = Object.keys({ ...saved, ...stored })
    return keys.every((key) => (key in stored ? isKept(stored[key], saved[key]) : saved[key] === false))
  }

  const shapeOf = (value) => json(json(value).match(/"k\d"|"[ks]\d+":/g))
  const isSecretAfterSwitch = (value) =>
    shapeOf(store.record) !== shapeOf(round.body) && store.tracersIn(value).some(({ isSecret }) => isSecret)

  function compare(outerNode, stored, saved, path, depth) {
    const node = settle(outerNode, stored)
    // On a page, a union that was switched to its text and left blank is absent.
    if ((saved !== undefined || round.from) && node !== settle(outerNode, saved)) return
    if (isReadOnly(node.trait)) {
      assert.ok(stored === null || isKept(stored, saved), `${path} is read-only: ${json(stored)} became ${json(saved)}`)
    } else if (hasRows(node)) {
      compareRows(node, stored, saved, path, depth)
    } else if (isCollection(stored)) {
      const isSwitched = isCollection(saved) && saved[TAG] !== stored[TAG]
      for (const key of Object.keys(stored)) {
        const member = memberOf(node, stored, key)
        const hasNoPlace = isSwitched && (key === 'own' || (node.type === 'union' && !memberOf(node, saved, key)))
        if (member && !hasNoPlace) compare(member, stored[key], saved?.[key], `${path}.${key}`, depth)
      }
    }
  }

  function compareRows(node, stored, saved, path, depth) {
    for (const [savedKey, row] of isCollection(saved) ? Object.entries(saved) : []) {
      // A row may be a new one that is like an old one, in a post written without a page or after the user was told so.
      const mayBeNew = !round.from || round.wasWarned
      const evidence = evidenceIn(row, round, store).filter((tracer) => !mayBeNew || isGuarded(tracer))
      const [number] = rowsAmong(evidence, depth)
      const key = Object.keys(stored).find((one) => rowsAmong(store.tracersIn(stored[one]), depth).includes(number))
      if (key === undefined || (node.hasOwnShapes && key[0] !== savedKey[0])) continue
      compare(memberOf(node, stored, key), stored[key], row, `${path}.${key}`, depth + 1)
    }
  }

  compare(store.root, store.record, round.body, 'body', 0)
}

/** What an honest page showed as read-only is saved if it is still stored. A row whose id is gone is not saved at all. */
function shownValuesArrive({ from, body, isForged, isReshaped }, store) {
  if (!from || isForged || isReshaped) return
  const [stored, saved] = [store.tracersIn(store.record), store.tracersIn(body)]
  for (const tracer of store.tracersIn(from.all('input[readonly]').map((input) => input.getAttribute('value')))) {
    // A list that is read-only as a whole is saved as it is stored now, whichever rows the page had.
    const isOfOpenRow = tracer.isId && !tracer.isInReadOnly
    if (!isOfOpenRow && !(tracer.isReadOnly && stored.includes(tracer))) continue
    assert.ok(saved.includes(tracer), `${tracer.text} is read-only, and was dropped`)
  }
}

function rowsKeepToThemselves(round, store) {
  const guarded = store.tracersIn(round.body).filter(isGuarded)
  const twice = guarded.find((tracer, index) => guarded.indexOf(tracer) !== index)
  assert.ok(!twice, `${twice?.text} is in two places`)
  for (const { value, keys, depth, isRow } of places(store.root, round.body)) {
    if (!isRow) continue
    const tracers = evidenceIn(value, round, store)
    assert.ok(rowsAmong(tracers, depth - 1).length <= 1, `${keys.join('.')} mixes rows: ${json(value)}`)
  }
}

const MOVES = { type: 3, reshape: 3, press: 3, submit: 3, forge: 3, json: 2, byHand: 2, changeRecord: 3, reopen: 2 }

function holdsWhenSaved(title, options, checks) {
  t.test(title, async (t) => {
    let saves = 0
    function check(round, { store }) {
      if (round.body === undefined) return
      if (store.tracersIn(round.body).some(isGuarded)) saves++
      for (const one of checks) one(round, store)
    }
    const property = (scenario) => play({ ...scenario, carried: false }, { check })
    await holds(t, scenarios(options), property, seeded({ quick: 10, long: 60 }))
    t.ok(saves >= 20, `${saves} bodies had values that only the server could give`)
  })
}

holdsWhenSaved(
  "no read-only value differs from the record's",
  { traits: ['readOnly', 'readOnly', 'plain', 'password'], moves: MOVES },
  [nothingIsPlanted, readOnlyValuesStand, shownValuesArrive],
)

holdsWhenSaved(
  "no row holds another row's stored values",
  { traits: ['plain', 'password', 'readOnly', 'writeOnly'], moves: { ...MOVES, changeRecord: 6, submit: 5 } },
  [rowsKeepToThemselves],
)

holdsWhenSaved(
  "no value that access locks differs from the record's, or is another row's",
  { traits: ['plain', 'plain', 'plain', 'readOnly', 'password'], moves: MOVES, hasAccess: true },
  [nothingIsPlanted, readOnlyValuesStand, shownValuesArrive, rowsKeepToThemselves],
)

holdsWhenSaved(
  'a merge with a changed record keeps read-only values, and keeps rows apart',
  {
    traits: ['plain', 'plain', 'readOnly', 'password'],
    moves: { ...MOVES, changeRecord: 6, submit: 5 },
    conflicts: 'merge',
  },
  [nothingIsPlanted, readOnlyValuesStand, rowsKeepToThemselves],
)
