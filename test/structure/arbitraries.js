import fc from 'fast-check'
import { object } from '../support/app.js'

/*
 * A case is { schema, value, typed }: `value` generates what a record may hold, however awkward, and `typed`
 * what a user can enter. `enter` says how, and is missing where the user goes through the children.
 */

const AWKWARD = ['', ' ', ' a ', 'a\nb', '\nx', 'a\r\nb', '\t', '<b>"&amp;\'', '\0', '😀', '1', 'null', '\u00a0']
const anyText = fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: 'grapheme', maxLength: 6 }))
const word = fc.stringMatching(/^[a-z<&"é][a-z0-9 .%+]{0,5}$/)
const NAMES = [
  'a',
  'b',
  'name',
  'a.b',
  'x[0]',
  'two words',
  '"q"',
  '0',
  '17',
  'é名',
  '',
  '~shown',
  '%41',
  'constructor',
  'a-b',
  '*',
]
const name = fc.constantFrom(...NAMES)
const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0)
const instant = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true })
const offset = fc.constantFrom('Z', '+05:30', '-08:00', '+00:00')
const MEMBERS = ['a', 'b', '', ' ', 1, '1', 0, false, true, 'true', { k: 1 }, [1]]

const scalar = fc.oneof(
  fc.constantFrom(
    { schema: { type: 'string' }, value: anyText, typed: word, enter: String },
    { schema: { type: 'integer' }, value: fc.maxSafeInteger(), typed: fc.integer(), enter: String },
    { schema: { type: 'number' }, value: finite, typed: fc.integer().map((cents) => cents / 100), enter: String },
    { schema: { type: 'boolean' }, value: fc.boolean(), typed: fc.boolean(), enter: 'boolean' },
    {
      schema: { type: 'string', format: 'date' },
      value: instant.map((date) => date.toISOString().slice(0, 10)),
      typed: instant.map((date) => date.toISOString().slice(0, 10)),
      enter: String,
    },
    {
      schema: { type: 'string', format: 'date-time' },
      value: fc.tuple(instant, offset).map(([date, zone]) => date.toISOString().replace('Z', zone)),
      typed: instant.map((date) => `${date.toISOString().slice(0, 19)}Z`),
      enter: (value) => value.slice(0, -1),
    },
    {
      schema: {},
      value: fc.constantFrom(null, '', 0, [], { a: [1] }),
      typed: fc.constantFrom(2, 'x', { b: null }),
      enter: JSON.stringify,
    },
  ),
  fc.shuffledSubarray(MEMBERS, { minLength: 2, maxLength: 4 }).map((members) => {
    const value = fc.constantFrom(...members)
    return { schema: { enum: members }, value, typed: value, enter: 'choice', members }
  }),
  fc.constant({
    schema: { type: 'array', uniqueItems: true, items: { enum: ['x', 'y', 'z'] } },
    value: fc.shuffledSubarray(['x', 'y', 'z']),
    enter: 'ticks',
  }),
)

function objectCase(entries, more = {}) {
  const required = entries.filter((entry) => entry.required).map((entry) => entry.name)
  const properties = Object.fromEntries(entries.map((entry) => [entry.name, entry.child.schema]))
  const values = Object.fromEntries(entries.map((entry) => [entry.name, entry.child.value]))
  const value = fc.record(values, { requiredKeys: required, noNullPrototype: true })
  return { schema: object(properties, required, more), value, entries }
}

function tagged(branch, tag) {
  const child = { schema: { const: tag }, value: fc.constant(tag) }
  return objectCase([{ name: 'kind', required: true, child }, ...branch.entries])
}

const cases = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'schema' },
    scalar,
    tie('nullable'),
    tie('object'),
    tie('list'),
    tie('tuple'),
    tie('map'),
    tie('union'),
  ),
  nullable: fc.oneof(scalar, tie('object')).map((inner) => ({
    ...inner,
    schema: { anyOf: [inner.schema, { type: 'null' }] },
    value: fc.option(inner.value, { freq: 3 }),
  })),
  object: fc
    .uniqueArray(fc.record({ name, required: fc.boolean(), child: tie('any') }), {
      minLength: 1,
      maxLength: 4,
      selector: (entry) => entry.name,
    })
    .map((entries) => objectCase(entries)),
  list: tie('any').map((item) => ({
    schema: { type: 'array', items: item.schema },
    value: fc.array(item.value, { maxLength: 3 }),
    item,
  })),
  tuple: fc.array(tie('any'), { minLength: 1, maxLength: 2 }).map((positions) => ({
    schema: {
      type: 'array',
      items: positions.map(({ schema }) => schema),
      minItems: positions.length,
      additionalItems: false,
    },
    value: fc.tuple(...positions.map(({ value }) => value)),
    positions,
  })),
  map: tie('any').map((entry) => ({
    schema: { type: 'object', additionalProperties: entry.schema },
    value: fc.dictionary(fc.oneof(name, anyText), entry.value, { maxKeys: 3, noNullPrototype: true }),
    entry,
  })),
  union: fc.tuple(tie('object'), tie('object')).map(([one, two]) => {
    const branches = [tagged(one, 'one'), tagged(two, 'two')]
    return {
      schema: { oneOf: branches.map(({ schema }) => schema) },
      value: fc.oneof(...branches.map(({ value }) => value)),
      branches,
    }
  }),
}))

/** A schema, a record that is valid for it, and a source of further choices. */
export const formCase = cases.object.chain((root) => fc.record({ root: fc.constant(root), record: root.value }))

/** Every value in a record, with its case, its keys from the root, and the collection that holds it. */
export function* places(node, value, keys = []) {
  yield { node, value, keys }
  if (value === null || typeof value !== 'object') return
  const branch = node.branches?.[value.kind === 'one' ? 0 : 1] ?? node
  for (const key of Object.keys(value)) {
    const child =
      branch.entries?.find((entry) => entry.name === key)?.child ??
      branch.item ??
      branch.entry ??
      branch.positions?.[key]
    if (child) yield* places(child, value[key], [...keys, key])
  }
}
