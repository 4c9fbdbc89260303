import { Page } from '../support/page.js'

const pages = new WeakMap()

/** The controls that a person can use, by name; and every path that has a control or a button at or below it. */
function survey(page) {
  const controls = new Map()
  for (const control of page.all('input, select, textarea')) {
    const name = control.getAttribute('name')
    const isUsable =
      control.getAttribute('type') !== 'hidden' && !['disabled', 'readonly'].some((one) => control.hasAttribute(one))
    if (name !== undefined && isUsable) controls.set(name, [...(controls.get(name) ?? []), control])
  }
  const buttons = page.dom.getElementsByTagName('button').filter((button) => !button.hasAttribute('disabled'))
  const actions = new Set(
    buttons.flatMap((button) => (button.getAttribute('name') === '~action' ? button.getAttribute('value') : [])),
  )
  const paths = new Set()
  for (const name of [...controls.keys(), ...[...actions].map((action) => action.replace(/^\w+:/, ''))]) {
    const segments = name.split('~')[0].split('.')
    for (let length = 1; length <= segments.length; length++) paths.add(segments.slice(0, length).join('.'))
  }
  const shown = new Map()
  for (const [name, value] of page.find('form') ? page.pairs() : [])
    shown.set(name, [...(shown.get(name) ?? []), value])
  return { controls, actions, paths, shown }
}

export const typeOf = (control) =>
  control.tagName === 'INPUT' ? (control.getAttribute('type') ?? 'text') : control.tagName.toLowerCase()

/** What a select, or a group of boxes or radio buttons, has to choose from. Undefined for a control to type in. */
export function optionsOf(controls) {
  const type = typeOf(controls[0])
  if (!['select', 'checkbox', 'radio'].includes(type)) return undefined
  const options = type === 'select' ? controls[0].querySelectorAll('option:not([disabled])') : controls
  return options.map((option) => ({ value: option.getAttribute('value'), label: option.text }))
}

const EMAIL = /^[\w.!#$%&'*+/=?^`{|}~-]+@[a-z\d](?:[a-z\d-]*[a-z\d])?(?:\.[a-z\d](?:[a-z\d-]*[a-z\d])?)*$/i

/** HTML's constraint validation, for the attributes that the forms use. */
function isRefused(control, [text = '']) {
  const attribute = (name) => control.getAttribute(name)
  const type = typeOf(control)
  if (text === '') return control.hasAttribute('required')
  if (text.length < Number(attribute('minlength')) || text.length > Number(attribute('maxlength'))) return true
  if (attribute('pattern') && !new RegExp(`^(?:${attribute('pattern')})$`, 'v').test(text)) return true
  if (type === 'email') return !EMAIL.test(text)
  if (type === 'url') return !URL.parse(text)
  if (type !== 'number') return text < attribute('min') || text > attribute('max')
  const steps = (Number(text) - Number(attribute('min') ?? 0)) / Number(attribute('step') ?? 1)
  return (
    Number(text) < Number(attribute('min')) ||
    Number(text) > Number(attribute('max')) ||
    Math.abs(steps - Math.round(steps)) > 1e-7
  )
}

/**
 * A page with what has been entered on it, in a browser with JavaScript off. It throws at anything that the page does
 * not offer. No step changes it, so going on from an earlier one is the Back button.
 */
export class Visit {
  /** `trail` has the earlier rounds, for a real browser to repeat. */
  constructor(page, entered = {}, trail = []) {
    Object.assign(this, { page, entered, trail })
    if (!pages.has(page)) pages.set(page, survey(page))
    Object.assign(this, pages.get(page))
  }

  static async open(app, url) {
    return new Visit(await Page.open(app, url))
  }

  values(name) {
    return this.entered[name] ?? this.shown.get(name) ?? []
  }

  /** Whether a control below this path has been changed on this page. */
  hasEdits(path) {
    const isEdited = (name) => this.entered[name].join() !== (this.shown.get(name) ?? []).join()
    return Object.keys(this.entered).some((name) => name.startsWith(`${path}.`) && isEdited(name))
  }

  set(name, texts) {
    const controls = this.controls.get(name)
    if (!controls || typeOf(controls[0]) === 'file') throw new Error(`The page has no control "${name}" to fill in`)
    const options = optionsOf(controls)
    const isOffered = (text) =>
      options?.some(({ value }) => value === text) ?? (typeOf(controls[0]) === 'textarea' || !/[\r\n]/.test(text))
    if (!texts.every(isOffered)) throw new Error(`"${name}" does not offer ${texts}`)
    const inOrder = options?.map(({ value }) => value).filter((value) => texts.includes(value))
    return new Visit(this.page, { ...this.entered, [name]: inOrder ?? texts }, this.trail)
  }

  /** The first control for which the browser would not submit. */
  get refused() {
    const isChecked = (control) =>
      ['required', 'pattern', 'min', 'max', 'minlength', 'maxlength'].some((one) => control.hasAttribute(one))
    return [...this.controls].find(
      ([name, [control]]) => (name in this.entered || isChecked(control)) && isRefused(control, this.values(name)),
    )?.[0]
  }

  /** Presses the button with this action, or Submit. */
  async press(action) {
    if (action === undefined ? this.refused !== undefined : !this.actions.has(action))
      throw new Error(`The browser would not send ${action ?? this.refused}`)
    const page = await this.page.submit(this.entered, { action })
    return new Visit(page, {}, [...this.trail, { entered: this.entered, action }])
  }
}

/** Repeats a trail in a real browser, with its own validation. Gives the text of the last page. */
export async function replay(tab, url, trail) {
  await tab.goto(url)
  for (const { entered, action } of trail) {
    for (const [name, texts] of Object.entries(entered)) {
      const controls = tab.locator(`[name=${JSON.stringify(name)}]:not([type=hidden])`)
      const type = await controls.first().evaluate((control) => control.type)
      if (type.startsWith('select')) await controls.selectOption(texts.map((value) => ({ value })))
      else if (type !== 'checkbox' && type !== 'radio') await controls.fill(texts[0])
      else {
        for (const box of await controls.all()) {
          const isWanted = texts.includes(await box.getAttribute('value'))
          if (isWanted || type === 'checkbox') await box.setChecked(isWanted)
        }
      }
    }
    const button = action === undefined ? '.sf-submit' : `button[value=${JSON.stringify(action)}]`
    await Promise.all([tab.waitForNavigation(), tab.locator(button).first().click()])
  }
  return tab.locator('body').innerText()
}
