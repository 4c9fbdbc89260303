import t from 'tap'
import { object } from '../support/app.js'
import { press, useBrowser } from '../support/browser.js'
import { makeForms } from './support.js'

const text = { type: 'string' }
const zip = { ...text, pattern: '^[0-9]{5}$' }
const open = await useBrowser(t)

t.test('a text that fails as typed and passes once cleaned is taken cleaned, by the browser too', async (t) => {
  const app = await makeForms(t)
  const cases = [
    [zip, '12345 ', '12345'],
    [zip, '\u00a012345', '12345'],
    [zip, '１２３４５', '12345'],
    [zip, '١٢٣٤٥', '12345'],
    [zip, '\u200d123\ufe0f4\u20625\u200c', '12345'],
    [{ type: 'integer', 'x-widget': 'TextInput' }, '1\u00ad2', 12],
    [{ ...text, format: 'textarea', maxLength: 4 }, 'a\n b \n', 'a\n b'],
    [{ ...text, format: 'hostname' }, 'bücher.example ', 'xn--bcher-kva.example'],
    [{ ...text, format: 'uri-reference' }, '/é?a[]=1', '/%C3%A9?a%5B%5D=1'],
    [
      { ...text, format: 'tel', pattern: '^\\+[0-9 -]+$' },
      '\u202a+44\u200e 20\u00a07946\u20110000\u202c',
      '+44 20 7946-0000',
    ],
    [{ ...text, maxLength: 2 }, 'GB ', 'GB'],
    [{ ...text, format: 'uuid4' }, ' 3f2b8c1e-9d4a-4b6f-8a1c-2e5d7f9b0c3a', '3f2b8c1e-9d4a-4b6f-8a1c-2e5d7f9b0c3a'],
    [{ anyOf: [zip, { type: 'null' }] }, '12345 ', '12345'],
    [{ anyOf: [zip, { ...text, pattern: '^[A-Z]{2}$' }] }, ' GB', 'GB'],
    [{ ...text, pattern: '^[ａ-ｚ]+$' }, 'ａｂ ', 'ａｂ'],
    [{ ...text, maxLength: 9 }, ' ﬁne ', ' ﬁne '],
  ]
  const form = app.add(object(Object.fromEntries(cases.map(([schema], index) => [`f${index}`, schema]))))
  const page = await open(t, app, form.url)
  await page.fill('[name=f0]', '1234')
  t.equal(await page.locator('[name=f0]:invalid').count(), 1, 'the browser still refuses a wrong one')
  for (const [index, [, typed]] of cases.entries()) await page.fill(`[name=f${index}]`, typed)
  const body = await form.outcome(() => press(page, 'Submit'))
  t.strictSame(
    Object.values(body),
    cases.map(([, , cleaned]) => cleaned),
  )
})

t.test('a password is never cleaned, and a text that cleaning does not mend shows as typed', async (t) => {
  const app = await makeForms(t, {
    page: `<%~ renderForm(it.form, {}, () => { %><%~ formField('a', { widget: 'PasswordInput' }) %><% }) %>`,
  })
  t.equal(await app.add(object({ a: zip })).submit({ a: '12345 ' }), undefined)
  const plain = await makeForms(t)
  const form = plain.add(object({ zip, pin: { ...zip, format: 'password' }, key: { ...zip, writeOnly: true } }))
  for (const name of ['pin', 'key']) t.equal(await form.post({ [name]: '12345 ' }), undefined)
  for (const typed of ['1234 ', '1234²']) t.equal((await form.refused({ zip: typed })).value('zip'), typed)
})

t.test('a NUL is an error on its field, unless the record has it', async (t) => {
  const app = await makeForms(t)
  const schema = object({
    name: text,
    password: { ...text, format: 'password' },
    tags: { type: 'array', items: text },
    any: {},
    pairs: { type: 'object', additionalProperties: text },
  })
  const initial = { name: 'a\0b', tags: ['\0'], any: { a: '\0' }, pairs: { 'k\0': 'v\0' } }
  const [blank, stored] = [app.add(schema), app.add(schema, { initial })]
  const posts = [
    { name: 'a\0' },
    { password: 'a\0' },
    { 'tags.0': '\0' },
    { any: '["\\u0000"]' },
    { any: '{"\\ud800":1}' },
  ]
  for (const values of posts) {
    t.match((await blank.refused(values)).error(Object.keys(values)[0]), 'cannot be saved', JSON.stringify(values))
  }
  t.equal(await blank.post({ 'pairs.k\0': 'v' }), undefined)
  t.strictSame(await blank.post({ any: '"\\\\u0000"' }), { any: '\\u0000' })
  const page = await open(t, app, stored.url)
  t.strictSame(await stored.outcome(() => press(page, 'Submit')), initial)
})

t.test('web addresses as the address bar has them', async (t) => {
  const app = await makeForms(t)
  const form = app.add(object({ a: { ...text, format: 'uri' } }))
  const taken = {
    'https://example.com/?a[]=1': 'https://example.com/?a%5B%5D=1',
    'https://example.com/a|b?c={d}^100%#e#f': 'https://example.com/a%7Cb?c=%7Bd%7D%5E100%25#e%23f',
    'http://[::1]:8080/?a[]': 'http://[::1]:8080/?a%5B%5D',
    'https://example.com': 'https://example.com',
    'tel:12345': 'tel:12345',
    'urn:isbn:0451450523': 'urn:isbn:0451450523',
  }
  for (const [a, expected] of Object.entries(taken)) t.strictSame(await form.post({ a }), { a: expected })
  for (const a of [
    'example.com/a',
    'example.com:8080/a',
    'example.com:8080',
    'localhost:3000',
    'intranet:81/a',
    'C:\\a',
  ]) {
    t.match((await form.refused({ a })).error('a'), 'like https://example.com', a)
  }
})

t.test('a file is known by its extension when its system labels it otherwise', async (t) => {
  const app = await makeForms(t)
  const DOCX = 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'
  const cases = [
    ['text/csv', 'a.csv', 'application/vnd.ms-excel', true],
    ['text/csv', 'A.CSV', 'application/octet-stream', true],
    ['application/zip', 'a.zip', 'application/x-zip-compressed', true],
    ['image/*', 'a.heic', 'application/octet-stream', true],
    ['image/jpg', 'a.jpg', 'image/jpeg', true],
    [DOCX, 'a.docx', 'application/zip', true],
    ['.dwg, .tar.gz', 'a.TAR.gz', 'application/gzip', true],
    ['application/pdf', 'a.pdf', 'application/force-download', true],
    ['text/plain; charset=utf-8', 'a.txt', 'text/plain', true],
    ['application/toml', 'a.toml', 'application/octet-stream', true],
    ['application/toml', 'a.toml', 'text/html', false],
    ['text/csv', 'a.xls', 'application/vnd.ms-excel', false],
    ['text/csv', 'a.exe', 'application/octet-stream', false],
    ['image/png', 'a.png', 'text/html', false],
    ['.csv', 'a.csv.exe', 'text/csv', false],
  ]
  const forms = cases.map(([contentMediaType]) =>
    app.add(object({ a: { ...text, format: 'binary', contentMediaType } })),
  )
  for (const [index, [list, name, type, isTaken]] of cases.entries()) {
    const page = await forms[index].upload('a', new File(['a'], name, { type }))
    t.equal(page.status, isTaken ? 200 : 422, `${name} as ${type} for ${list}`)
  }
  t.equal((await forms[6].open()).control('a').getAttribute('accept'), '.dwg,.tar.gz')
})
