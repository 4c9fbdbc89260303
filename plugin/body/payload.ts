import type { FastifyRequest } from 'fastify'
import type { BoundForm, FormInput } from '../../schemas/form/form.js'
import type { Limits } from '../../schemas/post/limits.js'
import type { Post } from '../../schemas/post/post.js'
import type { PressedButton } from '../../schemas/post/protocol.js'
import { CSRF_FIELD, NOTES } from '../../schemas/post/protocol.js'
import { isRecord } from '../../schemas/support/values.js'
import type { Definition } from '../routes/definition.js'
import type { FormRoute } from '../routes/form-route.js'
import type { RequestUploads } from '../uploads/request-uploads.js'

/*
 * What a client sent to a form's route: a browser's form or a query (form-payload.ts), or any other body
 * (json-payload.ts). Clients differ only here, in how they are read and answered. The pipeline is the same for all.
 */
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
  /** The posted names as a tree. Undefined for JSON. */
  abstract readonly post: Post | undefined
  /** A refusal is answered with the page, and not with an error. */
  abstract readonly wantsPage: boolean

  /** Takes in what was sent, after the `preValidation` hooks. It throws if that is over a limit. */
  abstract read(): void

  /** Its part of what the form is bound to. */
  abstract inputFor(definition: Definition): FormInput

  /** The data to check: that of the bound form, with what hooks have changed. */
  abstract dataOf(form: BoundForm): unknown

  /** Gives the handler the value that the check has passed. */
  deliver(value: unknown): void {
    this.data = value
  }

  /** Fastify has validated it, and the form has no rule to add. `form` is undefined if it has not been bound yet. */
  isChecked(_definition: Definition, _form: BoundForm | undefined): boolean {
    return false
  }

  /** Whatever has to be awaited between the hooks and binding. */
  prepare?(definition: Definition): Promise<void> | undefined

  /** The button that asked for another round instead of submitting. */
  get action(): PressedButton | undefined {
    return this.post?.action
  }

  /** Tells the posted form from others that have the same action. */
  get formKey(): string | undefined {
    return this.post?.root.note(NOTES.formKey)
  }

  /** What the client gave as the name of its intent. Undefined if it gave none. */
  get intentNames(): readonly unknown[] | undefined {
    return this.post?.root.notes?.get(NOTES.intent)
  }

  /** A CSRF check in `preHandler` can still read the token, while validation and copies pass it by. */
  protected hideCsrfToken(data: unknown): void {
    const value = this.csrfToken
    if (value === undefined || !isRecord(data)) return
    Reflect.defineProperty(data, CSRF_FIELD, { value, enumerable: false, configurable: true, writable: true })
  }

  dropCsrfToken(): void {
    const { data } = this
    if (this.csrfToken !== undefined && isRecord(data)) Reflect.deleteProperty(data, CSRF_FIELD)
  }
}
