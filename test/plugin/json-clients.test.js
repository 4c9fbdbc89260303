import Fastify from 'fastify'
import t from 'tap'
import { makeFormApp, object, post } from '../support/app.js'

const text = { type: 'string' }
const URLENCODED = 'application/x-www-form-urlencoded'
const person = object({ name: text, age: { type: 'integer', minimum: 18, default: 30 } }, ['name'], {
  additionalProperties: false,
})
const echo = (request) => ({ body: request.body })

function send(app, body, type = 'application/json') {
  const payload = typeof body === 'string' ? body : JSON.stringify(body)
  return app.inject({ method: 'POST', url: '/', payload, headers: type ? { 'content-type': type } : {} })
}

function acceptJsonApi(app) {
  app.addContentTypeParser(
    'application/vnd.api+json',
    { parseAs: 'string' },
    app.getDefaultJsonParser('error', 'error'),
  )
}

t.test('the answers are those of the same route without a form', async (t) => {
  const app = await makeFormApp(t, person, { handler: echo, initial: {} })
  const plain = Fastify().post('/', { schema: { body: person } }, echo)
  const requests = [
    [{ name: 'Ada' }],
    [{ name: 'Ada', age: '40', extra: 1 }, 'Application/JSON; charset=utf-8'],
    [{ age: 3 }],
    [{ name: 'Ada', age: 3 }],
    [[]],
    [null],
    ['{'],
    [''],
    [undefined, ''],
    ['name=Ada', ''],
    ['name=Ada', 'text/plain'],
    ['<a/>', 'application/xml'],
    ['{}', 'application/json x'],
  ]
  for (const request of requests) {
    const [ours, theirs] = [await send(app, ...request), await send(plain, ...request)]
    t.strictSame([ours.statusCode, ours.json()], [theirs.statusCode, theirs.json()], JSON.stringify(request))
  }
})

t.test('attachValidation and schemaErrorFormatter go on working', async (t) => {
  const route = { attachValidation: true, schemaErrorFormatter: () => new Error('Formatted') }
  const app = await makeFormApp(t, person, { route, handler: (request) => request.validationError?.message ?? 'Saved' })
  t.equal((await send(app, {})).body, 'Formatted')
  t.equal((await post(app, {})).statusCode, 422)
})

t.test('a media type that the route does not list is validated all the same', async (t) => {
  const bodies = [person, { content: { [URLENCODED]: { schema: person } } }]
  for (const body of bodies) {
    const app = await makeFormApp(t, body, { before: acceptJsonApi })
    for (const type of ['application/json', 'application/vnd.api+json']) {
      app.received = undefined
      for (const invalid of [{ name: 'Ada', age: 3 }, {}, [], 'null']) {
        t.has((await send(app, invalid, type)).json(), { statusCode: 400, code: 'FST_ERR_VALIDATION' })
      }
      t.equal((await send(app, 'x', 'text/plain')).statusCode, 400)
      t.equal((await send(app, undefined, '')).statusCode, 400)
      t.equal(app.received, undefined)
      await send(app, { name: 'Ada', age: 20 }, type)
      t.strictSame(app.received, { name: 'Ada', age: 20 })
    }
  }
})

t.test('each media type of schema.body.content keeps its own schema', async (t) => {
  const content = {
    [URLENCODED]: { schema: object({ id: { ...text, readOnly: true }, name: text }, ['name']) },
    'application/json': { schema: object({ names: { type: 'array', items: text, 'x-widget': 'Rows' } }, ['names']) },
    'text/plain': { schema: { ...text, maxLength: 3 } },
  }
  const app = await makeFormApp(t, { content }, { handler: echo, initial: { id: 'a' } })
  t.equal((await post(app, { names: 'Ada' })).statusCode, 422)
  t.strictSame((await post(app, { name: 'Ada' })).json().body, { id: 'a', name: 'Ada' })
  t.equal((await send(app, { name: 'Ada' })).statusCode, 400)
  t.strictSame((await send(app, { id: 'b', names: ['Ada'] })).json().body, { id: 'a', names: ['Ada'] })
  t.equal((await send(app, 'Ada', 'text/plain')).json().body, 'Ada')
  t.equal((await send(app, 'Adam', 'text/plain')).statusCode, 400)
})

t.test('choices and readOnly hold for JSON', async (t) => {
  const line = object({ id: { type: 'integer', readOnly: true }, product: text })
  const schema = object({ owner: { ...text, readOnly: true }, team: text, lines: { type: 'array', items: line } })
  const choices = { team: () => ['red'], 'lines.*.product': () => [{ value: 'tea', label: 'Tea' }] }
  const initial = { owner: 'Ada', lines: [{ id: 1, product: 'tea' }] }
  const app = await makeFormApp(t, schema, { initial, form: { choices }, before: acceptJsonApi })
  for (const type of ['application/json', 'application/vnd.api+json']) {
    t.has((await send(app, { team: 'blue' }, type)).json(), {
      statusCode: 400,
      code: 'FST_ERR_VALIDATION',
      message: 'body/team must be equal to one of the allowed values',
    })
    t.match((await send(app, { lines: [{ product: 'gin' }] }, type)).json().message, 'body/lines/0/product')
    await send(app, { owner: 'Eve', team: 'red', lines: [{ id: 1 }, { id: 9, product: 'tea' }] }, type)
    t.strictSame(app.received, { owner: 'Ada', team: 'red', lines: [{ id: 1 }, { product: 'tea' }] })
  }
})

t.test('rejectForm answers a JSON client with a validation error', async (t) => {
  let seen
  const errorHandler = (error, _request, reply) => {
    seen = error
    return reply.send(error)
  }
  const handler = (_request, reply) => reply.rejectForm({ name: 'is taken' })
  const app = await makeFormApp(t, person, { handler, route: { errorHandler } })
  t.has((await send(app, { name: 'Ada' })).json(), { statusCode: 400, message: 'body/name is taken' })
  t.has(seen, { validationContext: 'body', validation: [{ instancePath: '/name', message: 'is taken' }] })
})
