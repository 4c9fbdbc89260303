import t from 'tap'
import { makeFormApp, object } from '../support/app.js'
import { Page } from '../support/page.js'
import { drawnWith, makeEditor, oneField, outcome, SOURCES } from '../values/support.js'

const NUMBER = { type: 'number' }
const inGerman = { plugin: { locale: 'de' } }

t.test('a number has a text box wherever the marks or digits are not the English ones', async (t) => {
  const schema = object({ a: NUMBER, b: { type: 'integer' }, c: { ...NUMBER, minimum: -5 } })
  for (const production of [false, true]) {
    const plugin = { locale: (request) => request.query.locale }
    const app = await makeFormApp(t, schema, { plugin, production })
    const boxes = async (locale) =>
      (await Page.open(app, `/?locale=${locale}`))
        .all('input:not([type=hidden])')
        .map(({ attributes: { type, inputmode } }) => inputmode ?? type)
    for (const locale of ['en', 'de', 'en-IN', 'fr', 'ja', 'de-CH', 'fa', 'ar', 'bn']) {
      const isNative = ['en', 'en-IN', 'ja'].includes(locale)
      t.strictSame(
        await boxes(locale),
        isNative ? ['number', 'number', 'number'] : ['decimal', 'numeric', 'text'],
        locale,
      )
    }
  }
})

t.test("the locale's own spelling is read, and a doubtful one is refused", async (t) => {
  const { type } = await oneField(t, NUMBER)
  t.strictSame([await type('2,5', 'de'), await type('۴۲', 'fa'), await type('1’234.5', 'de-CH')], [2.5, 42, 1234.5])
  const stored = await oneField(t, NUMBER, { initial: { x: 1.234 } })
  t.strictSame([await stored.type('1.234', 'de'), await stored.type('1,235', 'de')], [1234, 1.235])
  for (const [text, locale] of [
    ['1.234', 'fr'],
    ['–.80', 'de-CH'],
    ["2'500.000", 'es-CO'],
  ])
    t.ok((await type(text, locale)).error, text)
})

for (const source of SOURCES) {
  t.test(`with the record from ${source}, a number is shown with a comma and comes back unchanged`, async (t) => {
    const decimal = { anyOf: [NUMBER, { type: 'string', format: 'decimal' }] }
    const schema = object({
      a: NUMBER,
      b: decimal,
      c: NUMBER,
      d: { type: 'array', items: NUMBER },
      n: { type: 'integer' },
    })
    const record = { a: 1.234, b: '1.500', c: 1.5e-7, d: [-0.5] }
    const app = await makeEditor(t, source, schema, record, inGerman)
    const page = await Page.open(app)
    t.strictSame([page.value('a'), page.value('b'), page.value('d.0')], ['1,234', '1,500', '-0,5'])
    const rejected = await page.submit({ n: 'viel' })
    t.strictSame(outcome(app, await rejected.submit({ n: '' })), record)
  })
}

t.test('a number from a link or a slider keeps its meaning in the box', async (t) => {
  const app = await makeFormApp(t, object({ a: NUMBER, b: NUMBER }), { ...inGerman, page: drawnWith({}) })
  const rejected = await Page.post(app, { a: '1.234', b: 'viel' })
  t.strictSame(outcome(app, await rejected.submit({ b: '' })), { a: 1.234 })

  const slider = { ...NUMBER, minimum: 0, maximum: 2, 'x-widget': 'RangeInput' }
  const editor = await makeFormApp(t, object({ a: slider, b: slider }), { ...inGerman, initial: { a: 1.234 } })
  const page = await Page.open(editor)
  t.match(
    [page.control('a').attributes, page.control('b').attributes],
    [{ type: 'range', value: '1.234' }, { type: 'text' }],
  )
})

t.test("an untouched number lets someone else's change stand", async (t) => {
  let record = { a: 1.234, b: '1.50', note: 'a' }
  const b = { anyOf: [NUMBER, { type: 'string', format: 'decimal' }] }
  const form = { conflicts: 'merge', initial: () => record }
  const app = await makeFormApp(t, object({ a: NUMBER, b, note: { type: 'string' } }), { ...inGerman, form })
  const page = await Page.open(app)
  record = { a: 2, b: '3', note: 'a' }
  t.strictSame(outcome(app, await page.submit({ note: 'b' })), { a: 2, b: '3', note: 'b' })
})

t.test('a number keeps its meaning if the locale changes while the page is open', async (t) => {
  const plugin = { locale: (request) => request.headers['accept-language'] }
  const app = await makeFormApp(t, object({ a: NUMBER, b: NUMBER }), { plugin, initial: { a: 1.234 } })
  const page = await Page.open(app, '/', { 'accept-language': 'de' })
  t.strictSame(outcome(app, await page.submit({ b: '2,500' })), { a: 1.234, b: 2.5 })
  const asLink = { a: '1,500', 'a~parser': 'commaNumber', '~shown': '' }
  t.match(outcome(app, await Page.post(app, asLink)), { a: 1.5 }, 'also for a search, which names no locale')
})
