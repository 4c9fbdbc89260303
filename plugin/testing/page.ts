import type { OutgoingHttpHeaders } from 'node:http'
import { suggest } from '../../schemas/support/nearest.js'
import { type LoadedControl, loadForms } from '../../views/index.js'
import { Filling, mistake } from './filling.js'
import { Form } from './form.js'
import type { BrowserRequest } from './posting.js'
import type { Changes, Headers, PressOptions, SubmitOptions, TestPage } from './types.js'
import type { Visit, Visitor } from './visitor.js'

const MOST_REDIRECTS = 20

/** Its members are private, so a failed assertion prints a page and not the whole app. */
export class Page implements TestPage {
  readonly status: number
  readonly location: string | undefined
  readonly headers: OutgoingHttpHeaders
  readonly html: string
  readonly #visitor: Visitor
  readonly #visit: Visit
  /** Those that the test may mean, the likeliest first. */
  readonly #forms: readonly Form[]

  /** `only` narrows the page to some of its forms. */
  constructor(visitor: Visitor, visit: Visit, only?: readonly Form[]) {
    const { response, drawn } = visit
    this.status = response.statusCode
    this.location = response.headers.location
    this.headers = response.headers
    this.html = response.body
    this.#visitor = visitor
    this.#visit = visit
    this.#forms = only ?? loadForms(this.html).map((element) => new Form(element, drawn))
    this.#forms = this.#forms.toSorted((a, b) => b.rank - a.rank)
  }

  // An answer that draws no `<form>`, as for htmx, still has the errors of the form that it shows.
  get errors(): Record<string, string[]> {
    return (this.#forms[0] ?? Form.withoutElement(this.#visit.drawn)).errors
  }

  get warnings(): Record<string, string[]> {
    return (this.#forms[0] ?? Form.withoutElement(this.#visit.drawn)).warnings
  }

  get values(): Record<string, unknown> {
    return this.#forms.length === 0 ? {} : this.#likeliest(this.#forms).values
  }

  async submit(changes: Changes = {}, { intent, headers }: SubmitOptions = {}): Promise<TestPage> {
    return this.#click((form) => (intent === undefined ? form.mainButton() : form.buttonOf(intent)), changes, headers)
  }

  async press(name: string, changes: Changes = {}, { headers }: PressOptions = {}): Promise<TestPage> {
    return this.#click((form) => form.buttonNamed(name), changes, headers)
  }

  form(name: string): TestPage {
    const forms = this.#forms.filter(({ names }) => names.includes(name))
    if (forms.length > 0) return new Page(this.#visitor, this.#visit, forms)
    const known = this.#forms.flatMap(({ names }) => names)
    throw mistake(`The page has no form "${name}".${suggest(name, known)}`)
  }

  open(url: string): Promise<TestPage> {
    return this.#go({ method: 'GET', url })
  }

  async follow(): Promise<TestPage> {
    if (this.location === undefined) throw mistake(`The page is no redirect. ${this.#describe()}`)
    let page: TestPage = this
    for (let count = 0; page.location !== undefined; count++) {
      if (count === MOST_REDIRECTS) throw mistake(`The redirects from ${this.#visit.url.pathname} do not end.`)
      page = await page.open(page.location)
    }
    return page
  }

  /** Uses the form that has the button and every field. If none has, the likeliest one says what it lacks. */
  async #click(find: (form: Form) => LoadedControl | undefined, changes: Changes, headers?: Headers): Promise<Page> {
    if (this.#forms.length === 0) throw mistake(`The page has no form. ${this.#describe()}`)
    const faults: unknown[] = []
    const ready = new Map<Form, () => Promise<BrowserRequest>>()
    for (const form of this.#forms) {
      try {
        const button = find(form)
        const { edits } = new Filling(form.controls, form.source, changes)
        ready.set(form, () => form.requestFor(this.#visit.url, edits, button))
      } catch (error) {
        faults.push(error)
      }
    }
    const request = ready.size > 0 && ready.get(this.#likeliest([...ready.keys()]))
    if (!request) throw faults[0]
    return this.#go(await request(), headers)
  }

  #likeliest(forms: readonly Form[]): Form {
    const equals = forms.filter(({ rank }) => rank === forms[0]?.rank)
    if (equals.length === 1) return equals[0] as Form
    const names = equals.map(({ names }) => `"${names.find((name) => isUnique(name, equals)) ?? names[0] ?? ''}"`)
    throw mistake(`The page has several such forms. Pick one with page.form(name): ${names.join(', ')}.`)
  }

  async #go(request: BrowserRequest, headers?: Headers): Promise<Page> {
    return new Page(this.#visitor, await this.#visitor.send(request, this.#visit.url, headers))
  }

  #describe(): string {
    const rest = this.location === undefined ? `: ${this.html.slice(0, 500)}` : `, and leads to ${this.location}.`
    return `${this.#visit.url.pathname} answered with status ${this.status}${rest}`
  }
}

function isUnique(name: string, forms: readonly Form[]): boolean {
  return forms.filter(({ names }) => names.includes(name)).length === 1
}
