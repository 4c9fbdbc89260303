import { makeApp, makeFormApp } from '../support/app.js'
import { Page } from '../support/page.js'

/** Runs a test once for development and once for production, which take different paths through the helpers. */
export function inBothModes(root, title, run) {
  for (const production of [false, true]) {
    root.test(`${title} (${production ? 'production' : 'development'})`, (t) => run(t, production))
  }
}

/** Line breaks and indents in a test's templates are only for the reader. */
export function squeeze(html) {
  return html.replace(/\s{2,}|\n/g, '')
}

/** Renders one template, with the library "ui" loaded if there is one. Gives the markup, or the error's body. */
export async function render(t, page, { ui, templates, data, plugin, ...options } = {}) {
  const app = await makeApp(t, {
    ...options,
    templates: { page, ...(ui === undefined ? {} : { ui }), ...templates },
    plugin: { widgets: ui === undefined ? {} : { ui: 'ui' }, ...plugin },
  })
  app.get('/', (_request, reply) => reply.view('page', data))
  const response = await app.inject('/')
  const warnings = app.logs.filter(({ level }) => level === 40)
  return response.statusCode === 200 ? { html: squeeze(response.body), warnings } : { ...response.json(), warnings }
}

/** Opens the page of a form, drawn by `library` if there is one. */
export async function openForm(t, schema, { library, templates, plugin, ...options } = {}) {
  const app = await makeFormApp(t, schema, {
    ...options,
    templates: { ...(library === undefined ? {} : { library }), ...templates },
    plugin: { ...(library === undefined ? {} : { widgets: { form: 'library' } }), ...plugin },
  })
  return Page.open(app)
}

export const EXTEND = "<% extend('@forms/plain') %>"
export const TEXT = { type: 'string' }

export function inForm(content, props = '{}') {
  return `<%~ renderForm(it.form, ${props}, () => { %>${content}<% }) %>`
}

/** The names of the controls that the user sees, in the order of the page. */
export function visibleNames(page) {
  const controls = page.all('input, select, textarea').filter((control) => control.getAttribute('type') !== 'hidden')
  return controls.map((control) => control.getAttribute('name')).filter(Boolean)
}
