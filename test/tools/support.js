import multipart from '@fastify/multipart'
import { htmlPage, makeApp, post, WHOLE_FORM } from '../support/app.js'
import { Page } from '../support/page.js'

/** A validator compiler for any Standard Schema whose checks are synchronous. */
export const standardCompiler =
  ({ schema }) =>
  (data) => {
    const result = schema['~standard'].validate(data)
    return result.issues ? { error: new Error(result.issues[0].message) } : { value: result.value }
  }

/**
 * One app for many forms. `app.add(schema, options)` declares one, and gives ways to reach it. Each of `json`, `post`
 * and `submit` gives what the handler got, or undefined if it did not run.
 */
export async function makeForms(t, { compiler, page = WHOLE_FORM, ...options } = {}) {
  const before = async (app) => {
    if (compiler) app.setValidatorCompiler(compiler)
    await app.register(multipart)
  }
  const app = await makeApp(t, { templates: { page: htmlPage(page) }, before, ...options })
  let count = 0
  let received
  const outcome = async (send) => {
    received = undefined
    await send()
    return received
  }
  app.add = (body, { initial } = {}) => {
    const url = `/${++count}`
    app.get(url, async (_request, reply) => reply.view('page', { form: await reply.form() }))
    const form = { view: 'page', ...(initial ? { initial: () => structuredClone(initial) } : {}) }
    app.post(url, { schema: { body }, form }, async (request) => {
      received = request.body
      return 'Saved'
    })
    const open = () => Page.open(app, url)
    const upload = async (name, file) => {
      const payload = new FormData()
      payload.set(name, file)
      return new Page(app, await app.inject({ method: 'POST', url, payload }))
    }
    return {
      url,
      open,
      outcome,
      upload,
      json: (payload) => outcome(() => app.inject({ method: 'POST', url, payload })),
      post: (values) => outcome(() => post(app, values, { url })),
      submit: (changes) => outcome(async () => (await open()).submit(changes)),
      refused: (values) => Page.post(app, values, { url }),
    }
  }
  return app
}
