import type { FastifyError } from 'fastify'
import { unquoteSecrets } from '../../schemas/check/quotes.js'
import type { BoundForm, FormInput } from '../../schemas/form/form.js'
import { isStandardSchema } from '../../schemas/json-schema/standard-schema.js'
import { checkJsonLimits } from '../../schemas/post/limits.js'
import { JsonNode, Post } from '../../schemas/post/post.js'
import { CSRF_FIELD, INTENT_FIELD } from '../../schemas/post/protocol.js'
import { NO_MEMBERS } from '../../schemas/support/empty.js'
import { copyValue, isPlainRecord, isRecord, sameValue } from '../../schemas/support/values.js'
import type { Tidying } from '../../schemas/validator/tidy.js'
import { DEFAULTS_ONLY, habitsOf, tidy } from '../../schemas/validator/tidy.js'
import { RequestPart, validatedTypeOf } from '../internals/fastify-request.js'
import type { Definition } from '../routes/definition.js'
import { hasGuards } from '../routes/definition.js'
import { validationError } from '../routes/validation-error.js'
import { carryOverEdits } from './hook-edits.js'
import { Payload } from './payload.js'

/**
 * A body that is no form post. Fastify validates it before the hooks, as on any route, unless what it must hold depends
 * on the request. The form then checks it, after the app's validator has coerced it and added its defaults.
 */
export class JsonPayload extends Payload {
  readonly post = undefined
  readonly wantsPage = false
  private intent: unknown = undefined
  /** The body as it was parsed, and on a route with `choices` a copy that no default has got into. */
  private parsed: unknown = undefined
  private sent: unknown = undefined
  /** A copy of what a schema library's validator put in the body's place, before any hook changed that. */
  private output: unknown = undefined
  private tidying: Tidying | undefined = undefined

  override get intentNames(): readonly unknown[] | undefined {
    return this.intent === undefined ? undefined : [this.intent]
  }

  get data(): unknown {
    return this.request.body
  }

  set data(value: unknown) {
    this.request.body = value
  }

  /** The schema by which Fastify validates this body, if it does. */
  private get validatedBy(): unknown {
    return this.route.bodySchemas.get(validatedTypeOf(this.request))
  }

  /** Records and choices are in the terms of a schema library's input, while the body is by now its output. */
  private get body(): unknown {
    return isStandardSchema(this.validatedBy) ? this.parsed : this.data
  }

  read(): void {
    const { data, route, request, validatedBy } = this
    const { definition } = route
    this.parsed = this.output = data
    if (isRecord(data)) {
      this.csrfToken = data[CSRF_FIELD]
      this.hideCsrfToken(data)
      this.intent = route.intents && data[INTENT_FIELD]
      if (route.intents) delete data[INTENT_FIELD]
    }
    if (validatedBy !== undefined && !hasGuards(definition) && !route.options.checks && !this.mayQuoteSecret) return
    checkJsonLimits(data, this.limits)
    if (route.options.choices) this.sent = copyValue(data)
    if (!isStandardSchema(validatedBy)) return
    new RequestPart(request, 'body').onceWritten((output) => {
      this.output = copyValue(output)
      return output
    })
  }

  /** Fastify's own error for this body may quote a secret in it. */
  get mayQuoteSecret(): boolean {
    const { model } = this.route.definition
    return model.hasSecrets && model.document.hasDataRules && this.validatedBy !== undefined
  }

  /** Gives back what a reply is about to send, with no secret in it if it is that error. */
  withoutSecrets(sent: unknown): unknown {
    const { validation, validationContext } = sent instanceof Error ? (sent as FastifyError) : NO_MEMBERS
    if (validationContext === 'body' && Array.isArray(validation))
      unquoteSecrets(sent as Error, validation, this.data, this.route.definition.model.variants)
    return sent
  }

  override prepare({ model }: Definition): Promise<void> | undefined {
    const { route, request, data } = this
    if (model.standardSchema) this.tidying = request.validationError ? undefined : DEFAULTS_ONLY
    const { appCompiler } = route
    if (model.standardSchema || !appCompiler || !route.validatesJsonLate || this.validatedBy !== undefined) return
    // The app's Ajv would keep every schema from data that it compiled, and refuse a second one with the same `$id`.
    if (model.isFromData) {
      this.tidying = habitsOf(appCompiler)
      return undefined
    }
    return tidy(data, route.definition.model.document, appCompiler).then((rest) => {
      this.tidying = rest
    })
  }

  inputFor(): FormInput {
    const { body, limits, tidying } = this
    checkJsonLimits(body, limits)
    return { purpose: 'json', post: new Post(new JsonNode(body, this.sent ?? body), limits), tidying }
  }

  dataOf({ root }: BoundForm): unknown {
    if (!isRecord(this.body)) throw validationError(this.route, [{ path: '', code: 'type', message: 'must be object' }])
    this.hideCsrfToken(root.data)
    return root.data
  }

  override isChecked(definition: Definition, form: BoundForm | undefined): boolean {
    const { validatedBy, route, request, body } = this
    if (validatedBy === undefined) return false
    if (!hasGuards(definition) || !isPlainRecord(body)) return true
    if (!form || form.fieldsWithProblems().length > 0) return false
    // A schema library may change guarded values as it parses, so only a parse that is watched will do.
    if (isStandardSchema(validatedBy) && validatedBy === route.schema && !request.validationError) return false
    // A body with a schema of its own need not fit the form's.
    if (validatedBy !== route.schema) this.data = carryOverEdits(copyValue(body), form.root.data, this.data)
    return validatedBy !== route.schema || sameValue(body, form.root.data)
  }

  /** Only the difference is applied to a schema library's output, so that what hooks have done to it stays. */
  override deliver(value: unknown): void {
    this.data = isStandardSchema(this.validatedBy) ? carryOverEdits(this.output, value, this.data) : value
  }
}
