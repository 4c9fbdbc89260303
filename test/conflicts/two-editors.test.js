import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { formCase } from '../structure/arbitraries.js'
import { object, withTeardown } from '../support/app.js'
import { LONG_ONLY, seeded } from '../support/effort.js'
import { Page } from '../support/page.js'
import { integer, list, makeEditor, rowsWithIds, text } from './support.js'

/*
 * Two editors open one record and change it through their pages. What each meant to do is known from letting them
 * do it alone. Every text and number is unique, so an edit can be followed wherever its row goes.
 */

const OPTIONS = ['x', 'y', 'z']
const PLUGIN = { plugin: { unrendered: 'error' }, fastify: { ajv: { customOptions: { strict: false } } } }

/** A case is a schema, and a function that makes a value for it from `next`, which gives a new number each time. */
const scalar = fc.constantFrom(
  { schema: text, make: (next) => `t${next()}` },
  { schema: text, make: (next) => (next() % 3 === 0 ? undefined : `t${next()}`) },
  { schema: integer, make: (next) => next() },
  { schema: { type: ['string', 'null'] }, make: (next) => (next() % 2 ? null : `t${next()}`) },
  {
    schema: { oneOf: [text, list(text), integer] },
    make: (next) => [undefined, `t${next()}`, [`t${next()}`], next()][next() % 4],
  },
  { schema: { ...list(text), minItems: 1 }, make: (next) => (next() % 2 ? undefined : [`t${next()}`]) },
  { schema: { type: 'boolean' }, make: (next) => next() % 2 === 0 },
  { schema: { enum: OPTIONS }, make: (next) => OPTIONS[next() % 3] },
  { schema: { ...list({ enum: OPTIONS }), uniqueItems: true }, make: (next) => OPTIONS.slice(next() % 3) },
)
const word = { schema: text, make: (next) => `t${next()}` }
const schemasOf = (cases) => Object.fromEntries(Object.entries(cases).map(([name, { schema }]) => [name, schema]))
const valuesOf = (cases, next) =>
  Object.fromEntries(Object.entries(cases).map(([name, { make }]) => [name, make(next)]))
const some = (next, make) => Array.from({ length: next() % 4 }, (_, index) => make(index))
const group = (cases) => ({ schema: object(schemasOf(cases)), make: (next) => valuesOf(cases, next) })

const { root: schemaCase } = fc.letrec((tie) => {
  const parts = fc.record({ a: tie('any'), b: tie('any'), c: scalar })
  return {
    any: fc.oneof(
      { maxDepth: 2, depthIdentifier: 'depth' },
      scalar,
      tie('group'),
      tie('rows'),
      tie('map'),
      tie('union'),
      tie('conditional'),
    ),
    root: fc.oneof({ weight: 4, arbitrary: tie('group') }, tie('union'), tie('conditional')),
    group: parts.map(group),
    rows: fc.tuple(parts, fc.constantFrom('ids', 'plain', 'texts', 'secret')).map(([{ a, c }, sort]) => {
      const cases = { name: word, a, c }
      if (sort === 'texts') return { schema: list(text), make: (next) => some(next, () => word.make(next)) }
      const secret = sort === 'secret' && { pin: { ...text, format: 'password' } }
      return {
        schema: sort === 'ids' ? rowsWithIds(schemasOf(cases)) : list(object({ ...schemasOf(cases), ...secret })),
        make: (next) =>
          some(next, () => ({
            ...(sort === 'ids' && { id: next() }),
            ...(secret && { pin: `t${next()}` }),
            ...valuesOf(cases, next),
          })),
      }
    }),
    map: fc
      .oneof(
        fc.constant(word),
        parts.map(({ a }) => group({ name: word, a })),
      )
      .map(({ schema, make }) => ({
        schema: { type: 'object', additionalProperties: schema },
        make: (next) => Object.fromEntries(some(next, () => [`t${next()}`, make(next)])),
      })),
    union: parts.map(({ a, b, c }) => {
      const branches = { one: { a, c }, two: { b, c } }
      return {
        schema: {
          oneOf: Object.entries(branches).map(([kind, cases]) =>
            object({ kind: { const: kind }, ...schemasOf(cases) }, ['kind']),
          ),
        },
        make: (next, kind = next() % 2 ? 'one' : 'two') => ({ kind, ...valuesOf(branches[kind], next) }),
      }
    }),
    conditional: parts.map(({ a, b, c }) => ({
      schema: object({ pick: { enum: OPTIONS }, c: c.schema }, ['pick'], {
        if: { properties: { pick: { const: 'x' } }, required: ['pick'] },
        // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
        then: { properties: { a: a.schema } },
        else: { properties: { b: b.schema } },
      }),
      make: (next, pick = OPTIONS[next() % 3]) => ({ pick, ...valuesOf(pick === 'x' ? { a, c } : { b, c }, next) }),
    })),
  }
})

/** Unique numbers from `start` on, whose remainders vary. */
function counter(start, seed) {
  let [number, state] = [start, seed]
  return () => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0
    number += 1 + ((state >>> 16) % 12)
    return number
  }
}

/** A script is a list of rounds, each with some answers. All but the last end with a button, if the page has one. */
const script = fc.array(fc.record({ answers: fc.array(fc.nat(999), { maxLength: 2 }), button: fc.nat(999) }), {
  minLength: 1,
  maxLength: 3,
})

function answersFor(page, picks, next) {
  const controls = page
    .all('input, select')
    .filter((one) => one.getAttribute('type') !== 'hidden' && !one.hasAttribute('readonly'))
  const changes = {}
  for (const pick of controls.length > 0 ? picks : []) {
    const control = controls[pick % controls.length]
    const [name, type, value] = ['name', 'type', 'value'].map((attribute) => control.getAttribute(attribute))
    const options = control.querySelectorAll('option').flatMap((option) => option.getAttribute('value') || [])
    const ticked = page.values(name)
    if (type === 'password') continue
    if (options.length > 0) changes[name] = options[next() % options.length]
    else if (type === 'checkbox')
      changes[name] = ticked.includes(value) ? ticked.filter((one) => one !== value) : [...ticked, value]
    else changes[name] = pick % 7 === 0 ? '' : type === 'number' ? next() : `t${next()}`
  }
  return changes
}

/** Plays a script up to its submission. `meanwhile` runs before each post. */
async function play(app, rounds, next, meanwhile) {
  let page = await Page.open(app)
  for (const [index, { answers, button }] of rounds.entries()) {
    const isLast = index === rounds.length - 1
    if (!isLast && page.actions.length === 0) continue
    meanwhile?.(index, isLast)
    const action = isLast ? undefined : page.actions[button % page.actions.length]
    page = await page.submit(answersFor(page, answers, next), { action })
    assert.ok(isLast || page.status === 200, `a button's round gave ${page.status}`)
  }
  return page
}

/** Submits past pages that ask for nothing but to be seen, such as that of a switched union. */
async function finish(page) {
  for (let round = 0; round < 3 && page.html !== 'Saved' && page.status !== 409; round++) page = await page.submit()
  return page
}

const uniqueValues = (record) => new Set(JSON.stringify(record).match(/\d{4,}/g))

/** Each box and choice by a path that does not change when rows move. Rows without an id go by their name. */
function choicesIn(value, path = '', found = new Map()) {
  if (value === true || OPTIONS.includes(value) || value === 'one' || value === 'two') return found.set(path, value)
  if (Array.isArray(value) && value.length > 0 && value.every((one) => OPTIONS.includes(one)))
    return found.set(path, value.toSorted().join())
  for (const [key, member] of typeof value === 'object' && value ? Object.entries(value) : []) {
    const stable = Array.isArray(value) ? (member.id ?? member.name) : key
    if (stable === undefined) continue
    if (typeof member === 'object') found.set(`${path}/${stable}/`, 'there')
    choicesIn(member, `${path}/${stable}`, found)
  }
  return found
}

function assertNothingLost(records) {
  const [first, one, other, saved] = records.map(uniqueValues)
  for (const value of new Set([...first, ...one, ...other, ...saved])) {
    const isWanted = first.has(value) ? one.has(value) && other.has(value) : one.has(value) || other.has(value)
    assert.equal(saved.has(value), isWanted, `${value} is ${isWanted ? 'lost' : 'back'}`)
  }
  const [before, ours, theirs, after] = records.map((record) => choicesIn(record))
  for (const path of new Set([...before.keys(), ...ours.keys(), ...theirs.keys()])) {
    const owner = path.replace(/[^/]*$/, '')
    if (path === owner || (owner !== '/' && ![before, ours, theirs, after].every((found) => found.has(owner)))) continue
    const wanted = ours.get(path) === before.get(path) ? theirs.get(path) : ours.get(path)
    assert.equal(after.get(path), wanted, path)
    assert.ok(theirs.get(path) === before.get(path) || theirs.get(path) === wanted, `both changed ${path}`)
  }
}

const shown = (record) => [
  [...uniqueValues(record)].sort(),
  [...choicesIn(record)].filter(([path]) => !path.endsWith('/')).sort(),
]

t.test('no edit is lost without a conflict being shown', LONG_ONLY, async (t) => {
  const counts = { merged: 0, conflicts: 0 }
  const meeting = fc.record({ seed: fc.nat(), theirs: script, ours: script, at: fc.nat(2) })
  const meetings = fc.array(meeting, { minLength: 1, maxLength: 8, size: 'max' })
  const property = fc.asyncProperty(
    schemaCase,
    fc.constantFrom('merge', 'merge', 'refuse'),
    meetings,
    ({ schema, make }, mode, all) =>
      withTeardown(async (scope) => {
        const app = await makeEditor(scope, schema, {}, { mode, ...PLUGIN })
        for (const { seed, theirs, ours, at } of all) {
          const first = JSON.parse(JSON.stringify(make(counter(10_000, seed))))
          const alone = async (rounds, start) => {
            app.record = first
            const page = await finish(await play(app, rounds, counter(start, seed)))
            assert.notEqual(page.status, 409, `a conflict with nobody: ${page.summary} in ${JSON.stringify(first)}`)
            return page.html === 'Saved' ? app.record : undefined
          }
          const [other, own] = [await alone(theirs, 20_000), await alone(ours, 30_000)]
          if (!other || !own) continue
          app.record = first
          // A round after their save may show other fields, and the script would then make other edits than it did alone.
          const mayShowOthers = /"(?:oneOf|if)"/.test(JSON.stringify(schema))
          const save = (index, isLast) => {
            if (isLast || (index >= at && !mayShowOthers)) app.record = other
          }
          const answer = await play(app, ours, counter(30_000, seed), save)
          const page = await finish(answer)
          try {
            if (page.status === 409) {
              counts.conflicts++
              assert.equal(app.record, other, 'a conflict saves nothing')
              assert.notDeepEqual(other, first)
              assert.ok(page.summary.length > 0)
              const typed = [...uniqueValues(own)].filter((value) => value >= 30_000)
              assert.deepEqual(
                typed.filter((value) => !page.html.includes(value)),
                [],
                'all typing is kept',
              )
              assert.notEqual((await finish(await page.submit())).status, 409, 'a conflict is shown once')
            } else if (page.html === 'Saved') {
              counts.merged++
              assertNothingLost([first, own, other, app.record])
              // A page in between may have shown the user their values, in fields that are new to it.
              if (mode === 'refuse' && page === answer)
                assert.deepEqual(shown(app.record), shown(own), 'nothing is merged')
            } else assert.ok(page.status === 422 && page.summary.length > 0)
          } catch (error) {
            const story = { first, other, own, saved: app.record, errors: page.summary }
            throw new Error(
              `${mode}: ${error.message}\n${Object.entries(story)
                .map(([name, value]) => `${name} ${JSON.stringify(value)}`)
                .join('\n')}`,
            )
          }
        }
      }),
  )
  await fc.assert(property, { ...seeded({ quick: 15, long: 80 }), includeErrorInReport: true, endOnFailure: true })
  t.ok(counts.merged > 20 && counts.conflicts > 10, JSON.stringify(counts))
})

t.test('an untouched page lets any other record stand, however awkward its values', async (t) => {
  const records = formCase.chain(({ root, record }) =>
    fc.tuple(fc.constant(root.schema), fc.constant(record), root.value),
  )
  const property = fc.asyncProperty(records, ([schema, first, other]) =>
    withTeardown(async (scope) => {
      const app = await makeEditor(scope, schema, other, PLUGIN)
      await (await Page.open(app)).submit()
      const expected = app.record
      app.record = first
      const page = await Page.open(app)
      app.record = other
      assert.equal((await page.submit()).html, 'Saved')
      assert.deepEqual(app.record, expected)
      assert.deepEqual(app.changed, [])
    }),
  )
  await t.resolves(
    fc.assert(property, { ...seeded({ quick: 12, long: 50 }), includeErrorInReport: true, endOnFailure: true }),
  )
})
