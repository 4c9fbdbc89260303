// Every bundled widget on every kind of field. Chromium fills in each form, since it alters values by the type of input.
import multipart from '@fastify/multipart'
import t from 'tap'
import { makeApp, makeFormApp, object, post } from '../support/app.js'
import { useBrowser } from '../support/browser.js'
import { IS_LONG } from '../support/effort.js'
import { Page } from '../support/page.js'
import { WIDGETS } from '../themes/support.js'
import { inForm, TEXT } from './support.js'

const list = (items, more) => ({ type: 'array', items, ...more })
const LETTER = { enum: ['a', 'b', 'c'] }
const asText = (text) => text

/** A schema, its stored values, the text that a user enters and the value of that. `reads` takes any other text. */
const KINDS = {
  text: [TEXT, ['Ann', 'two\nlines', ' a@b.co ', '50', '0.50', '2026-01-02', '#AA0000', 'true'], 'b', 'b', asText],
  email: [{ ...TEXT, format: 'email' }, ['a@b.co'], 'b@c.de', 'b@c.de'],
  url: [{ ...TEXT, format: 'uri' }, ['https://a.example/', 'urn:x'], 'https://b.example/', 'https://b.example/'],
  secret: [{ ...TEXT, format: 'password' }, ['hunter2'], 'b', 'b', asText],
  integer: [{ type: 'integer' }, [0, -5, 1000], '7', 7],
  number: [{ type: ['number', 'null'] }, [1.5, 1e21, null], '7', 7],
  boolean: [{ type: 'boolean' }, [true, false], 'true', true],
  maybe: [{ type: ['boolean', 'null'] }, [true, false, null], 'true', true],
  date: [{ ...TEXT, format: 'date' }, ['2026-01-02'], '2027-03-04', '2027-03-04'],
  time: [{ ...TEXT, format: 'time' }, ['03:04:05.678+02:00'], '05:06', /^05:06:00/],
  moment: [{ ...TEXT, format: 'date-time' }, ['2026-01-02T23:04:05.678Z'], '2027-03-04T14:06', '2027-03-04T05:06:00Z'],
  choice: [{ enum: ['a', 'b', '#AA0000', null] }, ['a', '#AA0000', null], 'b', 'b'],
  level: [{ enum: [1, 7, 500] }, [1, 500], '7', 7],
  several: [list(LETTER, { uniqueItems: true }), [[], ['a'], ['c', 'a']], 'b', ['b']],
  repeats: [list(LETTER), [[], ['a'], ['c', 'a', 'c']], 'b', ['b']],
  words: [list(TEXT), [[], ['x', 'two\nlines', 'x']], 'b', ['b']],
  json: [{}, [5, 'x', { a: [1] }], '7', 7],
  file: [{ ...TEXT, format: 'binary' }, [{ filename: 'a.txt' }]],
  object: [object({ a: TEXT, b: { type: 'boolean' }, c: list(LETTER) }), [{ a: 'x', b: true, c: ['c', 'c'] }]],
  rows: [list(object({ a: { type: 'integer' } })), [[{ a: 1 }, { a: 2 }]]],
  map: [{ type: 'object', additionalProperties: TEXT }, [{ k: 'v' }]],
  union: [{ anyOf: [{ type: 'integer' }, object({ a: TEXT })] }, [5, { a: 'x' }]],
}
const TYPES =
  'number range date time datetime-local month week color email url hidden password checkbox radio file submit'
const CHOOSERS = ['Select', 'RadioSelect', 'SelectMultiple', 'CheckboxSelectMultiple']

/** Each `x-widget` needs a route of its own, so in the quick suite the kinds take the widgets by turns. */
const KEYWORDS = Object.fromEntries(
  Object.keys(KINDS).map((name, kind) => [name, WIDGETS.filter((_, widget) => IS_LONG || (kind + widget) % 4 === 0)]),
)

function* drawings(name, entry) {
  for (const widget of WIDGETS) yield { props: { widget } }
  for (const keyword of KEYWORDS[name]) yield { keyword }
  for (const type of TYPES.split(' ')) yield { props: { widget: 'TextInput', type } }
  for (const currency of ['EUR', 'JPY']) yield { props: { widget: 'MoneyInput', currency } }
  if (entry) for (const widget of CHOOSERS) yield { props: { widget, choices: [entry] } }
}

/** In the browser: what each form posts untouched, and with `entry` in its control. */
function fillIn({ pages, entry }) {
  const SAMPLES = { email: 'x@y.zz', url: 'https://y.zz/', color: '#123456', date: '2027-03-04', time: '05:06' }
  Object.assign(SAMPLES, { number: '7', range: '7', month: '2027-03', week: '2027-W09' })
  SAMPLES['datetime-local'] = '2027-03-04T05:06'
  const enter = (controls) => {
    const [first] = controls
    const options = first.options ?? (/radio|checkbox/.test(first.type) ? controls : undefined)
    if (options) {
      const wanted = [...options].find(({ value }) => value === entry) ?? options[0]
      for (const one of options) one[first.options ? 'selected' : 'checked'] = one === wanted
      return wanted.value
    }
    const text = 'sfCurrency' in first.dataset ? '7' : entry
    first.value = text
    if (first.value !== text || first.validity.typeMismatch) first.value = SAMPLES[first.type]
    return first.value
  }
  return pages.map((html) => {
    document.body.innerHTML = html
    const [form] = document.forms
    const posts = () => form.checkValidity() && [...new FormData(form)].filter(([, value]) => !(value instanceof File))
    const untouched = posts()
    const controls = [...form.querySelectorAll('[name=x]:not([type=hidden], [type=file])')]
    if (entry === undefined || controls.length === 0) return { untouched }
    return { untouched, entered: enter(controls), edited: posts() }
  })
}

const templates = { page: inForm("<%~ formField('x', it.props) %><%~ formField('other') %>") }
const app = await makeApp(t, {
  templates,
  production: true,
  fastify: { logger: false },
  plugin: { timeZone: 'Asia/Tokyo' },
  before: (app) => app.register(multipart),
})
let current
const view = async (_request, reply) => reply.view('page', { form: await reply.form(), props: current.props })
for (const [name, [own]] of Object.entries(KINDS)) {
  for (const keyword of [undefined, ...KEYWORDS[name]]) {
    const body = object({ x: keyword ? { ...own, 'x-widget': keyword } : own, other: TEXT })
    const form = { view, initial: () => structuredClone(current.record) }
    app.get(`/${name}/${keyword}`, view)
    app.post(`/${name}/${keyword}`, { schema: { body }, form }, (request) => ({ ...request.body }))
  }
}
app.get('/', (_request, reply) => reply.type('text/html').send('<!DOCTYPE html>'))
const tab = await (await useBrowser(t))(t, app, '/', { javaScriptEnabled: true })

async function submit(one, pairs) {
  if (!pairs) return 'The browser refuses it'
  current = one
  const posted = pairs.map(([name, value]) => [name, value.replace(/\r?\n/g, '\r\n')])
  const response = await post(app, posted, { url: one.url })
  return response.statusCode === 200 ? response.json().x : new Page(app, response).summary.join() || response.body
}

const same = (actual, wanted) =>
  wanted instanceof RegExp ? wanted.test(actual) : JSON.stringify(actual) === JSON.stringify(wanted)

for (const [name, [, values, entry, value, reads]] of Object.entries(KINDS)) {
  t.test(name, async (t) => {
    const faults = []
    const drawn = []
    for (const { props, keyword } of drawings(name, entry)) {
      for (const x of IS_LONG ? [undefined, ...values] : [keyword ? [] : [undefined], values.slice(-1)].flat()) {
        current = { url: `/${name}/${keyword}`, props, record: { x, other: 'o' } }
        const response = await app.inject(current.url)
        if (response.statusCode === 200) drawn.push({ ...current, html: response.body })
        else if (!isClearError(response.json(), keyword ?? props.widget)) faults.push([current, response.body])
      }
    }
    const results = await tab.evaluate(fillIn, { pages: drawn.map(({ html }) => html), entry })
    for (const [index, { untouched, entered, edited }] of results.entries()) {
      const { html, ...one } = drawn[index]
      const kept = await submit(one, untouched)
      if (!same(kept, one.record.x)) faults.push([one, 'untouched', kept])
      if (entered === undefined) continue
      const isDay = name === 'moment' && entered === '2027-03-04'
      const day = one.record.x ? '2027-03-03T23:04:05.678Z' : '2027-03-03T15:00:00Z'
      const hasCents = /data-sf-currency="(EUR)?"/.test(html)
      const other = name === 'json' && entered === 'true' ? true : reads?.(hasCents ? `${entered}.00` : entered)
      const got = await submit(one, edited)
      if (!same(got, entered === entry ? value : isDay ? day : other)) faults.push([one, entered, got])
    }
    t.ok(drawn.length >= 10, 'some widgets draw it')
    t.strictSame(
      faults.map((fault) => JSON.stringify(fault)),
      [],
    )
  })
}

function isClearError({ code, message }, widget) {
  return /^FST_FORMS_(WIDGET|PARSER)$/.test(code) && message.includes('"x"') && message.includes(widget)
}

for (const widget of ['CheckboxSelectMultiple', 'SelectMultiple', 'MultipleHiddenInput']) {
  for (const [title, keyword, props] of [
    ['x-widget', { 'x-widget': widget }, '{}'],
    ['a prop', {}, `{ widget: '${widget}' }`],
  ]) {
    t.test(`${widget}, by ${title}, on a list that may repeat`, async (t) => {
      const schema = object({ x: list(LETTER, { ...keyword, minItems: 1 }), n: { type: 'integer' } }, ['x'])
      const page = inForm(`<%~ formField('x', ${props}) %><%~ formRest() %>`)
      const app = await makeFormApp(t, schema, { page, initial: { x: ['c', 'a', 'c'] } })
      const rejected = await (await Page.open(app)).submit({ n: 'junk' })
      t.strictSame([...new Set(rejected.values('x'))].sort(), ['a', 'c'])
      await rejected.submit({ n: '' })
      t.strictSame(app.received, { x: ['c', 'a', 'c'] })
      await rejected.submit({ n: '', x: ['b', 'c'] })
      t.strictSame(app.received, { x: ['c', 'c', 'b'] })
      t.equal((await rejected.submit({ n: '', x: null })).status, 422)
      t.equal((await rejected.submit({ n: '', x: 'z' })).status, 422)
      t.strictSame(
        app.warnings().filter(({ unrendered }) => unrendered),
        [],
      )
    })
  }
}
