import t from 'tap'
import { makeApp, makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { integer, list, makeEditor, text } from './support.js'

const PERSON = object({
  name: text,
  town: text,
  age: { ...integer, minimum: 0 },
  tags: list(text),
  version: { ...integer, readOnly: true },
})
const ADA = { name: 'Ada', town: 'London', age: 36, tags: ['a'], version: 1 }

/** Opens the page, lets someone else save `change`, and submits `answers`. */
async function meet(app, change, answers, options) {
  const page = await Page.open(app)
  app.edit(change)
  return page.submit(answers, options)
}

for (const mode of ['merge', 'refuse']) {
  t.test(mode, async (t) => {
    const app = await makeEditor(t, PERSON, ADA, { mode })
    t.beforeEach(() => {
      app.record = structuredClone(ADA)
    })

    t.test('someone changed a field that this user left alone', async (t) => {
      const page = await meet(app, { town: 'Paris', version: 2 }, { name: 'Ada L' })
      if (mode === 'refuse') {
        t.equal(page.status, 409)
        t.match(page.error('town'), '“Paris”')
        t.strictSame([page.value('name'), page.value('town'), page.summary.length], ['Ada L', 'Paris', 1])
        await page.submit()
      }
      t.strictSame(app.record, { ...ADA, name: 'Ada L', town: 'Paris', version: 2 })
      t.strictSame(app.changed, ['name'])
    })

    t.test('both changed a field to the same value', async (t) => {
      const page = await meet(app, { age: 37, version: 2 }, { age: '037' })
      t.equal(page.html, 'Saved')
      t.strictSame([app.record.age, app.record.version, app.changed], [37, 2, ['age']])
    })

    t.test('both changed it to different values', async (t) => {
      const page = await meet(
        app,
        { name: '<i>Augusta</i>', age: undefined },
        { name: 'Ada L', age: '40', town: 'Bath' },
      )
      t.equal(page.status, 409)
      t.match(page.error('name'), 'changed this to “<i>Augusta</i>”')
      t.match(page.error('age'), 'cleared')
      t.notMatch(page.html, '<i>')
      t.equal(app.record.name, '<i>Augusta</i>')
      await page.submit()
      t.strictSame(app.record, { ...ADA, name: 'Ada L', age: 40, town: 'Bath' })
    })

    t.test('a further change, while the conflict is shown, is a further conflict', async (t) => {
      const page = await meet(app, { name: 'B' }, { name: 'A' })
      app.edit({ name: 'C' })
      t.match((await page.submit()).error('name'), '“C”')
    })

    t.test('the marks outlast buttons and rejected posts', async (t) => {
      const added = await meet(app, { name: 'B' }, { name: 'A' }, { action: 'add:tags' })
      t.strictSame([added.status, added.summary], [200, []])
      t.match((await (await added.press('remove:tags.1')).submit()).error('name'), '“B”')
      const rejected = await meet(app, {}, { town: 'Bath', age: '-1' })
      t.equal(rejected.status, 422)
      app.edit({ town: 'Paris' })
      const page = await rejected.submit({ age: '-2' })
      t.strictSame([page.status, page.summary.length, page.value('age')], [409, 2, '-2'], 'with any other error')
    })

    t.test('htmx 2 gets a success, and htmx 4 and Turbo the conflict', async (t) => {
      const htmx = { 'hx-request': 'true' }
      for (const [headers, status] of [
        [htmx, 200],
        [{ ...htmx, 'hx-source': 'form#form' }, 409],
        [{ 'x-turbo-request-id': '1' }, 409],
      ]) {
        const page = await meet(app, (record) => record.age++, { age: '1' }, { headers })
        t.strictSame([page.status, page.summary.length], [status, 1])
      }
    })

    t.test('a post without marks is taken as it is', async (t) => {
      const old = await Page.open(await makeFormApp(t, PERSON, { initial: ADA }))
      t.notMatch(old.html, '~seen')
      old.app = app
      app.edit({ town: 'Paris' })
      await (await old.press('remove:tags.0')).submit({ name: 'A' })
      t.hasStrict(app.record, { name: 'A', tags: [] })
      t.equal((await Page.post(app, { name: 'B' })).html, 'Saved')
      await app.inject({ method: 'POST', url: '/', payload: { name: 'C' } })
      t.strictSame(app.record, { name: 'C', version: 1 })
    })
  })
}

t.test('each kind of control tells an untouched answer from an edit', async (t) => {
  const several = { ...list({ enum: ['x', 'y', 'z'] }), uniqueItems: true }
  const date = { ...text, format: 'date' }
  const cases = [
    [text, 'a\r\nb', 'c', 'd', '“c”'],
    [{ ...text, default: 'a' }, undefined, 'c', 'd', '“c”'],
    [{ type: 'number' }, '1.50', 12345.5, '3', '“12,345.5”'],
    [{ type: ['boolean', 'null'] }, null, false, 'true', '“No”'],
    [{ enum: ['a', 'b', 'c'], enumNames: ['A', 'Bee', 'C'], 'x-widget': 'RadioSelect' }, undefined, 'b', 'c', '“Bee”'],
    [{ enum: ['b', 'c'] }, 'retired', 'b', 'c', '“b”'],
    [several, ['z', 'x'], ['y', 'z'], ['x'], '“y, z”'],
    [
      { ...list({ enum: ['x', 'y', 'z'] }), 'x-widget': 'CheckboxSelectMultiple' },
      ['z', 'x'],
      ['y', 'z'],
      ['x'],
      '“y, z”',
    ],
    [
      { ...date, 'x-widget': 'SelectDate' },
      '2026-01-02',
      '2026-03-04',
      { 'v~dayMonthYear~day': '9' },
      '“March 4, 2026”',
    ],
    [
      { ...text, format: 'date-time' },
      '2026-01-02T03:04:00+05:30',
      '2026-03-04T10:00:00Z',
      '2026-05-06T07:08',
      '10:00',
    ],
    [{}, { a: [1] }, 'b', '3', '"b"'],
  ]
  const schema = object(Object.fromEntries(cases.map(([field], index) => [`v${index}`, field])))
  const [first, theirs] = [1, 2].map((at) => Object.fromEntries(cases.map((one, index) => [`v${index}`, one[at]])))
  const app = await makeEditor(t, schema, first)
  const page = await Page.open(app)
  app.edit(theirs)
  const answers = cases.map(([, , , own], index) =>
    own['v~dayMonthYear~day'] ? [`v${index}~dayMonthYear~day`, '9'] : [`v${index}`, own],
  )
  const conflict = await page.submit(Object.fromEntries(answers))
  t.match(
    conflict.summary,
    cases.map((one) => one[4]),
  )
  await page.submit()
  t.strictSame([app.record, app.changed], [theirs, []])
})

t.test('a box that their save made false has not changed', async (t) => {
  const app = await makeEditor(t, object({ vip: { type: 'boolean' } }), {}, { mode: 'refuse' })
  await meet(app, { vip: false }, { vip: 'true' })
  t.strictSame(app.record, { vip: true })
})

t.test('a page that writes its own form and controls is marked too', async (t) => {
  const page = `<form method="post" action="/"><%~ formField('name') %><%~ formField('tags') %><%~ formField('town') %></form>`
  const app = await makeEditor(t, PERSON, ADA, { page, form: { unrendered: 'off' } })
  const added = await meet(app, { town: 'Paris', tags: ['b', 'a'] }, { name: 'A' }, { action: 'add:tags' })
  await added.submit({ 'tags.1': 'c' })
  t.strictSame(app.record, { ...ADA, name: 'A', town: 'Paris', tags: ['b', 'a', 'c'] })
})

t.test('an edit of a field that has become read-only is not dropped in silence', async (t) => {
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  const locks = { if: { properties: { paid: { const: true } } }, then: { properties: { sum: { readOnly: true } } } }
  const app = await makeEditor(
    t,
    object({ paid: { type: 'boolean', readOnly: true }, sum: integer, note: text }, [], locks),
    { paid: false, sum: 1 },
  )
  const page = await meet(app, { paid: true }, { sum: '2', note: 'n' })
  t.match([page.status, page.summary], [409, [/^Sum: .*no longer be saved/]])
  await page.submit()
  t.strictSame(app.record, { paid: true, sum: 1, note: 'n' })
})

t.test('a record that was deleted is a conflict, and the page keeps all of it', async (t) => {
  const app = await makeEditor(t, PERSON, ADA)
  const opened = await Page.open(app)
  app.record = undefined
  const page = await opened.submit({ name: 'A' })
  t.match([page.status, page.summary], [409, [/deleted this record/]])
  await page.submit()
  t.strictSame(app.record, { name: 'A', town: 'London', age: 36, tags: ['a'] })
})

t.test('secrets', async (t) => {
  const secrets = { key: { ...text, writeOnly: true }, pin: text, skipped: text }
  const schema = object({ name: text, ...secrets, rows: list(object({ name: text, ...secrets })) })
  const page = `<%~ renderForm(it.form, () => { %><%~ skipFields('skipped', 'rows.*.skipped') %>
    <%~ formField('pin', { widget: 'PasswordInput' }) %>
    <% for (const row of it.form.field('rows').rows) { %><%~ formField(row.field('pin'), { widget: 'PasswordInput' }) %><% } %>
    <%~ formRest() %><% }) %>`
  const recordWith = (secret) => {
    const values = { name: 'n', key: secret, pin: secret, skipped: secret }
    return { ...values, rows: [{ ...values }] }
  }
  const app = await makeEditor(t, schema, {}, { page, mode: 'refuse' })

  t.test('leave no trace in any round', async (t) => {
    const pagesWith = async (secret) => {
      app.record = recordWith(secret)
      const first = await Page.open(app)
      app.record = { ...recordWith(`${secret}2`), name: 'theirs' }
      const pages = [first, await first.submit({ name: 'mine' })]
      t.equal(pages[1].summary.length, 1)
      return pages.map(({ html }) => html)
    }
    t.strictSame(await pagesWith('one'), await pagesWith('other'))
  })

  t.test('are not told to a post that forges marks for them', async (t) => {
    const answerWith = async (secret) => {
      app.record = recordWith(secret)
      const forged = Object.keys(secrets)
        .map((name) => `~v${name}~AAAAAAAA`)
        .join('')
      return (await Page.post(app, { '~shown': '', '~seen': forged, key: 'x', pin: 'x', skipped: 'x' })).html
    }
    t.equal(await answerWith('SECRET'), await answerWith('ANOTHER'))
  })

  t.test('are not told to a post that lists guesses at them', async (t) => {
    const quoted = (guess) =>
      `Someone else changed this to “${guess}” while you had the page open. Check it, then submit again`
    const guesses = ['1234', '5678'].map(quoted)
    const marks = { '~shown': '', '~seen': '~vpin~AAAAAAAA~vskipped~AAAAAAAA' }
    for (const name of [guesses.join(' '), `\n${guesses.join('\n')}`, '1234']) {
      const answerWith = async (secret) => {
        app.record = recordWith(secret)
        return Page.post(app, { ...marks, name, pin: 'x', skipped: 'x' })
      }
      const page = await answerWith('1234')
      t.strictSame([page.status, page.value('name').trim()], [409, name.trim()])
      t.equal((await answerWith('5678')).html, page.html)
    }
  })
})

t.test('a text that one branch draws as a password is not marked or quoted in another', async (t) => {
  const branch = (kind) => object({ kind: { const: kind }, code: text }, ['kind'])
  const page = `<%~ renderForm(it.form, () => { %><% if (it.form.field('p.kind').value === 'pin') { %>
    <%~ formField('p.code', { widget: 'PasswordInput' }) %><% } %><%~ formRest() %><% }) %>`
  const app = await makeEditor(t, object({ p: { oneOf: [branch('pin'), branch('open')] }, n: integer }), {}, { page })
  const answerWith = async (code, seen) => {
    app.record = { p: { kind: 'pin', code } }
    const values = { '~shown': '', '~seen': seen, 'p~drawn': '1', 'p~branch': '1', 'p.code': 'x', n: 'wrong' }
    return (await Page.post(app, values)).html
  }
  for (const seen of ['~sp~0', '~sp~0~vp.code~AAAAAAAA'])
    t.equal(await answerWith('SECRET', seen), await answerWith('OTHER', seen))
})

t.test('marks that make no sense harm nothing', async (t) => {
  const app = await makeEditor(t, PERSON, ADA)
  for (const seen of [
    '',
    '~',
    '~ntags~1e99',
    '~ntags~-1~e~x',
    '~ntags~x~mtags~a~s~9',
    '~ntags~2~otags.0~9.9.a.b',
    '"><b>~v__proto__~<b>',
  ]) {
    app.record = structuredClone(ADA)
    const page = await Page.post(app, {
      '~shown': '',
      '~seen': seen,
      'tags~rows': '',
      'tags.0': 'x',
      'tags.0~from': '0',
      'tags.0~first': '7',
      '~action': seen.length % 2 ? 'add:tags' : [],
    })
    t.ok(page.status < 500 && !page.html.includes('<b>'), seen)
  }
})

t.test('a mistake in the option is an error at start-up', async (t) => {
  const app = await makeApp(t)
  const route = (method, form) => () =>
    app.route({
      method,
      url: '/',
      schema: { [method === 'GET' ? 'querystring' : 'body']: PERSON },
      form: { view: 'page', ...form },
      handler() {},
    })
  const initial = () => ADA
  t.throws(route('POST', { conflicts: true, initial }), { code: 'FST_FORMS_ROUTE', message: /"merge" or "refuse"/ })
  t.throws(route('POST', { conflicts: 'merge' }), { code: 'FST_FORMS_ROUTE', message: /"form.initial"/ })
  t.throws(route('GET', { conflicts: 'merge', initial }), { code: 'FST_FORMS_ROUTE', message: /POST route/ })
})
