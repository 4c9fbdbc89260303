import { readFile } from 'node:fs/promises'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import multipart from '@fastify/multipart'
import { openForm } from 'fastify-schema-forms/testing'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { z } from 'zod'
import { inProduction, makeApp, makeFormApp, object } from '../support/app.js'
import { sample } from '../support/effort.js'

const TEXT = { type: 'string' }
const refusal = (message) => ({ code: 'FST_FORMS_TESTING', message })
const line = object({ product: TEXT, qty: { type: 'integer', minimum: 1 } }, ['product', 'qty'])
const order = object(
  {
    id: { type: 'integer', readOnly: true },
    name: TEXT,
    urgent: { type: 'boolean' },
    size: { oneOf: [1, 2].map((size) => ({ const: size, title: `Size ${size}` })) },
    extras: { type: 'array', uniqueItems: true, items: { enum: ['bag', 'bow', 'card'] } },
    due: { type: 'string', format: 'date' },
    pin: { type: 'string', format: 'password' },
    lines: { type: 'array', items: line },
  },
  ['name'],
)
const stored = {
  id: 7,
  name: 'Tom & "Jo"',
  urgent: true,
  size: 1,
  extras: ['bag'],
  due: '2027-03-01',
  pin: '1234',
  lines: [{ product: 'Tea', qty: 2 }],
}

/** It has no class, no summary and no `aria-describedby`. */
const BARE = `
<% define('_form', (p) => { %><FORM<%~ attrs(p.attrs) %>><%= p.content %></FORM><% }) %>
<% define('_summary', () => '') %>
<% define('_submit', (p) => { %><input type=submit value='Go'><% }) %>
<% define('TextInput', (f) => { %><input name='<%= f.htmlName %>' value='<%= f.value %>'><% for (const e of f.errors) { %><b><%= e.message %></b><% } }) %>`

for (const theme of sample(['govuk', 'plain', 'bootstrap', 'tailwind'], 4)) {
  t.test(`a form in ${theme} is read and filled in by path`, async (t) => {
    const app = await makeFormApp(t, order, { initial: stored, plugin: { widgets: { form: `@forms/${theme}` } } })
    const page = await openForm(app, '/')
    const { pin, lines, ...shown } = stored
    t.strictSame([page.status, page.location, page.errors], [200, undefined, {}])
    t.strictSame(page.values, { ...shown, 'lines.0.product': 'Tea', 'lines.0.qty': 2 })

    await page.submit({ name: 'Ann' })
    t.strictSame(app.received, { ...stored, name: 'Ann' }, 'a rename wipes nothing')

    const refused = await page.submit({ 'lines.0.qty': 0, name: '', size: 'Size 2' })
    t.equal(refused.status, 422)
    t.strictSame(refused.errors, { name: ['This field is required'], 'lines.0.qty': ['Enter 1 or more'] })
    t.match(refused.values, { 'lines.0.qty': 0, size: 2 })

    await refused.submit({ name: 'Bo', lines: [{ qty: 3 }], urgent: false, extras: ['bow', 'card'], due: '2028-12-24' })
    const changed = { name: 'Bo', urgent: false, size: 2, extras: ['bow', 'card'], due: '2028-12-24' }
    t.strictSame(app.received, { ...stored, ...changed, lines: [{ product: 'Tea', qty: 3 }] })

    await page.submit({ size: null, due: null, extras: [] })
    t.strictSame([app.received.size, app.received.due, app.received.extras], [undefined, undefined, []])
  })
}

t.test('a theme written from nothing needs no class or id', async (t) => {
  const options = { templates: { bare: BARE }, plugin: { widgets: { form: 'bare' } }, initial: { a: 'x', b: 'y' } }
  const app = await makeFormApp(t, object({ a: { ...TEXT, minLength: 1, maxLength: 2 }, b: TEXT }), options)
  const refused = await (await openForm(app, '/')).submit({ a: 'long' })
  t.notMatch(refused.html, /class=|aria-describedby/)
  t.strictSame([Object.keys(refused.errors), refused.values], [['a'], { a: 'long', b: 'y' }])
  await refused.press('Go', { a: 'ok' })
  t.strictSame(app.received, { a: 'ok', b: 'y' })
})

t.test('a page under test is the page that users get, in production too', async (t) => {
  const app = await inProduction(() => makeFormApp(t, order, { initial: stored }))
  const page = await openForm(app, '/')
  t.equal(page.html, (await app.inject('/')).body)
  const pages = await Promise.all([page.submit({ name: '' }), page.submit({ 'lines.0.qty': 0 })])
  t.strictSame(
    pages.map(({ errors }) => Object.keys(errors)),
    [['name'], ['lines.0.qty']],
    'requests at one time keep their own errors',
  )
})

t.test('what no user could do throws, and nothing is sent', async (t) => {
  const page = `<%~ renderForm(it.form, () => { %><% skipFields('due') %><%~ formField('urgent', { widget: 'HiddenInput' }) %><%~ formRest() %><%~ submitButton() %><% }) %>`
  const app = await makeFormApp(t, order, { initial: stored, page })
  const opened = await openForm(app, '/')
  for (const [changes, message] of [
    [{ nmae: 'x' }, 'does not offer "nmae". Did you mean "name"?'],
    [{ 'lines.1.qty': 1 }, 'Did you mean "lines.0.qty"?'],
    [{ due: '2027-01-01' }, 'does not offer "due", though the schema has it'],
    [{ id: 8 }, 'read-only'],
    [{ urgent: false }, 'hidden input'],
    [{ extras: ['bgg'] }, 'no choice "bgg" for "extras". Did you mean "bag"?'],
    [{ size: [1, 2] }, 'takes one choice'],
    [{ lines: [] }, 'has 1 rows'],
    [{ name: {} }, 'cannot take that value'],
  ])
    await t.rejects(opened.submit(changes), refusal(message))
  await t.rejects(opened.press('add:line'), refusal('Did you mean "add:lines"?'))
  await t.rejects(opened.submit({}, { intent: 'save' }), refusal('no button for the intent "save"'))
  await t.rejects(opened.follow(), refusal('no redirect'))
  await t.rejects((await opened.open('/nowhere')).submit(), refusal('no form. /nowhere answered with status 404'))
  t.equal(app.received, undefined)
  t.notOk('due' in opened.values, 'a field that is not on the page has no value there')
})

t.test('rows and pairs are added, moved and removed', async (t) => {
  const schema = object({ lines: order.properties.lines, notes: { type: 'object', additionalProperties: TEXT } })
  const app = await makeFormApp(t, schema, { initial: { lines: stored.lines, notes: { 'a.b': 'one' } } })
  let page = await (await openForm(app, '/')).press('add:lines', { 'lines.0.qty': 5, 'notes.a.b': 'two' })
  page = await page.press('up:lines.1', { 'lines.1': { product: 'Jam', qty: 1 } })
  t.strictSame([page.values['lines.0.product'], page.values['lines.1.qty']], ['Jam', 5])
  await t.rejects(page.press('Remove'), refusal(/"remove:lines.0"/))
  await (await page.press('remove:lines.1')).submit({ 'notes.a%2Eb~key': 'c' })
  t.strictSame(app.received, { lines: [{ product: 'Jam', qty: 1 }], notes: { c: 'two' } })
})

t.test("a union's branch is chosen by its tag or its label", async (t) => {
  const branch = (kind, title, name) => object({ kind: { const: kind }, [name]: TEXT }, ['kind', name], { title })
  const pay = { oneOf: [branch('card', 'By card', 'number'), branch('bank', 'By bank', 'iban')] }
  const app = await makeFormApp(t, object({ pay }, ['pay']), { initial: { pay: { kind: 'card', number: '4' } } })
  const page = await openForm(app, '/')
  t.strictSame(page.values, { 'pay.kind': 'card', 'pay.number': '4' })
  await t.rejects(page.submit({ 'pay.iban': 'DE1' }), refusal('does not offer "pay.iban"'))
  await t.rejects(page.submit({ 'pay.kind': 'bnak' }), refusal('Did you mean "bank"?'))
  for (const changes of [{ 'pay.kind': 'bank' }, { pay: 'By bank' }, { pay: { kind: 'bank' } }]) {
    app.received = undefined
    await (await page.press('refresh:pay', changes)).submit({ 'pay.iban': 'DE1' })
    t.strictSame(app.received, { pay: { kind: 'bank', iban: 'DE1' } })
  }
})

t.test('typed values are written as the page would write them', async (t) => {
  const schema = object({
    weight: { type: 'number', 'x-widget': 'TextInput' },
    price: { type: 'integer', 'x-widget': 'MoneyInput', 'x-currency': 'EUR', 'x-minor-units': true },
    at: { type: 'string', format: 'date-time' },
    split: { type: 'string', format: 'date-time', 'x-widget': 'SplitDateTime' },
    born: { type: 'string', format: 'date', 'x-widget': 'SelectDate' },
    more: { 'x-widget': 'JsonInput' },
    text: { ...TEXT, 'x-widget': 'Textarea' },
  })
  const app = await makeFormApp(t, schema, { plugin: { locale: 'de', timeZone: 'Asia/Tokyo' } })
  const page = await openForm(app, '/')
  const at = '2027-03-01T09:00:00Z'
  const given = { weight: 1.125, price: 123_450, born: '1990-02-03', more: { a: [1] }, text: 'a\nb' }
  await page.submit({ ...given, at, split: new Date(at) })
  const { at: first, split, ...others } = app.received
  t.strictSame([others, Date.parse(first), Date.parse(split)], [given, Date.parse(at), Date.parse(at)])
  await page.submit({ weight: '1,5', price: '2,50' })
  t.strictSame(app.received, { weight: 1.5, price: 250 }, 'a text is typed as it is')
  const refused = await page.submit({ 'born~dayMonthYear~year': '1990', weight: 'heavy' })
  t.strictSame([Object.keys(refused.errors), refused.values.weight], [['weight', 'born'], 'heavy'])
})

t.test('cookies and the CSRF token travel, and redirects can be followed', async (t) => {
  const app = await makeFormApp(t, object({ name: TEXT }), {
    async before(instance) {
      await instance.register(cookie)
      await instance.register(csrf)
    },
    route: { preHandler: (request, reply, done) => request.server.csrfProtection(request, reply, done) },
    handler: (_request, reply) =>
      reply.setCookie('flash', 'a b;', { path: '/done' }).clearCookie('old').redirect('/next', 303),
  })
  app.get('/next', (_request, reply) => reply.redirect('/done'))
  for (const url of ['/done', '/other'])
    app.get(url, ({ cookies: { _csrf, ...others }, headers }) => [others, headers['x-user']])
  const page = await openForm(app, '/', { headers: { 'X-User': 'ann', Cookie: 'old=1; theme=dark' } })
  const saved = await page.submit({ name: 'Ann' })
  t.strictSame([saved.status, saved.location, saved.errors, saved.values], [303, '/next', {}, {}])
  t.strictSame(JSON.parse((await saved.follow()).html), [{ flash: 'a b;', theme: 'dark' }, 'ann'])
  t.strictSame(JSON.parse((await saved.open('/other')).html), [{ theme: 'dark' }, 'ann'])
  t.equal((await page.submit({}, { headers: { cookie: '' } })).status, 403)
})

t.test('files are sent, kept over a refusal, and removed', async (t) => {
  const photo = { type: 'string', format: 'binary' }
  const app = await makeFormApp(t, object({ name: TEXT, photo, scans: { type: 'array', items: photo } }, ['name']), {
    before: (instance) => instance.register(multipart),
    handler: async ({ body }) => {
      const files = [body.photo ?? [], body.scans ?? []].flat()
      return Promise.all(files.map(async (file) => `${file.filename}: ${await readFile(file.path)}`))
    },
  })
  const file = (name) => new File([`in ${name}`], name, { type: 'text/plain' })
  const page = await openForm(app, '/')
  const refused = await page.submit({ photo: file('é.txt'), scans: [file('a'), file('b')] })
  t.strictSame([Object.keys(refused.errors), refused.values], [['name'], { photo: 'é.txt', scans: ['a', 'b'] }])
  const saved = await refused.submit({ name: 'Ann', scans: null })
  t.strictSame(JSON.parse(saved.html), ['é.txt: in é.txt'])
  await t.rejects(page.submit({ photo: 'a.txt' }), refusal('takes a file'))
  await t.rejects(page.submit({ photo: [file('a'), file('b')] }), refusal('takes one file'))
})

t.test('steps go on, back, and through the review', async (t) => {
  const steps = [
    { name: 'you', fields: ['name'] },
    { name: 'home', fields: ['city'] },
  ]
  const app = await makeFormApp(t, object({ name: TEXT, city: TEXT }, ['name', 'city']), {
    form: { steps, review: true },
  })
  const first = await openForm(app, '/')
  await t.rejects(first.submit({ city: 'Oslo' }), refusal('does not offer "city"'))
  t.strictSame(Object.keys((await first.submit()).errors), ['name'])
  const second = await first.submit({ name: 'Ann' })
  await t.rejects(second.submit({ name: 'Bo' }), refusal('does not offer "name"'))
  const back = await second.press('back', { city: 'Oslo' })
  const review = await (await back.submit()).submit()
  t.strictSame(review.values, { name: 'Ann', city: 'Oslo' })
  await (await (await review.press('change:you')).submit({ name: 'Bo' })).submit()
  t.strictSame(app.received, { name: 'Bo', city: 'Oslo' })
})

t.test('intents, a question, a warning and a repeated post', async (t) => {
  const runs = []
  const handler = (request, reply) => runs.push(request.form.intent) && reply.redirect('/done', 303)
  const intents = { save: {}, delete: { validate: false, confirm: 'Really?', handler } }
  const checks = { qty: (_request, { value }) => (value > 500 ? { warning: 'That is a lot' } : undefined) }
  const app = await makeFormApp(t, object({ qty: { type: 'integer' } }), {
    form: { intents, checks, once: true },
    handler,
  })
  const warned = await (await openForm(app, '/')).submit({ qty: 600 })
  t.strictSame([warned.warnings, warned.errors, runs], [{ qty: ['That is a lot'] }, {}, []])
  const twice = [await warned.submit(), await warned.submit({}, { intent: 'save' })]
  t.strictSame([twice.map(({ location }) => location), runs], [['/done', '/done'], ['save']])
  const asked = await (await openForm(app, '/')).submit({}, { intent: 'delete' })
  t.match(asked.html, 'Really?')
  await asked.press('Delete')
  t.strictSame(runs, ['save', 'delete'])
})

t.test('a lookup is searched, and a dependent choice is updated', async (t) => {
  const people = [{ value: 4, label: 'Ann Lee' }]
  const choices = {
    owner: {
      search: (_request, { text }) => people.filter(({ label }) => label.includes(text)),
      find: (_request, { values }) => people.filter(({ value }) => values.includes(value)),
    },
    city: { dependsOn: ['country'], list: (_request, { answers }) => (answers.country === 'no' ? ['Oslo'] : []) },
  }
  const schema = object({ owner: { type: 'integer' }, country: { enum: ['no', 'se'] }, city: TEXT })
  const app = await makeFormApp(t, schema, { form: { choices } })
  const page = await openForm(app, '/')
  await t.rejects(page.submit({ owner: 4 }), refusal('"owner"'))
  const found = await page.press('search:owner', { 'owner~search': 'Ann' })
  const updated = await found.press('update:country', { owner: 'Ann Lee', country: 'no' })
  await updated.submit({ city: 'Oslo' })
  t.strictSame(app.received, { owner: 4, country: 'no', city: 'Oslo' })
})

t.test('of several forms, the fields or a name pick one', async (t) => {
  const page = `<form method="post" action="/out"><input name="why" value="done"><button>Log out</button></form>
    <% for (const form of it.forms) { %><%~ renderForm(form) %><% } %>`
  const app = await makeApp(t, { templates: { page }, plugin: { basePath: '/shop' } })
  const show = async (_request, reply) =>
    reply.view('page', {
      forms: [await reply.form('search'), await reply.form('/notes/1'), await reply.form('/notes/2')],
    })
  app.get('/', show)
  app.get(
    '/search',
    {
      schema: { querystring: object({ q: { ...TEXT, minLength: 2 } }) },
      form: { name: 'search', view: show },
    },
    show,
  )
  const body = object({ text: { ...TEXT, maxLength: 3 } })
  app.post('/notes/:id', { schema: { body }, form: { view: show } }, ({ params, body }) => params.id + body.text)
  app.post('/out', (request) => request.body.why)
  const opened = await openForm(app, '/')
  await t.rejects(opened.submit({ text: 'a' }), refusal('page.form(name): "/shop/notes/1", "/shop/notes/2"'))
  t.throws(() => opened.values, refusal('several'))
  t.throws(() => opened.form('serch'), refusal('Did you mean "search"?'))
  const refused = await opened.form('/shop/notes/2').submit({ text: 'long' })
  t.strictSame([Object.keys(refused.errors), refused.form('/shop/notes/1').errors], [['text'], {}])
  t.equal((await refused.submit({ text: 'ok' })).html, '2ok', 'the form that came back is the one to go on with')
  t.strictSame((await opened.submit({ q: 'a&b' })).form('search').values, { q: 'a&b' })
  t.strictSame(Object.keys((await opened.submit({ q: 'a' })).errors), ['q'])
  t.equal((await opened.press('Log out')).html, 'done')
})

t.test('Zod, locked and hidden fields, and a page that writes its own form', async (t) => {
  const schema = z.object({ name: z.string().min(2), role: z.enum(['user', 'admin']), pay: z.number() })
  const app = await makeFormApp(t, schema, {
    page: '<form method="post"><%~ formRest(it.form) %><button>Save</button></form>',
    before: (instance) => void instance.setValidatorCompiler(validatorCompiler),
    initial: { name: 'Ann', role: 'user', pay: 9 },
    form: { access: () => ({ role: 'readOnly', pay: 'hidden' }) },
  })
  const page = await openForm(app, '/')
  t.strictSame(page.values, { name: 'Ann', role: 'user' })
  await t.rejects(page.submit({ role: 'admin' }), refusal('read-only'))
  await t.rejects(page.submit({ pay: 99 }), refusal('does not offer "pay"'))
  t.strictSame(Object.keys((await page.submit({ name: 'A' })).errors), ['name'])
  await page.submit({ name: 'Bo' })
  t.strictSame(app.received, { name: 'Bo', role: 'user', pay: 9 })
})

t.test('a table and tags are filled in like any list', async (t) => {
  const schema = object({
    lines: { ...order.properties.lines, 'x-widget': 'Table' },
    tags: { type: 'array', items: TEXT, 'x-widget': 'TagsInput' },
    extras: { ...order.properties.extras, 'x-widget': 'TagsInput' },
  })
  const app = await makeFormApp(t, schema, { initial: { lines: stored.lines, tags: ['old'] } })
  const opened = await openForm(app, '/')
  t.strictSame(opened.values.tags, ['old'])
  const page = await opened.press('add:lines', { tags: ['a', 'b, c'], extras: ['bag', 'bow'] })
  t.match(page.values, { tags: ['a', 'b, c'], extras: ['bag', 'bow'] })
  await page.submit({ 'lines.1': { product: 'Jam', qty: 1 } })
  const lines = [...stored.lines, { product: 'Jam', qty: 1 }]
  t.strictSame(app.received, { lines, tags: ['a', 'b, c'], extras: ['bag', 'bow'] })
})
