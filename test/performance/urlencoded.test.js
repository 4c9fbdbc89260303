import { PassThrough } from 'node:stream'
import t from 'tap'
import { keepBytes } from '../../dist/plugin/body/urlencoded.js'
import { makeApp, post } from '../support/app.js'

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
