import type { FastifyRequest } from 'fastify'
import type { FormInput } from '../../schemas/form/form.js'
import { checkJsonLimits, type Limits } from '../../schemas/post/limits.js'
import type { Post } from '../../schemas/post/post.js'
import { CSRF_FIELD, INTENT_FIELD, NOTES, type PressedButton } from '../../schemas/post/protocol.js'
import { copyValue, isRecord } from '../../schemas/support/values.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestUploads } from '../uploads/request-uploads.js'

/** What a client sent to a form's route: a browser's form (`FormPayload`), or any other body (`JsonPayload`). */
export abstract class Payload {
  readonly request: FastifyRequest
  readonly route: FormRoute
  readonly limits: Limits
  uploads: RequestUploads | undefined = undefined
  protected csrfToken: unknown = undefined

  constructor(request: FastifyRequest, route: FormRoute, limits: Limits) {
    this.request = request
    this.route = route
    this.limits = limits
  }

  /** The request's body, or its query. */
  abstract data: unknown

  /** The posted names as a tree. Undefined for JSON, and for a query that says nothing to the form. */
  abstract readonly post: Post | undefined

  /** A simple post has no notes, so its tree need not be made to look for one. */
  protected get postUnlessSimple(): Post | undefined {
    return this.post
  }

  /** The button that asked for another round instead of submitting. */
  get action(): PressedButton | undefined {
    return this.postUnlessSimple?.action
  }

  /** Tells the posted form from others that have the same action. */
  get formKey(): string | undefined {
    return this.postUnlessSimple?.root.note(NOTES.formKey)
  }

  /** What the client gave as the name of its intent. Undefined if it gave none. */
  get intentNames(): readonly unknown[] | undefined {
    return this.postUnlessSimple?.root.notes?.get(NOTES.intent)
  }

  /** What a form is bound to, given what its route has loaded. */
  abstract inputWith(loaded: FormInput): FormInput

  /** A CSRF check in `preHandler` can still read the token, while validation and copies pass it by. */
  hideCsrfToken(data: unknown): void {
    const value = this.csrfToken
    if (value === undefined || !isRecord(data)) return
    Reflect.defineProperty(data, CSRF_FIELD, { value, enumerable: false, configurable: true, writable: true })
  }

  dropCsrfToken(): void {
    const { data } = this
    if (this.csrfToken !== undefined && isRecord(data)) Reflect.deleteProperty(data, CSRF_FIELD)
  }
}

export class JsonPayload extends Payload {
  readonly post = undefined
  /** The body as it was parsed, before any schema library's validator put its own output in its place. */
  parsed: unknown = undefined
  private intent: unknown = undefined

  override get intentNames(): readonly unknown[] | undefined {
    return this.intent === undefined ? undefined : [this.intent]
  }

  get data(): unknown {
    return this.request.body
  }

  set data(value: unknown) {
    this.request.body = value
  }

  /** Call it before Fastify validates the body. */
  keepParsed(): void {
    this.parsed = this.data
    this.csrfToken = isRecord(this.parsed) ? this.parsed[CSRF_FIELD] : undefined
    this.hideCsrfToken(this.parsed)
    if (!this.route.intents || !isRecord(this.parsed)) return
    this.intent = this.parsed[INTENT_FIELD]
    delete this.parsed[INTENT_FIELD]
  }

  /** The body stands where a record would, so that each union is on the body's own branch. */
  inputWith(loaded: FormInput, body: unknown = this.data): FormInput {
    checkJsonLimits(body, this.limits)
    return { ...loaded, purpose: 'json', initial: copyValue(body), changedFrom: loaded.initial ?? {} }
  }
}

/** Stands in for a post that is not to be shown. */
export class NoPayload extends Payload {
  readonly post = undefined
  data: unknown = undefined

  inputWith(loaded: FormInput): FormInput {
    return { purpose: 'display', recordSource: 'page', ...loaded }
  }
}
