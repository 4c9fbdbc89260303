import { makeFormApp, object } from '../support/app.js'
import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { squeeze, TEXT, visibleNames } from '../widgets/support.js'

const branch = (kind, name) => object({ kind: { const: kind }, [name]: TEXT }, ['kind', name])
const pay = { oneOf: [branch('card', 'number'), branch('bank', 'iban')] }
const lines = { type: 'array', items: object({ product: TEXT, qty: { type: 'integer' } }) }

testPage('docs/widgets.md', (t, manual) => {
  const views = manual.samples.filter(({ file }) => file?.startsWith('views/'))
  const templates = Object.fromEntries(
    views.map(({ file, code }) => [file.slice('views/'.length, -'.eta'.length), manual.template(code)]),
  )

  async function open(t, name, schema, initial) {
    return Page.open(await makeFormApp(t, schema, { templates, initial, page: templates[name] }))
  }

  t.test('choosing widgets', async (t) => {
    const page = await open(t, 'product', object({ name: TEXT, summary: TEXT, price: { type: 'number' } }), {
      price: 19.9,
    })
    t.same(visibleNames(page), ['summary', 'price', 'name'])
    t.same([page.find('textarea').getAttribute('rows'), page.value('price')], ['6', '19.90'])
    t.same(page.app.warnings(), [])
  })

  t.test('each amount in the table of money gives what it says', async (t) => {
    const { price } = await manual.run(t, 'const price')
    const handler = ({ body }) => String(body.price)
    const page = '<%~ renderForm(it.form) %><samp><%= it.form.errors[0]?.code %></samp>'
    const app = await makeFormApp(t, object({ price: { ...price, minimum: -100 } }), { handler, page })
    const rows = /\| They paste.*\n.*\n((?:\|.*\n)+)/.exec(manual.text)[1].trim().split('\n')
    const form = await Page.open(app)
    for (const [, texts, result] of rows.map((row) => row.split('|'))) {
      for (const [, text] of texts.matchAll(/`(.*?)`/g)) {
        const answer = await form.submit({ price: text })
        t.equal(answer.status === 200 ? answer.html : `The error \`${answer.find('samp').text}\``, result.trim(), text)
      }
    }
  })

  t.test('a table, and tags', async (t) => {
    const { lines } = await manual.run(t, "'x-widget': 'Table'")
    const { keywords } = await manual.run(t, 'const keywords')
    const app = await makeFormApp(t, object({ lines, keywords }), { initial: { lines: [{}, {}] } })
    const page = await Page.open(app)
    t.match(page.find('tbody').text, 'Line 2: Quantity')
    await page.submit({ keywords: 'tea, milk,, tea, "salt, pepper"' })
    t.strictSame(app.received.keywords, ['tea', 'milk', 'salt, pepper'])
  })

  t.test('the library of cards and tables', async (t) => {
    const app = await makeFormApp(t, object({ a: TEXT }), { templates })
    const html = squeeze(await app.view('home', { orders: [{ id: 7, name: 'A&B' }] }))
    t.match(
      html,
      '<td><a href="/orders/7">A&amp;B</a></td></tr></table><footer><span class="badge">New</span></footer>',
    )
    t.same(app.warnings(), [])
  })

  t.test('the restyled profile', async (t) => {
    const properties = {
      first: TEXT,
      last: TEXT,
      city: TEXT,
      nick: TEXT,
      bio: TEXT,
      terms: { type: 'boolean' },
      lines,
      pay,
    }
    const page = await (await open(t, 'profile', object(properties, ['nick']))).submit()
    t.same(visibleNames(page), ['first', 'last', 'nick', 'bio', 'terms', 'city'])
    t.equal(page.find('label[for=form-nick]').text, 'Nick *')
    t.equal(page.error('nick'), 'We need this to go on.')
    t.equal(page.find('.wide textarea').getAttribute('rows'), '10')
    t.ok(page.find('label a[href="/terms"]'))
    t.same(page.app.warnings(), [])
  })

  t.test('rows as a table', async (t) => {
    const first = await open(t, 'order', object({ lines }), { lines: [{ product: 'tea' }] })
    const page = await first.press('add:lines')
    t.equal(page.control('lines.1.qty').getAttribute('aria-label'), 'Line 2, quantity')
    await page.submit({ 'lines.1.qty': '2' })
    t.same(page.app.received, { lines: [{ product: 'tea' }, { qty: 2 }] })
    t.same(page.app.warnings(), [])
  })

  t.test('a union and a conditional field', async (t) => {
    const schema = object({ pay, country: TEXT }, ['pay'], {
      dependencies: { country: { properties: { province: TEXT } } },
    })
    const first = await open(t, 'checkout', schema)
    t.same(visibleNames(first), ['pay~branch', 'pay.number', 'country'])
    const page = await first.press('refresh:pay', { 'pay~branch': '1', country: 'CA' })
    t.same(visibleNames(page), ['pay~branch', 'pay.iban', 'country', 'province'])
    t.same(page.app.warnings(), [])
  })

  t.test("the page's own <form>", async (t) => {
    const page = await (await open(t, 'rename', object({ nick: TEXT }, ['nick']))).submit()
    t.equal(page.summary.length, 1)
    await page.submit({ nick: 'bo' })
    t.same(page.app.received, { nick: 'bo' })
  })
})
