import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import Fastify from 'fastify'
import 'fastify-schema-forms'
import { Type } from 'typebox'
import { typeOf } from './expect.js'

const app = Fastify().withTypeProvider<TypeBoxTypeProvider>()
const body = Type.Object({
  country: Type.String(),
  floor: Type.Optional(Type.Integer()),
  region: Type.String(),
  guests: Type.Array(Type.Integer()),
  lines: Type.Array(Type.Object({ category: Type.Integer(), product: Type.Optional(Type.String()) })),
})
const schema = { body, params: Type.Object({ id: Type.Integer() }) }
const handler = async () => 'Saved'
const none = () => []

app.post(
  '/:id',
  {
    schema,
    form: {
      view: 'page',
      choices: {
        region: {
          dependsOn: ['country', 'floor'],
          async list(request, { answers }) {
            typeOf(request.params.id).is<number>()
            typeOf(answers.country).is<string>()
            typeOf(answers.floor).is<number | undefined>()
            return ['Hesse']
          },
        },
        guests: {
          search: (_request, { text, limit }) => [{ value: limit, label: text }],
          find(_request, { values }) {
            typeOf(values).is<number[]>()
            return values
          },
        },
        'lines.*.product': {
          dependsOn: ['lines.*.category'],
          search: none,
          find(_request, { values, answers }) {
            typeOf(values).is<string[]>()
            typeOf(answers['lines.*.category']).is<number>()
            return values
          },
        },
      },
    },
  },
  handler,
)

// @ts-expect-error no such field
app.post('/', { schema, form: { view: 'page', choices: { region: { dependsOn: ['contry'], list: none } } } }, handler)
// @ts-expect-error a search needs its find
app.post('/', { schema, form: { view: 'page', choices: { region: { search: none } } } }, handler)
