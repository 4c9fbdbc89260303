import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { RouteFormOptions } from 'fastify-schema-forms'
import type { Database } from '../database.js'
import { withNotice } from '../links.js'
import { isUpload, readPhoto } from '../photos.js'
import { registrationWith } from '../questions/schemas.js'
import { idParams, type Registration, registration, type Search, search } from '../schemas.js'

/** A new registration has no id. */
type OfOne = { params: { id?: number } }
type Post = { Params: OfOne['params']; Body: Registration }

export const registrationRoutes: FastifyPluginAsyncTypebox<{ database: Database }> = async (app, { database }) => {
  async function workshops() {
    const all = await database.workshops()
    return all.map(({ id, title, day }) => ({ value: id, label: title, group: day }))
  }

  const find = ({ params: { id } }: OfOne) => (id === undefined ? undefined : database.find(id))

  // A real site would also check here that the registration is the visitor's own.
  async function mustExist(request: FastifyRequest<{ Params: { id: number } }>, reply: FastifyReply) {
    if (!find(request)) return reply.callNotFound()
  }

  async function showForm(request: OfOne, reply: FastifyReply) {
    return reply.view('registration', { form: await reply.form(), registration: find(request) })
  }

  async function showList(request: FastifyRequest<{ Querystring: Search }>, reply: FastifyReply) {
    const form = await reply.form()
    const registrations = form.errors.length > 0 ? [] : database.search(request.query)
    return reply.view('list', { form, registrations })
  }

  function checkEmail(request: OfOne, { value }: { value: string }) {
    const owner = database.idOfEmail(value)
    return owner !== undefined && owner !== request.params.id ? 'This address is already registered' : undefined
  }

  // Both forms ask the chair's extra questions. `schema.body` stays on each route, for the types.
  const shared = {
    view: showForm,
    schema: () => registrationWith(database.questions()),
    choices: { workshop: workshops },
    checks: {
      email: checkEmail,
      photo: async (_request, { value }) =>
        isUpload(value) && !(await readPhoto(value)) ? 'This file is not a PNG or JPEG picture' : undefined,
    },
  } satisfies RouteFormOptions<Registration, FastifyRequest<Post>>

  // Only valid data gets this far.
  async function save(request: FastifyRequest<Post>, reply: FastifyReply<Post>) {
    const { body, form } = request
    const { id } = request.params
    const photo = isUpload(body.photo) ? await readPhoto(body.photo) : undefined
    // Someone else may have taken the address since its check ran.
    const taken = checkEmail(request, { value: body.email })
    // A path that the schema does not have would not compile.
    if (taken) return reply.rejectForm({ email: taken })
    const saved = database.save(id, body, form.changed.includes('photo') ? (photo ?? null) : undefined)
    const page = `/registrations/${saved}`
    return reply.redirect(id === undefined ? page : withNotice(request, page, 'changed'), 303)
  }

  app.get('/', (_request, reply) => showForm({ params: {} }, reply))
  app.post<Post>(
    '/',
    {
      schema: { body: registration },
      form: { ...shared, once: true },
      preValidation: app.csrfProtection,
    },
    save,
  )

  app.get(
    '/registrations',
    { schema: { querystring: search }, form: { view: showList, choices: { workshop: workshops } } },
    showList,
  )

  const ofOne = { schema: { params: idParams }, preHandler: mustExist }

  app.get('/registrations/:id', ofOne, (request, reply) => reply.view('saved', { registration: find(request) }))

  app.get('/registrations/:id/edit', ofOne, showForm)
  app.post<Post & { Params: { id: number } }>(
    '/registrations/:id/edit',
    {
      schema: { params: idParams, body: registration },
      // `initial` and the paths of `choices` are checked against the schema.
      form: {
        ...shared,
        initial: (request) => ({ ...find(request), terms: true as const }),
        conflicts: 'merge',
      },
      preValidation: app.csrfProtection,
      preHandler: mustExist,
    },
    save,
  )

  app.get('/registrations/:id/photo', ofOne, (request, reply) => {
    const photo = database.photoOf(request.params.id)
    if (!photo) return reply.callNotFound()
    // The type is one that readPhoto() found, and Helmet forbids the browser to guess another.
    return reply.type(photo.type).header('cache-control', 'no-cache').send(Buffer.from(photo.bytes))
  })
}
