import { testPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { arrive, follow, pressIntent, serve } from './support.js'

testPage('docs/recipes/drizzle.md', (t, manual) => {
  t.test('create, read, update and delete', async (t) => {
    const { app, load } = await serve(t, 'drizzle')
    const { db, books } = await load('db.mjs')
    const stored = () => db.select().from(books)

    const blank = await arrive(app, '/books/new')
    t.strictSame(
      [blank.value('copies'), blank.value('lendable'), blank.control('notes').tagName],
      ['1', 'true', 'TEXTAREA'],
    )
    t.strictSame((await blank.submit({ copies: '-1' })).summary.length, 2)
    const list = await follow(await blank.submit({ title: '<Emma>' }))
    const [{ addedAt, ...added }] = await stored()
    t.strictSame(added, { id: 1, title: '<Emma>', notes: null, copies: 1, lendable: true })
    t.match(addedAt, /^\d{4}-/)
    t.equal(list.find('li').text, '<Emma>')

    const open = () => Page.open(list.app, list.find('li a').getAttribute('href'))
    await (await open()).submit({ notes: 'Signed', copies: '3', lendable: null })
    t.hasStrict(await stored(), [{ notes: 'Signed', copies: 3, lendable: false }])
    await (await open()).submit({ notes: '', copies: '' })
    t.hasStrict(await stored(), [{ notes: null, copies: 1, lendable: false }])

    const payload = { title: 'Emma', id: 9, addedAt: 'never', _csrf: blank.value('_csrf') }
    await list.app.inject({ method: 'POST', url: '/books/1', payload })
    t.hasStrict(await stored(), [{ id: 1, title: 'Emma', addedAt }], 'no post sets a column that was not picked')

    await pressIntent(await open(), 'delete', { title: '' })
    t.strictSame([await stored(), (await open()).status, (await arrive(app, '/books/x')).status], [[], 404, 400])
    t.strictSame(app.warnings(), [])
  })

  t.test('without the copied defaults, it goes wrong as the page says', async (t) => {
    const routes = manual.files['routes/books.mjs'].replace(/\.default\(books\.\w+\.default\)/g, '')
    const { app, load } = await serve(t, 'drizzle', { 'routes/books.mjs': routes })
    const { db, books } = await load('db.mjs')
    await (await arrive(app, '/books/new')).submit({ title: 'Emma', copies: '3' })
    await (await arrive(app, '/books/1')).submit({ copies: '' })
    t.hasStrict(await db.select().from(books), [{ copies: 3, lendable: false }])
  })
})

testPage('docs/recipes/list.md', (t) => {
  const subjects = (page) => page.all('td label').map((label) => label.text.trim())
  const link = (page, rel) => page.find(`a[rel=${rel}]`)?.getAttribute('href')

  t.test('filter, page, tick and close', async (t) => {
    const { app } = await serve(t, 'list')
    const third = await arrive(app, '/tickets?page=3')
    const bugs = await third.submit({ q: 'bug', status: 'open' })
    t.strictSame([subjects(bugs).length, subjects(bugs)[0], link(bugs, 'prev')], [20, 'Bug 1', undefined])
    const url = '/tickets?q=bug&status=open&page=2'
    t.equal(link(bugs, 'next'), url)

    const second = await Page.open(bugs.app, url)
    const none = await pressIntent(second, 'close')
    t.strictSame([none.status, none.summary], [422, ['Tickets: Tick at least one']])
    t.strictSame([subjects(none), none.value('q'), link(none, 'next')], [subjects(second), 'bug', link(second, 'next')])
    t.equal(subjects(await none.submit({ q: 'idea' }))[0], 'Idea 2', 'a new filter starts at page 1')
    t.equal((await pressIntent(none, 'close', { ids: ['41', '45'] })).headers.location, url)

    const closed = await bugs.submit({ status: 'closed' })
    t.strictSame([subjects(closed), link(closed, 'next')], [['Bug 41', 'Bug 45'], undefined])
    t.strictSame(subjects(await follow(await pressIntent(closed, 'reopen', { ids: '41' }))), ['Bug 45'])

    const anyStatus = await bugs.submit({ q: 'idea', status: '' })
    t.equal((await pressIntent(anyStatus, 'close', { ids: '2' })).headers.location, '/tickets?q=idea')

    t.match((await bugs.submit({ q: '%' })).html, 'No tickets')
    const invalid = await arrive(app, '/tickets?status=lost')
    t.strictSame([invalid.status, invalid.summary.length, subjects(invalid)], [422, 1, []])
    t.strictSame(app.warnings(), [])
  })
})
