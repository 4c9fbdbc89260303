import multipart from '@fastify/multipart'
import t from 'tap'
import { z } from 'zod'
import { makeFormApp, object, post } from '../support/app.js'
import { integer, list, makeZodApp, send, text, withDraft } from './support.js'

const closed = { additionalProperties: false }

t.test('a JSON draft is checked, coerced and stripped as a full post is', async (t) => {
  const branch = (kind, properties) =>
    object({ kind: { const: kind }, ...properties }, ['kind', ...Object.keys(properties)], closed)
  const pay = { oneOf: [branch('card', { number: integer, name: text }), branch('bank', { iban: text, fee: integer })] }
  const rows = list(object({ name: text, qty: integer }, ['name'], closed))
  const jsonSchema = object(
    { title: text, size: { ...integer, default: 3 }, age: integer, pay, rows },
    ['title'],
    closed,
  )
  const number = z.coerce.number()
  const zodSchema = z.object({
    title: z.string(),
    size: z.number().default(3),
    age: number.optional(),
    pay: z
      .discriminatedUnion('kind', [
        z.object({ kind: z.literal('card'), number, name: z.string() }),
        z.object({ kind: z.literal('bank'), iban: z.string(), fee: number }),
      ])
      .optional(),
    rows: z.array(z.object({ name: z.string(), qty: number.optional() })).optional(),
  })
  for (const [make, schema] of [
    [makeFormApp, jsonSchema],
    [makeZodApp, zodSchema],
  ]) {
    const { saved, intents } = withDraft()
    const app = await make(t, schema, { form: { intents } })
    const draft = async (body) => {
      saved.draft = undefined
      const status = await send(app, { '~intent': 'draft', ...body })
      return saved.draft ?? status
    }
    t.strictSame(
      await draft({ age: '7', isAdmin: true, pay: { kind: 'bank', fee: '2', x: 1 }, rows: [{ qty: '1', x: 1 }] }),
      { size: 3, age: 7, pay: { kind: 'bank', fee: 2 }, rows: [{ qty: 1 }] },
    )
    for (const wrong of [
      { pay: { kind: 'cash' } },
      { pay: { kind: 'cash', number: 1 } },
      { pay: 'x' },
      { pay: [] },
      { age: 'x' },
      { rows: [7] },
    ])
      t.equal(await draft(wrong), 400, JSON.stringify(wrong))
  }
})

t.test('an async refinement judges JSON as it does a form', async (t) => {
  const schema = z.object({ name: z.string().refine((name) => Promise.resolve(name !== 'taken'), 'Taken') })
  for (const bodies of [
    ['Ada', 'taken', 7],
    ['taken', 'Ada', 7],
    [7, 'Ada', 'taken'],
  ]) {
    const app = await makeZodApp(t, schema)
    for (const name of bodies) t.strictSame(await send(app, { name, x: 1 }), name === 'Ada' ? { name } : 400)
  }
})

t.test("on a platform that has read the body, the result of the app's parser is used", async (t) => {
  const schema = object({ name: text, rows: list(object({ qty: integer })) })
  const expected = { name: 'é', rows: [{ qty: 2 }] }
  const encoded = 'name=%C3%A9&rows.0.qty=2'
  const nested = { name: 'é', rows: [{ qty: '2' }] }
  const makePlatformApp = (result, type) =>
    makeFormApp(t, schema, {
      initial: { name: 'Ada' },
      async before(app) {
        app.addHook('onRequest', (request, _reply, done) => request.raw.on('end', done).resume())
        if (type === 'multipart') return await app.register(multipart)
        app.addContentTypeParser(type ?? 'application/x-www-form-urlencoded', (_request, _stream, done) =>
          done(null, result),
        )
      },
    })
  for (const result of [
    nested,
    { name: 'é', 'rows.0.qty': '2' },
    encoded,
    Buffer.from(encoded),
    new URLSearchParams(encoded),
  ]) {
    const app = await makePlatformApp(result)
    await post(app, encoded)
    t.strictSame(app.received, expected)
  }
  const payload = new FormData()
  payload.set('name', 'é')
  const ownMultipart = await makePlatformApp(nested, 'multipart/form-data')
  t.strictSame(await send(ownMultipart, payload), expected)

  // A body that nobody can give is no blank post.
  t.has((await post(await makePlatformApp(undefined), encoded)).json(), { statusCode: 400, code: 'FST_FORMS_BODY' })
  const body = '--x\r\nContent-Disposition: form-data; name="name"\r\n\r\nBo\r\n--x--\r\n'
  const headers = { 'content-type': 'multipart/form-data; boundary=x' }
  t.equal((await post(await makePlatformApp(undefined, 'multipart'), body, { headers })).statusCode, 400)
})
