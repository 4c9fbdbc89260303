import t from 'tap'
import { htmlPage, object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { byTurns } from '../support/effort.js'
import { answerTo, button, control, makeOrderApp, RECEIPT, settled, swapAfter, watchDocument } from './support.js'

const open = await useBrowser(t)

const form = (content = '') =>
  `<%~ renderForm(it.form, { htmx: true, novalidate: true }, () => { %>${content}<%~ formRest() %><button>Send</button><% }) %>`
const live = (...names) =>
  form(names.map((name) => `<%~ formField(${JSON.stringify(name)}, { live: true }) %>`).join(''))
const NOTE_ONLY = object({ note: { type: 'string' } })

for (const [library, rejected] of [
  ['htmx 2', 200],
  ['htmx 4', 422],
]) {
  const test = byTurns(t, ['htmx 2', 'htmx 4'], library)

  const start = async (t, options) => {
    const app = await makeOrderApp(t, library, options)
    const page = await open(t, app, '/', { javaScriptEnabled: true })
    return { app, page, send: () => button(page, 'Send').click() }
  }

  t.test(`${library}: errors, rows and unions update in place, and a redirect navigates`, async (t) => {
    const { app, page, send } = await start(t, { page: form() })
    const isSameDocument = await watchDocument(page)
    await control(page, 'email').fill('nope')
    await control(page, 'receipt').setInputFiles(RECEIPT)
    const refusal = await swapAfter(page, send)
    t.equal(refusal.status(), rejected)
    t.match(await refusal.text(), /^<form[\s\S]*<\/form>\s*$/, 'the form alone')
    t.equal(await control(page, 'email').inputValue(), 'nope')
    t.equal(await page.locator(':focus').getAttribute('id'), 'form--summary')

    await control(page, 'lines.0.item').fill('tea')
    t.equal((await swapAfter(page, () => button(page, 'Add').click())).status(), 200)
    t.equal(await page.locator(':focus').getAttribute('name'), 'lines.1.item')
    await control(page, 'lines.1.item').fill('cake')
    await swapAfter(page, () => button(page, 'Move up').last().click())
    await control(page, 'pay~branch').selectOption('Bank')
    t.equal((await swapAfter(page, () => button(page, 'Change').click())).status(), 200)
    await control(page, 'pay.iban').fill('DE02')
    t.equal(app.received, undefined)

    await control(page, 'email').fill('taken@example.com')
    t.equal((await swapAfter(page, send)).status(), rejected)
    t.equal(await page.locator('#form-email--error').innerText(), 'Taken')
    t.ok(await isSameDocument())
    t.equal(await page.locator('h1').count(), 1)

    await control(page, 'email').fill('ada@example.com')
    await control(page, 'email').press('Enter')
    await page.waitForURL('/done')
    t.equal(await page.locator('main').innerText(), 'Test\nDone')
    t.match(app.received, { lines: [{ item: 'cake' }, { item: 'tea' }], pay: { kind: 'bank', iban: 'DE02' } })
    t.equal(app.receipt, 'paid')
    t.same(app.warnings(), [])
  })

  test(`${library}: a live field is validated alone, by the widget that the page chose`, async (t) => {
    const { app, page, send } = await start(t, {
      page: form(`<%~ formField('email', { live: true, widget: 'Textarea', label: 'Where to' }) %>`),
    })
    const enter = async (value) => {
      await control(page, 'email').fill(value)
      const response = await answerTo(page, () => control(page, 'note').focus())
      await settled(page)
      return response
    }
    await control(page, 'receipt').setInputFiles(RECEIPT)
    const response = await enter('nope')
    t.match(await response.text(), /^<div id="form-email--live"[\s\S]*Where to[\s\S]*<textarea/)
    t.notMatch(await response.text(), /<form|name="note"/)
    t.match(response.request().headers()['content-type'], 'urlencoded', 'the file is not uploaded for this')
    t.equal(await control(page, 'email').getAttribute('aria-invalid'), 'true')
    t.equal(await page.locator('[aria-invalid]').count(), 1, 'fields not yet reached have no errors')
    t.equal(await page.locator(':focus').getAttribute('name'), 'note')

    await control(page, 'lines.0.item').fill('tea')
    await control(page, 'pay~branch').selectOption('Cash')
    await enter('ada@example.com')
    t.equal(await page.locator('[aria-invalid]').count(), 0)
    t.equal(app.received, undefined, 'the handler does not run, even with all fields valid')

    await control(page, 'pay~branch').selectOption('Bank')
    t.notMatch(await (await enter('again')).text(), '<form', 'a union that is being switched changes nothing')
    t.equal(await control(page, 'email').getAttribute('aria-invalid'), 'true')

    await swapAfter(page, send)
    t.match(await page.locator('form').innerText(), 'receipt.txt')
    await enter('ada@example.com')
    await control(page, 'pay.iban').fill('DE02')
    await send()
    await page.waitForURL('/done')
    t.equal(app.receipt, 'paid', 'a kept file outlasts a validation')
    t.same(app.warnings(), [])
  })

  test(`${library}: a live union switches on choosing, and keeps a chosen file`, async (t) => {
    const { page } = await start(t, { page: live('pay') })
    await control(page, 'receipt').setInputFiles(RECEIPT)
    await control(page, 'pay~branch').focus()
    await swapAfter(page, () => control(page, 'pay~branch').selectOption('Bank'))
    t.equal(await control(page, 'pay.iban').count(), 1)
    t.equal(await page.locator('[aria-invalid]').count(), 0)
    t.match(await page.locator('form').innerText(), 'receipt.txt')
    await swapAfter(page, () => control(page, 'pay~branch').selectOption('Cash'))
    t.equal(await control(page, 'pay.iban').count(), 0)
  })

  test(`${library}: live groups, and names that need escaping`, async (t) => {
    const odd = `it's, "ö" [x]`
    const { page } = await start(t, {
      schema: object({
        born: { type: 'string', format: 'date', 'x-widget': 'SelectDate' },
        tags: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] }, maxItems: 1 },
        [odd]: { oneOf: [object({ x: { type: 'string' } }, ['x']), object({ y: { type: 'string' } }, ['y'])] },
      }),
      page: live('born', 'tags').replace('<%~ formRest', '<%~ formField(it.form.fields[2], { live: true }) %>$&'),
    })
    await page.getByLabel('Day').selectOption('30')
    await page.getByLabel('Month').selectOption('February')
    await page.getByLabel('Year').fill('2020')
    await page.getByLabel('Year').blur()
    t.match(await page.locator('#form-born--error').innerText(), 'not in the calendar')
    await settled(page)

    await answerTo(page, () => control(page, 'tags').first().check())
    await settled(page)
    await control(page, 'tags').last().check()
    t.match(await page.locator('#form-tags--error').innerText(), 'no more than 1')
    await settled(page)
    t.equal(await page.locator(':focus').getAttribute('value'), 'b')

    await swapAfter(page, () => page.locator('[name$="~branch"]').selectOption('1'))
    t.equal(await page.locator('[name$=".y"]').count(), 1)
  })

  test(`${library}: a whole page from the handler replaces the page, not the form`, async (t) => {
    const handler = (_request, reply) => reply.type('text/html').send(htmlPage('<h2>Thanks</h2>'))
    const { page, send } = await start(t, { schema: NOTE_ONLY, page: form(), handler })
    await swapAfter(page, send)
    t.equal(await page.locator('body').innerText(), 'Test\nThanks')
  })

  test(`${library}: a refusal leaves what was typed, and a hook's redirect navigates`, async (t) => {
    let signedOut = false
    const onRequest = async (_request, reply) => (signedOut ? reply.redirect('/done') : undefined)
    const { page, send } = await start(t, { schema: NOTE_ONLY, page: form(), route: { onRequest } })
    await control(page, 'note').fill('a long story')
    await page.context().clearCookies()
    t.equal((await answerTo(page, send)).status(), 403)
    await settled(page)
    t.equal(await control(page, 'note').inputValue(), 'a long story')
    signedOut = true
    await send()
    await page.waitForURL('/done')
    t.equal(await page.locator('h1').count(), 1)
  })

  const boost = library === 'htmx 2' ? 'hx-boost' : 'hx-boost:inherited'

  test(`${library}: a boosted form gets whole pages and real redirects`, async (t) => {
    const { page, send } = await start(t, {
      schema: object({ email: { type: 'string' } }, ['email']),
      page: `<div ${boost}="true">${form().replace('htmx: true, ', '')}</div>`,
    })
    const isSameDocument = await watchDocument(page)
    t.equal((await swapAfter(page, send)).status(), rejected)
    t.equal(await page.locator('h1').count(), 1)
    await control(page, 'email').fill('ada@example.com')
    await send()
    await page.waitForURL('/done')
    t.ok(await isSameDocument())
  })

  test(`${library}: a boosted link within a form does not load into it`, async (t) => {
    const { page } = await start(t, { page: `<div ${boost}="true">${form('<a href="/done">Terms</a>')}</div>` })
    await page.getByRole('link').click()
    await page.locator('h2').waitFor()
    t.equal(await page.locator('h1').count(), 1)
  })

  test(`${library}: another page loads a form alone, and a search updates its results`, async (t) => {
    const script = '<script src="/library.js"></script>'
    const app = await makeOrderApp(t, library, {
      page: form(),
      templates: {
        lazy: htmlPage('<div id="form" hx-get="/" hx-trigger="load" hx-swap="outerHTML"></div>', script),
        search: htmlPage(
          `<div id="found"><%~ renderForm(it.form, { htmx: true, 'hx-target': '#found', 'hx-select': '#found', 'hx-push-url': 'true' }) %><p>Found <%= it.note %></p></div>`,
          script,
        ),
      },
    })
    app.get('/lazy', (_request, reply) => reply.view('lazy'))
    const search = async (request, reply) => reply.view('search', { form: await reply.form(), ...request.query })
    app.get('/search', { schema: { querystring: NOTE_ONLY }, form: { view: search } }, search)
    const page = await open(t, app, '/lazy', { javaScriptEnabled: true })
    await page.locator('form').waitFor()
    t.equal(await page.locator('h1').count(), 1)

    await page.goto('/search')
    await control(page, 'note').fill('tea')
    await swapAfter(page, () => control(page, 'note').press('Enter'))
    t.equal(await page.locator('#found > p').innerText(), 'Found tea')
    t.match(page.url(), /\/search\?note=tea$/)
  })
}

t.test('htmx 4: what is typed while a validation is under way is kept', async (t) => {
  const [arrived, released] = [new EventTarget(), new EventTarget()]
  const next = (target) => new Promise((resolve) => target.addEventListener('go', resolve, { once: true }))
  const preHandler = async () => {
    arrived.dispatchEvent(new Event('go'))
    await next(released)
  }
  const app = await makeOrderApp(t, 'htmx 4', { page: live('email'), route: { preHandler } })
  const page = await open(t, app, '/', { javaScriptEnabled: true })
  await control(page, 'email').fill('ada')
  await Promise.all([next(arrived), control(page, 'email').blur()])
  await control(page, 'email').fill('ada@example.com')
  released.dispatchEvent(new Event('go'))
  await page.locator('#form-email--error').waitFor()
  t.equal(await control(page, 'email').inputValue(), 'ada@example.com')
})
