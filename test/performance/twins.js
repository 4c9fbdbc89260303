// One site in development, which runs every block, and in production, which keeps what it can.
import { makeApp, object, post } from '../support/app.js'

const text = { type: 'string' }
const line = object({ note: { ...text, minLength: 2 }, ok: { type: 'boolean' } })
const schema = object(
  {
    name: { ...text, description: 'Help', minLength: 2 },
    size: { enum: ['s', 'm'] },
    ok: { type: 'boolean' },
    lines: { type: 'array', items: line },
  },
  ['name'],
)

export const block = (name, markup) => `<% define('${name}', (f, parent) => { %>${markup}<% }) %>`

/**
 * `libraries` are the blocks of each, over the plain theme. Gives `ask(library, request)`, which has both pages, and
 * what `trace` said would run.
 */
export async function makeTwins(t, libraries, templates = {}) {
  const themes = libraries.map((blocks, index) => [`theme${index}`, `<% extend('@forms/plain') %>${blocks}`])
  const asked = (request) => JSON.parse(request.query.case)
  let runs = []
  const start = async (production, trace) => {
    const plugin = {
      widgets: (request) => ({ form: `theme${asked(request).library}` }),
      locale: (request) => asked(request).locale ?? 'en',
      messages: (request) => (asked(request).hasWords ? { 'ui.own': `For ${asked(request).user}` } : undefined),
      trace,
    }
    const all = { page: '<%~ renderForm(it.form) %>', ...Object.fromEntries(themes), ...templates }
    const app = await makeApp(t, { templates: all, plugin, production, fastify: { logger: false } })
    const view = async (request, reply) => {
      const { user } = asked(request)
      return reply.view('page', { form: await reply.form(), user })
    }
    const initial = (request) => {
      const { value } = asked(request)
      const lines = [{ note: value, ok: true }, { note: `${value}${value}` }]
      return { name: value, size: value.length % 2 ? 's' : 'm', ok: value.length > 2, lines }
    }
    app.get('/', view)
    app.post('/', { schema: { body: schema }, form: { view, initial } }, (request, reply) =>
      reply.rejectForm({ name: `${asked(request).user} may not` }),
    )
    return app
  }
  const [development, production] = [await start(false), await start(true)]
  const tracing = await start(false, (entry) => runs.push(...entry.runs))
  const send = async (app, library, request) => {
    const url = `/?${new URLSearchParams({ case: JSON.stringify({ library, ...request }) })}`
    // For blocks that read a global. It is another in each request, and the same for both twins.
    globalThis.outside = `${request.user} ${request.value}`
    const values = { name: request.value, 'lines.0.note': request.value, '~shown': '' }
    const { statusCode, body } = await (request.isPost ? post(app, values, { url }) : app.inject(url))
    return { statusCode, body }
  }
  return {
    ask: async (library, request) => [
      await send(development, library, request),
      await send(production, library, request),
    ],
    async whatRuns(library, request) {
      runs = []
      await send(tracing, library, request)
      return runs
    },
  }
}
