// A response may tell whether an answer passes a rule that reads a hidden value, and nothing more of that value.
import { type } from 'arktype'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { makeFormApp, object, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const number = { type: 'number' }
const date = { ...text, format: 'date' }
const list = (items) => ({ type: 'array', items })
const at = ($data) => ({ $data })
const DATES = ['2031-05-06', '2032-07-08']

const below = {
  keyword: 'below',
  $data: true,
  validate: function check(limit, value) {
    check.errors = [{ keyword: 'tooMuch', message: `must be below ${limit}`, params: { half: limit / 2 } }]
    return value < limit
  },
}
const fastify = { ajv: { customOptions: { $data: true, keywords: [below], strict: false } } }
const page = `${WHOLE_FORM}<%= JSON.stringify(it.form.errors) %>`

/** All that a user and the log get to see when `answer` is refused. `hide` is `access` or `secret`. */
async function seenWith(t, hide, { rule, kept, answer }, value) {
  const schema = object({ answer: rule, kept: hide === 'secret' ? { ...kept, readOnly: true, writeOnly: true } : kept })
  const form = hide === 'access' ? { access: () => ({ kept: 'hidden' }) } : {}
  const app = await makeFormApp(t, schema, { initial: { kept: value }, form, fastify, page })
  const asForm = Array.isArray(answer) ? { 'answer.0.n': answer[0].n } : { answer }
  const responses = [await app.inject('/'), await post(app, asForm)]
  if (hide === 'access') responses.push(await app.inject({ method: 'POST', url: '/', payload: { answer } }))
  t.equal(app.received, undefined, 'the rule holds')
  t.equal(responses[1].statusCode, 422)
  return [...responses.map(({ body }) => body), ...app.logs.map(({ msg, err }) => `${msg} ${err?.message}`)]
}

const RULES = {
  'a date’s limit': { rule: { ...date, formatMaximum: at('1/kept') }, kept: date, values: DATES, answer: '2040-01-01' },
  'a limit within an object': {
    rule: { ...number, exclusiveMaximum: at('/kept/most') },
    kept: object({ most: number }),
    values: [{ most: 5 }, { most: 6 }],
    answer: 9,
  },
  'the length of a list': {
    rule: { ...number, maximum: at('1/kept/length') },
    kept: list(text),
    values: [['a'], ['a', 'b']],
    // A secret list shows its rows, though blank.
    hiddenBy: ['access'],
    answer: 9,
  },
  'a limit for each row': {
    rule: list(object({ n: { ...text, maxLength: at('3/kept') } })),
    kept: number,
    values: [1, 2],
    answer: [{ n: 'long' }],
  },
  'a pattern': { rule: { ...text, pattern: at('1/kept') }, kept: text, values: ['^a', '^b'], answer: 'c' },
  'a list of answers': { rule: { ...text, enum: at('1/kept') }, kept: list(text), values: [['a'], ['b']], answer: 'c' },
  'a keyword of the app’s': { rule: { ...number, below: at('1/kept') }, kept: number, values: [4, 6], answer: 9 },
  'an errorMessage': {
    // biome-ignore lint/suspicious/noTemplateCurlyInString: the syntax of ajv-errors
    rule: { ...number, maximum: at('1/kept'), errorMessage: 'At most ${1/kept}, of ${1}' },
    kept: number,
    values: [4, 6],
    answer: 9,
  },
}

for (const [name, one] of Object.entries(RULES)) {
  t.test(`${name}: two hidden or secret values give the same responses and logs`, async (t) => {
    for (const hide of one.hiddenBy ?? ['access', 'secret'])
      t.strictSame(await seenWith(t, hide, one, one.values[0]), await seenWith(t, hide, one, one.values[1]), hide)
  })
}

t.test('a limit that the user can see is quoted, even if a secret happens to equal it', async (t) => {
  const schema = object({
    answer: { ...number, maximum: at('1/most') },
    most: number,
    pin: { ...number, writeOnly: true },
  })
  const app = await makeFormApp(t, schema, { initial: { pin: 5 }, fastify })
  t.match((await Page.post(app, { answer: '9', most: '5' })).error('answer'), /\b5\b/)
})

t.test('a schema library’s message that quotes a secret gives way to the form’s own', async (t) => {
  const secret = { writeOnly: true }
  const received = (issue) => `Ungültig: ${issue.received} erhalten`
  const schemas = [
    z.object({
      word: z
        .string()
        .regex(/^a/, { error: ({ input }) => `${input} is no good` })
        .meta(secret),
    }),
    v.object({ word: v.pipe(v.string(), v.regex(/^a/, received), v.metadata(secret)) }),
    type({ word: type(/^a/).configure({ ...secret, expected: 'a word with a' }) }),
  ]
  for (const schema of schemas) {
    const route = { validatorCompiler: () => () => true }
    const refused = await Page.post(await makeFormApp(t, schema, { route, page }), { word: 'hunter2' })
    t.equal(refused.summary.length, 1)
    t.notMatch(refused.html, 'hunter2', schema['~standard'].vendor)
  }
})

t.test('the app’s message stays when a password is one of its words', async (t) => {
  const schema = z.object({ word: z.string().regex(/\d/, 'A password needs a digit').meta({ format: 'password' }) })
  const app = await makeFormApp(t, schema, { route: { validatorCompiler: () => () => true } })
  t.match((await Page.post(app, { word: 'password' })).error('word'), 'A password needs a digit')
})

t.test('a long answer is cut short in the errors that quote it', async (t) => {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: the syntax of ajv-errors
  const rows = list({ ...number, maximum: 1, errorMessage: 'Too much for ${/name}' })
  const app = await makeFormApp(t, object({ name: text, rows }), { fastify })
  const refused = await Page.post(app, { name: 'x'.repeat(5_000), 'rows.0': '2' })
  t.match(refused.error('rows.0'), /Too much for "x{99}…$/)
})

for (const attachValidation of [false, true]) {
  t.test(`Fastify's own 400 quotes no secret of the body, with attachValidation ${attachValidation}`, async (t) => {
    const secret = (schema) => ({ ...schema, writeOnly: true })
    const schema = object({
      bid: { ...number, maximum: at('1/reserve') },
      reserve: secret({ ...number, default: 4711 }),
      least: number,
      count: { ...number, minimum: at('1/least') },
      logins: list(object({ word: secret(text), again: { const: at('1/word') } })),
    })
    const preHandler = async ({ validationError }) => {
      if (validationError) throw validationError
    }
    const app = await makeFormApp(t, schema, { fastify, route: { attachValidation, preHandler } })
    const send = async (payload) => (await app.inject({ method: 'POST', url: '/', payload })).json()
    t.match(await send({ bid: 5000 }), { statusCode: 400, message: /^body\/bid is not valid$/ })
    t.match(await send({ logins: [{ word: 'hunter2', again: 'x' }] }), { message: /must be equal to constant/ })
    t.match(await send({ least: 3, count: 2 }), { message: 'body/count must be >= 3' })
    t.notMatch(JSON.stringify(app.logs.map(({ msg, err }) => [msg, err])), /\b4711\b|hunter2/)
  })
}
