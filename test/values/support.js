import { htmlPage, makeApp, makeFormApp, object, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

/** The two ways in which a form gets its record. In the second, the POST route never sees it. */
export const SOURCES = ['the route', 'reply.form()']

/** An edit form at "/", whose handler leaves what it got in `app.received`. */
export async function makeEditor(t, source, schema, record, { page = WHOLE_FORM, form, ...options } = {}) {
  const app = await makeApp(t, { ...options, templates: { page: htmlPage(page), ...options.templates } })
  const onRoute = source === 'the route'
  app.get('/', async (_request, reply) =>
    reply.view('page', { form: await reply.form(onRoute ? {} : { initial: record }) }),
  )
  const initial = onRoute ? { initial: () => record } : {}
  app.post('/', { schema: { body: schema }, form: { view: 'page', ...initial, ...form } }, (request) => {
    app.received = request.body
    return 'Saved'
  })
  return app
}

/** A template that draws some fields with these props, by path, and then the rest. */
export function drawnWith(propsByPath) {
  const fields = Object.entries(propsByPath).map(
    ([path, props]) => `<%~ formField('${path}', ${JSON.stringify(props)}) %>`,
  )
  return `<%~ renderForm(it.form, {}, () => { %>${fields.join('')}<%~ formRest() %><button>Submit</button><% }) %>`
}

/** What came of a post: the handler's data, or `{ errors }` with the messages of the summary. */
export function outcome(app, page) {
  if (page.status === 200 && page.html === 'Saved') return app.received
  if (page.status !== 422) throw new Error(`Answered ${page.status}: ${page.html.slice(0, 400)}`)
  return { errors: page.summary }
}

/**
 * A form with the one field `x`, whose locale is the Accept-Language header. `type` fills in the drawn page and
 * `send` posts with no bookkeeping. Both give the value, or `{ error }`.
 */
export async function oneField(t, schema, { props = {}, required = false, plugin, ...options } = {}) {
  const app = await makeFormApp(t, object({ x: schema }, required ? ['x'] : []), {
    page: drawnWith({ x: props }),
    plugin: { locale: (request) => request.headers['accept-language'], ...plugin },
    ...options,
  })
  const result = (page) => {
    const { x, errors } = outcome(app, page)
    return errors ? { error: errors.map((error) => error.replace(/^X\s?: /, '')).join(' | ') } : x
  }
  const names = (answer) => (typeof answer === 'string' || Array.isArray(answer) ? { x: answer } : answer)
  return {
    app,
    async type(answer, locale = 'en') {
      const headers = { 'accept-language': locale }
      const page = await Page.open(app, '/', headers)
      return result(await page.submit(names(answer), { headers }))
    },
    async send(answer, locale = 'en') {
      return result(await Page.post(app, names(answer), { headers: { 'accept-language': locale } }))
    },
  }
}
