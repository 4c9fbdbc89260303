import t from 'tap'
import { object } from '../support/app.js'
import { Page } from '../support/page.js'
import { integer, list, makeEditor, rowsWithIds, text } from './support.js'

/**
 * Each case is [name, their change, this user's rounds, errors, saved]. A round is the answers, with `press` for a
 * button; the last one submits. If there are errors, the page is submitted again.
 */
async function check(t, app, first, cases) {
  for (const [name, change, rounds, errors, saved] of cases) {
    for (const isEarly of rounds.length > 1 ? [true, false] : [true]) {
      app.record = structuredClone(first)
      let page = await Page.open(app)
      for (const [index, { press, ...answers }] of rounds.entries()) {
        if (index === (isEarly ? 0 : rounds.length - 1)) app.edit(change)
        page = await page.submit(answers, { action: press })
      }
      const summary = page.html === 'Saved' ? [] : page.summary
      t.match(
        [page.status, summary.length, ...summary],
        [errors.length > 0 ? 409 : 200, errors.length, ...errors],
        name,
      )
      if (errors.length > 0) await page.submit()
      t.strictSame(app.record, saved, `${name}: saved`)
    }
  }
}

const CELLS = { item: text, qty: integer }
for (const [sort, schema, idOf] of [
  ['rows with ids', rowsWithIds(CELLS), (id) => ({ id })],
  ['rows without', list(object(CELLS)), () => ({})],
  ['rows with ids that the schema does not know', list(object(CELLS)), (pk) => ({ pk })],
]) {
  const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((item, index) => ({ ...idOf(index + 1), item, qty: index + 1 }))
  const first = { l: [a, b, c] }
  const to = (...l) => structuredClone({ l })
  const add = [{ press: 'add:l' }, { 'l.3.item': 'e', 'l.3.qty': '5' }]
  const e = { item: 'e', qty: 5 }
  const editB = [{ 'l.1.qty': '9' }]
  const b9 = { ...b, qty: 9 }

  t.test(`merge: ${sort}`, async (t) =>
    check(t, await makeEditor(t, object({ l: schema }), first), first, [
      ['they added one in front', to(d, a, b, c), editB, [], to(d, a, b9, c)],
      ['they removed another', to(b, c), editB, [], to(b9, c)],
      ['they removed the edited one', to(a, c), editB, [/L 2: .*removed/], to(a, { item: 'b', qty: 9 }, c)],
      ['they moved them', to(c, b, a), [{ 'l.0.qty': '9' }], [], to(c, b, { ...a, qty: 9 })],
      ['other cells of one row', to(a, { ...b, item: 'B' }, c), editB, [], to(a, { ...b9, item: 'B' }, c)],
      ['the same cell, after a shift', to(d, a, { ...b, qty: 7 }, c), editB, [/L 3, Qty: .*“7”/], to(d, a, b9, c)],
      ['both added one', to(a, b, c, d), add, [], to(a, b, c, d, e)],
      ['both added the same', to(a, b, c, { ...idOf(5), ...e }), add, [], to(a, b, c, { ...idOf(5), ...e })],
      ['each removed one', to(b, c), [{ press: 'remove:l.2' }, {}], [], to(b)],
      ['both removed the same', to(a, b), [{ press: 'remove:l.2' }, {}], [], to(a, b)],
      ['they changed the removed one', to(a, b9, c), [{ press: 'remove:l.1' }, {}], [/L 2: You removed/], to(a, b9, c)],
      ['they changed a moved one', to(a, b9, c), [{ press: 'up:l.1' }, {}], [], to(b9, a, c)],
      ['both moved them', to(a, c, b), [{ press: 'up:l.1' }, {}], [/order/], to(b, a, c)],
    ]),
  )

  t.test(`refuse: ${sort}`, async (t) =>
    check(t, await makeEditor(t, object({ l: schema }), first, { mode: 'refuse' }), first, [
      ['they added one', to(d, a, b, c), editB, [/L 1: .*added/], to(d, a, b9, c)],
      ['they added one to an untouched list', to(a, b, c, d), [{}], [/L 4: .*added/], to(a, b, c, d)],
      ['they removed one', to(b, c), add, [/L: .*removed an entry/], to(b, c, e)],
      ['they moved them', to(c, b, a), editB, [/order/], to(c, b9, a)],
      ['both removed the same', to(a, b), [{ press: 'remove:l.2' }, {}], [], to(a, b)],
    ]),
  )
}

t.test('a secret stays with its row', async (t) => {
  const [a, b] = ['a', 'b'].map((name) => ({ name, note: 'n', key: `key of ${name}` }))
  const first = { l: [a, b] }
  const app = await makeEditor(
    t,
    object({ l: list(object({ name: text, note: text, key: { ...text, writeOnly: true } })) }),
    first,
  )
  const c = { name: 'c', note: 'n', key: 'key of c' }
  await check(t, app, first, [
    ['shifted', { l: [c, a, b] }, [{ 'l.1.note': 'x' }], [], { l: [c, a, { ...b, note: 'x' }] }],
    ['replaced', { l: [a, c] }, [{ 'l.1.note': 'x' }], [/L 3: .*replaced/], { l: [a, c, { name: 'b', note: 'x' }] }],
  ])
})

t.test('maps', async (t) => {
  const first = { m: { a: '1', b: '2' } }
  const add = (key, value) => [{ press: 'add:m' }, { 'm.new1~key': key, 'm.new1': value }]
  const app = await makeEditor(t, object({ m: { type: 'object', additionalProperties: text } }), first)
  await check(t, app, first, [
    ['added and removed', { m: { b: '2', c: '3' } }, [{ 'm.b': '9' }], [], { m: { b: '9', c: '3' } }],
    ['removed the edited one', { m: { a: '1' } }, [{ 'm.b': '9' }], [/removed/], { m: { a: '1', b: '9' } }],
    [
      'renamed the removed one',
      { m: { a: '1', z: '2' } },
      [{ press: 'remove:m.b' }, {}],
      [/added or changed/],
      { m: { a: '1', z: '2' } },
    ],
    ['changed the renamed one', { m: { a: '1', b: '7' } }, [{ 'm.b~key': 'z' }], [], { m: { a: '1', z: '7' } }],
    [
      'changed the removed one',
      { m: { a: '1', b: '7' } },
      [{ press: 'remove:m.b' }, {}],
      [/You removed/],
      { m: { a: '1', b: '7' } },
    ],
    ['one key, one value', { m: { ...first.m, c: '3' } }, add('c', '3'), [], { m: { ...first.m, c: '3' } }],
    ['one key, two values', { m: { ...first.m, c: '3' } }, add('c', '4'), [/“3”/], { m: { ...first.m, c: '4' } }],
  ])
  app.record = structuredClone(first)
  const added = await (await Page.open(app)).press('add:m')
  app.edit(({ m }) => Object.assign(m, { new1: 'theirs' }))
  await added.submit({ 'm.new1~key': 'c', 'm.new1': 'own' })
  t.strictSame(app.record.m, { ...first.m, new1: 'theirs', c: 'own' }, 'a key that is the name of a new pair')
})

t.test('unions', async (t) => {
  const branch = (kind, own) => object({ kind: { const: kind }, note: text, [own]: text }, ['kind'], { title: kind })
  const schema = object({ p: { oneOf: [branch('card', 'number'), branch('bank', 'iban'), branch('cash', 'till')] } })
  const first = { p: { kind: 'card', note: 'n', number: '1' } }
  const bank = { p: { kind: 'bank', note: 'n', iban: 'DE' } }
  const toCash = [{ 'p~branch': '2', press: 'refresh:p' }, { 'p.till': '3' }]
  const cash = { p: { kind: 'cash', note: 'n', till: '3' } }
  const app = await makeEditor(t, schema, first)
  const switched = await (await Page.open(app)).press('refresh:p', { 'p~branch': '2' })
  app.edit({ p: { ...cash.p, till: '4' } })
  t.match((await switched.submit({ 'p.till': '3' })).summary, [/Till: .*“4”/], 'both to one branch')
  await check(t, app, first, [
    ['they switched', bank, [{}], [], bank],
    ['beside an edit that both branches have', bank, [{ 'p.note': 'x' }], [], { p: { ...bank.p, note: 'x' } }],
    ['away from an edit', bank, [{ 'p.number': '2' }], [/“bank”/], { p: { ...first.p, number: '2' } }],
    ['both switched', bank, toCash, [/“bank”/], cash],

    ['away from their edit', { p: { ...first.p, number: '2' } }, toCash, [/changed “Number”/], cash],
    ['beside their edit', { p: { ...first.p, note: 'x' } }, toCash, [], { p: { ...cash.p, note: 'x' } }],
  ])
})

t.test('their texts outlast the page that shows a newly chosen branch', async (t) => {
  const branch = (kind, own) => object({ kind: { const: kind }, notes: list(text), [own]: text }, ['kind'])
  const app = await makeEditor(
    t,
    { oneOf: [branch('card', 'number'), branch('bank', 'iban')] },
    { kind: 'card', notes: ['a'] },
  )
  const page = await Page.open(app)
  app.edit({ notes: ['a', 'b'] })
  await (await page.submit({ '~branch': '1' })).submit({ iban: 'DE' })
  t.strictSame(app.record, { kind: 'bank', notes: ['a', 'b'], iban: 'DE' })
})

t.test('conditions', async (t) => {
  const schema = object({ by: { enum: ['post', 'mail'] }, name: text }, ['by'], {
    if: { properties: { by: { const: 'post' } } },
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    then: { properties: { street: text } },
    else: { properties: { email: text } },
  })
  const first = { by: 'post', name: 'n', street: 's' }
  const mail = { by: 'mail', name: 'N', email: 'e' }
  const toMail = (record) => delete Object.assign(record, mail).street
  const app = await makeEditor(t, schema, first)
  await check(t, app, first, [
    ['their answer brings other fields', toMail, [{}], [], mail],
    [
      'and takes away an edited one',
      toMail,
      [{ street: 't' }],
      [/“Email”/, /By: .*“mail”/],
      { by: 'post', name: 'N', street: 't' },
    ],
  ])
  app.record = structuredClone(first)
  const page = await Page.open(app)
  app.edit({ street: 't' })
  t.match((await page.submit({ by: 'mail' })).summary, [/changed “Street”, which does not apply/])
})

t.test('an object on demand', async (t) => {
  const schema = object({ name: text, boss: { $ref: '#' } })
  const first = { name: 'a', boss: { name: 'b' } }
  const fire = (record) => delete record.boss
  await check(t, await makeEditor(t, schema, first), first, [
    ['they removed it', fire, [{ name: 'A' }], [], { name: 'A' }],
    [
      'they added one',
      { boss: { name: 'b', boss: { name: 'c' } } },
      [{ 'boss.name': 'B' }],
      [],
      { name: 'a', boss: { name: 'B', boss: { name: 'c' } } },
    ],
    ['they removed the edited one', fire, [{ 'boss.name': 'B' }], [/removed/], { name: 'a', boss: { name: 'B' } }],
    [
      'they changed the removed one',
      { boss: { name: 'B' } },
      [{ press: 'remove:boss' }, {}],
      [/changed this/],
      { name: 'a' },
    ],
  ])
})
