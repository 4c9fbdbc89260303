import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Database, SavedRegistration } from '../database.js'
import { isUpload, readPhoto } from '../photos.js'
import { idParams, type Registration, registration, type Search, search } from '../schemas.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** The registration that the URL names. */
    registration: SavedRegistration | undefined
  }
}

export const registrationRoutes: FastifyPluginAsyncTypebox<{ database: Database }> = async (app, { database }) => {
  async function workshops() {
    const all = await database.workshops()
    return all.map(({ id, title, day }) => ({ value: id, label: title, group: day }))
  }

  app.decorateRequest('registration')

  // A real site would also check here that the registration is the visitor's own.
  async function load(request: FastifyRequest<{ Params: { id: number } }>, reply: FastifyReply) {
    request.registration = database.find(request.params.id)
    if (!request.registration) return reply.callNotFound()
  }

  async function showForm(request: FastifyRequest, reply: FastifyReply) {
    return reply.view('registration', { form: await reply.form(), registration: request.registration })
  }

  async function showList(request: FastifyRequest<{ Querystring: Search }>, reply: FastifyReply) {
    const form = await reply.form()
    const registrations = form.errors.length > 0 ? [] : database.search(request.query)
    return reply.view('list', { form, registrations })
  }

  // Only valid data gets this far. What is left to check is what a schema cannot know.
  async function save(request: FastifyRequest<{ Body: Registration }>, reply: FastifyReply<{ Body: Registration }>) {
    const { body, form } = request
    const id = request.registration?.id
    const photo = isUpload(body.photo) ? await readPhoto(body.photo) : undefined
    const isNoPicture = isUpload(body.photo) && !photo

    const owner = database.idOfEmail(body.email)
    const isTaken = owner !== undefined && owner !== id
    if (isTaken || isNoPicture) {
      // A path that the schema does not have would not compile.
      return reply.rejectForm({
        email: isTaken ? 'This address is already registered' : undefined,
        photo: isNoPicture ? 'This file is not a PNG or JPEG picture' : undefined,
      })
    }

    const saved = database.save(id, body, form.changed.includes('photo') ? (photo ?? null) : undefined)
    return reply.redirect(`/registrations/${saved}`, 303)
  }

  app.get('/', showForm)
  app.post(
    '/',
    {
      schema: { body: registration },
      form: { view: showForm, choices: { workshop: workshops }, once: true },
      preValidation: app.csrfProtection,
    },
    save,
  )

  app.get(
    '/registrations',
    { schema: { querystring: search }, form: { view: showList, choices: { workshop: workshops } } },
    showList,
  )

  const ofOne = { schema: { params: idParams }, preHandler: load }

  app.get('/registrations/:id', ofOne, (request, reply) => reply.view('saved', { registration: request.registration }))

  app.get('/registrations/:id/edit', ofOne, showForm)
  app.post(
    '/registrations/:id/edit',
    {
      schema: { params: idParams, body: registration },
      // `initial` and the paths of `choices` are checked against the schema.
      form: {
        view: showForm,
        choices: { workshop: workshops },
        initial: (request) => ({ ...request.registration, terms: true as const }),
      },
      preValidation: app.csrfProtection,
      preHandler: load,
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
