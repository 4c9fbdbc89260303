import t from 'tap'
import { z } from 'zod'
import { integer, list, makeZodApp, send, text, times, withDraft } from '../pipeline/support.js'
import { makeApp, makeFormApp, object, post } from '../support/app.js'
import { Page } from '../support/page.js'

const line = object({ qty: { ...integer, minimum: 1 } }, ['qty'])
const PAGE = object({ siteId: integer, slug: { ...text, minLength: 2 }, title: text, lines: list(line) }, [
  'siteId',
  'title',
])
const ZOD_PAGE = z.object({
  siteId: z.coerce.number(),
  slug: z.string().min(2).optional(),
  title: z.string(),
  lines: z.array(z.object({ qty: z.number().min(1) })).optional(),
})
const SCHEMAS = { 'JSON Schema': [makeFormApp, PAGE], Zod: [makeZodApp, ZOD_PAGE] }

function slugCheck(calls) {
  const check = async (_request, { value, answers }) => {
    calls.push([value, answers])
    return value === 'taken' && answers.siteId === 1 ? 'Already <in> use' : undefined
  }
  return { slug: { dependsOn: ['siteId'], check } }
}
const manyCheck = {
  'lines.*.qty': (_request, { value }) => (value > 500 ? { warning: 'More <than> usual' } : undefined),
}

for (const [title, [make, schema]] of Object.entries(SCHEMAS)) {
  t.test(`with ${title}, a check runs once its value and answers are valid, for every client`, async (t) => {
    const calls = []
    const { saved, intents } = withDraft()
    const app = await make(t, schema, { form: { checks: slugCheck(calls), intents } })
    const page = await Page.post(app, { siteId: 1, slug: 'taken' })
    t.match(
      [page.status, page.error('slug'), page.error('title')],
      [422, /Already <in> use/, /./],
      'beside other errors',
    )
    t.strictSame(calls.splice(0), [['taken', { siteId: 1 }]])
    for (const values of [{ siteId: 1, slug: 'x' }, { siteId: 'x', slug: 'taken' }, { slug: 'taken' }, { siteId: 1 }])
      await post(app, values)
    t.strictSame(calls, [])
    t.equal((await post(app, { siteId: 1, slug: 'taken', '~intent': 'draft' })).statusCode, 422)
    t.equal(await send(app, { siteId: '1', slug: 'taken', '~intent': 'draft' }), 400)
    t.equal(await send(app, { siteId: 1, slug: 'taken', title: 'a' }), 400)
    t.equal(saved.draft, undefined)
    t.match(await send(app, { siteId: 2, slug: 'taken', title: 'a' }), { slug: 'taken' })
    t.equal(calls.length, 4)
  })

  t.test(`with ${title}, it holds for JSON that Fastify has validated`, async (t) => {
    const app = await make(t, schema, { form: { checks: { ...slugCheck([]), ...manyCheck } } })
    const refused = await app.inject({ method: 'POST', url: '/', payload: { siteId: 1, slug: 'taken', title: 'a' } })
    t.has(refused.json(), { statusCode: 400, code: 'FST_ERR_VALIDATION', message: 'body/slug Already <in> use' })
    const body = { siteId: 1, title: 'a', lines: [{ qty: 600 }] }
    t.strictSame(await send(app, body), body, 'and JSON ignores a warning')
  })

  t.test(`with ${title}, it runs on its step, once, and a warning holds that step once`, async (t) => {
    const calls = []
    const steps = [
      { name: 'site', fields: ['siteId', 'slug'] },
      { name: 'lines', fields: ['lines'] },
      { name: 'end', fields: ['title'] },
    ]
    const whole = {
      '': (_request, { value }) => (value.title === value.slug ? 'Title and slug must differ' : undefined),
    }
    const app = await make(t, schema, { form: { steps, checks: { ...slugCheck(calls), ...manyCheck, ...whole } } })
    let page = await (await Page.open(app)).submit({ siteId: 1, slug: 'taken' })
    t.match([page.error('slug'), calls.length], [/Already/, 1])
    page = await (await page.submit({ slug: 'free' })).press('add:lines')
    page = await page.submit({ 'lines.0.qty': 600 })
    t.match([page.value('~step'), page.find('#form--notice').text], ['lines', /More <than> usual/])
    page = await (await page.submit()).submit({ title: 'free' })
    t.match([page.summary, page.find('#form--notice')], [[/must differ/], null])
    await page.submit({ title: 'Free' })
    t.strictSame(app.received, { siteId: 1, slug: 'free', lines: [{ qty: 600 }], title: 'Free' })
  })
}

t.test('a warning shows the page once, in every theme, and is accepted for that value only', async (t) => {
  for (const theme of ['plain', 'tailwind', 'bootstrap', 'govuk']) {
    const plugin = { widgets: { form: `@forms/${theme}` }, translate: (words) => words.replace('usual', 'üblich') }
    const initial = { siteId: 1, title: 'a', lines: [{ qty: 1 }] }
    const app = await makeFormApp(t, PAGE, { initial, plugin, form: { checks: manyCheck } })
    const warned = await (await Page.open(app)).submit({ 'lines.0.qty': 600 })
    t.strictSame([warned.status, warned.summary, app.received], [200, [], undefined])
    t.equal(warned.find('#form-lines-0-qty--warning').text, 'More <than> üblich')
    t.match(warned.find('#form--notice').text, 'Nothing has been saved yet')
    t.equal(warned.find('#form--notice a').getAttribute('href'), '#form-lines-0-qty')
    t.ok((await warned.submit({ 'lines.0.qty': 700 })).find('#form--notice'))
    await (await warned.press('add:lines')).submit()
    t.strictSame(app.received.lines, [{ qty: 600 }])
  }
})

t.test('a live check asks about its own field alone, and accepts no warning', async (t) => {
  const calls = []
  const app = await makeFormApp(t, PAGE, { form: { checks: { ...slugCheck(calls), ...manyCheck } } })
  const values = { siteId: 1, slug: 'taken', 'lines.0.qty': 600 }
  const qty = await Page.post(app, { ...values, '~action': 'validate:lines.0.qty' })
  t.match(
    [calls, qty.find('#form-lines-0-qty--warning').text, qty.control('~warned')],
    [{ length: 0 }, /More/, undefined],
  )
  t.match((await Page.post(app, { ...values, '~action': 'validate:slug' })).error('slug'), /Already/)
})

t.test("the mark of a warning says nothing of a secret's value", async (t) => {
  const checks = {
    pin: () => ({ warning: 'Weak' }),
    again: {
      dependsOn: ['pin'],
      check: (_request, { value, answers }) => (value === answers.pin ? undefined : 'Differs'),
    },
  }
  const secret = { ...text, format: 'password' }
  const app = await makeFormApp(t, object({ pin: secret, again: secret }), { form: { checks } })
  const [one, other] = [await Page.post(app, { pin: '1', again: '1' }), await Page.post(app, { pin: '2', again: '3' })]
  t.equal(one.value('~warned'), other.value('~warned'))
  t.match([one.status, other.error('again')], [200, /Differs/])
})

t.test('a group is checked after its fields, and not while it is wrong or incomplete', async (t) => {
  const calls = []
  const checks = {
    lines: (_request, { value }) => void calls.push(value),
    'lines.qty': (_request, { value }) => (value === 13 ? 'Unlucky' : undefined),
  }
  const app = await makeFormApp(t, PAGE, { form: { checks } })
  for (const qty of [13, 0, 2]) await post(app, { 'lines.0.qty': qty })
  t.strictSame(calls, [[{ qty: 2 }]])
})

t.test('equal values share a call, and the calls of a request are limited', async (t) => {
  let calls = 0
  const checks = { 'lines.*.qty': () => void calls++ }
  const app = await makeFormApp(t, PAGE, { form: { checks }, plugin: { limits: { checkCalls: 10 } } })
  const body = (kinds) => ({ siteId: 1, title: 'a', lines: times(50, (index) => ({ qty: 1 + (index % kinds) })) })
  t.strictSame([(await send(app, body(10))).lines.length, calls], [50, 10])
  t.strictSame([await send(app, body(11)), calls], [413, 10])
})

t.test('a check that throws or gives junk never lets a post through', async (t) => {
  const junk = [false, true, 0, '', [], {}, { warning: '' }, { warning: 1 }, { error: 'x' }, new Error('x')]
  let answer
  const app = await makeFormApp(t, PAGE, { form: { checks: { title: () => answer() } } })
  for (answer of [...junk.map((value) => () => value), () => Promise.reject(new Error('No database'))]) {
    t.strictSame(
      [(await post(app, { siteId: 1, title: 'a' })).statusCode, await send(app, { siteId: 1, title: 'a' })],
      [500, 500],
    )
  }
  answer = () => false
  t.equal((await post(app, { siteId: 1, title: 'a' })).json().code, 'FST_FORMS_CHECK')
})

t.test('a mistake in the option stops the start', async (t) => {
  const check = () => {}
  for (const [checks, message] of [
    [{ slgu: check }, /names no field.*"slug"/],
    [{ slug: { dependsOn: ['sitId'], check } }, /"siteId"/],
    [{ slug: { dependsOn: ['lines.*.qty'], check } }, /not within/],
    [{ slug: { dependsOn: [] } }, /check" must be a function/],
    [{ slug: 'x' }, /must be \(request/],
  ]) {
    await t.rejects(async () => (await makeFormApp(t, PAGE, { form: { checks } })).ready(), {
      message,
      code: /^FST_FORMS_/,
    })
  }
})

t.test('a search form is checked too', async (t) => {
  const app = await makeApp(t, { templates: { page: '<%~ renderForm(it.form) %>' } })
  const form = { view: 'page', checks: { q: (_request, { value }) => (value === '*' ? 'Too wide' : undefined) } }
  app.get('/', { schema: { querystring: object({ q: text }) }, form }, async () => 'Found')
  t.match((await Page.open(app, '/?q=*')).error('q'), /Too wide/)
  t.equal((await Page.open(app, '/?q=*', { accept: 'application/json' })).status, 400)
  t.equal((await Page.open(app, '/?q=a')).html, 'Found')
})

t.test('a button with confirm asks once, and then goes through', async (t) => {
  const pressed = []
  const handler = (request) => `${pressed.push(request.form.intent)}`
  const intents = {
    save: {},
    send: { confirm: 'Send it?', handler },
    delete: { validate: false, confirm: 'Delete <this>?', danger: true, handler },
  }
  const app = await makeFormApp(t, PAGE, { form: { intents } })
  const press = (page, intent, changes) => Page.post(app, [...page.pairs(changes), ['~intent', intent]])
  const asked = await press(await Page.open(app), 'delete', { slug: 'x' })
  t.match([asked.status, asked.value('slug'), asked.summary.length], [200, 'x', 0])
  t.match(asked.find('#form--notice[autofocus]').text, /Delete <this>\?\s+To go ahead, press “Delete” again/)
  t.match(asked.find('[value=delete].sf-danger').getAttribute('data-confirm'), 'Delete <this>?')
  const wrong = await press(asked, 'send')
  t.strictSame([wrong.status, wrong.control('~confirmed')], [422, undefined], 'errors come first')
  const other = await press(asked, 'send', { siteId: 1, slug: 'xx', title: 'a' })
  t.match([other.find('#form--notice').text, pressed.length], [/Send it/, 0], 'an answer holds for its own button')
  await press(other, 'send')
  await press(asked, 'delete')
  await send(app, { '~intent': 'delete' })
  t.strictSame(pressed, ['send', 'delete', 'delete'])
})
