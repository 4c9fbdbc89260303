import { parse } from 'node-html-parser'
import { post } from './app.js'

/** A response's page, with a form that can be filled in and submitted much as a browser would, but far faster. */
export class Page {
  #dom

  constructor(app, response) {
    this.app = app
    this.status = response.statusCode
    this.headers = response.headers
    this.html = response.body
  }

  /** Parsed on first use, since many tests only measure or search a large page. */
  get dom() {
    this.#dom ??= parse(this.html, { blockTextElements: { script: true, style: true, textarea: true } })
    return this.#dom
  }

  static async open(app, url = '/', headers = {}) {
    return new Page(app, await app.inject({ url, headers }))
  }

  static async post(app, values, options) {
    return new Page(app, await post(app, values, options))
  }

  find(selector) {
    return this.dom.querySelector(selector)
  }

  all(selector) {
    return this.dom.querySelectorAll(selector)
  }

  controls(name) {
    return this.all('input, select, textarea').filter((control) => control.getAttribute('name') === name)
  }

  control(name) {
    return this.controls(name)[0]
  }

  /** What the named controls would post. */
  values(name) {
    return this.controls(name).flatMap(postedBy)
  }

  value(name) {
    return this.values(name)[0]
  }

  /** The text of the errors that a control's `aria-describedby` points at. */
  error(name) {
    const ids = this.control(name)?.getAttribute('aria-describedby')?.split(' ') ?? []
    const id = ids.find((candidate) => candidate.endsWith('--error'))
    return id && this.dom.getElementById(id).text.trim()
  }

  get summary() {
    return this.all('[id$="--summary"] li').map((item) => item.text.trim())
  }

  /**
   * What a form posts, with `changes` by control name: a text, a list of texts, or null to post nothing.
   * `action` is the value of the row button to press, such as "add:lines".
   */
  pairs(changes = {}, { action, form = this.find('form') } = {}) {
    const controls = form.querySelectorAll('input, select, textarea')
    const names = new Set(controls.map((control) => control.getAttribute('name')))
    for (const name of Object.keys(changes)) if (!names.has(name)) throw new Error(`The form has no control "${name}"`)
    const pairs = controls
      .filter((control) => control.hasAttribute('name') && !Object.hasOwn(changes, control.getAttribute('name')))
      .flatMap((control) => postedBy(control).map((value) => [control.getAttribute('name'), value]))
    for (const [name, value] of Object.entries(changes)) for (const one of [value ?? []].flat()) pairs.push([name, one])
    if (action !== undefined) {
      if (!this.actions.includes(action)) throw new Error(`The form has no button "${action}"`)
      pairs.push(['~action', action])
    }
    return pairs.map(([name, value]) => [name, String(value).replace(/\r\n?|\n/g, '\r\n')])
  }

  /** Sends those pairs where the form says. */
  async submit(changes = {}, { action, form = this.find('form'), headers } = {}) {
    const posted = this.pairs(changes, { action, form })
    const url = form.getAttribute('action') ?? '/'
    if (form.getAttribute('method') === 'get')
      return Page.open(this.app, `${url}?${new URLSearchParams(posted)}`, headers)
    return Page.post(this.app, posted, { url, headers })
  }

  press(action, changes = {}) {
    return this.submit(changes, { action })
  }

  get actions() {
    return this.all('button[name="~action"]').map((button) => button.getAttribute('value'))
  }
}

function postedBy(control) {
  if (control.hasAttribute('disabled')) return []
  if (control.tagName === 'TEXTAREA') return [control.text.replace(/^\r?\n/, '')]
  if (control.tagName === 'SELECT') {
    const options = control.querySelectorAll('option')
    const selected = options.filter((option) => option.hasAttribute('selected'))
    const posted = selected.length > 0 || control.hasAttribute('multiple') ? selected : options.slice(0, 1)
    return posted.map((option) => option.getAttribute('value'))
  }
  const type = control.getAttribute('type')
  if (type === 'checkbox' || type === 'radio')
    return control.hasAttribute('checked') ? [control.getAttribute('value') ?? 'on'] : []
  return type === 'file' || type === 'submit'
    ? []
    : [(control.getAttribute('value') ?? '').replace(type === 'hidden' ? /^$/ : /[\r\n]/g, '')]
}
