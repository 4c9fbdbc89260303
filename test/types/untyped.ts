import view from '@fastify/view'
import { Eta } from 'eta'
import Fastify, { type FastifyReply, type FastifyRequest } from 'fastify'
import forms, {
  describe,
  type Form,
  type FormsOptions,
  type RouteFormOptions,
  type UploadedFile,
} from 'fastify-schema-forms'
import { typeOf } from './expect.js'

const app = Fastify()
const eta = new Eta()
await app.register(view, { engine: { eta } })
const options: FormsOptions = { eta, locale: (request) => request.headers['accept-language'], unrendered: 'error' }
await app.register(forms, options)
// @ts-expect-error no such mode
await app.register(forms, { views: './views', unrendered: 'loud' })

const body = { type: 'object', properties: { email: { type: 'string' } } }
typeOf(describe(body)[0].label).is<string>()

async function showPage(_request: FastifyRequest, reply: FastifyReply) {
  const form = await reply.widgets({ form: '@forms/govuk' }).form()
  typeOf(form).is<Form>()
  return reply.view('page', { form, other: await reply.form('edit', { params: { id: 1 }, key: 1 }) })
}

const form: RouteFormOptions = { view: showPage, initial: async () => ({ any: 1 }), choices: { 'a.b': () => ['x'] } }

app.post('/', { schema: { body }, form }, async (request, reply) => {
  typeOf(request.form.changed).is<readonly string[]>()
  return reply.rejectForm({ 'any.path': 'Wrong', '': ['One', 'Two'] })
})

app.route({ method: 'POST', url: '/', schema: { body }, form: { view: 'page' }, handler: showPage })
// @ts-expect-error `view` is required
app.post('/', { schema: { body }, form: {} }, showPage)

interface Profile {
  Params: { id: string }
  Body: { name: string; photo?: UploadedFile; labels: Record<string, string>; tree: Tree }
}
interface Tree {
  name: string
  children: Tree[]
}

app.post<Profile>(
  '/:id',
  {
    schema: { body },
    form: { view: showPage, initial: (request) => ({ name: request.params.id, photo: { url: '/a.png' } }) },
  },
  async (request, reply) => {
    typeOf(request.body.name).is<string>()
    // @ts-expect-error a file has no fields
    reply.rejectForm({ 'photo.size': 'Too large' })
    // @ts-expect-error no such path
    reply.rejectForm({ nmae: 'Taken' })
    return reply.rejectForm({ photo: 'Blurred', 'labels.any': 'Wrong', 'tree.children.0.children.1.name': 'Wrong' })
  },
)
