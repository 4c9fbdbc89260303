// Seeded. test/README.md says how to search for longer.
import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'
import { seeded } from '../support/effort.js'
import { Page } from '../support/page.js'
import {
  FILE,
  file,
  filesIn,
  MULTIPART,
  makeUploadApp,
  multipartBody,
  submit,
  until,
  upload,
} from '../uploads/support.js'
import { encode, TEXT, THEMES } from './support.js'

const RUNS = seeded({ quick: 10, long: 200 })

const holds = (t, arbitrary, check) => t.resolves(fc.assert(fc.asyncProperty(arbitrary, check), RUNS))
const from = (pieces, options) => fc.string({ unit: fc.constantFrom(...pieces), ...options })

function ensure(condition, message) {
  if (!condition) throw new Error(message)
}

const ITEM = object({ id: { ...TEXT, readOnly: true }, qty: { type: 'integer' }, on: { type: 'boolean' } }, ['qty'])
const PROPERTIES = {
  text: { ...TEXT, maxLength: 5 },
  email: { ...TEXT, format: 'email' },
  secret: { ...TEXT, format: 'password' },
  number: { type: ['number', 'null'], multipleOf: 0.01 },
  date: { ...TEXT, format: 'date', 'x-widget': 'SelectDate' },
  time: { ...TEXT, format: 'time' },
  when: { ...TEXT, format: 'date-time' },
  choice: { enum: ['a', 1, null] },
  tags: { type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } },
  list: { type: 'array', items: ITEM },
  pair: { type: 'array', items: [TEXT, { type: 'integer' }], minItems: 2, additionalItems: false },
  map: { type: 'object', additionalProperties: { type: ['string', 'integer'] } },
  union: { oneOf: [ITEM, TEXT, { type: 'array', items: TEXT }] },
  tree: { $ref: '#/definitions/tree' },
  loose: { minimum: 1 },
  json: {},
  file: FILE,
}
const EVERYTHING = object(PROPERTIES, ['text'], {
  definitions: { tree: object({ text: TEXT, tree: { $ref: '#/definitions/tree' } }) },
  dependencies: { email: ['number'] },
})
const RECORD = { text: 'a', number: null, list: [{ id: 'x', qty: 1 }], map: { a: 1 }, union: 'a', file: { url: '/a' } }
const QUIET = { ajv: { customOptions: { strictTypes: false } } }

const STEPS = [
  '.0',
  '.1',
  '[0]',
  '[]',
  '.qty',
  '.id',
  '.on',
  '.a',
  '.tree',
  '.text',
  '.__proto__',
  '.%',
  '.',
  '.*',
  '.%uD800',
]
const NOTES = ['was', 'from', 'parser', 'drawn', 'branch', 'key', 'rows', 'pairs', 'open', 'offered', 'kept', 'clear']
const PARTS = [
  'dayMonthYear~day',
  'dayMonthYear~month',
  'dayMonthYear~year',
  'splitDateTime~date',
  'constructor~x',
  '~',
]
const path = fc
  .tuple(fc.constantFrom('', ...Object.keys(PROPERTIES)), from(STEPS, { maxLength: 2 }))
  .map((it) => it.join(''))
const name = fc.oneof(
  path,
  fc.tuple(path, fc.constantFrom(...NOTES, ...PARTS)).map((it) => it.join('~')),
  fc.constantFrom('~shown', '~form', '_csrf'),
)
const value = fc.oneof(
  fc.constantFrom(
    '',
    '0',
    '1',
    '2',
    '-1',
    'a',
    'on',
    'new',
    'old',
    'yes',
    'json',
    'secret',
    'dayMonthYear',
    'toString',
  ),
  fc.constantFrom('null', '{}', '[]', '[null]', '"x"', '1e999', '{"toString":1}', '{"toJSON":1,"valueOf":1}'),
  fc.constantFrom('0000-01-01T00:00', '9999-12-31T23:59-23:59', '2024-02-29', '23:59:60', '10:00+99:99'),
  from([...'0123456789', ...'-+.,:eTZ /\u00a0\u2212\uff11']),
  fc.json({ maxDepth: 2 }),
  fc.string({ unit: 'binary', maxLength: 8 }),
  path,
)
const action = fc.tuple(fc.constantFrom('add', 'remove', 'up', 'down', 'refresh', 'validate'), path)
const pair = fc.oneof(
  { weight: 12, arbitrary: fc.tuple(name, value) },
  { weight: 1, arbitrary: action.map((it) => ['~action', it.join(':')]) },
)

for (const [index, theme] of THEMES.entries()) {
  t.test(`no post causes a 500, in ${theme}`, async (t) => {
    const plugin = {
      widgets: { form: `@forms/${theme}` },
      locale: ['en', 'de', 'fr'][index],
      timeZone: 'Europe/Berlin',
    }
    const initial = theme === 'bootstrap' ? RECORD : undefined
    const app = await makeUploadApp(t, EVERYTHING, { plugin, initial, fastify: QUIET, production: true })
    const posts = fc.tuple(fc.array(pair, { maxLength: 25, size: 'max' }), fc.option(path), fc.boolean())
    await holds(t, posts, async ([pairs, fileAt, isMultipart]) => {
      const files = fileAt === null ? [] : [[fileAt, file('a')]]
      const payload = isMultipart ? multipartBody([...pairs, ...files]) : encode(pairs)
      const { statusCode, body } = await post(app, payload, { headers: isMultipart ? MULTIPART : {} })
      ensure([200, 413, 422].includes(statusCode), body)
    })
  })
}

t.test('damaged multipart bytes get an answer, and leave no file', async (t) => {
  const app = await makeUploadApp(t, object({ text: TEXT, file: FILE }))
  const whole = multipartBody({ text: { content: 'a', type: 'text/plain; charset=utf-8' }, file: file('a'), more: 'b' })
  const edit = fc.tuple(
    fc.nat(whole.length),
    fc.nat(30),
    fc.constantFrom('', '\r\n', '--', '"', ';', '\r\n--test-boundary'),
  )
  await holds(t, fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    const damaged = edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), `${whole}`)
    const { statusCode, body } = await post(app, Buffer.from(damaged), { headers: MULTIPART })
    ensure(statusCode < 500, body)
  })
  await until(() => filesIn(app.folder, 'work-').length === 0)
})

t.test('urlencoded bytes are read as the URL standard reads them, or refused', async (t) => {
  const app = await makeFormApp(t, object({ a: { ...TEXT, writeOnly: true } }))
  const pieces = ['%', '%2', '%25', '%26', '%C3', '%A9', '%C3%A9', '%F0%9F%98%80', '%u00e9', '+', '=', 'x', ';']
  await holds(t, from(pieces, { minLength: 1 }), async (text) => {
    const expected = new URLSearchParams(`a=${text}`).get('a')
    const { statusCode } = await post(app, `a=${text}`)
    ensure(expected.includes('\ufffd') ? statusCode === 422 : app.received.a === expected, `expected ${expected}`)
  })
})

t.test('any key survives as a name, with an id of its own', async (t) => {
  const app = await makeUploadApp(t, object({ map: { type: 'object', additionalProperties: TEXT } }))
  let map
  app.get('/edit', async (_request, reply) => reply.view('page', { form: await reply.form('/', { initial: { map } }) }))
  const key = from([...'.[]~%"\\-_x0 é<&\'*', '%2E', '_x2d_', '😀', 'key'], { minLength: 1 }).filter((text) =>
    text.trim(),
  )
  await holds(t, fc.uniqueArray(key, { minLength: 1, maxLength: 4 }), async (keys) => {
    map = Object.fromEntries(keys.map((one, index) => [one, `value ${index}`]))
    const page = await Page.open(app, '/edit')
    const ids = page.all('[id]').map((element) => element.getAttribute('id'))
    ensure(new Set(ids).size === ids.length, `ids repeat: ${ids}`)
    for (const send of [() => page.submit(), () => submit(page)]) {
      app.saved = undefined
      await send()
      ensure(isDeepStrictEqual(app.saved, { map }), JSON.stringify(app.saved))
    }
  })
})

for (const theme of THEMES) {
  t.test(`posted text stays text, in ${theme}`, async (t) => {
    const shown = (widget, schema = TEXT) => ({ ...schema, 'x-widget': widget })
    const texts = ['TextInput', 'Textarea', 'HiddenInput', 'ColorInput', 'UrlInput'].map((widget) => [
      widget,
      shown(widget),
    ])
    const schema = object({
      ...Object.fromEntries(texts),
      ...Object.fromEntries(
        ['number', 'date', 'when', 'choice', 'tags', 'json', 'file'].map((key) => [key, PROPERTIES[key]]),
      ),
      map: { type: 'object', additionalProperties: { type: 'array', items: { type: 'integer' } } },
      offered: TEXT,
      radio: shown('RadioSelect'),
      current: FILE,
    })
    let text
    const offer = () => [{ value: text, label: text, group: text }]
    const app = await makeUploadApp(t, schema, {
      production: true,
      plugin: { widgets: { form: `@forms/${theme}` }, messages: () => ({ json: text }) },
      page: `<%~ renderForm(it.form, {}, () => { %><%~ formField('TextInput', {
        label: it.form.field('TextInput').value, helpText: it.form.field('TextInput').value,
        attrs: { title: it.form.field('TextInput').value } }) %><%~ formRest() %><% }) %>`,
      form: {
        choices: { offered: offer, radio: offer },
        initial: () => ({ current: { url: `/${text}`, filename: text } }),
      },
    })
    const controls = [...texts.map(([widget]) => widget), 'number', 'date~dayMonthYear~day', 'date~dayMonthYear~year']
    /** The elements of the page, with the names of their attributes. */
    const outline = async (given) => {
      text = given
      const names = [...controls, 'when', 'choice', 'tags', 'json', 'offered', 'radio', 'map.a~key', 'map.a.0', '~form']
      const escaped = text.replace(
        /[^a-z]/g,
        (one) => `%u${one.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`,
      )
      const pairs = [
        ...names.map((one) => [one, text]),
        [`map.k${escaped}.0`, text],
        ['file', file(text.replaceAll('"', '%22'))],
      ]
      const page = await upload(app, pairs, { url: `/?next=${encodeURIComponent(text)}` })
      ensure(page.status === 422 && page.value('TextInput') === text && page.value('Textarea') === text, page.html)
      const links = page.all('a').map((link) => link.getAttribute('href'))
      ensure(
        links.every((href) => /^[#/]/.test(href)),
        `${links}`,
      )
      ensure(
        page.all('[id]').every((element) => /^[\w-]+$/.test(element.getAttribute('id'))),
        'an id is not plain',
      )
      for (const token of page.values('file~kept')) await upload(app, { 'file~kept': token, 'file~clear': token })
      return page
        .all('*')
        .map((element) => `${element.tagName} ${Object.keys(element.attributes)}`)
        .join('\n')
    }
    const harmless = await outline('xx')
    const pieces = [
      '<b>',
      '</textarea>',
      '</select>',
      '"',
      "'",
      '>',
      '<',
      ' onclick=',
      '&amp;',
      '<!--',
      '<%= 1 %>',
      '$&',
      '{label}',
    ]
    await holds(t, from(pieces, { minLength: 1, maxLength: 6 }), async (markup) => {
      ensure((await outline(`x${markup}x`)) === harmless, 'the text changed the structure of the page')
    })
  })
}
