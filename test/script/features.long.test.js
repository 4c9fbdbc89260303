// The script with each of the other features.
import t from 'tap'
import { z } from 'zod'
import { object } from '../support/app.js'
import { loadAfter, useBrowser } from '../support/browser.js'
import { EVERYTHING, RECORD } from '../themes/support.js'
import { file, fileNamed, formWith, openScriptForm, text } from './support.js'

const open = await useBrowser(t)
const list = (items) => ({ type: 'array', items })

/** Presses these buttons, and does `meanwhile`, before any answer arrives. */
async function pressAll({ proxy, action, idle }, values, meanwhile) {
  proxy.hold()
  for (const value of values) await action(value).click()
  await meanwhile?.()
  proxy.release()
  await idle()
}

t.test('rounds change nothing in a form with every widget', async (t) => {
  const { slides, photo, ...properties } = EVERYTHING.properties
  const schema = { ...EVERYTHING, properties: { ...properties, more: list(text) }, required: [] }
  const { slides: _slides, photo: _photo, ...initial } = RECORD
  const user = await openScriptForm(t, open, { schema, initial })
  const [untouched] = await user.submit()
  await user.page.goto('/')
  await user.ready()
  await pressAll(user, ['add:more'])
  await pressAll(user, ['remove:more.0'])
  await user.page.reload()
  await user.idle()
  t.strictSame((await user.submit())[1], untouched)
})

t.test('typing follows a row within a row, and a pair of a map', async (t) => {
  const schema = object({
    days: list(object({ talks: list(text) })),
    tags: { type: 'object', additionalProperties: text },
  })
  const initial = { days: [{ talks: ['a'] }, { talks: ['b', 'c', 'd'] }], tags: { 0: 'x', 1: 'y' } }
  const user = await openScriptForm(t, open, { schema, initial })
  await pressAll(user, ['up:days.1', 'remove:days.1.talks.0', 'down:days.1.talks.1', 'remove:tags.0'], async () => {
    await user.control('days.1.talks.2').fill('d!')
    await user.control('tags.1').fill('y!')
  })
  t.strictSame(await user.submit(), [{ days: [{ talks: ['d!', 'c'] }, { talks: ['a'] }], tags: { 1: 'y!' } }])
})

t.test('boxes, radios, several options and a textarea keep what was done to them, in their rows', async (t) => {
  const several = (widget) => ({ ...list({ enum: ['a', 'b', 'c'] }), uniqueItems: true, 'x-widget': widget })
  const row = object({
    boxes: several('CheckboxSelectMultiple'),
    options: several('SelectMultiple'),
    radio: { enum: ['a', 'b'], 'x-widget': 'RadioSelect' },
    story: { ...text, 'x-widget': 'Textarea' },
  })
  const rows = ['a', 'b'].map((one) => ({ boxes: [one], options: [one], radio: one, story: `${one}\n${one}` }))
  const user = await openScriptForm(t, open, { schema: object({ rows: list(row) }), initial: { rows } })
  await pressAll(user, ['down:rows.0'], async () => {
    await user.control('rows.0.boxes').first().uncheck()
    await user.control('rows.0.boxes').last().check()
    await user.control('rows.0.options').selectOption(['b', 'c'])
    await user.control('rows.0.radio').last().check()
    await user.control('rows.0.story').fill('\nend')
    await user.page.keyboard.press('Home')
  })
  await user.page.keyboard.type('The ')
  t.strictSame(await user.submit(), [
    { rows: [rows[1], { boxes: ['c'], options: ['b', 'c'], radio: 'b', story: '\nThe end' }] },
  ])
})

t.test('a file that the server has kept outlasts rounds, and moves with its row', async (t) => {
  const schema = object({ email: text, rows: list(object({ name: text, scan: file })) })
  const user = await openScriptForm(t, open, { schema, initial: { rows: [{ name: 'a' }, { name: 'b' }] } })
  await user.control('rows.1.scan').setInputFiles(fileNamed('b.txt'))
  await user.control('email').fill('taken@example.com')
  await loadAfter(user.page, () => user.button('Submit').click())
  await user.ready()
  await pressAll(user, ['remove:rows.0'], () => user.control('email').fill(''))
  t.strictSame(await user.submit(), [{ rows: [{ name: 'b', scan: 'contents of b.txt' }] }])
})

t.test('a conflict stays in view through rounds, and someone else’s change stands', async (t) => {
  const initial = { name: 'old', note: 'old', tags: ['a'] }
  const schema = object({ name: text, note: text, tags: list(text) })
  const user = await openScriptForm(t, open, { schema, initial, form: { conflicts: 'merge' } })
  await user.control('name').fill('mine')
  Object.assign(initial, { name: 'theirs', note: 'theirs' })
  await pressAll(user, ['add:tags'])
  await user.page.keyboard.type('b')
  await loadAfter(user.page, () => user.button('Submit').click())
  await user.ready()
  await pressAll(user, ['up:tags.1'])
  t.match(await user.page.locator('#form-name--error').innerText(), 'theirs')
  t.strictSame(await user.submit(), [{ name: 'mine', note: 'theirs', tags: ['b', 'a'] }])
})

t.test('a live field gets a schema library’s own rules, and a password is checked and kept', async (t) => {
  const password = z.string().meta({ format: 'password' })
  const schema = z
    .object({ password, again: password })
    .refine((one) => one.password === one.again, { path: ['again'], message: 'Differs' })
  const { page, control, idle, submit } = await openScriptForm(t, open, {
    schema,
    route: { validatorCompiler: () => () => true },
    page: formWith(`<%~ formField('password') %><%~ formField('again', { live: true }) %><button>Submit</button>`),
  })
  await control('password').fill('one')
  for (const [again, errors] of [
    ['two', 1],
    ['one', 0],
  ]) {
    await control('again').fill(again)
    await control('again').blur()
    await idle()
    t.equal(await page.getByText('Differs', { exact: true }).count(), errors)
  }
  t.strictSame(await submit(), [{ password: 'one', again: 'one' }])
})

t.test('a live field runs its own checks alone, and its warning is still shown once on submit', async (t) => {
  const asked = []
  const checks = {
    slug: (_request, { value }) => (value === 'taken' ? 'In use' : undefined),
    qty: (_request, { value }) => (value > 500 ? { warning: 'That is a lot' } : undefined),
    note: (_request, { value }) => void asked.push(value),
  }
  const user = await openScriptForm(t, open, {
    schema: object({ slug: text, qty: { type: 'integer' }, note: text, tags: list(text) }),
    form: { checks },
    page: formWith(
      `<%~ formField('slug', { live: true }) %><%~ formField('qty', { live: true }) %><%~ formRest() %><button>Submit</button>`,
    ),
  })
  const { page, control, button } = user
  for (const [name, value] of Object.entries({ note: 'n', slug: 'taken', qty: '900' })) await control(name).fill(value)
  await pressAll(user, ['add:tags'])
  await pressAll(user, ['remove:tags.0'])
  t.match(await page.locator('#form-slug--error, #form-qty--warning').allInnerTexts(), [/In use/, /That is a lot/])
  t.strictSame(asked, [])
  await control('slug').fill('free')
  await loadAfter(page, () => button('Submit').click())
  t.match(await page.locator('#form--notice').innerText(), 'That is a lot')
  t.strictSame(await user.submit(), [{ slug: 'free', qty: 900, note: 'n' }])
})

t.test('each of several forms on a page gets its own answers, a search form too', async (t) => {
  const schema = object({ tags: list(text) })
  const page = `<%~ renderForm(it.search) %><%~ renderForm(it.a) %><%~ renderForm(it.b) %>`
  const view = async (_request, reply) =>
    reply.view('page', {
      search: await reply.form('search'),
      a: await reply.form('/edit', { key: 'a' }),
      b: await reply.form('/edit', { key: 'b' }),
    })
  const routes = (app) => {
    app.get('/search', { schema: { querystring: schema }, form: { name: 'search', view } }, view)
    app.post('/edit', { schema: { body: schema }, form: { view } }, view)
  }
  const user = await openScriptForm(t, open, { schema, page, routes, path: '/search' })
  for (const index of [2, 0, 2]) await user.action('add:tags').nth(index).click()
  await user.idle()
  const counts = await user.page
    .locator('form')
    .evaluateAll((all) => all.map((form) => form.querySelectorAll('[type=text]').length))
  t.strictSame([counts, new URL(user.page.url()).search], [[1, 0, 2], ''])
})

t.test('a branch that is chosen before the script has loaded is followed', async (t) => {
  const { page, control } = await openScriptForm(t, open, { plugin: { script: true }, isWithoutScript: true })
  await control('pay~branch').selectOption('Bank')
  await page.route('/late.js', (route) =>
    route.fulfill({ path: new URL(import.meta.resolve('fastify-schema-forms/browser')).pathname }),
  )
  await page.addScriptTag({ url: '/late.js', type: 'module' })
  await t.resolves(control('pay.iban').waitFor())
})

t.test('a double tap is one press, and an icon in a theme’s button is not doubled', async (t) => {
  const icon = '<svg class="icon" viewBox="0 0 1 1" width="9"><linearGradient id="g"/><path d="M0 0h1"/></svg>'
  const user = await openScriptForm(t, open, {
    schema: object({ tags: list(text) }),
    initial: { tags: ['a', 'b', 'c'] },
    page: formWith(`<div>${icon}<%~ formRest() %></div><button>Submit</button>`),
    context: { hasTouch: true },
  })
  const { x, y } = await user.action('remove:tags.0').boundingBox()
  const session = await user.page.context().newCDPSession(user.page)
  const timestamp = Date.now() / 1000
  for (const [type, delay] of [
    ['touchStart', 0],
    ['touchEnd', 0.05],
    ['touchStart', 0.2],
    ['touchEnd', 0.25],
  ]) {
    const touchPoints = type === 'touchStart' ? [{ x: x + 5, y: y + 5 }] : []
    await session.send('Input.dispatchTouchEvent', { type, touchPoints, timestamp: timestamp + delay })
    if (delay === 0.05) await user.control('tags.2').waitFor({ state: 'detached' })
  }
  await user.idle()
  t.equal(await user.page.locator('svg, svg > *').count(), 3)
  t.strictSame(await user.submit(), [{ tags: ['b', 'c'] }])
})
