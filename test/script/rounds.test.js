import t from 'tap'
import { object } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { LONG_ONLY } from '../support/effort.js'
import { fileNamed, formWith, LIVE_EMAIL, openScriptForm, THREE_LINES, text } from './support.js'

const open = await useBrowser(t)
const openForm = (t, options) => openScriptForm(t, open, { initial: THREE_LINES, ...options })
const itemsOf = ([saved]) => saved.lines.map(({ item }) => item)

t.test('what is typed, ticked or chosen during a round stays, and follows its row', async (t) => {
  const { page, proxy, action, control, idle, items, focused, submit } = await openForm(t)
  await control('pin').fill('1234')
  await control('receipt').setInputFiles(fileNamed('receipt.txt'))
  proxy.hold()
  await action('remove:lines.0').click()
  const round = await proxy.next()
  t.notMatch(round.body, 'contents of', 'a round uploads no file')
  t.equal(await page.locator('form').getAttribute('aria-busy'), 'true')
  await control('lines.2.photo').setInputFiles(fileNamed('c.txt'))
  await control('lines.2.item').fill('cake')
  await page.keyboard.press('ArrowLeft')
  proxy.release()
  round.pass()
  await idle()
  t.equal(await focused(), 'lines.1.item')
  await page.keyboard.type('!')
  t.strictSame(await items(), ['b', 'cak!e'])
  t.strictSame(await submit(), [
    {
      pin: '1234',
      lines: [{ item: 'b' }, { item: 'cak!e', photo: 'contents of c.txt' }],
      pay: { kind: 'cash' },
      receipt: 'contents of receipt.txt',
    },
  ])
})

t.test('every press counts, in order, for the row that it was made on', async (t) => {
  const { proxy, action, button, done, app } = await openForm(t)
  proxy.hold()
  for (const value of ['up:lines.2', 'remove:lines.0', 'remove:lines.0', 'up:lines.2', 'add:lines'])
    await action(value).click()
  await button('Submit').click()
  t.equal(app.saved.length, 0, 'the submit waits')
  proxy.release()
  await done()
  t.strictSame(itemsOf(app.saved), ['c', 'b'])
  t.equal(app.saved.length, 1)
})

t.test('rows that look alike keep their own files and secrets when they swap', LONG_ONLY, async (t) => {
  const row = object({ key: { type: 'string', format: 'password' }, scan: { type: 'string', format: 'binary' } })
  const schema = object({ rows: { type: 'array', items: row, minItems: 2 } }, ['rows'])
  const { action, control, idle, submit } = await openForm(t, { schema, initial: undefined })
  for (const index of [0, 1]) {
    await control(`rows.${index}.key`).fill(`key ${index}`)
    await control(`rows.${index}.scan`).setInputFiles(fileNamed(`${index}.txt`))
  }
  for (const _ of [1, 2, 3]) {
    await action('down:rows.0').click()
    await idle()
  }
  t.strictSame(await submit(), [
    { rows: [1, 0].map((index) => ({ key: `key ${index}`, scan: `contents of ${index}.txt` })) },
  ])
})

t.test('a submit is not held up by the required field of a row that is being removed', LONG_ONLY, async (t) => {
  const schema = object({ lines: { type: 'array', items: object({ item: text }, ['item']) } })
  const { app, proxy, action, control, button, done } = await openForm(t, { schema })
  await control('lines.1.item').fill('')
  proxy.hold()
  await action('remove:lines.1').click()
  await button('Submit').click()
  proxy.release()
  await done()
  t.strictSame(itemsOf(app.saved), ['a', 'c'])
})

t.test('a double click is one post, even if another button has moved under it', LONG_ONLY, async (t) => {
  const { app, page, proxy, action, button, idle, items, done } = await openForm(t)
  await action('remove:lines.1').click()
  await idle()
  await page.mouse.down({ clickCount: 2 })
  await page.mouse.up({ clickCount: 2 })
  await idle()
  t.strictSame(await items(), ['a', 'c'])
  await action('add:lines').dblclick()
  await idle()
  t.strictSame(await items(), ['a', 'c', ''])
  // The page is leaving, so these clicks are made from within it.
  proxy.hold()
  await button('Submit').evaluate((submit) => {
    submit.click()
    setTimeout(() => submit.click(), 1)
    setTimeout(() => fetch('/clicked', { method: 'POST' }), 2)
  })
  await proxy.next().then(async (first) => [first, await proxy.next()].forEach((one) => void one.pass()))
  proxy.release()
  await done()
  t.equal(app.saved.length, 1)
})

for (const [failure, fail, options] of [
  ['a 502', (round) => round.fail(502)],
  ['a 403', (round) => round.fail(403), LONG_ONLY],
  ['a page without the form', (round) => round.fail(200), LONG_ONLY],
  ['a redirect to another page', (round) => round.fail(302, { location: '/done' }), LONG_ONLY],
  ['a dropped connection', (round) => round.drop(), LONG_ONLY],
  ['a time-out', (_round, page) => page.clock.fastForward(16_000), LONG_ONLY],
]) {
  t.test(`after ${failure} the form stays, and offers to try again`, options ?? {}, async (t) => {
    const { app, page, proxy, action, button, control, idle, items, focused } = await openForm(t, {
      plugin: { locale: 'de' },
    })
    if (failure === 'a time-out') await page.clock.install()
    proxy.hold()
    await action('remove:lines.0').click()
    const round = await proxy.next()
    await action('add:lines').click()
    await control('note').fill('typed')
    await control('note').press('Enter')
    proxy.release()
    await fail(round, page)
    await page.getByRole('alert').getByText('konnte nicht aktualisiert werden').waitFor()
    await idle()
    t.strictSame(await items(), ['a', 'b', 'c'])
    await button('Erneut versuchen').click()
    await idle()
    t.strictSame(await items(), ['b', 'c', ''])
    t.equal(await page.getByRole('alert').count(), 0)
    t.equal(await control('note').inputValue(), 'typed')
    t.equal(await focused(), 'lines.2.item')
    t.strictSame(app.saved, [], 'the submit that was waiting is not sent unasked')
  })
}

t.test('the form follows a branch, a condition and a country, and hides their buttons', async (t) => {
  const { page, proxy, action, control, idle, focused, submit } = await openForm(t)
  t.equal(await action('refresh:pay').isVisible(), false)
  t.equal(await action('update:country').isVisible(), false)
  proxy.hold()
  await control('pay~branch').selectOption('Bank')
  await control('gift').check()
  await control('country').selectOption('de')
  await control('country').selectOption('fr')
  await control('note').fill('typed meanwhile')
  proxy.release()
  await idle()
  t.equal(await focused(), 'note')
  t.equal(await page.locator('[aria-live]').textContent(), 'The form has been updated')
  await control('pay.iban').fill('DE1')
  await control('greeting').fill('Hello')
  await control('region').selectOption('Brittany')
  t.match(await submit(), [
    { note: 'typed meanwhile', pay: { kind: 'bank', iban: 'DE1' }, greeting: 'Hello', region: 'Brittany' },
  ])
})

t.test('a live field shows its own errors, which last through other rounds', async (t) => {
  const { page, action, control, idle, focused } = await openForm(t)
  const summary = page.locator('#form--summary li')
  await control('lines.1.qty').fill('0')
  await control('email').fill('wrong')
  await control('note').click()
  await idle()
  t.match(await summary.allTextContents(), [/Email/], 'the quantity is not live')
  t.equal(await summary.count(), 1)
  t.equal(await focused(), 'note')
  await action('add:lines').click()
  await idle()
  t.equal(await control('email').getAttribute('aria-invalid'), 'true')
  t.equal(await focused(), 'lines.3.item')
  await summary.getByRole('link').click()
  t.equal(await focused(), 'email')
  await control('email').fill('ada@example.com')
  await control('email').blur()
  await idle()
  t.equal(await summary.count(), 0)
})

t.test('the check of a text that has since been corrected changes nothing', LONG_ONLY, async (t) => {
  const { page, proxy, control, idle, submit } = await openForm(t)
  proxy.hold()
  await control('email').fill('wrong')
  await control('email').blur()
  const stale = await proxy.next()
  await control('email').fill('ada@example.com')
  await control('email').blur()
  ;(await proxy.next()).pass()
  await idle()
  stale.pass()
  proxy.release()
  t.equal(await page.locator('[aria-invalid]').count(), 0)
  t.match(await submit(), [{ email: 'ada@example.com' }])
})

t.test('the handler’s objection stays until its value changes', LONG_ONLY, async (t) => {
  const { page, action, button, control, idle, ready } = await openForm(t)
  const objection = page.getByText('Already registered', { exact: true })
  await control('email').fill('taken@example.com')
  await button('Submit').click()
  await objection.waitFor()
  await ready()
  await control('email').focus()
  await action('add:lines').click()
  await idle()
  t.equal(await objection.count(), 1)
  await control('email').fill('free@example.com')
  await control('email').blur()
  await idle()
  t.equal(await objection.count(), 0)
})

t.test('totals follow the typing, within the form and outside it', LONG_ONLY, async (t) => {
  const total = '<%= (it.form.values.lines ?? []).reduce((sum, { qty = 0 }) => sum + qty, 0) %>'
  const fields = `<%~ formField('lines', { live: 'input' }) %><%~ formRest() %><p id="in">${total}</p>`
  const { page, control, idle, focused } = await openForm(t, {
    page: `${formWith(fields)}<p id="out" data-forms-update>${total}</p>`,
  })
  const totals = () => page.locator('#in, #out').allTextContents()
  await control('lines.0.qty').pressSequentially('12')
  await idle()
  t.strictSame(await totals(), ['12', '12'])
  await control('lines.1.qty').pressSequentially('-5')
  await idle()
  t.strictSame(await totals(), ['12', '12'], 'a wrong answer does not count')
  t.equal(await control('lines.1.qty').getAttribute('aria-invalid'), 'true')
  t.equal(await focused(), 'lines.1.qty')
})

t.test('a match that is picked while a newer search is under way stays picked', LONG_ONLY, async (t) => {
  const { page, proxy, control, idle, submit } = await openForm(t)
  await control('customer~search').fill('a')
  await idle()
  proxy.hold()
  await control('customer~search').fill('gr')
  await control('customer~search').press('Enter')
  const search = await proxy.next()
  await page.getByLabel('Alan').check()
  proxy.release()
  search.pass()
  await page.getByLabel('Grace').waitFor()
  await idle()
  t.ok(await page.getByLabel('Alan').evaluate((radio) => radio.checked && radio === document.activeElement))
  t.match(await submit(), [{ customer: 'Alan' }])
})

t.test('a half-typed number or date outlasts a round', LONG_ONLY, async (t) => {
  const schema = object({ day: { type: 'string', format: 'date' }, lines: { type: 'array', items: text } })
  const { action, control, idle } = await openForm(t, { schema, initial: undefined })
  await control('day').pressSequentially('12')
  await action('add:lines').click()
  await idle()
  t.ok(await control('day').evaluate(({ validity }) => validity.badInput))
})

t.test('fields may have the names of a form’s own members', LONG_ONLY, async (t) => {
  const names = 'id name action method target elements submit reset contains children attributes style remove closest'
  const properties = Object.fromEntries(names.split(' ').map((name) => [name, text]))
  const schema = object({ ...properties, lines: { type: 'array', items: text } })
  const { page, action, idle, submit } = await openForm(t, { schema, initial: undefined })
  for (const name of Object.keys(properties)) await page.locator(`#form-${name}`).fill(name)
  await action('add:lines').click()
  await idle()
  await page.keyboard.type('row')
  t.strictSame(await submit(), [{ ...Object.fromEntries(names.split(' ').map((one) => [one, one])), lines: ['row'] }])
})

t.test(
  'an invalid control that is out of sight is revealed, or the server says what is wrong',
  LONG_ONLY,
  async (t) => {
    const schema = object({ first: text, second: text, third: text }, ['first', 'second', 'third'])
    const tab = '<div role="tablist"><button type="button" role="tab" aria-controls="panel">More</button></div>'
    const { page, button, control, focused } = await openForm(t, {
      schema,
      initial: undefined,
      head: '<script src="/tabs.js"></script>',
      assets: { '/tabs.js': `onclick = ({ target }) => { if (target.role === 'tab') panel.hidden = false }` },
      page: formWith(`<details><summary>Open</summary><%~ formField('first') %></details>
      ${tab}<div role="tabpanel" id="panel" hidden><%~ formField('second') %></div>
      <div <%= it.form.hasErrors('third') ? '' : 'hidden' %>><%~ formField('third') %></div><button>Submit</button>`),
    })
    for (const name of ['first', 'second']) {
      await button('Submit').click()
      t.equal(await focused(), name)
      await control(name).fill('given')
    }
    await button('Submit').click()
    await control('third').waitFor()
    t.match(await page.locator('#form--summary').textContent(), 'Third')
  },
)

t.test('a button with a question asks it in place', LONG_ONLY, async (t) => {
  const { page, proxy, button, done } = await openForm(t, {
    form: {
      intents: {
        save: {},
        remove: { label: 'Delete', confirm: 'Sure?', validate: false, handler: (_, reply) => reply.redirect('/done') },
      },
    },
  })
  page.once('dialog', (dialog) => dialog.dismiss())
  await button('Delete').click()
  page.once('dialog', (dialog) => t.equal(dialog.message(), 'Sure?') && dialog.accept())
  await button('Delete').click()
  await done()
  t.equal(proxy.posts.length, 1)
})

t.test('if the script does not load, the form works as it does without', LONG_ONLY, async (t) => {
  const { page, action, control, submit } = await openForm(t, {
    plugin: { script: true },
    page: formWith(LIVE_EMAIL),
    isWithoutScript: true,
  })
  await control('pay~branch').selectOption('Bank')
  await Promise.all([page.waitForNavigation(), action('refresh:pay').click()])
  await control('pay.iban').fill('DE1')
  t.match(await submit(), [{ pay: { kind: 'bank', iban: 'DE1' } }])
})
