import { readPhoto } from '../photos.js'
import { idParams, registration, search } from '../schemas.js'

export async function registrationRoutes(app, { database }) {
  const choices = {
    workshop: async () => {
      const workshops = await database.workshops()
      return workshops.map(({ id, title, day }) => ({ value: id, label: title, group: day }))
    },
  }

  app.decorateRequest('registration', null)

  // A real site would also check here that the registration is the visitor's own.
  async function load(request, reply) {
    request.registration = database.find(request.params.id)
    if (!request.registration) return reply.callNotFound()
  }

  async function showForm(request, reply) {
    return reply.view('registration', { form: await reply.form(), registration: request.registration })
  }

  async function showList(request, reply) {
    const form = await reply.form()
    const registrations = form.errors.length > 0 ? [] : database.search(request.query)
    return reply.view('list', { form, registrations })
  }

  // Only valid data gets this far. What is left to check is what a schema cannot know.
  async function save(request, reply) {
    const { body, form, params } = request
    let photo
    if (form.changed.includes('photo')) photo = body.photo ? await readPhoto(body.photo) : null

    const errors = {}
    const owner = database.idOfEmail(body.email)
    if (owner !== undefined && owner !== params.id) errors.email = 'This address is already registered'
    if (photo && !photo.type) errors.photo = 'This file is not a PNG or JPEG picture'
    if (errors.email || errors.photo) return reply.rejectForm(errors)

    return reply.redirect(`/registrations/${database.save(params.id, body, photo)}`, 303)
  }

  app.get('/', showForm)
  app.post(
    '/',
    { schema: { body: registration }, form: { view: showForm, choices }, preValidation: app.csrfProtection },
    save,
  )

  app.get('/registrations', { schema: { querystring: search }, form: { view: showList, choices } }, showList)

  const ofOne = { schema: { params: idParams }, preHandler: load }

  app.get('/registrations/:id', ofOne, (request, reply) => reply.view('saved', { registration: request.registration }))

  app.get('/registrations/:id/edit', ofOne, showForm)
  app.post(
    '/registrations/:id/edit',
    {
      schema: { params: idParams, body: registration },
      form: { view: showForm, choices, initial: (request) => ({ ...request.registration, terms: true }) },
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
