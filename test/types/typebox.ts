import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import Fastify, { type FastifyReply, type FastifyRequest } from 'fastify'
import forms from 'fastify-schema-forms'
import { Type } from 'typebox'
import { typeOf } from './expect.js'

const app = Fastify({ logger: true }).withTypeProvider<TypeBoxTypeProvider>()
await app.register(forms, { views: './views' })

declare const users: { has(email: string): Promise<boolean>; add(user: { email: string }): Promise<void> }
const signup = Type.Object({
  email: Type.String(),
  age: Type.Optional(Type.Integer()),
  lines: Type.Array(Type.Object({ product: Type.String() })),
})

app.get('/signup', async (_request, reply) => reply.view('signup', { form: await reply.form() }))

app.post('/signup', { schema: { body: signup }, form: { view: 'signup' } }, async (request, reply) => {
  if (await users.has(request.body.email)) return reply.rejectForm({ email: 'Already registered' })
  await users.add(request.body)
  return reply.redirect('/welcome', 303)
})

const schema = { body: signup, params: Type.Object({ id: Type.Integer() }) }
const showPage = async (_request: FastifyRequest, reply: FastifyReply) => reply.view('signup')

app.post(
  '/:id',
  {
    schema,
    form: {
      view: showPage,
      async initial(request) {
        typeOf(request.params.id).is<number>()
        return { email: 'ada@example.com', age: null, lines: [{}] }
      },
      choices: {
        'lines.*.product': (request) => [{ value: 'tea', label: request.params.id.toFixed() }],
        'lines.product': async () => ['tea'],
      },
    },
  },
  async (request, reply) => {
    typeOf(request.body.age).is<number | undefined>()
    // @ts-expect-error no such field
    reply.rejectForm({ emial: 'Taken' })
    // @ts-expect-error no such field of a row
    reply.rejectForm({ 'lines.0.produce': 'Sold out' })
    return reply.rejectForm({ '': 'Closed', lines: 'Too many', 'lines.0.product': 'Sold out' })
  },
)

// @ts-expect-error no such field
app.post('/', { schema, form: { view: 'page', choices: { emial: () => [] } } }, showPage)
// @ts-expect-error an age is a number
app.post('/', { schema, form: { view: 'page', initial: () => ({ age: 'old' }) } }, showPage)

const querystring = Type.Object({ q: Type.String() })
app.get('/', { schema: { querystring }, form: { view: 'page', choices: { q: () => [] } } }, async (request, reply) => {
  typeOf(request.query.q).is<string>()
  // @ts-expect-error no such field
  reply.rejectForm({ p: 'Too vague' })
  return reply.rejectForm({ q: 'Too vague' })
})

app.post(
  '/:id',
  {
    schema,
    form: {
      view: 'page',
      access: async (request) => (request.params.id > 1 ? {} : { age: 'hidden', 'lines.*.product': 'readOnly' }),
      intents: {
        save: { label: 'Save' },
        another: { handler: (request) => typeOf(request.body.email).is<string>() },
        draft: { validate: 'partial', handler: (request) => typeOf(request.body.email).is<string | undefined>() },
        delete: { validate: false, handler: (request) => typeOf(request.body).is<undefined>() },
        archive: { validate: false, handler: showPage },
      },
    },
  },
  async (request) => typeOf(request.form.intent).is<'save' | 'another' | 'draft' | 'delete' | 'archive' | undefined>(),
)

// @ts-expect-error no such field
app.post('/', { schema, form: { view: 'page', access: () => ({ aeg: 'hidden' }) } }, showPage)
// @ts-expect-error no such access
app.post('/', { schema, form: { view: 'page', access: () => ({ age: 'secret' }) } }, showPage)
// @ts-expect-error a draft needs a handler of its own
app.post('/', { schema, form: { view: 'page', intents: { draft: { validate: 'partial' } } } }, showPage)

app.post(
  '/:id',
  {
    schema,
    form: {
      view: 'page',
      review: true,
      steps: [
        { name: 'you', title: 'About you', fields: ['email', 'age'] },
        { name: 'order', fields: ['lines'], when: (answers, request) => (answers.age ?? 0) > request.params.id },
      ],
    },
  },
  async (request) => typeOf(request.form.step?.number).is<number | undefined>(),
)

// @ts-expect-error no such field
app.post('/', { schema, form: { view: 'page', steps: [{ name: 'a', fields: ['emial'] }] } }, showPage)
// @ts-expect-error a list cannot be split
app.post('/', { schema, form: { view: 'page', steps: [{ name: 'a', fields: ['lines.0.product'] }] } }, showPage)
// @ts-expect-error no such answer
app.post('/', { schema, form: { view: 'page', steps: [{ name: 'a', fields: [], when: ({ aeg }) => aeg }] } }, showPage)
