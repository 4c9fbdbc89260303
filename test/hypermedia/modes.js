import { loadAfter } from '../support/browser.js'
import { makeOrderApp, settled, swapAfter } from './support.js'

export const OFF = 'JavaScript off'
export const MODES = [OFF, 'htmx 2', 'htmx 4']

/**
 * Opens a form in one of the `MODES`. `app.posts` counts what the browser sent. `round(act)` does something that the
 * form answers, and `save(act)` something that the handler does.
 */
export async function openForm(t, open, mode, { content, template, ...options }) {
  const isOff = mode === OFF
  const slot = content ? `, () => { %>${content}<% }` : ''
  const page = template ?? `<%~ renderForm(it.form, { htmx: ${!isOff} }${slot}) %>`
  const app = await makeOrderApp(t, isOff ? 'htmx 2' : mode, { page, ...options })
  app.posts = 0
  app.server.on('request', ({ method }) => method === 'POST' && app.posts++)
  const tab = await open(t, app, '/', { javaScriptEnabled: !isOff })
  const round = (act) => (isOff ? loadAfter(tab, act) : swapAfter(tab, act))
  const save = (act) => loadAfter(tab, act)
  const reload = async () => {
    await tab.reload()
    if (!isOff) await settled(tab)
  }
  return { app, tab, round, save, reload }
}

export const click = (tab, name) => () => tab.getByRole('button', { name, exact: true }).click()
