import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Database, SavedRegistration } from '../database.js'
import { isUpload, readPhoto } from '../photos.js'
import { registrationWith } from '../questions/schemas.js'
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

  function checkEmail(request: Pick<FastifyRequest, 'registration'>, { value }: { value: string }) {
    const owner = database.idOfEmail(value)
    return owner !== undefined && owner !== request.registration?.id ? 'This address is already registered' : undefined
  }

  // Both forms ask the chair's extra questions. `schema.body` stays on each route, for the types.
  const shared = {
    view: showForm,
    schema: () => registrationWith(database.questions()),
    choices: { workshop: workshops },
    checks: { email: checkEmail },
  }

  // Only valid data gets this far.
  async function save(request: FastifyRequest<{ Body: Registration }>, reply: FastifyReply<{ Body: Registration }>) {
    const { body, form } = request
    const id = request.registration?.id
    const photo = isUpload(body.photo) ? await readPhoto(body.photo) : undefined
    // A path that the schema does not have would not compile.
    if (isUpload(body.photo) && !photo) return reply.rejectForm({ photo: 'This file is not a PNG or JPEG picture' })
    // Someone else may have taken the address since its check ran.
    const taken = checkEmail(request, { value: body.email })
    if (taken) return reply.rejectForm({ email: taken })
    const saved = database.save(id, body, form.changed.includes('photo') ? (photo ?? null) : undefined)
    return reply.redirect(`/registrations/${saved}`, 303)
  }

  app.get('/', showForm)
  app.post(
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

  const ofOne = { schema: { params: idParams }, preHandler: load }

  app.get('/registrations/:id', ofOne, (request, reply) => reply.view('saved', { registration: request.registration }))

  app.get('/registrations/:id/edit', ofOne, showForm)
  app.post(
    '/registrations/:id/edit',
    {
      schema: { params: idParams, body: registration },
      // `initial` and the paths of `choices` are checked against the schema.
      form: {
        ...shared,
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
