const body = { type: 'object', required: ['name'], properties: { name: { type: 'string' } } }

export default async function people(app) {
  const view = async (_request, reply) => reply.view('page', { form: await reply.form() })
  const form = { view, initial: (request) => request.user }
  app.get('/', view)
  app.post('/', { schema: { body }, form }, async (request) => `Saved ${request.body.name}`)
}
