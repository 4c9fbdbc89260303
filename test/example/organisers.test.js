import t from 'tap'
import { button, control, pickMatch, settled, swapAfter, watchDocument } from '../hypermedia/support.js'
import { startProxy } from '../script/proxy.js'
import { enter, press, useBrowser } from '../support/browser.js'
import { LONG_ONLY } from '../support/effort.js'
import { startExample, summary, textOf, watchProblems } from './support.js'

const open = await useBrowser(t)
const app = await startExample(t)
const page = await open(t, app, '/organisers')

const link = (name) => page.getByRole('link', { name, exact: true })
const names = () => page.locator('tbody a').allInnerTexts()
const regions = (page) => control(page, 'region').locator('option:not([value=""])').allInnerTexts()
const asChair = async (url) => (await app.inject({ url, cookies: { role: 'chair' } })).body

t.test('the list keeps its filter from page to page, and a new search starts on the first', async (t) => {
  t.match(await textOf(page), /Sponsors found: 64.*Page 1 of 7/s)
  await control(page, 'level').selectOption('Silver')
  await press(page, 'Search')
  const first = await names()
  await press(page, link('Next'))
  t.equal(new URL(page.url()).search, '?level=silver&page=2')
  t.equal(new Set([...first, ...(await names())]).size, 19)
  t.equal(await link('Next').count(), 0)
  await control(page, 'q').fill('a')
  await press(page, 'Search')
  t.match(await textOf(page), 'Page 1 of 2')

  t.match(await asChair('/organisers?page=99'), 'Page 7 of 7')
  t.match(await asChair('/organisers?q=%25'), 'No sponsor found')
  t.equal((await app.inject('/organisers?level=tin')).statusCode, 422)
  t.match(await asChair('/organisers?page=0'), 'Page 1 of 7')
})

t.test('a draft is finished with a lookup and a region that follows its country', async (t) => {
  await page.goto('/organisers/sponsors/new')
  await control(page, 'contact').fill('ada@example.com')
  await press(page, 'Save as draft')
  t.match(await textOf(page), /Draft sponsor.*Not provided.*ada@example.com/s)

  await press(page, link('Edit'))
  t.equal((await press(page, 'Save')).status(), 422)
  await page.getByRole('searchbox').fill('zephyr travel w')
  await press(page, button(page, 'Search'))
  await page.getByLabel('Zephyr Travel Works').check()
  await control(page, 'country').selectOption('Austria')
  await press(page, button(page, 'Update choices'))
  t.same(await regions(page), ['Salzburg', 'Tyrol', 'Vienna'])
  await control(page, 'region').selectOption('Tyrol')
  await control(page, 'level').selectOption('Gold')
  await press(page, 'Save and add another')
  t.match(await textOf(page), /^Add a sponsor\s+The sponsor has been saved/)
  await page.goto('/organisers/sponsors/65')
  t.match(await textOf(page), /^Sponsor\n.*Zephyr Travel Works.*Austria.*Tyrol.*Gold/s)
})

t.test('a volunteer cannot change the fee, see the notes or delete; the chair can', LONG_ONLY, async (t) => {
  t.notMatch((await app.inject('/organisers/sponsors/1')).body, 'discount')
  await page.goto('/organisers/sponsors/1/edit')
  t.notMatch(await page.content(), /discount|Private notes|Delete/)
  t.notOk(await page.getByLabel('Fee').isEditable())
  await page.getByLabel('Fee').evaluate((input) => Object.assign(input, { name: 'fee', disabled: false, value: '1' }))
  await control(page, 'contact').fill('new@example.com')
  await press(page, 'Save')
  t.match(await asChair('/organisers/sponsors/1'), /new@example.com.*€5,000.*discount/s)

  await press(page, link('Edit'))
  await press(page, link('Chair'))
  t.match(await control(page, 'notes').inputValue(), 'discount')
  await page.goto('/organisers/sponsors/1/edit')
  await press(page, 'Delete')
  await page.context().clearCookies({ name: 'role' })
  await press(page, 'Delete')
  t.same(await summary(page), ['Only the chair may delete a sponsor'])
  await press(page, link('Chair'))
  await press(page, 'Delete')
  t.match(await textOf(page), 'Delete this sponsor?')
  await press(page, 'Delete')
  t.match(await textOf(page), 'The sponsor has been deleted')
  t.equal((await app.inject('/organisers/sponsors/1')).statusCode, 404)
})

t.test('two editors: changes merge, a clash is shown, and a deletion loses no typing', LONG_ONLY, async (t) => {
  const other = await page.context().newPage()
  const edit = '/organisers/sponsors/2/edit?role=chair'
  for (const editor of [page, other]) await editor.goto(edit)
  await control(other, 'fee').fill('777')
  await control(other, 'contact').fill('theirs@example.com')
  await press(other, 'Save')
  await control(page, 'contact').fill('mine@example.com')
  t.equal((await press(page, 'Save')).status(), 409)
  t.match(await summary(page), [/theirs@example.com/])
  await press(page, 'Save')
  t.match(await textOf(page), /mine@example.com.*777/s)

  for (const editor of [page, other]) await editor.goto(edit)
  await press(other, 'Delete')
  await press(other, 'Delete')
  await control(page, 'notes').fill('Still wanted')
  t.equal((await press(page, 'Save')).status(), 409)
  await press(page, 'Save')
  t.match(await textOf(page), /mine@example.com.*Still wanted/s)
})

t.test('JavaScript on: searches, regions and a conflict arrive in place, and so does the button', async (t) => {
  const edit = '/organisers/sponsors/3/edit'
  const live = await open(t, app, edit, { javaScriptEnabled: true })
  const problems = watchProblems(live)
  const isSameDocument = await watchDocument(live)
  await live.getByRole('searchbox').fill('maple robotics g')
  await pickMatch(live, 'Maple Robotics Guild')
  await control(live, 'country').selectOption('Switzerland')
  await control(live, 'region').selectOption('Geneva')
  await settled(live)
  t.same(await regions(live), ['Bern', 'Geneva', 'Zurich'])
  await control(live, 'level').selectOption('Gold')

  await page.goto(edit)
  await control(page, 'level').selectOption('Silver')
  await press(page, 'Save')
  await swapAfter(live, () => button(live, 'Save and add another').click())
  t.match(await summary(live), [/Level.*Silver/])
  t.ok(await live.locator('#failure').isHidden(), 'a conflict is no failure')
  t.ok(await isSameDocument())
  await press(live, 'Save and add another')
  t.match(await textOf(live), /^Add a sponsor\s+The sponsor has been saved/)
  await live.goto('/organisers/sponsors/3')
  t.match(await textOf(live), /Maple Robotics Guild.*Geneva.*Gold/s)
  t.same(problems, [])
})

t.test('nothing was logged', async (t) => t.same(app.warnings, []))

t.test('on a slow phone, by keyboard and in German: add two sponsors, then delete one', LONG_ONLY, async (t) => {
  const proxy = await startProxy(t, await startExample(t))
  const options = { javaScriptEnabled: true, viewport: { width: 360, height: 640 } }
  const phone = await open(t, proxy, '/organisers/sponsors/new?language=de&role=chair', options)
  const type = (name, keys) => control(phone, name).pressSequentially(keys)
  for (const name of ['Zephyr Travel Works', 'Zephyr Travel Trust']) {
    await phone.getByRole('searchbox').pressSequentially(name)
    await phone.getByLabel(name).press('Space')
    await settled(phone)
    proxy.hold()
    await type('contact', 'ada@example.com')
    await type('country', 'Deu')
    const held = await proxy.next()
    await type('level', 'Gold')
    await type('fee', '1.500')
    proxy.release()
    held.pass()
    await control(phone, 'region').getByText('Berlin').waitFor({ state: 'attached' })
    await settled(phone)
    await type('region', 'Berlin')

    const another = button(phone, 'weiteren hinzufügen')
    await phone.context().clearCookies({ name: '_csrf' })
    await swapAfter(phone, () => another.press('Enter'))
    t.match(await summary(phone), [/abgelaufen/])
    await enter(phone, another)
    t.equal(await phone.locator(':focus').innerText(), 'Der Sponsor wurde gespeichert')
    t.equal(await control(phone, 'contact').inputValue(), '')
  }
  await phone.goto('/organisers/sponsors/66')
  t.match(await textOf(phone), /Zephyr Travel Trust.*Deutschland.*Berlin.*Gold.*1\.500/s)

  await phone.goto('/organisers/sponsors/66/edit')
  const questions = []
  phone.on('dialog', (dialog) => questions.push(dialog.message()) && dialog.accept())
  await enter(phone, button(phone, 'Löschen'))
  t.same(questions, ['Diesen Sponsor löschen?'])
  t.match(await textOf(phone), /wurde gelöscht.*Sponsoren: 65/s)
})
