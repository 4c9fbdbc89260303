import Fastify from 'fastify'
import 'fastify-schema-forms'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { typeOf } from './expect.js'

const app = Fastify().withTypeProvider<ZodTypeProvider>()

const card = z.object({ kind: z.literal('card'), number: z.string() })
const bank = z.object({ kind: z.literal('bank'), iban: z.string() })
const body = z.object({
  tags: z.string().transform((tags) => tags.split(',')),
  at: z.date(),
  count: z.coerce.number(),
  photo: z.file().optional(),
  pay: z.discriminatedUnion('kind', [card, bank]),
})

app.post(
  '/',
  {
    schema: { body },
    form: {
      view: 'page',
      initial: () => ({ tags: 'a,b', at: new Date(), count: 1, photo: '/a.png', pay: { kind: 'bank' as const } }),
      choices: { 'pay.iban': () => [] },
    },
  },
  async (request, reply) => {
    typeOf(request.body.tags).is<string[]>()
    typeOf(request.body.at).is<Date>()
    // @ts-expect-error a date has no fields
    reply.rejectForm({ 'at.getTime': 'Too late' })
    // @ts-expect-error no such field in any branch
    reply.rejectForm({ 'pay.cvc': 'Wrong' })
    return reply.rejectForm({ 'pay.number': 'Declined', 'pay.iban': 'Unknown', tags: 'Too many' })
  },
)

// @ts-expect-error a record holds what the schema reads, not what it gives
app.post('/', { schema: { body }, form: { view: 'page', initial: () => ({ tags: ['a'] }) } }, async () => 'Saved')
// @ts-expect-error no such field
app.post('/', { schema: { body }, form: { view: 'page', choices: { tag: () => [] } } }, async () => 'Saved')
