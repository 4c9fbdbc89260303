import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Database } from '../database.js'
import { organisationLookup } from '../organisers/lookup.js'
import { isUpload } from '../photos.js'
import { SPECIMENS, type Specimen } from '../specimens.js'

const byWidget = (pick: (specimen: Specimen) => unknown) =>
  Object.fromEntries(Object.entries(SPECIMENS).map(([name, entry]) => [name, pick(entry)]))
const schemaWith = (more?: object) => ({
  type: 'object',
  properties: byWidget(([title, schema]) => ({ title, ...schema, ...more })),
})
const values = byWidget(([, , value]) => value)

const STATES = [
  { name: 'blank', title: 'Blank', schema: schemaWith(), record: {} },
  { name: 'filled', title: 'Filled', schema: schemaWith(), record: values },
  { name: 'errors', title: 'With errors', schema: schemaWith(), record: values },
  { name: 'readonly', title: 'Read-only', schema: schemaWith({ readOnly: true }), record: values },
]

/** Four working forms on one page. Submitting one shows the data that its handler got. */
export async function galleryRoutes(app: FastifyInstance, { database }: { database: Database }): Promise<void> {
  async function showGallery(_request: FastifyRequest, reply: FastifyReply) {
    const states = await Promise.all(STATES.map(async (state) => ({ ...state, form: await reply.form(state.name) })))
    return reply.view('gallery', { states })
  }

  app.get('/gallery', showGallery)
  for (const { name, schema, record } of STATES) {
    const form = { name, view: showGallery, initial: () => record, choices: { Lookup: organisationLookup(database) } }
    // The theme and language links of a page that answered a post lead here.
    app.get(`/gallery/${name}`, showGallery)
    app.post(`/gallery/${name}`, { schema: { body: schema }, form, preValidation: app.csrfProtection }, showData)
  }
}

function showData(request: FastifyRequest, reply: FastifyReply) {
  const hideUploadPath = (_key: string, value: unknown) =>
    isUpload(value) ? { filename: value.filename, size: value.size } : value
  return reply.view('received', { json: JSON.stringify(request.body, hideUploadPath, 2) })
}
