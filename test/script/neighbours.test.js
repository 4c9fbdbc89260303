import t from 'tap'
import { SCRIPTS } from '../hypermedia/support.js'
import { useBrowser } from '../support/browser.js'
import { LONG_ONLY } from '../support/effort.js'
import { traverse } from './history.js'
import { fileNamed, formWith, LIVE_EMAIL, openScriptForm, STEPS, THREE_LINES } from './support.js'

const open = await useBrowser(t)

for (const library of Object.keys(SCRIPTS)) {
  const props = `{ htmx: ${library !== 'Turbo'}, warnOnLeave: true }`
  const page = `<div hx-boost="true" hx-boost:inherited="true"><a href="/done">Away</a></div>${formWith(LIVE_EMAIL, props)}`
  const openForm = (t, options) => openScriptForm(t, open, { library, page, initial: THREE_LINES, ...options })

  t.test(
    `beside ${library}, the script sends the rounds and ${library} the submit, each once`,
    LONG_ONLY,
    async (t) => {
      const { app, page, proxy, action, button, control, idle, done } = await openForm(t)
      await page.evaluate(() => Object.assign(window, { isSameDocument: true }).name)
      await control('country').selectOption('de')
      await idle()
      await control('customer~search').fill('al')
      await page.getByLabel('Alan').check()
      await control('email').fill('taken@example.com')
      await control('receipt').setInputFiles(fileNamed('receipt.txt'))
      await control('email').blur()
      await idle()
      await button('Submit').click()
      await page.getByText('Already registered', { exact: true }).waitFor()
      t.ok(await page.evaluate(() => window.isSameDocument))
      await page.locator('form:has(#form--summary) > #form--news').waitFor({ state: 'attached' })
      await idle()
      await control('email').fill('')
      await control('email').blur()
      await idle()
      t.equal(await page.locator('[aria-invalid]').count(), 0)
      t.equal(await action('update:country').isVisible(), false)
      proxy.hold()
      await action('remove:lines.0').click()
      await button('Submit').click()
      ;(await proxy.next()).pass()
      const submit = await proxy.next()
      await button('Submit').dispatchEvent('click')
      proxy.release()
      submit.pass()
      await done()
      t.strictSame(
        proxy.posts.map(({ isRound }) => isRound),
        [true, true, true, false, true, true, false],
      )
      t.match(app.saved, [
        { lines: [{ item: 'b' }, { item: 'c' }], customer: 'Alan', receipt: 'contents of receipt.txt' },
      ])
    },
  )

  t.test(`beside ${library}, Back moves between steps, and a link asks first`, LONG_ONLY, async (t) => {
    const { page, button, control, value, onStep, done } = await openForm(t, {
      form: { steps: STEPS },
      initial: undefined,
    })
    const loads = []
    page.on('request', (request) => request.method() === 'GET' && loads.push(request.url()))
    await control('note').fill('first')
    await button('Continue').click()
    await onStep('order')
    await control('pay.till').fill('7')
    await traverse(page, -1)
    await onStep('you')
    await traverse(page, 1)
    await onStep('order')
    t.strictSame([await value('pay.till'), loads], ['7', []])
    const asked = []
    page.on('dialog', (dialog) => asked.push(dialog.type()) && dialog.accept())
    await page.getByRole('link').click()
    await done()
    await traverse(page, -1)
    await onStep('order')
    t.equal(await value('pay.till'), '7')
    t.strictSame(asked, ['beforeunload'])
  })

  t.test(`after a visit by ${library}, Back brings the answers, and a link starts blank`, LONG_ONLY, async (t) => {
    const user = await openForm(t, { page: page.replace('warnOnLeave: true', ''), initial: undefined })
    const { page: tab, action, control, value, idle, done, ready } = user
    await action('add:lines').click()
    await control('lines.0.item').fill('tea')
    await tab.getByRole('link').click()
    await done()
    await traverse(tab, -1)
    await control('lines.0.item').waitFor()
    await idle()
    t.equal(await value('lines.0.item'), 'tea')
    await action('add:lines').click()
    await control('lines.1.item').waitFor()
    await tab.getByRole('link').click()
    await done()
    await tab.getByRole('link').click()
    await ready()
    await idle()
    t.equal(await control('lines.0.item').count(), 0)
  })
}

const WIDGETS = `
  const start = (root) => {
    for (const input of root.querySelectorAll('[name$=".item"]')) {
      const wrapper = Object.assign(document.createElement('div'), { className: 'picker' })
      input.replaceWith(wrapper)
      wrapper.append(input, Object.assign(document.createElement('b'), { textContent: 'for ' + input.value }))
      wrapper.after(Object.assign(document.createElement('div'), { className: 'popup' }))
      input.classList.add('has-picker')
    }
  }
  start(document)
  addEventListener('forms:round-end', ({ detail }) => detail.added.forEach(start))
  window.events = []
  for (const type of ['forms:round-start', 'forms:round-end'])
    addEventListener(type, ({ detail }) => events.push([type, detail.action, detail.outcome].join(' ').trim()))`

for (const [when, options] of Object.entries({
  after: { head: '<script src="/widgets.js" defer></script>' },
  before: { page: `${formWith(LIVE_EMAIL)}<script src="/widgets.js"></script>` },
})) {
  const suite = when === 'after' ? LONG_ONLY : {}
  t.test(`widgets that start ${when} the script, or in a new row, stay with their rows`, suite, async (t) => {
    const { page, action, idle } = await openScriptForm(t, open, {
      initial: THREE_LINES,
      assets: { '/widgets.js': WIDGETS },
      ...options,
    })
    for (const value of ['remove:lines.0', 'up:lines.1', 'add:lines', 'down:lines.0']) {
      await action(value).click()
      await idle()
    }
    const rows = await page.locator('.sf-item').evaluateAll((all) =>
      all.map((row) => {
        const input = row.querySelector('.picker > .has-picker')
        return [
          input.id,
          input.value,
          input.nextSibling.textContent,
          row.querySelectorAll('.picker, .picker + .popup').length,
        ]
      }),
    )
    t.strictSame(rows, [
      ['form-lines-0-item', 'b', 'for b', 2],
      ['form-lines-1-item', 'c', 'for c', 2],
      ['form-lines-2-item', '', 'for ', 2],
    ])
    t.strictSame((await page.evaluate(() => window.events)).slice(0, 2), [
      'forms:round-start remove:lines.0',
      'forms:round-end remove:lines.0 done',
    ])
    t.equal(await page.locator('[id^=forms-morph]').count(), 0)
  })
}

t.test('elements that come and go leave their neighbours as they are', LONG_ONLY, async (t) => {
  const { page, action, control, idle } = await openScriptForm(t, open, { initial: THREE_LINES })
  const marked = '.sf-item, .sf-field, .sf-submit, .sf-buttons:has([value^=add])'
  await page.locator(marked).evaluateAll((all) => all.map((one) => one.classList.add('marked')))
  await control('email').fill('wrong')
  for (const value of ['down:lines.0', 'remove:lines.2']) {
    await action(value).click()
    await idle()
  }
  t.equal(await page.locator('#form--summary').count(), 1)
  t.equal(await page.locator(`:is(${marked}):not(.marked)`).count(), 0)
})

t.test('a form that is added later is served', LONG_ONLY, async (t) => {
  const { page, proxy, action, idle, items } = await openScriptForm(t, open, { initial: THREE_LINES })
  await page.evaluate(async () => {
    document.forms[0].remove()
    const fetched = new DOMParser().parseFromString(await (await fetch('/')).text(), 'text/html')
    document.body.append(fetched.forms[0])
  })
  await action('remove:lines.0').click()
  await idle()
  t.strictSame([await items(), proxy.posts[0].isRound], [['b', 'c'], true])
})

t.test('it works in a <form> that the page writes, with Trusted Types required', LONG_ONLY, async (t) => {
  const { page, proxy, action, control, idle, submit } = await openScriptForm(t, open, {
    initial: THREE_LINES,
    policy: "default-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'",
    page: `<form method="post" enctype="multipart/form-data"><input type="hidden" name="_csrf" value="<%= it.form.csrfToken %>">
      <%~ formField('note') %><%~ formField('email', { live: true }) %><%~ formRest() %><button>Submit</button></form>`,
  })
  await control('email').fill('wrong')
  await action('remove:lines.0').click()
  await idle()
  t.equal(await page.locator('[aria-invalid]').count(), 1)
  await control('email').fill('')
  t.match(await submit(), [{ lines: [{ item: 'b' }, { item: 'c' }] }])
  t.ok(proxy.posts[0].isRound)
})

t.test(
  'a field that joins the form from outside is kept, and checked within data-forms-update',
  LONG_ONLY,
  async (t) => {
    const outside = (name) => `<%~ formField('${name}', { live: true, attrs: { form: 'form' } }) %>`
    const { proxy, action, control, idle, submit } = await openScriptForm(t, open, {
      initial: THREE_LINES,
      page: `${outside('note')}<div id="aside" data-forms-update>${outside('email')}</div>
      ${formWith(`<%~ skipFields('note', 'email') %><%~ formRest() %><button>Submit</button>`)}`,
    })
    proxy.hold()
    await action('remove:lines.0').click()
    await control('note').fill('typed')
    await control('email').fill('wrong')
    await control('email').blur()
    proxy.release()
    await idle()
    t.equal(await control('email').getAttribute('aria-invalid'), 'true')
    await control('email').fill('ada@example.com')
    t.match(await submit(), [{ note: 'typed', email: 'ada@example.com' }])
  },
)
