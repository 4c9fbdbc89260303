// What goes wrong for ordinary visitors: two tabs, a lost cookie, a mistyped address, another language.
import t from 'tap'
import { control, settled } from '../hypermedia/support.js'
import { pressIntent } from '../recipes/support.js'
import { loadAfter, useBrowser } from '../support/browser.js'
import { LONG_ONLY } from '../support/effort.js'
import { Page } from '../support/page.js'
import { visitorOf } from '../support/visitor.js'
import { startExample } from './support.js'

const open = await useBrowser(t)
const app = await startExample(t)

const visit = (cookies) => {
  const visitor = visitorOf(app)
  Object.assign(visitor.cookies, cookies)
  return (url) => Page.open(visitor, url)
}
const person = (name, email) => ({
  name,
  email,
  'attendees.0.name': name,
  'attendees.0.ticket': 'standard',
  workshop: '2',
  terms: 'true',
})
const register = async (name, email) => (await (await visit()('/')).submit(person(name, email))).headers.location
const textAt = async (url) => (await visit({ role: 'chair' })(url)).find('main').text

t.test('two tabs on a registration merge their changes, and show a clash', async (t) => {
  const address = await register('Ada', 'ada@example.com')
  const [one, two, three] = await Promise.all([1, 2, 3].map(() => visit()(`${address}/edit`)))
  await one.submit({ name: 'Ada King' })
  await two.submit({ email: 'king@example.com' })
  t.match(await textAt(address), /Ada King\s+king@example.com/)
  t.match(await three.submit({ name: 'Ada Byron' }), { status: 409, summary: [/Ada King/] })
})

t.test("so do two tabs on a talk's draft, even before its first save", async (t) => {
  const edit = (await app.inject('/talks')).headers.location
  const [one, two, three] = await Promise.all([1, 2, 3].map(() => visit()(edit)))
  await pressIntent(one, 'draft', { name: 'Ada King' })
  await pressIntent(two, 'draft', { email: 'king@example.com' })
  t.match(await textAt(edit.replace('/edit', '')), /Ada King.*king@example.com/s)
  t.match(await pressIntent(three, 'draft', { name: 'Ada Byron' }), { status: 409, summary: [/Ada King/] })
})

t.test('a page from before a talk was sent cannot make it a draft again', async (t) => {
  const edit = (await app.inject('/talks')).headers.location
  const [stale, first] = await Promise.all([1, 2].map(() => visit()(edit)))
  const second = await first.submit({ name: 'Ada', email: 'ada@example.com' })
  const session = { title: 'Engines', summary: 'What an engine can and cannot do.', 'format.length': 'short' }
  await pressIntent(await second.submit(session), 'send')
  t.match((await pressIntent(stale, 'draft')).summary, [/has been sent/])
})

t.test('an open page cannot make a draft of a sponsor that someone has completed', async (t) => {
  const { body, cookies } = await app.inject('/organisers/sponsors/new')
  const [, token] = /name="_csrf" value="([^"]+)"/.exec(body)
  const draft = await app.inject({
    method: 'POST',
    url: '/organisers/sponsors/new',
    headers: { 'csrf-token': token },
    cookies: { _csrf: cookies.find(({ name }) => name === '_csrf').value },
    payload: { '~intent': 'draft', organisation: 5, contact: 'a@example.com', country: 'AT', region: 1, level: 'gold' },
  })
  const [address] = draft.headers.location.split('?')
  const [one, two] = await Promise.all([1, 2].map(() => visit()(`${address}/edit`)))
  t.equal((await pressIntent(one, 'save')).status, 303)
  const refused = await pressIntent(two, 'draft', { contact: 'b@example.com' })
  t.match([refused.summary, refused.value('contact')], [[/has completed/], 'b@example.com'])
  t.notOk(refused.find('button[value=draft]'))
  t.notMatch(await textAt(address), 'Draft')
})

t.test('a volunteer cannot bring a deleted sponsor back without its fee', async (t) => {
  const edit = '/organisers/sponsors/4/edit'
  const [volunteer, chair] = [await visit()(edit), await visit({ role: 'chair' })(edit)]
  t.match(chair.find('button[value=delete]').classNames, 'sf-danger')
  await pressIntent(await pressIntent(chair, 'delete'), 'delete')
  const refused = await pressIntent(volunteer, 'save', { contact: 'late@example.com' })
  t.match([refused.summary, refused.value('contact')], [[/has deleted/], 'late@example.com'])
  t.match((await pressIntent(refused, 'save')).summary, [/has deleted/])
})

t.test("a lost CSRF cookie loses no answer, not even to the chair's questions", async (t) => {
  const questions = await (await visit({ role: 'chair' })('/organisers/questions')).press('add:questions')
  await questions.submit({ 'questions.0.title': 'Shoe size', 'questions.0.kind': 'number' })
  const page = await visit()('/')
  t.equal(page.control('extras.q1').getAttribute('type'), 'text', 'a mistyped number is posted as it is')
  delete page.app.cookies._csrf
  const again = await page.submit({ ...person('Grace', 'grace@example.com'), 'extras.q1': '38' })
  t.match([again.summary, again.value('extras.q1')], [[/had expired/], '38'])
  t.equal(again.find('[name=workshop] [selected]').text, 'Accessible forms')
  const { location } = (await again.submit()).headers
  t.equal((await visit()(`${location}/edit`)).value('extras.q1'), '38')
  t.equal((await app.inject({ method: 'POST', url: '/', payload: {} })).json().statusCode, 403, 'JSON gets JSON')
})

t.test('nor does it lose the step of a talk, or hide a clash', async (t) => {
  const talk = await visit()((await app.inject('/talks')).headers.location)
  const second = await talk.submit({ name: 'Ada', email: 'ada@example.com' })
  delete second.app.cookies._csrf
  const again = await second.submit({ title: 'Engines' })
  t.match([again.summary, again.value('title'), again.value('~step')], [[/had expired/], 'Engines', 'session'])

  const [mine, theirs] = await Promise.all([1, 2].map(() => visit()('/organisers/sponsors/5/edit')))
  await theirs.submit({ contact: 'theirs@example.com' })
  delete mine.app.cookies._csrf
  t.match((await mine.submit({ contact: 'mine@example.com' })).summary.join(), 'theirs@example.com')
})

t.test('a mistyped address gets a page', async (t) => {
  for (const url of ['/registrations/abc', '/talks/123/edit', '/organisers/sponsors/x/edit', '/nowhere']) {
    const page = await visit()(url)
    t.same([page.status, page.find('h1').text], [404, 'Page not found'], url)
  }
})

t.test('the switches and "All sponsors" keep the search', async (t) => {
  const go = visit()
  const click = async (page, text) => {
    const { pathname, search } = new URL(
      page
        .all('a')
        .find((link) => link.text === text)
        .getAttribute('href'),
      'http://localhost/organisers',
    )
    const next = await go(pathname + search)
    return next.status === 303 ? go(next.headers.location) : next
  }
  let page = await click(await go('/organisers?level=silver&page=2'), 'GOV.UK')
  t.match([page.find('body').classNames, page.find('.pager').text], ['theme-govuk', 'Page 2 of 2'])
  for (const text of [page.find('tbody a').text, 'Edit']) page = await click(page, text)
  page = await click(await go((await page.submit()).headers.location), 'All sponsors')
  t.match([page.value('level'), page.find('.pager').text], ['silver', 'Page 2 of 2'])
  t.notOk(page.find('.notice'))
})

t.test('JavaScript on: the switches keep a half-filled form', async (t) => {
  const page = await open(t, app, '/organisers/sponsors/new?theme=plain', { javaScriptEnabled: true })
  await control(page, 'contact').fill('half@')
  await control(page, 'level').selectOption('gold')
  for (const name of ['Chair', 'Bootstrap', 'Deutsch']) {
    await settled(page)
    await loadAfter(page, () => page.getByRole('link', { name }).press('Enter'))
    await page.waitForFunction(() => document.querySelector('[name=contact]').value === 'half@')
  }
  await settled(page)
  t.equal(await page.getByLabel('Stufe').inputValue(), 'gold')
  t.ok(await page.locator('.theme-bootstrap [name=notes]').isEditable())
})

t.test('a search overlooks case, accents and spaces around it', async (t) => {
  await register('Özlem', 'oe@example.com')
  for (const q of ['özlem', 'ÖZLEM ', ' ozlem'])
    t.match(await textAt(`/registrations?q=${encodeURIComponent(q)}`), 'Özlem')
  t.notMatch(await textAt('/registrations?q=ada+'), 'Özlem')
  t.match(await textAt('/organisers?q=+ACORN+ANALYTICS+AGENCY+'), 'Sponsors found: 1')
})

t.test('German pages are German, and sorted so', async (t) => {
  const labelsAt = async (url, language) =>
    (await visit({ language, role: 'chair' })(url))
      .all('h1, h2, nav a, label, legend, option, button, .sf-help, .person p.quiet')
      .map(({ text }) => text.trim())
  const same = new Set()
  for (const url of ['/', '/registrations', '/organisers/sponsors/6/edit', '/organisers/questions', '/gallery']) {
    const english = new Set(await labelsAt(url, 'en'))
    for (const text of await labelsAt(url, 'de')) if (english.has(text) && /[a-z]{2}/.test(text)) same.add(text)
  }
  // Names, what the chair wrote, and words that both languages have.
  const shared =
    /^(Acorn .*|Aspen .*|Shoe size|Bootstrap|Tailwind|Deutsch|English|Salzburg|April|August|September|November|Bronze|Gold|Links|Logo|Name|Organisation|Region|Schemas|Sponsor|Text|Ticket|blog|Website|Workshop)$/
  t.same(
    [...same].filter((text) => !shared.test(text)),
    [],
  )
  const countries = (await visit({ language: 'de' })('/organisers/sponsors/new')).all('[name=country] option')
  t.same(countries.map(({ text }) => text).slice(1), ['Deutschland', 'Österreich', 'Schweiz'])
})

t.test('the browser stops a half-typed date or number in the gallery', LONG_ONLY, async (t) => {
  const page = await open(t, app, '/gallery', { javaScriptEnabled: true })
  for (const [name, keys] of [
    ['NumberInput', '1e'],
    ['DateInput', '05'],
  ]) {
    const input = page.locator(`#blank [name=${name}]`)
    await input.pressSequentially(keys)
    await page.locator('#blank').getByRole('button', { name: 'Show the data' }).press('Enter')
    t.ok(await input.evaluate((one) => one === document.activeElement), name)
    await input.fill('')
  }
})

t.test('nothing else was logged', async (t) => t.same([...new Set(app.warnings)], ['Missing csrf secret']))
