import Fastify, { type FastifyReply, type FastifyRequest, type RouteGenericInterface } from 'fastify'
import type { Form, RouteFormOptions } from 'fastify-schema-forms'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { typeOf } from './expect.js'

const app = Fastify().withTypeProvider<ZodTypeProvider>()
const body = z.object({
  name: z.string(),
  tags: z.string().transform((tags) => tags.split(',')),
  lines: z.array(z.object({ qty: z.number() })),
})
const schema = { body }
declare const text: string
declare const index: number
declare function anyRoute(request: FastifyRequest, reply: FastifyReply): Promise<void>

app.post(
  '/',
  {
    schema,
    config: { role: 'editor' },
    form: {
      view: 'page',
      intents: {
        save: {},
        another: { handler: ({ form }) => typeOf(form.intent).is<'save' | 'another' | 'delete' | undefined>() },
        delete: { validate: false, handler: anyRoute },
      },
    },
  },
  async (request, reply) => {
    const { changed, intent } = request.form
    // @ts-expect-error no such intent
    if (intent === 'anothre') return
    // @ts-expect-error no such field
    changed.includes('nmae')
    // @ts-expect-error only the output has rows there
    changed.indexOf('tags.0')
    changed.includes('lines.0.qty')
    changed.includes(`lines.${index}.qty`)
    changed.includes(`lines.${text}`)
    changed.includes(text)
    changed satisfies readonly string[]
    request.form satisfies Form
    typeOf([...changed]).is<string[]>()
    request.routeOptions.config.role.trim()
    return anyRoute(request, reply)
  },
)

const shared = { view: 'page', intents: { save: {} } } satisfies RouteFormOptions<z.input<typeof body>>
app.post('/', { schema, form: shared }, ({ form }) => typeOf(form.intent).is<'save' | undefined>())
app.route({
  method: 'POST',
  url: '/',
  form: shared,
  handler: ({ form }) => typeOf(form.intent).is<'save' | undefined>(),
})
app.post<{ Body: { name: string } }>('/', { form: shared }, ({ form }) => typeOf(form.intent).is<string | undefined>())
app.post('/', { form: shared }, (request: FastifyRequest<{ Params: { id: string } }>) => request.params.id)

declare const wide: FastifyRequest<{ Body: { name: string; age: number } }>
wide satisfies FastifyRequest<{ Body: { name: string } }>

export function forAnyBody<Route extends RouteGenericInterface>(request: FastifyRequest<Route>, reply: FastifyReply) {
  return request.form.intent === 'save' && request.form.changed.includes('name') && anyRoute(request, reply)
}
