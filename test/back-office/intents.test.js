// biome-ignore-all lint/suspicious/noThenProperty: `then` is a keyword of JSON Schema
import multipart from '@fastify/multipart'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const text = { type: 'string' }
const number = { type: 'integer', minimum: 1 }
const way = (kind, more) => object({ kind: { const: kind }, ...more }, ['kind', ...Object.keys(more)])
const TALK = object(
  {
    title: { ...text, minLength: 3 },
    minutes: number,
    agreed: { type: 'boolean', const: true },
    topics: { type: 'array', uniqueItems: true, minItems: 2, items: { enum: ['a', 'b', 'c'] } },
    links: { type: 'array', minItems: 2, items: { ...text, format: 'uri' } },
    speakers: { type: 'array', minItems: 1, items: object({ name: text, age: number }, ['name', 'age']) },
    travel: { oneOf: [way('foot', {}), way('train', { from: text, fare: number })] },
    remote: { type: 'boolean' },
  },
  ['title', 'minutes', 'agreed', 'topics', 'links', 'speakers', 'travel'],
  { if: object({ remote: { const: true } }, ['remote']), then: object({ zone: text }, ['zone']) },
)
const NOTE = object({ title: text, size: number }, ['title'], { additionalProperties: false })

/** `app.calls` has the handler, the intent and the body of each post that got through. */
async function makeApp(t, schema, { form, ...options } = {}) {
  const calls = []
  const record = (name) => (request) => {
    calls.push([name, request.form.intent, request.body])
    return 'Done'
  }
  const intents = {
    save: { label: 'Save' },
    saveAndAdd: {},
    draft: { label: 'Save as draft', validate: 'partial', handler: record('draft') },
    delete: { label: 'Delete <b>', validate: false, handler: record('delete') },
  }
  const route = schema['~standard'] ? { validatorCompiler: () => () => true } : {}
  const app = await makeFormApp(t, schema, { form: { intents, ...form }, route, handler: record('route'), ...options })
  return Object.assign(app, { calls })
}

const press = (page, intent, changes = {}) => Page.post(page.app, [...page.pairs(changes, {}), ['~intent', intent]])
const send = (app, payload) => app.inject({ method: 'POST', url: '/', payload })
const buttonsOf = (page) => page.all('button[name="~intent"]:not([hidden])')

t.test('each button reaches its handler, and a post without one means the first', async (t) => {
  const app = await makeApp(t, NOTE)
  const page = await Page.open(app)
  t.strictSame(
    buttonsOf(page).map((button) => [button.text, button.hasAttribute('formnovalidate')]),
    [
      ['Save', false],
      ['Save and add', false],
      ['Save as draft', true],
      ['Delete <b>', true],
    ],
  )
  await page.submit({ title: 'A' })
  await press(page, 'saveAndAdd', { title: 'B' })
  await press(page, 'draft', { size: '2' })
  await press(page, 'delete', { size: 'wrong' })
  await send(app, { title: 'C', size: '3' })
  await send(app, { '~intent': 'saveAndAdd', title: 'D' })
  await send(app, { '~intent': 'draft', size: 4 })
  await send(app, { '~intent': 'delete', size: 'wrong' })
  t.strictSame(app.calls.splice(0), [
    ['route', 'save', { title: 'A' }],
    ['route', 'saveAndAdd', { title: 'B' }],
    ['draft', 'draft', { size: 2 }],
    ['delete', 'delete', undefined],
    ['route', 'save', { title: 'C', size: 3 }],
    ['route', 'saveAndAdd', { title: 'D' }],
    ['draft', 'draft', { size: 4 }],
    ['delete', 'delete', undefined],
  ])

  t.equal((await press(page, 'saveAndAdd')).status, 422)
  for (const payload of [{}, { '~intent': 'draft', size: 'x' }, { '~intent': 'draft', size: null, title: {} }])
    t.match((await send(app, payload)).json(), { statusCode: 400, code: 'FST_ERR_VALIDATION' })
  for (const response of [
    ...(await Promise.all(
      ['', 'constructor', ['draft', 'save']].map((one) => post(app, { title: 'A', '~intent': one })),
    )),
    await send(app, { title: 'A', '~intent': ['save'] }),
    await post(await makeFormApp(t, NOTE), { title: 'A', '~intent': 'delete' }),
  ])
    t.match(response.json(), { statusCode: 400, code: 'FST_FORMS_INTENT' })
  t.strictSame(app.calls, [])
})

t.test('a draft may lack answers in rows, unions and conditions, and opens again', async (t) => {
  const app = await makeApp(t, TALK, { form: { initial: () => app.calls.at(-1)?.[2] } })
  const blank = await press(await Page.open(app), 'draft')
  t.equal(blank.status, 200, blank.summary.join())
  const changes = { topics: 'a', 'links.0': 'https://a.example', 'speakers.0.name': 'Ada', remote: 'true' }
  await press(await Page.open(app), 'draft', { ...changes, 'travel~branch': '1' })
  const draft = {
    agreed: false,
    topics: ['a'],
    links: ['https://a.example'],
    speakers: [{ name: 'Ada' }],
    travel: { kind: 'train' },
    remote: true,
  }
  t.strictSame(app.calls.at(-1)[2], draft)
  const again = await Page.open(app)
  await press(again, 'draft', { 'travel.fare': '9' })
  t.strictSame(app.calls.at(-1)[2], { ...draft, travel: { kind: 'train', fare: 9 } })
  t.equal((await send(app, { ...draft, '~intent': 'draft' })).statusCode, 200)
  t.equal((await send(app, { ...draft, travel: { kind: 'boat' }, '~intent': 'draft' })).statusCode, 400)

  const count = app.calls.length
  const wrong = { title: 'x', minutes: 'many', 'links.0': 'no link', 'speakers.0.age': '0', 'travel.fare': '0' }
  const rejected = await press(again, 'draft', wrong)
  t.equal(rejected.summary.length, 5, 'wrong answers are refused, and missing ones are not mentioned')
  for (const [name, typed] of Object.entries(wrong)) t.ok(rejected.error(name) && rejected.value(name) === typed, name)

  t.ok(rejected.control('minutes').hasAttribute('required'))
  t.strictSame(buttonsOf(rejected).map(String), buttonsOf(again).map(String))
  const mended = Object.fromEntries(Object.keys(wrong).map((name) => [name, '']))
  t.ok((await rejected.submit(mended)).error('title'), 'Save validates in full after a rejected draft')
  t.equal(app.calls.length, count)
})

t.test('a row button or a live field submits nothing, whatever intent comes with it', async (t) => {
  const app = await makeApp(t, TALK)
  const pairs = (await Page.open(app)).pairs({}, {})
  for (const intent of ['delete', 'draft']) {
    const page = await Page.post(app, [...pairs, ['~intent', intent], ['~action', 'add:speakers']])
    t.ok(page.control('speakers.1.name'))
    t.ok((await Page.post(app, [...pairs, ['~intent', intent], ['~action', 'validate:title']])).error('title'))
  }
  t.strictSame(app.calls, [])
})

t.test("a draft meets each of Zod's refinements once all that it reads is answered", async (t) => {
  const span = z
    .object({ from: z.int(), to: z.int(), why: z.string() })
    .refine(({ from, to }) => from < to, 'Backwards')
  const schema = z
    .object({
      title: z
        .string()
        .min(1, 'Name it')
        .transform((title) => title.toUpperCase()),
      code: z.string().refine(async (code) => code !== 'taken', 'Taken'),
      agreed: z.literal(true, 'Agree'),
      email: z.email().optional(),
      phone: z.string().optional(),
      spans: z.array(span).min(2, 'Two spans'),
      pay: z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('bank'), iban: z.string().min(4) }),
        z.object({ kind: z.literal('cash') }),
      ]),
      size: z.union([z.object({ width: z.int().min(5), unit: z.string() }), z.object({ name: z.string() })]).optional(),
    })
    .refine(({ email, phone }) => email || phone, 'Give one of them')
    .superRefine(({ title, code }, context) => {
      if (title.toLowerCase() === code) context.addIssue({ code: 'custom', path: ['code'], message: 'Same as title' })
    })
    .transform((talk) => ({ ...talk, slug: talk.code.trim() }))
  const app = await makeApp(t, schema)
  const errorsOf = async (values) => (await Page.post(app, { ...values, '~intent': 'draft' })).summary
  t.strictSame(await errorsOf({ title: '', 'spans.0.from': '3', 'pay.kind': 'bank' }), [])
  t.strictSame(await errorsOf({ title: 'tea', 'size.width': '7' }), [])
  t.match(app.calls.at(-1)?.[2], { title: 'tea', slug: undefined }, 'the draft is in the terms of the input')
  t.match(await errorsOf({ code: 'taken' }), [/Taken/])
  t.match(await errorsOf({ title: 'tea', code: 'tea' }), [/Same as title/])
  t.match(await errorsOf({ 'spans.0.from': '3', 'spans.0.to': '2' }), [/Backwards/])
  t.match(await errorsOf({ 'pay.kind': 'bank', 'pay.iban': 'x' }), [/at least 4/])
  t.match(await errorsOf({ 'size.width': '1' }), [/5/])
  t.equal((await send(app, { '~intent': 'draft', title: 5 })).statusCode, 400)
  t.equal((await send(app, { '~intent': 'draft', title: 'tea' })).statusCode, 200)
  t.equal(app.calls.length, 3)
  t.match((await Page.post(app, { title: '' })).summary, [/Name it/], 'the schema itself is as strict as before')
})

t.test("a draft of another library's schema", async (t) => {
  const app = await makeApp(t, v.object({ title: v.pipe(v.string(), v.minLength(3)), size: v.number() }))
  t.equal((await post(app, { size: '1', '~intent': 'draft' })).statusCode, 200)
  t.equal((await post(app, { title: 'x', '~intent': 'draft' })).statusCode, 422)
  t.strictSame(app.calls, [['draft', 'draft', { size: 1 }]])
})

t.test('a draft may have a file, or lack a required one', async (t) => {
  const files = []
  const handler = async ({ body }) => files.push(String(await body.slides?.toBuffer()))
  const schema = object({ title: text, size: number, slides: { ...text, format: 'binary' } }, ['title', 'slides'])
  const app = await makeFormApp(t, schema, {
    before: (instance) => instance.register(multipart),
    form: { intents: { save: {}, draft: { validate: 'partial', handler } } },
  })
  const upload = async (page, changes, file) => {
    const payload = new FormData()
    for (const [name, value] of [...page.pairs(changes, {}), ['~intent', 'draft']]) payload.append(name, value)
    if (file) payload.append('slides', new Blob([file]), 'slides.txt')
    return new Page(app, await send(app, payload))
  }
  const page = await Page.open(app)
  await upload(page, {})
  await upload(await upload(page, { size: '0' }, 'kept'), { size: '1' })
  t.strictSame(files, ['undefined', 'kept'])
})

t.test('a draft is held to access and choices', async (t) => {
  const form = { access: () => ({ size: 'hidden' }), initial: () => ({ size: 7 }), choices: { title: () => ['A'] } }
  const app = await makeApp(t, NOTE, { form })
  await post(app, { size: '1', '~intent': 'draft' })
  await send(app, { size: 1, '~intent': 'draft' })
  t.equal((await post(app, { title: 'B', '~intent': 'draft' })).statusCode, 422)
  t.equal((await send(app, { title: 'B', '~intent': 'draft' })).statusCode, 400)
  t.strictSame(
    app.calls.map((call) => call[2]),
    [{ size: 7 }, { size: 7 }],
  )
})

t.test('a button that validates nothing can still show the page, as it was typed', async (t) => {
  const handler = (_request, reply) => reply.rejectForm({ '': 'It is in use' })
  const app = await makeFormApp(t, NOTE, { form: { intents: { save: {}, delete: { validate: false, handler } } } })
  const page = await press(await Page.open(app), 'delete', { size: 'wrong' })
  t.strictSame([page.summary, page.value('size')], [['It is in use'], 'wrong'])
})

t.test('submitButton takes props, and its label is translated', async (t) => {
  const page = `<%~ renderForm(it.form, () => { %><%~ formRest() %>
    <%~ submitButton('draft', { class: 'quiet', 'data-x': 1 }) %><%~ submitButton({ label: 'Go' }) %><% }) %>`
  const plugin = { translate: (label) => label.toUpperCase() }
  const [draft, save] = buttonsOf(await Page.open(await makeApp(t, NOTE, { page, plugin })))
  t.match(draft.attributes, { value: 'draft', class: /sf-secondary quiet/, 'data-x': '1' })
  t.strictSame([draft.text, save.text, save.getAttribute('value')], ['SAVE AS DRAFT', 'Go', 'save'])
  const plain = await Page.open(await makeFormApp(t, NOTE, { page: page.replace("'draft', ", '') }))
  t.strictSame(
    plain.all('button').map(({ text }) => text),
    ['Submit', 'Go'],
  )
  const mistyped = await makeApp(t, NOTE, { page: page.replace('draft', 'darft') })
  t.match((await mistyped.inject('/')).json().message, /Did you mean "draft"/)
})

t.test('a mistake in the option stops the start', async (t) => {
  for (const [intents, message] of [
    [{}, /at least one name/],
    [{ save: 'Save' }, /must be \{ name:/],
    [{ save: { lable: 'Save' } }, /form.intents.save.lable.*Did you mean "label"/],
    [{ draft: { validate: 'partial' } }, /needs a "handler" of its own/],
    [{ delete: { validate: false } }, /needs a "handler" of its own/],
    [{ save: { validate: 'some' } }, /true, "partial" or false/],
    [{ save: {}, 2: {} }, /a letter first/],
  ])
    await t.rejects(makeFormApp(t, NOTE, { form: { intents } }), { code: 'FST_FORMS_ROUTE', message })
})
