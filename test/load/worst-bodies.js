// Costly bodies, each of which is sent in several ways, to a plain route and to routes with every feature. See worst.js.
import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import { validatorCompiler } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { makeFormApp, object } from '../support/app.js'
import { MULTIPART, multipartBody } from '../uploads/support.js'

const range = (length, make) => Array.from({ length }, (_, index) => make(index))
const text = { type: 'string' }
const number = { type: 'number' }
const list = (items) => ({ type: 'array', items })
const grid = (cell) => list(list(cell))
const keyed = (length, make) => Object.fromEntries(range(length, (index) => [`f${index}`, make(index)]))
const ref = (name) => ({ $ref: `#/definitions/${name}` })
const tagged = (tag, properties) =>
  object({ kind: { const: tag }, ...properties }, ['kind', ...Object.keys(properties)])

/** So many cells, in lists as long as `limits.rows` allows. */
const cells = (make) => (count) =>
  range(Math.ceil(count / 1_000), (outer) =>
    range(Math.min(1_000, count - outer * 1_000), (at) => make(outer * 1_000 + at)),
  )
const nest = (depth, leaf) => (depth === 0 ? leaf : { kind: 'k1', next: nest(depth - 1, leaf) })

const DEFINITIONS = {
  amount: { ...number, multipleOf: 2 },
  line: object({ a: ref('amount'), parts: list(ref('line')) }),
  node: { oneOf: [...range(3, (index) => tagged(`k${index}`, { next: ref('node') })), tagged('end', { a: number })] },
}
const AS_JSON_BOX = { 'l~parser': 'json' }
const WIDE = object(
  keyed(30, () => text),
  Object.keys(keyed(30, String)),
)
const LONG = 'x'.repeat(400_000)

/** Each has the schema of `l`, and makes its value from a count. `choices` gets a function that counts a call. */
export const BODIES = {
  'empty rows of 30 required fields': {
    schema: grid(WIDE),
    value: cells(() => ({})),
  },
  'rows that each break a $data rule': {
    schema: grid({ ...number, maximum: { $data: '/most' } }),
    value: cells(() => 9),
  },
  'rows that each break a $data rule of a format': {
    schema: grid({ ...text, format: 'date', formatMaximum: { $data: '/name' } }),
    value: cells(() => '2040-01-01'),
    rest: { name: '2030-01-01' },
  },
  'rows whose errors each quote a long answer': {
    // biome-ignore lint/suspicious/noTemplateCurlyInString: the syntax of ajv-errors
    schema: grid({ ...number, maximum: 1, errorMessage: 'Too much for ${/name} in ${/l}' }),
    value: cells(() => 9),
    rest: { name: LONG },
  },
  'wrong rows behind a $ref': { schema: grid(ref('line')), value: cells(() => ({ a: 1 })) },
  'rows of a union of 20 branches': {
    schema: grid({
      oneOf: range(20, (index) =>
        tagged(
          `k${index}`,
          keyed(3, () => number),
        ),
      ),
    }),
    value: cells(() => ({ kind: 'k19' })),
  },
  'a union nested 25 deep': {
    schema: list(ref('node')),
    value: (count) => range(count / 27, () => nest(25, { kind: 'end' })),
  },
  'wrong rows under one long key': {
    schema: { type: 'object', additionalProperties: grid({ ...number, maximum: 1 }) },
    value: (count) => ({ [LONG]: cells(() => 9)(count) }),
    only: 'JSON',
  },
  'empty rows of 30 required fields under a key of 250 letters': {
    schema: { type: 'object', additionalProperties: grid(WIDE) },
    value: (count) => ({ [LONG.slice(0, 250)]: cells(() => ({}))(count) }),
  },
  'a JSON box with wrong rows under one long key': {
    schema: { additionalProperties: grid({ ...number, maximum: 1 }) },
    rest: AS_JSON_BOX,
    value: (count) => JSON.stringify({ [LONG]: cells(() => 9)(count) }),
    only: 'form',
  },
  'a JSON box with empty rows of 95 required values': {
    schema: { items: list(object({}, Object.keys(keyed(95, String)))) },
    rest: AS_JSON_BOX,
    value: (count) => JSON.stringify(cells(() => ({}))(count)),
    only: 'form',
  },
  'keys that the schema forbids': {
    schema: object({ a: text }, [], { propertyNames: { maxLength: 1 } }),
    value: (count) => keyed(count, () => 1),
    only: 'JSON',
  },
  'rows with dependent choices and a lookup': {
    schema: grid(object({ a: text, b: text, c: text })),
    value: (count) => cells((at) => ({ a: `a${at % 45}`, b: 'x', c: `c${at}`, 'c~search': `s${at}` }))(count >> 2),
    choices: (called) => ({
      'l.*.*.b': { dependsOn: ['l.*.*.a'], list: () => called('list', range(50, String)) },
      'l.*.*.c': { search: () => called('search', range(20, String)), find: () => called('list', []) },
    }),
  },
  'wrong rows under Zod': {
    zod: z.array(z.array(z.object({ a: z.number().max(1), b: z.string().min(1) }).refine(({ a }) => a < 1))),
    value: cells(() => ({ a: 9 })),
  },
}

const SKIPPED = Object.keys(keyed(5, String))

function schemaOf({ schema, zod }) {
  if (zod) {
    const rest = { name: z.string(), most: z.number(), cost: z.number(), ...keyed(5, () => z.string()) }
    return z.object({ l: zod, ...rest }).partial()
  }
  const rest = {
    name: text,
    most: number,
    cost: { ...number, writeOnly: true },
    ...keyed(5, () => text),
  }
  return object({ l: schema, ...rest }, [], { definitions: DEFINITIONS })
}

const EVERY_FEATURE = {
  initial: () => ({ most: 1, cost: 1 }),
  access: () => ({ cost: 'hidden' }),
  conflicts: 'merge',
  intents: { save: {}, draft: { validate: 'partial', handler: () => 'Kept' } },
}
const STEPS = [
  { name: 'first', fields: ['name', 'most', 'cost', 'l'] },
  ...SKIPPED.map((name) => ({ name, fields: [name], when: () => false })),
]

/** The options of a route, what a page of it adds to a post, and the ways in which it is sent bodies. */
export const ROUTES = {
  plain: { form: {}, notes: [], encodings: ['form', 'query', 'JSON'] },
  'access and conflicts, as a draft': {
    form: EVERY_FEATURE,
    notes: [
      ['~seen', '~e~1'],
      ['~intent', 'draft'],
    ],
    encodings: ['form', 'JSON'],
  },
  steps: {
    form: { ...EVERY_FEATURE, steps: STEPS, review: true },
    notes: [
      ['~seen', '~e~1'],
      ['~step', 'first'],
    ],
    encodings: ['multipart', 'JSON'],
  },
}

/** Its form is at "/", and takes queries at "/search". */
export async function makeBodyApp(scope, body, { form }, called) {
  const options = {
    form: { ...form, ...(body.choices && { choices: body.choices(called) }) },
    route: body.zod ? { validatorCompiler } : {},
    fastify: { logger: false, ajv: { customOptions: { $data: true, strict: false } } },
    plugin: { secret: 's'.repeat(32) },
    before: (app) => app.register(multipart),
    production: true,
  }
  const app = await makeFormApp(scope, schemaOf(body), options)
  const search = { view: 'page', access: form.access, choices: options.form.choices }
  app.get('/search', { schema: { querystring: schemaOf(body) }, form: search, ...options.route }, () => 'Found')
  await app.ready()
  return app
}

/** The names that a page would post for a value, with its notes of lists and rows. */
function pairsOf(value, name) {
  if (typeof value !== 'object') return [[name, String(value)]]
  const members = Object.entries(value).flatMap(([key, member]) => {
    const inner = name ? `${name}.${key}` : key
    return [...(Array.isArray(value) ? [[`${inner}~from`, 'new']] : []), ...pairsOf(member, inner)]
  })
  return Array.isArray(value) ? [[`${name}~rows`, ''], ...members] : members
}

const postOf = (data, notes) => [['~shown', ''], ...notes, ...pairsOf(data)]

const encoded = (data, notes) =>
  postOf(data, notes)
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join('&')

/** As a socket gives a body. In one piece, every part of it would be waiting in the parser at once. */
export function inChunks(bytes) {
  async function* chunks() {
    for (let start = 0; start < bytes.length; start += 65_536)
      yield await nextTurn(bytes.subarray(start, start + 65_536))
  }
  return Readable.from(chunks())
}

/** Each makes the options for `inject`. */
export const ENCODINGS = {
  form: (data, notes) => ({
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    payload: encoded(data, notes),
  }),
  // Node.js takes 16 kB of headers by default.
  query: (data) => ({ method: 'GET', url: `/search?${encoded(data, []).slice(0, 16_000)}` }),
  multipart: (data, notes) => ({ headers: MULTIPART, payload: multipartBody(postOf(data, notes)) }),
  JSON: (data, notes) => ({
    headers: { 'content-type': 'application/json' },
    payload: JSON.stringify({ ...data, ...Object.fromEntries(notes.filter(([name]) => name === '~intent')) }),
  }),
}

export function dataOf({ value, rest }, count) {
  return { l: value(count), most: 1, ...keyed(5, () => 'x'), ...rest }
}
