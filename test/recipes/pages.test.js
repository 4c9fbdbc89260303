import t from 'tap'
import { button, control, settled } from '../hypermedia/support.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { ManualPage, testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { arrive, follow, serve } from './support.js'

const open = await useBrowser(t)

async function openRecipe(t, recipe, url, javaScriptEnabled = true) {
  const page = await open(t, (await serve(t, recipe)).app, url, { javaScriptEnabled })
  page.on('pageerror', (error) => t.fail(error.stack))
  return page
}

const savedBy = async (page, name) => (await press(page, name)).json()

testPage('docs/recipes/tabs.md', (t) => {
  t.test("the tab of an error opens, whether it is the browser's or the server's", async (t) => {
    const page = await openRecipe(t, 'tabs', '/profile')
    const openTab = () => page.getByRole('tab', { selected: true }).innerText()
    t.ok(await control(page, 'city').isHidden())
    await control(page, 'name').fill('Ada')
    await button(page, 'Submit').click()
    t.equal(await openTab(), 'Address')
    await control(page, 'city').fill('Atlantis')
    await page.getByRole('tab', { selected: true }).press('ArrowRight')
    t.equal(await openTab(), 'About you')
    await press(page, 'Submit')
    t.equal(await openTab(), 'Address (has errors)')
    await control(page, 'city').fill('London')
    t.same(await savedBy(page, 'Submit'), { name: 'Ada', city: 'London' })
  })
})

testPage('docs/recipes/dialog.md', (t) => {
  t.test('each new customer is selected, and the order keeps its answers', async (t) => {
    const page = await openRecipe(t, 'dialog', '/orders/new')
    const dialog = page.getByRole('dialog')
    await control(page, 'note').fill('By Friday')
    for (const name of ['Bolt <b>', 'Cog']) {
      await button(page, 'New customer').press('Enter')
      t.equal(await control(page, 'name').inputValue(), '')
      await control(page, 'name').fill(' ')
      await control(page, 'name').pressSequentially(' ')
      await button(page, 'Create').press('Enter')
      await dialog.locator('[aria-invalid=true]').waitFor()
      await settled(page)
      await control(page, 'name').fill(name)
      await button(page, 'Create').press('Enter')
      await dialog.waitFor({ state: 'hidden' })
      await page.locator('option:checked', { hasText: name }).waitFor({ state: 'attached' })
      await settled(page)
    }
    t.same((await page.locator('option').allTextContents()).slice(1), ['Acme', 'Bolt <b>', 'Cog'])
    t.same(await savedBy(page, 'Order'), { customerId: 3, note: 'By Friday' })
  })

  t.test('with no script, an error opens the dialog, and the customer is selected', async (t) => {
    const page = await arrive((await serve(t, 'dialog')).app, '/orders/new')
    const create = (from, name) => from.submit({ name }, { form: from.find('#customer') })
    const refused = await create(page, 'B')
    t.ok(refused.find('dialog[open]'))
    t.equal((await create(refused, 'Bolt')).value('customerId'), '2')
  })
})

testPage('docs/recipes/table-row.md', (t) => {
  t.test('one row is edited in its place', async (t) => {
    const { app } = await serve(t, 'table-row')
    const list = await arrive(app, '/products')
    const editing = await Page.open(list.app, list.find('[aria-label="Edit Coffee"]').getAttribute('href'))
    const refused = await editing.submit({ stock: '-1' })
    t.ok(refused.find('#product-2 [name=stock][aria-invalid=true]'))
    const saved = await follow(await refused.submit({ stock: '7' }))
    t.match(saved.find('table').text, /Tea\s*12\s*Edit\s*Coffee\s*7\s*Edit/)
    t.equal((await app.inject('/products/9')).statusCode, 404)
  })
})

testPage('docs/recipes/notice.md', (t) => {
  t.test('it shows once, as text', async (t) => {
    const page = await arrive((await serve(t, 'notice')).app, '/settings')
    const saved = await page.submit({ siteName: '<b>Shop</b>' })
    t.equal((await follow(saved)).find('[role=status][autofocus]').text, 'Saved “<b>Shop</b>”')
    t.notMatch((await follow(saved)).html, 'Saved')
  })
})

testPage('docs/recipes/total.md', (t) => {
  t.test('the total follows the typing, and the rows', async (t) => {
    const page = await openRecipe(t, 'total', '/basket')
    const total = (text) => page.getByText(`Total: ${text}`).waitFor()
    await control(page, 'lines.0.product').selectOption('Tea')
    await control(page, 'lines.0.quantity').fill('2')
    await total('€5.00')
    await button(page, 'Add').press('Enter')
    await control(page, 'lines.1.product').selectOption('Coffee')
    await control(page, 'lines.1.quantity').fill('1')
    await total('€8.20')
    await page.locator('[value="remove:lines.0"]').press('Enter')
    await total('€3.20')
    t.equal(await (await enter(page, page.getByLabel('Quantity'))).text(), 'Ordered for €3.20')
  })

  t.test('with JavaScript off, a button updates it', async (t) => {
    const page = await openRecipe(t, 'total', '/basket', false)
    await control(page, 'lines.0.product').selectOption('Tea')
    await control(page, 'lines.0.quantity').fill('3')
    await press(page, page.locator('[value=update]'))
    t.match(await page.locator('form').innerText(), 'Total: €7.50')
  })
})

testPage('docs/recipes/markdown.md', (t) => {
  t.test('Markdown becomes markup, and HTML stays text', async (t) => {
    const { files } = new ManualPage('docs/recipes/markdown.md')
    const route = files['routes/token.mjs'].replace('Such as', '<img src=x> [x](javascript:x) Such as')
    const page = await arrive((await serve(t, 'markdown', { 'routes/token.mjs': route })).app, '/token')
    const help = page.find(`#${page.control('scope').getAttribute('aria-describedby')}`)
    t.equal(
      help.innerHTML,
      '&lt;img src=x&gt; [x](javascript:x) Such as <code>read</code>. See <strong>all</strong> <a href="/docs/scopes">the scopes</a>.',
    )
  })
})

testPage('docs/recipes/tom-select.md', (t) => {
  t.test('each row has one control, which moves with it', async (t) => {
    const page = await openRecipe(t, 'tom-select', '/team')
    const act = (value) =>
      page
        .locator(`[value="${value}"]`)
        .press('Enter')
        .then(() => settled(page))
    async function pick(name) {
      await page.locator('.ts-wrapper.focus').waitFor()
      await page.keyboard.type(name)
      // Tom Select searches after a pause, and then takes the focus, wherever that has gone.
      await page.locator('.dropdown-active .option.active:only-child', { hasText: name }).waitFor()
      await page.keyboard.press('Enter')
    }
    await page.locator('.ts-control').click()
    await pick('Ada')
    for (const name of ['Alan', 'Grace']) {
      await act('add:members')
      await pick(name)
    }
    await act('up:members.2')
    await act('remove:members.0')
    t.same(await page.locator('.ts-control .item').allInnerTexts(), ['Grace', 'Alan'])
    t.equal(await page.locator('.ts-wrapper').count(), 2)
    t.same(await savedBy(page, 'Submit'), { members: [{ person: 'Grace' }, { person: 'Alan' }] })
  })
})
