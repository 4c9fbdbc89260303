import cookie from '@fastify/cookie'
import csrfProtection from '@fastify/csrf-protection'
import multipart from '@fastify/multipart'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { customerLookup, offered, PLACE, placeChoices } from '../choices/support.js'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { EVERYTHING, RECORD } from '../themes/support.js'
import { back, change, makeStepsApp, pressIntent, SECRET, STEPS, stepOf, stepsOf, text, walk } from './application.js'

const number = { type: 'integer' }
const tagged = (tag, properties, required = []) =>
  object({ kind: { const: tag }, ...properties }, ['kind', ...required])
const PAY = {
  oneOf: [
    tagged('card', { holder: text, number: text }, ['number']),
    tagged('bank', { holder: text, iban: text }, ['iban']),
  ],
}
const ADA = { name: 'Ada', employed: true, employer: 'Acme', email: 'ada@example.com' }

t.test('rows keep their read-only values, which never travel, like hidden ones and stored secrets', async (t) => {
  const line = object({ id: { ...text, readOnly: true }, item: text, cost: number })
  const schema = object({
    lines: { type: 'array', items: line },
    pin: { ...text, writeOnly: true },
    limit: number,
    note: text,
  })
  const lines = [
    { id: 'ID-ONE', item: 'tea', cost: 777001 },
    { id: 'ID-TWO', item: 'jam', cost: 777002 },
  ]
  const app = await makeStepsApp(t, {
    schema,
    steps: stepsOf(['lines', 'pin'], ['limit'], ['note']),
    review: false,
    initial: { lines, pin: 'STORED', limit: 777003 },
    plugin: { secret: SECRET },
    form: { access: () => ({ limit: 'hidden', 'lines.*.cost': 'hidden' }) },
  })
  const moved = await (await back(await Page.open(app))).press('up:lines.1')
  const last = await (await moved.press('add:lines')).submit({ 'lines.2.item': 'oat' })
  t.equal(stepOf(last), 's3', 'a step of hidden fields is skipped')
  t.notMatch(last.html, /ID-|STORED|777|limit/)
  await Page.post(app, [...last.pairs({ note: 'n' }), ['limit', '1'], ['lines.0.id', 'mine']])
  t.strictSame(app.received, { lines: [lines[1], lines[0], { item: 'oat' }], pin: 'STORED', limit: 777003, note: 'n' })
})

t.test('a union within a step shows its new branch before it goes on', async (t) => {
  const app = await makeStepsApp(t, {
    schema: object({ name: text, pay: PAY, note: text }, ['pay']),
    steps: stepsOf(['name'], ['pay'], ['note']),
  })
  const left = await back(await walk(app, {}), { 'pay~branch': '1', 'pay.holder': 'Ada' })
  const again = await left.submit()
  t.strictSame([again.value('pay.holder'), again.value('pay.iban'), again.summary], ['Ada', '', []])
  const switched = await again.submit({ 'pay~branch': '0' })
  t.strictSame([stepOf(switched), switched.summary], ['s2', []])
  await walk(switched, { 'pay.number': '4' }, {}, {})
  t.strictSame(app.received, { pay: { kind: 'card', holder: 'Ada', number: '4' } })
})

for (const [where, schema, prefix] of [
  ['the whole form', PAY, ''],
  ['a property', object({ pay: PAY }, ['pay']), 'pay.'],
]) {
  t.test(`a union that is ${where} can be split between steps`, async (t) => {
    const steps = stepsOf(
      ...[['kind', 'holder'], ['number'], ['iban']].map((names) => names.map((name) => prefix + name)),
    )
    const app = await makeStepsApp(t, { schema, steps })
    const chooser = `${prefix.slice(0, -1)}~branch`
    const review = await walk(app, { [`${prefix}holder`]: 'Ada' }, { [`${prefix}number`]: '4' })
    const bank = await (await change(review, 's1')).submit({ [chooser]: '1' })
    t.strictSame([stepOf(bank), bank.control(chooser), bank.summary], ['s3', undefined, []])
    t.match((await bank.submit()).summary, [/Iban/])
    await walk(bank, { [`${prefix}iban`]: 'DE' }, {})
    t.strictSame(app.received.pay ?? app.received, { kind: 'bank', holder: 'Ada', iban: 'DE' })
  })
}

t.test('an optional object in two steps may stay blank, and half of it opens the other half', async (t) => {
  const schema = object({ address: object({ street: text, city: text }, ['street', 'city']) })
  const app = await makeStepsApp(t, { schema, steps: stepsOf(['address.street'], ['address.city']), review: false })
  await walk(app, {}, {})
  t.strictSame(app.received, {})
  const asked = await walk(app, {}, { 'address.city': 'Rome' })
  t.match([stepOf(asked), asked.summary], ['s1', [/Street/]])
  await walk(asked, { 'address.street': 'Via' }, {})
  t.strictSame(app.received, { address: { street: 'Via', city: 'Rome' } })
})

t.test('an optional field that a change brings into a finished step is shown before the review', async (t) => {
  // biome-ignore lint/suspicious/noThenProperty: JSON Schema's keyword
  const rule = { if: object({ pet: { const: 'dog' } }, ['pet']), then: object({ breed: text }) }
  const app = await makeStepsApp(t, {
    schema: object({ pet: text, a: text, b: text }, [], rule),
    steps: stepsOf(['pet'], ['a'], ['b', 'breed']),
  })
  const next = await (await change(await walk(app, {}, {}, {}), 's1')).submit({ pet: 'dog' })
  t.strictSame([stepOf(next), next.summary, stepOf(await next.submit())], ['s3', [], 'review'])
})

t.test(
  'stored answers of a step that no longer applies leave the body, and a later "when" does not see them',
  async (t) => {
    const schema = object({
      employed: { type: 'boolean' },
      employer: text,
      badge: { ...text, readOnly: true },
      referee: text,
    })
    const steps = [
      { name: 'you', fields: ['employed'] },
      { name: 'work', fields: ['employer', 'badge'], when: async ({ employed }) => employed },
      { name: 'reference', fields: ['referee'], when: ({ employer }) => employer },
    ]
    const app = await makeStepsApp(t, {
      schema,
      steps,
      initial: { employed: true, employer: 'Acme', badge: 'B', referee: 'Bob' },
    })
    await walk(await change(await Page.open(app), 'you'), { employed: null }, {})
    t.strictSame([app.received, app.changed], [{ employed: false, badge: 'B' }, ['employed', 'employer', 'referee']])
  },
)

t.test('a skipped step that the schema needs keeps the handler from running, and is logged', async (t) => {
  const schema = object({ name: text, employer: text }, [], { dependencies: { name: ['employer'] } })
  const app = await makeStepsApp(t, {
    schema,
    steps: [
      { name: 'a', fields: ['name'] },
      { name: 'b', fields: ['employer'], when: () => false },
    ],
  })
  const page = await walk(app, { name: 'Ada' }, {})
  t.match(
    [page.status, page.summary, app.calls, app.warnings()],
    [422, [/Employer/], 0, [{ msg: /cannot mend.*employer/ }]],
  )
})

t.test('a "when" that trips over a missing answer counts its step in', async (t) => {
  const steps = [STEPS[0], { ...STEPS[1], when: ({ name }) => name.startsWith('A') }, STEPS[2]]
  const app = await makeStepsApp(t, { steps })
  t.strictSame([stepOf(await walk(app, { name: 'Bob' })), app.warnings()], ['contact', []])
})

t.test('dependent choices and lookups follow an answer of an earlier step', async (t) => {
  const choices = { ...placeChoices([]), customer: customerLookup([], ['country']) }
  const schema = object({ ...PLACE, customer: number, note: text }, ['country', 'region'])
  const app = await makeStepsApp(t, {
    schema,
    steps: stepsOf(['country'], ['note'], ['region', 'city'], ['customer']),
    form: { choices },
  })
  t.strictSame((await Page.open(app)).actions, [], 'no button for choices that are not on the page')
  const place = await walk(app, { country: 'de' }, {})
  t.strictSame(offered(place, 'region'), ['Bavaria', 'Hesse', 'Other'])
  const found = await walk(place, { region: 'Hesse' }, { city: 'Kassel' }, { 'customer~search': 'Ada 85' })
  t.strictSame([stepOf(found), offered(found, 'customer')], ['s4', ['85']])
  const review = await found.submit({ customer: '85' })
  t.match(review.find('form').text, /Hesse.*Kassel.*Ada 85/s)
  const stale = await (await change(review, 's1')).submit({ country: 'fr' })
  t.match([stepOf(stale), stale.value('region'), stale.html], ['s3', /^$/, /was cleared/])
  const last = await walk(stale, { region: 'Corsica' }, { city: 'Bastia' })
  t.equal(stepOf(last), 's4')
  await walk(last, {}, {})
  t.strictSame(app.received, { country: 'fr', region: 'Corsica', city: 'Bastia' })
})

t.test('a draft is offered on every step, and other intents on the last', async (t) => {
  const drafts = []
  const draft = { validate: 'partial', handler: ({ body }) => String(drafts.push(body)) }
  const discard = { validate: false, handler: (_request, reply) => reply.rejectForm({ '': 'No' }) }
  const app = await makeStepsApp(t, { form: { intents: { send: {}, another: {}, draft, discard } } })
  const labels = (page) => page.all('.sf-intents button').map((button) => button.text)
  const contact = await walk(app, { name: 'Ada' })
  t.strictSame(labels(contact), ['Continue', 'Draft', 'Discard', 'Back'])
  t.strictSame(labels(await contact.submit({ email: ADA.email })), ['Send', 'Another', 'Draft', 'Discard', 'Back'])
  await pressIntent(contact, 'draft')
  const refused = await pressIntent(await back(contact, { email: 'ada@' }), 'draft')
  t.match([drafts, stepOf(refused), refused.summary], [{ length: 1, 0: { name: 'Ada' } }, 'contact', [/Email/]])
  const kept = await pressIntent(contact, 'discard')
  t.strictSame([stepOf(kept), kept.value('name'), kept.summary, app.calls], ['contact', 'Ada', ['No'], 0])
})

t.test('conflicts', async (t) => {
  let record
  const app = await makeStepsApp(t, { form: { initial: () => ({ ...record }), conflicts: 'merge' } })
  const edit = async (edits, theirs) => {
    record = ADA
    let page = await Page.open(app)
    for (const [step, answers] of Object.entries(edits)) page = await (await change(page, step)).submit(answers)
    record = { ...ADA, ...theirs }
    return page
  }
  await (await edit({ you: { name: 'Mine' }, work: {} }, { employer: 'Theirs' })).submit()
  t.strictSame(
    app.received,
    { ...ADA, name: 'Mine', employer: 'Theirs' },
    'their change to a step that was seen stands',
  )

  const review = await edit(
    { you: { name: 'Mine' }, work: { employer: 'Own' }, contact: {} },
    { name: 'Theirs', employer: 'Other', email: 'b@example.com' },
  )
  const first = await (await (await change(review, 'contact')).submit()).submit()
  t.match([first.status, stepOf(first), first.summary], [409, 'you', { length: 1, 0: /Theirs/ }])
  const second = await walk(first, {}, {})
  t.match([second.status, stepOf(second), second.summary], [409, 'work', { length: 1, 0: /Other/ }])
  await walk(second, {}, {})
  t.strictSame(app.received, { ...ADA, name: 'Mine', employer: 'Own', email: 'b@example.com' })
})

t.test("conflicts: their new row stands beside this user's edit, and a conflict of no step is told once", async (t) => {
  let record = { lines: [{ item: 'tea' }, { item: 'jam' }] }
  const schema = object({ lines: { type: 'array', items: object({ item: text }) }, note: text })
  const app = await makeStepsApp(t, {
    schema,
    steps: stepsOf(['lines'], ['note']),
    form: { initial: () => structuredClone(record), conflicts: 'merge' },
  })
  const note = await (await back(await Page.open(app))).submit({ 'lines.1.item': 'Jam' })
  record = { lines: [{ item: 'oat' }, ...record.lines] }
  const review = await note.submit({ note: 'n' })
  await review.submit()
  t.strictSame(app.received, { lines: [{ item: 'oat' }, { item: 'tea' }, { item: 'Jam' }], note: 'n' })
  record = undefined
  const deleted = await review.submit()
  t.match([deleted.status, deleted.summary], [409, [/deleted/]])
  t.equal((await deleted.submit()).html, 'Saved')
})

t.test('Zod: a step needs its own answers, and a refinement counts once it can', async (t) => {
  const schema = z
    .object({
      from: z.number(),
      to: z.number(),
      phone: z.string().optional(),
      why: z.string().transform((why) => why.toUpperCase()),
    })
    .refine(({ from, to }) => from < to, { path: ['to'], message: 'After the start' })
    .refine(({ from, to }) => to - from < 10, 'Too long')
  const app = await makeStepsApp(t, {
    schema,
    steps: stepsOf(['from'], ['to', 'phone'], ['why']),
    route: { validatorCompiler: () => () => true },
  })
  t.match((await walk(app, {})).summary, { length: 1, 0: /^From/ })
  const second = await walk(app, { from: '5' })
  t.strictSame((await second.submit({ to: '1' })).summary, ['To: After the start'])
  const long = await second.submit({ to: '50' })
  t.strictSame([stepOf(long), long.summary], ['s2', ['Too long']])
  t.equal(stepOf(await (await back(long)).submit()), 's2', 'a later answer does not block the way to it')
  await walk(long, { to: '6' }, { why: 'fun' }, {})
  t.strictSame(app.received, { from: 5, to: 6, why: 'FUN' })
})

t.test('Zod: a refinement that asks for a blank answer stops its own step', async (t) => {
  const optional = z.string().optional()
  const schema = z
    .object({ employed: z.boolean(), employer: optional, phone: optional, email: optional, why: z.string() })
    .refine(({ employed, employer }) => !employed || employer, { path: ['employer'], message: 'Name them' })
    .refine(({ phone, email }) => phone || email, { path: ['phone'], message: 'One of the two' })
  const app = await makeStepsApp(t, {
    schema,
    steps: stepsOf(['employed'], ['employer', 'phone'], ['email'], ['why']),
    route: { validatorCompiler: () => () => true },
  })
  const work = await walk(app, { employed: 'true' }, {})
  t.strictSame([stepOf(work), work.summary], ['s2', ['Employer: Name them']])
  const email = await work.submit({ employer: 'Acme' })
  t.strictSame([stepOf(email), (await email.submit()).summary], ['s3', ['Phone: One of the two']])
})

for (const hook of ['preValidation', 'preHandler']) {
  t.test(`an expired CSRF token in ${hook} shows the same step, and loses nothing`, async (t) => {
    let asked = 0
    const app = await makeStepsApp(t, {
      schema: object({ password: { ...text, format: 'password' }, name: text, note: text }, ['password']),
      steps: [
        { name: 'a', fields: ['password', 'name'] },
        { name: 'b', fields: ['note'], when: () => ++asked },
      ],
      before: (instance) => instance.register(cookie).register(csrfProtection),
      plugin: { secret: SECRET, basePath: '' },
      route: {
        [hook]: (request, reply, done) => app.csrfProtection(request, reply, done),
        errorHandler: (_error, _request, reply) => reply.rejectForm({ '': 'Expired' }),
      },
    })
    const cookieOf = (page) => ({ headers: { cookie: page.headers['set-cookie'].split(';')[0] } })
    const first = await Page.open(app)
    const second = await first.submit({ password: 'horse', name: 'Ada' }, cookieOf(first))
    asked = 0
    const expired = await second.submit({ note: 'n' })
    t.strictSame([stepOf(expired), expired.summary, asked], ['b', ['Expired'], 0])
    t.notMatch(expired.html, 'horse')
    await (await expired.submit({}, cookieOf(expired))).submit({}, cookieOf(expired))
    t.strictSame(app.received, { password: 'horse', name: 'Ada', note: 'n' })
  })
}

t.test("every step posts under basePath, and a page's own form carries the others once", async (t) => {
  const page = `<form method="post" action="<%= it.form.action %>"><%~ formField('name') %><%~ formField('email') %><%~ formRest() %><%~ stepButtons() %></form>`
  const app = await makeStepsApp(t, { page, plugin: { basePath: '/app' } })
  const send = async (from, answers) => Page.post(app, from.pairs(answers))
  const contact = await send(await Page.open(app), { name: 'Ada' })
  t.strictSame(
    [contact.find('form').getAttribute('action'), contact.values('name'), contact.values('~step')],
    ['/app/', ['Ada'], ['contact']],
  )
  await send(await send(contact, { email: ADA.email }))
  t.strictSame(app.received, { name: 'Ada', employed: false, email: ADA.email })
})

t.test('a post cannot make the page carry what the schema lacks, or more than the limits allow', async (t) => {
  const wide = object(Object.fromEntries(Array.from({ length: 19 }, (_, index) => [`f${index}`, text])))
  const schema = object({ rows: { type: 'array', items: wide }, note: text })
  const app = await makeStepsApp(t, { schema, steps: stepsOf(['rows'], ['note']) })
  const second = await Page.post(app, [
    ...(await Page.open(app)).pairs(),
    ['stray', 'STRAY'],
    ['rows~odd', 'STRAY'],
    ['~done', 'STRAY'],
  ])
  t.strictSame([stepOf(second), second.html.includes('STRAY')], ['s2', false])
  const rows = (count) => Array.from({ length: count }, (_, index) => [`rows.${index}.f0`, 'x'])
  const place = [
    ['~step', 's2'],
    ['~done', 's1'],
    ['~shown', ''],
  ]
  t.equal(stepOf(await Page.post(app, [...place, ...rows(20)])), 'review')
  t.equal((await Page.post(app, [...place, ...rows(1001)])).status, 413)
  t.equal((await Page.post(app, [...place, ...rows(1000)])).status, 413, 'rows that are mostly left out')
  for (const action of ['change:~nowhere', 'change:', 'back:rows'])
    t.equal(
      (
        await Page.post(app, [
          ['~step', 'gone'],
          ['~shown', ''],
          ['~action', action],
        ])
      ).status,
      200,
      action,
    )
})

t.test('a mistake in the options stops the start, and says what to do', async (t) => {
  const start = async (options) => (await makeStepsApp(t, options)).ready()
  const rows = object({ rows: { type: 'array', items: object({ a: text }) } })
  for (const [options, message] of [
    [{ steps: [] }, /at least one step/],
    [{ steps: null, form: { steps: undefined } }, /"form.review" needs "form.steps"/],
    [{ steps: [{ name: 'a b', fields: [] }] }, /steps\[0\].name" must be a name/],
    [{ steps: [{ name: 'a', field: [] }] }, /no option "form.steps\[0\].field".*"fields"/],
    [{ steps: [...STEPS, { name: 'you', fields: [] }] }, /Two steps are called "you"/],
    [{ steps: [...STEPS, { name: 'review', fields: [] }] }, /another name/],
    [{ steps: [{ ...STEPS[0], when() {} }, ...STEPS.slice(1)] }, /"when" can skip "name"/],
    [{ schema: rows, steps: stepsOf(['rows.*.a']) }, /only an object can be split.*Name "rows"/],
    [
      { schema: object({ a: object({ b: text }) }), steps: stepsOf(['a.b'], ['a']) },
      /"a" is in the steps "s1" and "s2"/,
    ],
    [{ form: { intents: { draft: { validate: false, handler() {} } } } }, /Move "draft" down/],
  ])
    await t.rejects(start(options), { code: 'FST_FORMS_ROUTE', message })
})

t.test('an error on a group that steps share opens the first of them', async (t) => {
  const schema = object({ name: text, address: object({ street: text, city: text }) })
  const handler = (_request, reply) => reply.rejectForm({ address: 'Unknown' })
  const app = await makeStepsApp(t, { schema, steps: stepsOf(['name'], ['address.street'], ['address.city']), handler })
  const page = await walk(app, {}, { 'address.street': 'Via' }, {}, {})
  t.strictSame([stepOf(page), page.summary], ['s2', ['Address: Unknown']])
})

t.test("a draft's handler may draw the same step again", async (t) => {
  const draft = { validate: 'partial', handler: ({ form }, reply) => reply.view('page', { form }) }
  const app = await makeStepsApp(t, { form: { intents: { send: {}, draft } } })
  const page = await pressIntent(await walk(app, { name: 'Ada' }), 'draft')
  t.strictSame([page.status, stepOf(page), page.values('name')], [200, 'contact', ['Ada']])
})

t.test('a field that the last answer brings into a skipped step does not hold up the handler', async (t) => {
  const steps = [
    { name: 'a', fields: ['name'] },
    { name: 'b', fields: ['extra'], when: () => false },
  ]
  const schema = object({ name: text }, [], { dependencies: { name: object({ extra: text }) } })
  const app = await makeStepsApp(t, { schema, steps, review: false })
  t.equal((await walk(app, { name: 'Ada' })).html, 'Saved')
})

t.test('every bundled widget travels, with what was half typed into it', async (t) => {
  const schema = object(
    {
      all: EVERYTHING,
      tags: { type: 'array', items: { enum: ['a', 'b'] }, 'x-widget': 'CheckboxSelectMultiple' },
      note: text,
    },
    ['all'],
    { definitions: EVERYTHING.definitions },
  )
  const initial = { all: RECORD, tags: ['a'] }
  const whole = await makeFormApp(t, schema, { initial, before: (app) => app.register(multipart) })
  await walk(whole, { tags: null, 'all.topics': null })
  const app = await makeStepsApp(t, {
    schema,
    initial,
    steps: stepsOf(['note'], ['all', 'tags']),
    files: true,
    plugin: { secret: SECRET },
  })
  const typed = {
    'all.born~dayMonthYear~year': '19',
    'all.extra': '{"a":',
    'all.bio': '\na\n"b"',
    'all.labels.team~key': '',
    tags: null,
    'all.topics': null,
  }
  const page = await back(await Page.open(app))
  const again = await (await back(page, typed)).submit()
  for (const [name, value] of Object.entries(typed)) t.equal(again.value(name) ?? null, value, name)
  const mended = Object.keys(typed)
    .slice(0, 4)
    .map((name) => [name, page.value(name)])
  await walk(again, Object.fromEntries(mended), {})
  t.strictSame([app.calls, app.received], [1, whole.received])
})

t.test('Valibot: each step has its own errors, and the handler gets the output', async (t) => {
  const name = v.pipe(v.string(), v.minLength(2), v.toUpperCase())
  const schema = toStandardJsonSchema(v.object({ name, age: v.number() }))
  const app = await makeStepsApp(t, {
    schema,
    steps: stepsOf(['name'], ['age']),
    route: { validatorCompiler: () => () => true },
  })
  t.match((await walk(app, { name: 'a' })).summary, { length: 1, 0: /^Name/ })
  await walk(app, { name: 'ada' }, { age: '3' }, {})
  t.strictSame(app.received, { name: 'ADA', age: 3 })
})
