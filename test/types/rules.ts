import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import Fastify from 'fastify'
import 'fastify-schema-forms'
import { Type } from 'typebox'
import { typeOf } from './expect.js'

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
const body = Type.Object({
  siteId: Type.Integer(),
  slug: Type.Optional(Type.String()),
  lines: Type.Array(Type.Object({ qty: Type.Integer() })),
})
const schema = { body }
const handler = async () => 'Saved'

app.post(
  '/',
  {
    schema,
    form: {
      view: 'page',
      schema: async () => ({ type: 'object' }),
      steps: async () => [{ name: 'one', fields: ['slug'] }],
      defaults: () => ({ siteId: '7', lines: [{ qty: 1 }] }),
      access: () => ({ lines: 'fixed' }),
      choices: { siteId: () => [{ value: 1, disabled: true, hint: 'Closed', data: { seats: 4 } }] },
      intents: { save: {}, delete: { validate: false, confirm: 'Delete?', danger: true, handler } },
      checks: {
        slug: {
          dependsOn: ['siteId'],
          async check(_request, { value, answers }) {
            typeOf(value).is<string>()
            typeOf(answers.siteId).is<number>()
            if (value === 'taken') return 'Taken'
          },
        },
        'lines.*.qty': (_request, { value }) => (value > 500 ? { warning: 'A lot' } : undefined),
        '': (_request, { value }) => (value.lines.length === 0 ? 'Empty' : undefined),
      },
    },
  },
  async (_request, reply) => reply.form({ values: { slug: 'a' }, fresh: true }),
)

// @ts-expect-error: no such field
app.post('/', { schema, form: { view: 'page', checks: { slgu: () => undefined } } }, handler)
// @ts-expect-error: no such field
app.post('/', { schema, form: { view: 'page', checks: { slug: { dependsOn: ['site'], check() {} } } } }, handler)
// @ts-expect-error: false is no result
app.post('/', { schema, form: { view: 'page', checks: { slug: () => false } } }, handler)
