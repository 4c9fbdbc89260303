import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { IS_LONG, sample } from '../support/effort.js'
import { Page } from '../support/page.js'
import { TEXT } from './support.js'

const LOCKED = { ...TEXT, readOnly: true }
const QUIET = { ajv: { customOptions: { strictTypes: false } } }

/** Every way to offer `forged` at `path` through bookkeeping. */
function* forgeries(path, forged) {
  const steps = path.split('.')
  yield { [path]: forged }
  for (let length = steps.length; length >= 0; length--) {
    const name = steps.slice(0, length).join('.')
    const wrap = (inner, step) => (/^\d$/.test(step) ? [inner] : { [step]: inner })
    const json = JSON.stringify(steps.slice(length).reduceRight(wrap, forged))
    for (const note of [
      { was: json },
      { parser: 'json' },
      { parser: 'secret', was: json },
      { 'json~x': json },
      { from: 'new' },
      { from: '1' },
      { from: 'old', was: json },
      { drawn: '1' },
      { drawn: '1', branch: '0' },
      { kept: forged },
      { key: 'role' },
      { open: 'yes', was: json },
    ]) {
      const notes = Object.fromEntries(Object.entries(note).map(([key, value]) => [`${name}~${key}`, value]))
      for (const answer of [{}, { [path]: forged }, { [name]: json }]) {
        yield { ...notes, ...answer }
        yield { ...notes, ...answer, '~shown': path }
      }
    }
  }
  for (const action of ['add', 'remove', 'up', 'refresh', 'validate', 'other']) {
    yield { [path]: forged, '~action': `${action}:${path}`, '~form': 'other' }
  }
}

for (const [title, initial] of [
  ['with a record', { role: 'user', team: 'a', teams: ['a'], lines: [{ id: '1', team: 'a' }], loose: { id: '2' } }],
  ['with none, so that the page carries it', undefined],
]) {
  t.test(`forged bookkeeping gets past neither readOnly nor choices, ${title}`, async (t) => {
    const schema = object(
      {
        role: LOCKED,
        team: TEXT,
        teams: { type: 'array', items: TEXT },
        lines: { type: 'array', items: object({ id: LOCKED, team: TEXT }) },
        loose: { properties: { id: LOCKED, team: TEXT } },
        pay: { oneOf: ['card', 'bank'].map((by) => object({ by: { const: by }, fee: LOCKED, team: TEXT }, ['by'])) },
      },
      [],
      { additionalProperties: TEXT },
    )
    const guarded = ['team', 'teams', 'lines.*.team', 'loose.team', 'pay.team']
    const choices = Object.fromEntries(guarded.map((path) => [path, () => ['a', 'b']]))
    const app = await makeFormApp(t, schema, { initial, form: { choices, view: () => 'Again' }, fastify: QUIET })
    const paths = [
      'role',
      'team',
      'teams.0',
      'lines.0.id',
      'lines.0.team',
      'loose.id',
      'loose.team',
      'pay.fee',
      'pay.team',
    ]
    const faults = []
    let handled = 0
    for (const path of paths) {
      for (const values of sample([...forgeries(path, 'FORGED')], 7)) {
        app.received = undefined
        const sent = path.startsWith('pay') ? { 'pay.by': 'card', ...values } : values
        const { statusCode } = await post(app, Buffer.from(new URLSearchParams(sent).toString()))
        const reached = path.split('.').reduce((value, step) => value?.[step], app.received)
        if (statusCode >= 500 || reached === 'FORGED') faults.push(sent)
        if (app.received) handled++
      }
    }
    t.same(faults.slice(0, 5), [])
    t.ok(handled > (IS_LONG ? 200 : 30), `${handled} of the posts reached the handler, without the forged value`)
  })
}

t.test('forged origins cannot give two rows one read-only id', async (t) => {
  const schema = object({ lines: { type: 'array', items: object({ id: LOCKED, name: TEXT }) } })
  const app = await makeFormApp(t, schema, { initial: { lines: [{ id: '7', name: 'a' }] } })
  const origin = (await Page.open(app)).value('lines.0~from')
  const rows = [0, 1].flatMap((index) => [
    [`lines.${index}.name`, 'b'],
    [`lines.${index}~from`, origin],
  ])
  await post(app, [...rows, ['~shown', '']])
  t.strictSame(app.received, { lines: [{ id: '7', name: 'b' }, { name: 'b' }] })
})

t.test('what the page carries is validated like an answer', async (t) => {
  const app = await makeFormApp(t, object({ age: { type: 'integer', maximum: 9 }, size: { enum: ['S'] } }))
  for (const values of [{ 'age~was': '10' }, { 'age~was': '10', age: '10' }, { 'size~was': '"XL"', size: 'XL' }]) {
    t.equal((await post(app, { ...values, '~shown': '' })).statusCode, 422)
  }
})

t.test('no post reaches a prototype, nor hands the app a key that would', async (t) => {
  const open = { type: 'object', additionalProperties: { type: 'object', additionalProperties: TEXT } }
  const app = await makeFormApp(t, object({ map: open, data: {}, list: { type: 'array', items: open } }))
  const prototypes = () => [Object, Array, String, Function].map(({ prototype }) => Reflect.ownKeys(prototype).length)
  const before = prototypes()
  const keys = ['__proto__.x', '[__proto__][x]', 'constructor.prototype', '%5F_proto__.x', 'a.__proto__']
  const posts = [
    ...['', 'map.', 'list.', 'list.0.', 'data.'].flatMap((prefix) => keys.map((key) => ({ [prefix + key]: '1' }))),
    { 'map.a~key': '__proto__', 'map.a.x': '1' },
    { 'map.a~key': 'constructor', 'map.a.b~key': 'prototype', 'map.a.b': '1' },
    { 'map.__proto__~from': 'old', 'map.__proto__.x': '1', 'map~was': '{}' },
    { data: '{"__proto__":{"x":1}}' },
    { data: '[{"constructor":{"prototype":{"x":1}}}]' },
    { 'data~was': '{"__proto__":{"x":1}}', '~shown': '' },
  ]
  for (const values of posts) {
    app.received = undefined
    t.ok([200, 422].includes((await post(app, values)).statusCode))
    t.notMatch(JSON.stringify(app.received ?? {}), /__proto__|"constructor":\{"prototype"/, JSON.stringify(values))
  }
  t.same(prototypes(), before)
})

t.test('no post chooses a template, a library or a block', async (t) => {
  const names = ['secret', 'StringField_secret', 'TextInput_secret', '_error_secret']
  const blocks = names.map((name) => `<% define('${name}', () => { %>CHOSEN<% }) %>`).join('')
  const schema = object({ a: TEXT, needed: TEXT, map: { type: 'object', additionalProperties: TEXT } }, ['needed'], {
    additionalProperties: TEXT,
  })
  const app = await makeFormApp(t, schema, {
    templates: { library: `<% extend('@forms/plain') %>${blocks}`, secret: 'CHOSEN' },
    plugin: { widgets: { form: 'library' } },
  })
  const props = ['view', 'layout', 'widget', 'widgets', 'alias', 'parser', 'form', 'key', 'x-widget']
  const controls = props.flatMap((name) => [name, `~${name}`, `a~${name}`, `map.b~${name}`])
  for (const values of [...controls.map((name) => ({ [name]: 'secret' })), { 'map.secret': '1' }, { secret: '1' }]) {
    const { statusCode, body } = await post(app, values)
    t.same([statusCode, body.includes('CHOSEN')], [422, false], JSON.stringify(values))
  }
})

t.test('GET on one instance and POST on another', async (t) => {
  const lines = { type: 'array', items: object({ id: LOCKED, qty: { type: 'integer' }, done: { type: 'boolean' } }) }
  const initial = { lines: ['a', 'b'].map((id) => ({ id, qty: 1, done: true })) }
  const start = () => makeFormApp(t, object({ lines }), { initial })
  const [one, two] = [await start(), await start()]
  const on = (app, page) => Object.assign(page, { app })
  const moved = await on(two, await Page.open(one)).press('up:lines.1')
  const rejected = await on(one, moved).submit({ 'lines.0.qty': 'x', 'lines.1.done': null })
  await on(two, rejected).submit({ 'lines.0.qty': '5' })
  t.strictSame(two.received.lines, [
    { id: 'b', qty: 5, done: true },
    { id: 'a', qty: 1, done: false },
  ])
})
