import { check, checkUnbound, type Verdict } from '../../schemas/check/check.js'
import type { Field } from '../../schemas/form/field.js'
import { Form, type FormInput, type FormSettings } from '../../schemas/form/form.js'
import { shareData } from '../../schemas/model/direct-reader.js'
import type { Post } from '../../schemas/post/post.js'
import { CSRF_FIELD } from '../../schemas/post/protocol.js'
import { copyValue, type Data, isRecord } from '../../schemas/support/values.js'
import type { PageForm } from '../../views/index.js'
import { Received } from '../body/form-payload.js'
import { carryOverEdits, isUnedited } from '../body/hook-edits.js'
import type { EarlyReadings } from '../phases/bind.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestUploads } from '../uploads/request-uploads.js'
import type { Exchange, Terms } from './context.js'
import { currentAction } from './find-form.js'
import { type Loaded, NOTHING_LOADED } from './route-calls.js'

/** A request to a form's route, from its first byte to the handler. */
export class Submission {
  readonly exchange: Exchange
  readonly route: FormRoute
  /** It came from a form, not from a JSON client. */
  readonly isForm: boolean
  chunks: Buffer[] | undefined = undefined
  uploads: RequestUploads | undefined = undefined
  /** The route's hooks have let the request through. */
  isChecked = false
  /** The page is being shown instead of the handler's answer. */
  isShown = false
  /** A JSON body as it was parsed, before any library's validator put its own output in its place. */
  json: unknown = undefined
  private csrfToken: unknown = undefined
  private received: Received | undefined = undefined
  /** The data and the root of the `DirectReader` that read the post, which then has no key and no action. */
  private direct: { data: Data; root: Field } | undefined = undefined
  private bound: PageForm | (() => PageForm) | undefined = undefined
  /** When the post may have to be decoded again: a copy of the data that hooks first saw, and how it was read. */
  private provisional: { data: unknown; setting: FormSettings } | undefined = undefined

  constructor(exchange: Exchange, route: FormRoute, isForm: boolean) {
    this.exchange = exchange
    this.route = route
    this.isForm = isForm
  }

  /** Undefined for JSON, and for a GET form whose query is empty. */
  get post(): Post | undefined {
    return this.received?.post
  }

  get key(): string | undefined {
    return this.direct ? undefined : this.post?.root.note('form')
  }

  get action(): Post['action'] {
    return this.direct ? undefined : this.post?.action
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
  decode(readings: EarlyReadings): void {
    const received = new Received(this)
    this.received = received
    this.chunks = undefined
    const { setting, reader } = readings.for(this.exchange.request)
    const data = received.isPlain ? reader?.read(received.values) : undefined
    if (reader && data) {
      this.direct = { data, root: reader.root }
      this.data = data
      received.copyValues()
    } else if (readings.areProvisional) {
      this.data = new Form(this.route.model, setting, this.inputWith(NOTHING_LOADED)).root.data
    } else {
      this.data = this.bind(NOTHING_LOADED).root.data
    }
    if (readings.areProvisional) this.provisional = { data: copyValue(this.data), setting }
    this.csrfToken = received.values[CSRF_FIELD]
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

  /** Finishes decoding, now that the hooks have run. What they changed in the data stays changed. */
  settle(loaded: Loaded): void {
    const { direct, provisional, data } = this
    if (provisional) {
      // The options' functions are called now even if binding waits, since the handler may change what they read.
      const terms = this.terms()
      const stands = direct?.data === data && readsTheSame(provisional.setting, terms.setting, loaded)
      if (stands && isUnedited(provisional.data, data)) this.bindLazily(() => this.formHolding(data, terms))
      else this.data = carryOverEdits(provisional.data, data, this.bind(loaded, terms).root.data)
    } else if (direct) {
      this.bindLazily(() => this.formHolding(direct.data, this.terms()))
    }
    this.hideCsrfToken()
    this.isChecked = true
  }

  /** Validates the data, and puts each error on its field. */
  check(): Verdict | Promise<Verdict> {
    const { direct, data } = this
    const isBound = typeof this.bound !== 'function'
    return direct && !isBound ? checkUnbound(direct.root, data, () => this.form) : check(this.form, data)
  }

  bind(loaded: Loaded, terms = this.terms()): PageForm {
    return this.adopt(this.exchange.bindForm(this.route, this.inputWith(loaded), terms))
  }

  private formHolding(data: unknown, terms: Terms): PageForm {
    const form = this.exchange.bindForm(this.route, this.inputWith(NOTHING_LOADED), terms)
    shareData(form.root, data)
    return form
  }

  private terms(): Terms {
    const { exchange, route } = this
    return exchange.termsOf(route, currentAction(exchange, route), this.key)
  }

  private inputWith({ initial, choices }: Loaded): FormInput {
    return { initial, choices, post: this.post, pageCarriesRecord: !this.route.options.initial }
  }

  private adopt(form: PageForm): PageForm {
    form.submitted = this.post !== undefined || !this.isForm
    this.bound = form
    this.exchange.forms.push({ route: this.route, form })
    return form
  }
}

function readsTheSame(early: FormSettings, late: FormSettings, { initial, choices }: Loaded): boolean {
  if (initial !== undefined || choices !== undefined) return false
  return early.translator.locale === late.translator.locale && early.timeZone === late.timeZone
}
