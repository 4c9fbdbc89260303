import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { IS_LONG, LONG_ONLY } from '../support/effort.js'
import { Page } from '../support/page.js'
import { makeUploadApp, upload } from '../uploads/support.js'
import { encode, nested, range, TEXT, wide } from './support.js'

const SCHEMA = object({
  list: { type: 'array', items: TEXT },
  map: { type: 'object', additionalProperties: TEXT },
  data: {},
})

/** For each limit, posts of a given size. */
const POSTS = {
  fields: {
    names: (count) => range(count, (index) => [`x${index}`, '']),
    'one name repeated': (count) => range(count, () => ['x', '']),
    'a JSON box': (count) => [['data', JSON.stringify(Object.fromEntries(range(count, (index) => [index, 1])))]],
  },
  rows: {
    'a list': (count) => range(count, (index) => [`list.${index}`, 'x']),
    'a list by one name': (count) => range(count, () => ['list', 'x']),
    'a map': (count) => range(count, (index) => [`map.k${index}`, 'x']),
    'a JSON box': (count) => [['data', JSON.stringify(range(count, () => 1))]],
  },
  depth: {
    dots: (depth) => [[nested(depth), '']],
    brackets: (depth) => [[`n${'[n]'.repeat(depth - 1)}`, '']],
    'a JSON box': (depth) => [['data', `${'['.repeat(depth)}1${']'.repeat(depth)}`]],
  },
}

for (const [title, limits, option] of [
  ['the defaults', { fields: 10_000, rows: 1_000, depth: 32 }, undefined],
  ['limits of the app', { fields: 20, rows: 5, depth: 4 }, { fields: 20, rows: 5, depth: 4 }],
]) {
  // Posts as large as the defaults are slow, so the quick suite sends them in one way only.
  const wayCount = IS_LONG || option ? undefined : 1
  t.test(`${title}: a post at a limit passes, and one past it is a 413 that names it`, async (t) => {
    const app = await makeUploadApp(t, SCHEMA, { plugin: { limits: option } })
    app.get('/search', { schema: { querystring: SCHEMA }, form: { view: 'page' } }, async () => 'Found')
    const ways = {
      urlencoded: (pairs) => Page.post(app, encode(pairs)),
      multipart: (pairs) => upload(app, pairs),
      query: (pairs) => Page.open(app, `/search?${encode(pairs)}`),
      'with a stray %': (pairs) => Page.post(app, Buffer.from(`${encode(pairs)}&_csrf=%`)),
    }
    for (const [name, limit] of Object.entries(limits)) {
      for (const [shape, make] of Object.entries(POSTS[name])) {
        for (const [way, send] of Object.entries(ways).slice(0, wayCount)) {
          const [at, past] = [await send(make(limit)), await send(make(limit + 1))]
          // What is in a box was typed by the user, who can mend it.
          const refusal = shape === 'a JSON box' ? [422, 'Data: This is too large'] : [413, `limits.${name} (${limit})`]
          t.match([at.status, past.status, past.html], [200, ...refusal], `${name}: ${shape}, ${way}`)
        }
      }
    }
  })
}

t.test('bookkeeping and long names are bounded too', async (t) => {
  const app = await makeUploadApp(t, SCHEMA, { plugin: { limits: { fields: 100 } } })
  for (const [pairs, limit] of [
    [range(401, (index) => [`x~note${index}`, '']), /limits\.fields/],
    [[['~shown', range(401, (index) => `x${index}`).join('~')]], /limits\.fields/],
    [range(100, (index) => [`x${index}.${nested(20)}`, '']), /limits\.fields/],
    [[['~shown', nested(33)]], /limits\.depth/],
    [[['~action', `add:${nested(33)}`]], /limits\.depth/],
    [[['data~was', '['.repeat(50_000) + ']'.repeat(50_000)]], /limits\.depth/],
    [[[`map.${'k'.repeat(5_000)}`, '']], /length of a name/],
    [[['~form', 'k'.repeat(201)]], /length of a form's key/],
  ]) {
    t.match(await Page.post(app, encode(pairs)), { status: 413, html: limit })
    t.match(await upload(app, pairs), { status: 413, html: limit })
  }
})

t.test('a page of 1,000 rows and 10,000 answers can be posted back with its bookkeeping', LONG_ONLY, async (t) => {
  const properties = {
    ...wide(6).properties,
    note: { type: ['string', 'null'] },
    qty: { type: 'integer' },
    done: { type: 'boolean' },
    size: { enum: ['S', 'L'] },
  }
  const row = (qty) => ({
    f0: 'a',
    f1: 'b',
    f2: 'c',
    f3: 'd',
    f4: 'e',
    f5: 'f',
    note: null,
    qty,
    done: true,
    size: 'S',
  })
  const initial = { lines: range(1_000, row) }
  const app = await makeUploadApp(t, object({ lines: { type: 'array', items: object(properties) } }))
  app.get('/edit', async (_request, reply) => reply.view('page', { form: await reply.form('/', { initial }) }))
  const page = await Page.open(app, '/edit')
  t.notOk(page.actions.includes('add:lines'), 'it offers no row past the limit')
  const pairs = page.all('input[name], select').map((control) => {
    const source = control.querySelector('[selected]') ?? control
    return [control.getAttribute('name'), source.getAttribute('value') ?? '']
  })
  t.ok(pairs.length > 11_000, `${pairs.length} values`)
  for (const send of [() => post(app, encode(pairs)), () => upload(app, pairs)]) {
    app.saved = undefined
    await send()
    t.equal(JSON.stringify(app.saved), JSON.stringify(initial))
  }
})

t.test('no allocation by index', async (t) => {
  const app = await makeFormApp(t, object({ lines: { type: 'array', items: object({ qty: { type: 'integer' } }) } }))
  await post(app, 'lines.100000000.qty=1&lines[4294967294][qty]=2&lines.99999999999999999999999.qty=3&lines.length=9')
  t.strictSame(app.received, { lines: [{ qty: 1 }, { qty: 2 }, { qty: 3 }] })
  const page = await Page.post(app, 'lines.100000000.qty=x&lines.100000000~from=100000000')
  t.same([page.all('input[name$="qty"]').length, page.value('lines.0.qty')], [1, 'x'])
})
