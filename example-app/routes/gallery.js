import { SPECIMENS } from '../specimens.js'

const byWidget = (pick) => Object.fromEntries(Object.entries(SPECIMENS).map(([name, entry]) => [name, pick(entry)]))
const schemaWith = (more) => ({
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
export async function galleryRoutes(app) {
  async function showGallery(_request, reply) {
    const states = await Promise.all(STATES.map(async (state) => ({ ...state, form: await reply.form(state.name) })))
    return reply.view('gallery', { states })
  }

  app.get('/gallery', showGallery)
  for (const { name, schema, record } of STATES) {
    const form = { name, view: showGallery, initial: () => record }
    // The theme and language links of a page that answered a post lead here.
    app.get(`/gallery/${name}`, showGallery)
    app.post(`/gallery/${name}`, { schema: { body: schema }, form, preValidation: app.csrfProtection }, showData)
  }
}

function showData(request, reply) {
  const hideUploadPath = (_key, value) => (value?.toBuffer ? { filename: value.filename, size: value.size } : value)
  return reply.view('received', { json: JSON.stringify(request.body, hideUploadPath, 2) })
}
