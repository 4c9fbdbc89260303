import { parse } from 'node-html-parser'
import { entriesOf, requestOf } from '../../dist/plugin/testing/posting.js'
import { loadControls } from '../../dist/views/index.js'
import { post } from './app.js'

/**
 * A response's page, which posts as `openForm` does and by the same code. It adds queries of the DOM, and takes its
 * changes by control name and unchecked, so that a test can send what no user could.
 */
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
    return textsOf(loadControls(this.controls(name).join(''))).map(([, text]) => text)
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
    const controls = loadControls(String(form)).filter(({ isButton }) => !isButton)
    const names = new Set(controls.map(({ name }) => name))
    for (const name of Object.keys(changes)) if (!names.has(name)) throw new Error(`The form has no control "${name}"`)
    const pairs = textsOf(controls.filter(({ name }) => !Object.hasOwn(changes, name)))
    for (const [name, value] of Object.entries(changes)) for (const one of [value ?? []].flat()) pairs.push([name, one])
    if (action !== undefined) {
      if (!this.actions.includes(action)) throw new Error(`The form has no button "${action}"`)
      pairs.push(['~action', action])
    }
    return pairs.map(([name, value]) => [name, String(value).replace(/\r\n?|\n/g, '\r\n')])
  }

  /** Sends those pairs where the form says. */
  async submit(changes = {}, { action, form = this.find('form'), headers } = {}) {
    const { action: url = '/', method, enctype } = form.attributes
    const target = { url, method: method ?? 'post', enctype }
    const request = await requestOf(target, this.pairs(changes, { action, form }))
    return new Page(this.app, await this.app.inject({ ...request, headers: { ...request.headers, ...headers } }))
  }

  press(action, changes = {}) {
    return this.submit(changes, { action })
  }

  get actions() {
    return this.all('button[name="~action"]').map((button) => button.getAttribute('value'))
  }
}

const textsOf = (controls) => entriesOf(controls).filter(([, value]) => typeof value === 'string')
