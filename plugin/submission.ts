import type { FastifyRequest } from 'fastify'
import { Form } from '../schemas/form.js'
import { usableLocale } from '../schemas/messages/wording.js'
import { CHARSET_FIELD, CSRF_FIELD } from '../schemas/names.js'
import { kindsAt } from '../schemas/paths.js'
import { Post } from '../schemas/post.js'
import { copyValue, isFunction, isRecord } from '../schemas/values.js'
import type { PageForm } from '../views/page-form.js'
import { currentAction } from './ask.js'
import type { Exchange } from './exchange.js'
import type { FormRoute } from './form-route.js'
import { carryOverEdits } from './hook-edits.js'
import { stockWording, valueFor } from './host.js'
import { rereadBody, rereadQuery } from './posted-values.js'
import { type Loaded, NOTHING_LOADED } from './route-data.js'
import type { RequestUploads } from './uploads/request-uploads.js'

/** A request to a form's route, from its first byte to the handler. */
export class Submission {
  readonly exchange: Exchange
  readonly route: FormRoute
  /** It came from a form, not from a JSON client. */
  readonly isForm: boolean
  chunks: Buffer[] | undefined = undefined
  uploads: RequestUploads | undefined = undefined
  /** Undefined for JSON, and for a GET form whose query is empty. */
  post: Post | undefined = undefined
  /** The route's hooks have let the request through. */
  isChecked = false
  /** The page is being shown instead of the handler's answer. */
  isShown = false
  /** A JSON body as it was parsed, before any library's validator put its own output in its place. */
  json: unknown = undefined
  private csrfToken: unknown = undefined
  private bound: PageForm | (() => PageForm) | undefined = undefined
  /** The data as hooks first saw it, when it will be decoded again. */
  private firstData: unknown = undefined

  constructor(exchange: Exchange, route: FormRoute, isForm: boolean) {
    this.exchange = exchange
    this.route = route
    this.isForm = isForm
  }

  get key(): string | undefined {
    return this.post?.root.note('form')
  }

  /** The request's body or query. */
  get data(): unknown {
    return this.route.part === 'body' ? this.exchange.request.body : this.exchange.request.query
  }

  set data(value: unknown) {
    if (this.route.part === 'body') this.exchange.request.body = value
    else this.exchange.request.query = value
  }

  get form(): PageForm {
    if (typeof this.bound === 'function') this.adopt(this.bound())
    return this.bound as PageForm
  }

  /** For a form that most handlers never look at. */
  bindLazily(make: () => PageForm): void {
    this.bound = make
  }

  /** Replaces the posted names with typed data, for `preHandler` hooks to see. */
  decode(): void {
    const { exchange, route } = this
    const { request } = exchange
    const { limits } = exchange.runtime.settings
    const reread =
      route.method === 'GET' ? rereadQuery(request, limits) : this.chunks && rereadBody(request, this.chunks, limits)
    const values = reread?.values ?? (isRecord(this.data) ? this.data : {})
    const post = new Post(values, limits)
    post.root.children?.delete(CSRF_FIELD)
    post.root.children?.delete(CHARSET_FIELD)
    if (reread) post.markGarbled(reread.garbled)
    this.uploads?.addTo(post)
    this.post = route.method === 'GET' && !this.addresses(post) ? undefined : post
    this.chunks = undefined
    if (this.mustWaitForHooks()) {
      this.data = this.decodeEarly().root.data
      this.firstData = copyValue(this.data)
    } else {
      this.data = this.bind(NOTHING_LOADED).root.data
    }
    this.csrfToken = values[CSRF_FIELD]
    this.hideCsrfToken()
  }

  keepJson(): void {
    this.json = this.data
    this.csrfToken = isRecord(this.json) ? this.json[CSRF_FIELD] : undefined
    this.hideCsrfToken()
  }

  /** A CSRF check in `preHandler` can still read the token, while validation and copies pass it by. */
  hideCsrfToken(data: unknown = this.data): void {
    const value = this.csrfToken
    if (value === undefined || !isRecord(data)) return
    Object.defineProperty(data, CSRF_FIELD, { value, enumerable: false, configurable: true, writable: true })
  }

  dropCsrfToken(): void {
    const { data } = this
    if (this.csrfToken !== undefined && isRecord(data)) Reflect.deleteProperty(data, CSRF_FIELD)
  }

  /** Whether a query says anything to the form, beside the likes of `utm_source`. */
  private addresses({ root }: Post): boolean {
    const { kind } = this.route.model.root
    const names = [...(root.children?.keys() ?? [])]
    const takesAnyName = names.length > 0 && kindsAt(kind, '*').length > 0
    return root.notes !== undefined || takesAnyName || names.some((name) => kindsAt(kind, name).length > 0)
  }

  /** Whether decoding depends on functions of the request, which may rely on what a `preHandler` adds to it. */
  private mustWaitForHooks(): boolean {
    const { initial, choices, widgets } = this.route.options
    const { locale, timeZone, messages } = this.exchange.runtime.settings
    return choices !== undefined || [initial, widgets, locale, timeZone, messages].some(isFunction)
  }

  private decodeEarly(): Form {
    const { exchange } = this
    const { locale, timeZone } = exchange.runtime.settings
    const wording = stockWording(usableLocale(String(tryEarly(locale, exchange.request) ?? 'en')))
    const setting = { ...exchange.settingWith(wording, tryEarly(timeZone, exchange.request)), warn: (): void => {} }
    return new Form(this.route.model, setting, { post: this.post, recordTravels: !this.route.options.initial })
  }

  /** Finishes decoding, now that the hooks have run. What they changed in the data stays changed. */
  settle(loaded: Loaded): void {
    if (!this.bound) {
      const edited = this.data
      this.data = carryOverEdits(this.firstData, edited, this.bind(loaded).root.data)
    }
    this.hideCsrfToken()
    this.isChecked = true
  }

  bind({ initial, choices }: Loaded): PageForm {
    const { exchange, route, post } = this
    const input = { initial, choices, post, recordTravels: !route.options.initial }
    return this.adopt(exchange.createForm(route, input, currentAction(exchange, route), this.key))
  }

  private adopt(form: PageForm): PageForm {
    form.submitted = this.post !== undefined || !this.isForm
    this.bound = form
    this.exchange.forms.push({ route: this.route, form })
    return form
  }
}

function tryEarly(
  option: string | ((request: FastifyRequest) => string | undefined) | undefined,
  request: FastifyRequest,
): string | undefined {
  try {
    return valueFor(option, request)
  } catch {
    // It will be called again after the hooks, and may throw then.
    return undefined
  }
}
