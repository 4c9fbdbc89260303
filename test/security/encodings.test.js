import multipart from '@fastify/multipart'
import t from 'tap'
import { makeApp, makeFormApp, object, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'
import { MULTIPART, makeUploadApp, upload } from '../uploads/support.js'

const TEXT = { type: 'string' }
const SCHEMA = object({
  a: TEXT,
  b: TEXT,
  größe: TEXT,
  list: { type: 'array', items: TEXT },
  map: { type: 'object', additionalProperties: TEXT },
})
const UNREADABLE = /did not arrive/
const SAMPLES = [
  ['ISO-8859-1', 'e9', 'é'],
  ['ISO-8859-1', 'c3a9', 'Ã©'],
  ['windows-1252', '8093', '€“'],
  ['ISO-8859-15', 'a4', '€'],
  ['windows-1251', 'c4e0', 'Да'],
  ['Shift_JIS', '93fa967b', '日本'],
  ['ISO-2022-JP', '1b2442467c1b2842', '日'],
  ['utf-8', 'c383c2a9', 'Ã©'],
]

const declaring = (charset) => ({
  headers: { 'content-type': `application/x-www-form-urlencoded; charset=${charset}` },
})
const app = await makeUploadApp(t, SCHEMA)

async function received(sending) {
  app.received = undefined
  await sending()
  return app.received
}

t.test('a declared legacy charset', async (t) => {
  for (const [charset, hex, a] of SAMPLES) {
    const bytes = Buffer.from(hex, 'hex')
    const escaped = hex.replace(/../g, '%$&')
    const wholePost = { headers: { 'content-type': `${MULTIPART['content-type']}; charset=${charset}` } }
    const ways = {
      'in the header': () => post(app, `a=${escaped}`, declaring(charset)),
      quoted: () => post(app, `a=${escaped}`, declaring(`"${charset}"`)),
      'with raw bytes': () => post(app, Buffer.concat([Buffer.from('a='), bytes]), declaring(charset)),
      'in _charset_': () => post(app, `a=${escaped}&_charset_=${charset}`),
      'on a part': () => upload(app, { a: { content: bytes, type: `text/plain; charset=${charset}` } }),
      'in a _charset_ part': () => upload(app, { a: bytes, _charset_: charset }),
      'on the multipart header': () => upload(app, { a: bytes }, wholePost),
    }
    for (const [way, send] of Object.entries(ways)) t.same(await received(send), { a }, `${charset} ${way}`)
  }
  t.same(await received(() => post(app, 'gr%F6%DFe=1', declaring('latin1'))), { größe: '1' }, 'names too')
  const mixed = { a: { content: 'é', type: 'text/plain; charset=UTF-8' }, b: Buffer.of(0xe9), _charset_: 'latin1' }
  t.same(await received(() => upload(app, mixed)), { a: 'é', b: 'é' }, "a part's own charset wins")
})

t.test('an unknown charset is a 415 that names it', async (t) => {
  for (const charset of ['klingon', 'utf-16']) {
    const response = await post(app, 'a=1', declaring(charset))
    t.match(response.json(), { statusCode: 415, code: 'FST_FORMS_CHARSET', message: new RegExp(charset) })
  }
  t.match(await upload(app, { a: '1', _charset_: 'klingon' }), { status: 415, html: /klingon/ })
})

t.test('bytes that are no text are an error on their field, never a silent misread', async (t) => {
  for (const page of [
    await Page.post(app, 'a=caf%E9&b=fine+%C3%A9'),
    await upload(app, { a: Buffer.from('caf\xe9', 'latin1'), b: 'fine é' }),
    await Page.post(app, 'a=%93&b=fine+%C3%A9&_charset_=utf-8'),
  ]) {
    t.match(page.error('a'), UNREADABLE)
    t.same([page.error('b'), page.value('b')], [undefined, 'fine é'])
  }
  t.match((await Page.post(app, 'a=%93', declaring('Shift_JIS'))).error('a'), UNREADABLE)
  t.match((await Page.post(app, 'list=ok&list=%E9')).error('list.1'), UNREADABLE)
  t.match((await Page.post(app, 'map.x~key=%E9&map.x=1')).error('map.x~key'), UNREADABLE)
  t.same(await received(() => post(app, 'a=%EF%BF%BD&b=%')), { a: '\ufffd', b: '%' }, 'a real U+FFFD is text')
})

t.test('a stray % stands for itself, and the escapes around it are still read', async (t) => {
  for (const [sent, a] of [
    ['100%', '100%'],
    ['50%+off%21', '50% off!'],
    ['%zz%C3%A9%4', '%zzé%4'],
    ['%%41%2541', '%A%41'],
  ]) {
    t.same(await received(() => post(app, `a=${sent}&b=%C3%A9`)), { a, b: 'é' })
  }
})

t.test('a byte-order mark', async (t) => {
  for (const body of ['\ufeffa=é', '%EF%BB%BFa=%C3%A9']) {
    t.same(await received(() => post(app, Buffer.from(body))), { a: 'é' })
    t.same(await received(() => post(app, Buffer.from(body), declaring('latin1'))), { a: 'é' }, 'outranks the header')
  }
  const utf16 = { content: Buffer.from('\ufeffé', 'utf16le'), type: 'text/plain; charset=utf-16' }
  t.same(await received(() => upload(app, { a: utf16 })), { a: 'é' })
  const typed = await makeUploadApp(t, object({ count: { type: 'integer' }, data: {} }))
  await upload(typed, { count: '\ufeff12', data: { content: '\ufeff{"a":1}', type: 'application/json' } })
  t.same(typed.saved, { count: 12, data: { a: 1 } })
})

t.test('a GET query is read by the same rules', async (t) => {
  const search = await makeApp(t, { templates: { page: WHOLE_FORM } })
  search.get('/', { schema: { querystring: SCHEMA }, form: { view: 'page' } }, async ({ query }) => query)
  t.same((await search.inject('/?a=50%+off%21')).json(), { a: '50% off!' })
  t.same((await search.inject('/?a=%80&_charset_=windows-1252')).json(), { a: '€' })
  t.match((await Page.open(search, '/?a=%E9')).error('a'), UNREADABLE)
})

t.test('a slow preParsing hook that another plugin adds later loses no bytes', async (t) => {
  const slow = await makeApp(t, { templates: { page: WHOLE_FORM } })
  slow.addHook('onRoute', (route) => {
    const wait = (_request, _reply, payload, done) => void setTimeout(done, 20, null, payload)
    route.preParsing = [route.preParsing ?? [], wait].flat()
  })
  slow.post('/', { schema: { body: SCHEMA }, form: { view: 'page' } }, async ({ body }) => body)
  t.same((await post(slow, 'a=5%')).json(), { a: '5%' })
})

t.test('a byte-order mark before a multipart body is named, since its first part would be lost', async (t) => {
  const app = await makeFormApp(t, object({ name: { type: 'string' } }), {
    before: async (app) => void (await app.register(multipart)),
  })
  const payload = '\ufeff--B\r\ncontent-disposition: form-data; name="name"\r\n\r\nAda\r\n--B--\r\n'
  const response = await post(app, payload, { headers: { 'content-type': 'multipart/form-data; boundary=B' } })
  t.match(response.json(), { statusCode: 400, code: 'FST_FORMS_BODY', message: 'byte-order mark' })
  t.equal(app.received, undefined)
})
