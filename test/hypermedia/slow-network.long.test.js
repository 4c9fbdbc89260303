// htmx and Turbo without the browser script: the user may be held back, but nothing is lost or undone.
import t from 'tap'
import { CHOICES, fileNamed, formWith, ORDER, openScriptForm, THREE_LINES, text } from '../script/support.js'
import { object } from '../support/app.js'
import { loadAfter, useBrowser } from '../support/browser.js'
import { settled, swapAfter } from './support.js'

const open = await useBrowser(t)
const start = (t, options) => openScriptForm(t, open, { plugin: { script: false }, isWithoutScript: true, ...options })
const LIVE = `<%~ formField('email', { live: true }) %><%~ formField('pay', { live: true }) %><%~ formRest() %><button>Submit</button>`
const HTMX = '{ htmx: true, novalidate: true }'

for (const library of ['htmx 2', 'htmx 4']) {
  const openForm = async (t, options) => {
    const user = await start(t, { library, page: formWith(LIVE, HTMX), initial: THREE_LINES, ...options })
    if (library === 'htmx 4') await user.page.locator('form[data-htmx-powered]').waitFor()
    return user
  }

  t.test(`${library}: the form takes no input while a row's button or a live union is replacing it`, async (t) => {
    const { page, proxy, action, button, control, submit } = await openForm(t)
    for (const act of [() => action('remove:lines.0').click(), () => control('pay~branch').selectOption('Bank')]) {
      proxy.hold()
      await act()
      const round = await proxy.next()
      t.strictSame([await control('note').isDisabled(), await button('Submit').isDisabled()], [true, true])
      await page.evaluate(() => document.forms[0].requestSubmit())
      proxy.release()
      await swapAfter(page, () => round.pass())
    }
    await control('note').fill('typed')
    t.match(await submit(), [{ note: 'typed', lines: [{ item: 'b' }, { item: 'c' }], pay: { kind: 'bank' } }])
    t.equal(proxy.posts.length, 3)
  })

  t.test(`${library}: a correction outlasts the check of the text before it`, async (t) => {
    const { page, proxy, control, value, submit } = await openForm(t)
    for (const leavesFirst of [true, false]) {
      proxy.hold()
      await control('email').fill('wrong')
      await control('email').blur()
      const stale = await proxy.next()
      await control('email').fill('ada@example.com')
      proxy.release()
      if (leavesFirst) await control('email').blur()
      stale.pass()
      await settled(page)
      t.equal(await value('email'), 'ada@example.com')
    }
    t.match(await submit(), [{ email: 'ada@example.com' }])
  })

  t.test(`${library}: a pick outlasts a newer search`, async (t) => {
    const { page, proxy, control, submit } = await openForm(t)
    await control('customer~search').fill('a')
    await page.getByLabel('Alan').waitFor()
    await settled(page)
    proxy.hold()
    await control('customer~search').fill('gr')
    const stale = await proxy.next()
    await page.getByLabel('Alan').check()
    proxy.release()
    stale.pass()
    await page.getByLabel('Grace').waitFor()
    await settled(page)
    t.match(await submit(), [{ customer: 'Alan' }])
  })

  t.test(`${library}: a proxy's error page replaces neither the form nor a field`, async (t) => {
    const { page, proxy, action, button, control, value } = await openForm(t)
    await control('email').fill('ada@example.com')
    proxy.hold()
    for (const [status, act] of [
      [502, () => control('email').blur()],
      [403, () => action('add:lines').click()],
      [504, () => button('Submit').click()],
    ]) {
      await act()
      ;(await proxy.next()).fail(status)
      await settled(page)
      t.strictSame([await value('email'), await page.getByText('Bad gateway').count()], ['ada@example.com', 0])
      t.ok(await control('note').isEnabled())
    }
  })

  t.test(`${library}: what an ancestor says for its links does not apply to the form`, async (t) => {
    const suffix = library === 'htmx 4' ? ':inherited' : ''
    const inherited = Object.entries({ boost: true, target: '#main', select: '#main', 'push-url': '/other' })
    const attributes = inherited.map(([name, value]) => `hx-${name}${suffix}="${value}"`).join(' ')
    const { page, button, control } = await openForm(t, {
      page: `<div id="main" ${attributes}>${formWith(LIVE, HTMX)}</div>`,
    })
    await control('email').fill('wrong')
    await control('email').blur()
    await page.locator('#form-email--error').waitFor()
    await settled(page)
    await swapAfter(page, () => button('Submit').click())
    t.strictSame([await page.locator('#main > form #form--summary').count(), new URL(page.url()).pathname], [1, '/'])
  })

  t.test(`${library}: a dialog's Cancel closes it and posts nothing, and a total stays in the form`, async (t) => {
    const total = `<p id="total" hx-swap-oob="true"><%= it.form.values.lines.length %> lines</p>`
    const content = `${LIVE}${total}<button formmethod="dialog" value="no">Cancel</button>`
    const { page, proxy, action, button } = await openForm(t, {
      page: `<dialog open>${formWith(content, HTMX)}</dialog>`,
    })
    await swapAfter(page, () => action('remove:lines.0').click())
    t.equal(await page.locator('#total').innerText(), '2 lines')
    await button('Cancel').click()
    const state = await page.locator('dialog').evaluate(({ open, returnValue }) => [open, returnValue])
    t.strictSame([...state, proxy.posts.length, await page.locator('form').count()], [false, 'no', 1, 2])
  })

  t.test(`${library}: a redirect to a place in the same page loads that page`, async (t) => {
    const handler = (_request, reply) => reply.redirect('/?page=2#comment-1', 303)
    const { page, button, control, value } = await openForm(t, { handler })
    await page.goto('/?page=2')
    if (library === 'htmx 4') await page.locator('form[data-htmx-powered]').waitFor()
    await control('note').fill('a comment')
    await loadAfter(page, () => button('Submit').click())
    t.match(page.url(), /\d\/\?page=2#comment-1$/)
    t.equal(await value('note'), '')
  })
}

t.test('htmx 4: the app’s own markup for an error still replaces the form', async (t) => {
  const handler = (_request, reply) => reply.code(503).type('text/html').send('<p id="closed">We are closed</p>')
  const { page, button } = await start(t, { library: 'htmx 4', page: formWith(LIVE, HTMX), handler })
  await page.locator('form[data-htmx-powered]').waitFor()
  await button('Submit').click()
  await page.locator('main > #closed').waitFor()
  t.equal(await page.locator('form').count(), 0)
})

t.test('Turbo: a link in the summary moves the focus, and a morph does not send files twice', async (t) => {
  const { page, button, control, focused, submit } = await start(t, {
    library: 'Turbo',
    head: '<meta name="turbo-refresh-method" content="morph">',
    schema: object({ email: ORDER.properties.email, scans: { type: 'array', items: ORDER.properties.receipt } }),
    page: '<%~ renderForm(it.form, { novalidate: true }) %>',
  })
  await page.evaluate(() => addEventListener('turbo:morph', () => Object.assign(window, { hasMorphed: true })))
  await control('scans').setInputFiles([fileNamed('a.txt'), fileNamed('b.txt')])
  await control('email').fill('wrong')
  await button('Submit').click()
  await page.waitForFunction(() => window.hasMorphed)
  await page.getByRole('link').click()
  await page.waitForURL(/#form-email$/)
  t.strictSame([await focused(), await control('email').inputValue()], ['email', 'wrong'])
  await control('email').fill('')
  t.strictSame(await submit(), [{ scans: ['contents of a.txt', 'contents of b.txt'] }])
})

for (const script of [false, '/forms.js']) {
  t.test(`Enter submits a form with a list once the page has enabled Save (script: ${script})`, async (t) => {
    const content = '<%~ formRest() %><button disabled>Submit</button>'
    const options = { page: formWith(content), initial: THREE_LINES, form: { choices: { region: CHOICES.region } } }
    const { app, button, control, done } = await start(t, {
      ...options,
      plugin: { script },
      isWithoutScript: !script,
    })
    if (script) await control('note').press('Enter')
    await control('note').fill('enabled')
    await button('Submit').evaluate((save) => save.removeAttribute('disabled'))
    await control('note').press('Enter')
    await done()
    t.match(app.saved, [{ note: 'enabled', lines: THREE_LINES.lines }])
  })
}

t.test('a custom element that acts as a checkbox can be unticked', async (t) => {
  const { page, submit } = await start(t, {
    schema: object({ agrees: { type: 'boolean' }, name: text }),
    initial: { agrees: true },
    head: '<script src="/box.js"></script>',
    page: `<% define('Box', (f) => { %><x-box<%~ attrs(f.control('checkbox')) %>>Agrees</x-box><% }) %>
      ${formWith(`<%~ formField('agrees', { widget: ':Box' }) %><%~ formRest() %><button>Submit</button>`)}`,
    assets: {
      '/box.js': `customElements.define('x-box', class extends HTMLElement {
        static formAssociated = true
        internals = this.attachInternals()
        connectedCallback() {
          this.internals.setFormValue(this.hasAttribute('checked') ? this.getAttribute('value') : null)
          this.onclick = () => this.internals.setFormValue(null)
        }
      })`,
    },
  })
  await page.locator('x-box').click()
  t.strictSame(await submit(), [{ agrees: false }])
})
