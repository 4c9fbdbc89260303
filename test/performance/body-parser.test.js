// The plugin gives formbody a quicker parser, which no route of the app may be able to tell from formbody's own.
import assert from 'node:assert/strict'
import { PassThrough } from 'node:stream'
import fc from 'fast-check'
import { parse } from 'fast-querystring'
import t from 'tap'
import { isKnownRegular, parseBody } from '../../dist/plugin/body/body-parser.js'
import { keepBytes } from '../../dist/plugin/body/urlencoded.js'
import { isRegular } from '../../dist/schemas/post/urlencoded.js'
import { makeApp, post } from '../support/app.js'

const WELL_FORMED = [
  ...['&', '&', '=', '=', '+', 'a', 'b', '0', '__proto__', 'constructor', '_charset_'],
  ...['%26', '%3d', '%2B', '%25', '%00', '%C3%A9', '%e2%82%ac', '%F0%9F%98%80', '%EF%BB%BF'],
]
const MALFORMED = ['%', '%4', '%zz', '%C3', '%A9', '%C0%AF', '%ED%A0%80', '%F4%90%80%80', 'é', '\ufeff', '\ufffd']
const bodyOf = (pieces) => fc.array(fc.constantFrom(...pieces), { size: 'medium' }).map((some) => some.join(''))

t.test('any body gives the values that formbody would', async (t) => {
  let regular = 0
  const agrees = fc.property(fc.oneof(bodyOf(WELL_FORMED), bodyOf([...WELL_FORMED, ...MALFORMED])), (body) => {
    const values = parseBody(body)
    assert.deepEqual(Object.entries(values), Object.entries(parse(body)))
    if (!isKnownRegular(values)) return
    regular++
    // As part of a longer name or of a value, the word names no charset.
    assert.ok(isRegular(Buffer.from(body.replaceAll('_charset_', 'x'))))
  })
  t.doesNotThrow(() => fc.assert(agrees, { seed: 6, numRuns: 20_000 }))
  t.ok(regular > 5_000, 'and many are read without falling back')
})

t.test('a route with no form gets a body that inherits nothing', async (t) => {
  const app = await makeApp(t)
  app.post('/', ({ body }) => [Object.entries(body), 'constructor' in body, 'toString' in body, body.polluted ?? null])
  t.strictSame((await post(app, 'a=1&a=2&a=%C3%A9+%2B&__proto__=polluted')).json(), [
    [
      ['a', ['1', '2', 'é +']],
      ['__proto__', 'polluted'],
    ],
    false,
    false,
    null,
  ])
})

t.test('a body that arrives a byte at a time is kept whole, in few pieces', async (t) => {
  const payload = new PassThrough()
  const chunks = keepBytes(payload, { sent: false })
  const bytes = Buffer.from(Array.from({ length: 100_000 }, (_, index) => index % 251))
  for (const byte of bytes) payload.emit('data', Buffer.of(byte))
  t.ok(Buffer.concat(chunks).equals(bytes))
  t.ok(chunks.length < 1_000)
})
