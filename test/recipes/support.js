import { ManualPage } from '../support/manual.js'
import { Page } from '../support/page.js'
import { visitorOf } from '../support/visitor.js'

export const SECRET = 'a secret of at least thirty-two characters'

/** Starts the recipes' server, with these recipes, each given by its name or as { path: text }. */
export async function serve(t, ...recipes) {
  const filesOf = (recipe) => (typeof recipe === 'string' ? new ManualPage(`docs/recipes/${recipe}.md`).files : recipe)
  const files = Object.assign({}, ...recipes.map(filesOf))
  const project = new ManualPage('docs/recipes.md').project(t, files)
  const { app } = await project.run('server.mjs', { env: { SESSION_SECRET: SECRET } })
  return { app, load: (file) => project.import(file) }
}

/** Opens a page as someone who has no cookies yet. */
export const arrive = (app, url) => Page.open(visitorOf(app), url)

export const follow = (page) => Page.open(page.app, page.headers.location)

/** Submits a form through the button of an intent. */
export function pressIntent(page, intent, changes, form = page.find('form[method=post]')) {
  if (!form.querySelector(`button[value=${intent}]`)) throw new Error(`The form has no button "${intent}"`)
  return Page.post(page.app, [...page.pairs(changes, { form }), ['~intent', intent]], {
    url: form.getAttribute('action'),
  })
}
