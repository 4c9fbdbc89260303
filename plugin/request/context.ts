import type { FastifyReply, FastifyRequest } from 'fastify'
import type { FormSettings } from '../../schemas/form/form.js'
import type { Translator } from '../../schemas/messages/translator.js'
import { Budget } from '../../schemas/post/budget.js'
import { ROUND_HEADER } from '../../schemas/post/rounds.js'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import { isTimeZone } from '../../schemas/text/zones.js'
import type { Engine, PageForm, ScriptHost } from '../../views/index.js'
import type { Payload } from '../body/payload.js'
import { type PluginOptions, valueFor } from '../options/plugin-options.js'
import type { Constraints } from '../routes/constraints.js'
import type { FormRoute } from '../routes/form-route.js'
import type { Registry } from '../routes/registry.js'
import { localUrl, pathOf, underBasePath } from '../routes/urls.js'
import type { Ledger } from '../stores/ledger.js'
import type { KeptFiles } from '../uploads/kept-files.js'
import { randomId } from '../uploads/stored-file.js'
import { RenderContext } from './render-context.js'
import { RouteCalls } from './route-calls.js'
import type { Submission } from './submission.js'

/** What one registration of the plugin shares among its requests. */
export interface Registration {
  readonly options: PluginOptions
  readonly engine: Engine
  readonly registry: Registry
  readonly uploads: KeptFiles
  readonly ledger: Ledger
  /** Where the plugin serves the browser script, if it does. */
  readonly scriptUrl: string | undefined
  /** The warnings that are given only once, and have been. */
  readonly logged: Set<string>
}

export const CONTEXT = Symbol('fastify-schema-forms context')

type RequestWithContext = FastifyRequest & { [CONTEXT]: RequestContext | null }

/** Made on first need, so that a request which draws nothing pays for nothing. */
export function contextOf(registration: Registration, reply: FastifyReply): RequestContext {
  const holder = reply.request as RequestWithContext
  holder[CONTEXT] ??= new RequestContext(registration, reply)
  return holder[CONTEXT]
}

export function existingContext(request: FastifyRequest): RequestContext | null {
  return (request as RequestWithContext)[CONTEXT]
}

const UNCONSTRAINED: Constraints = {}

/** All that the plugin knows of one request and its response. */
export class RequestContext extends RenderContext {
  readonly registration: Registration
  readonly request: FastifyRequest
  readonly reply: FastifyReply
  readonly script: ScriptHost | undefined
  /** Those of the route being served. */
  constraints = UNCONSTRAINED
  /** On a form's route: what the client sent. */
  payload: Payload | undefined = undefined
  /** The same once the route's hooks have let it through, with its form. */
  submission: Submission | undefined = undefined
  /** The forms that the response may draw, each with its route. */
  forms: Map<PageForm, FormRoute> | undefined = undefined
  /** The forms that `reply.form()` has given, by route, address and key. */
  asked: Map<string, Promise<PageForm>> | undefined = undefined
  unkeyedForms = 0
  /** The form whose page answers in place of the handler. */
  shown: PageForm | undefined = undefined
  /** What the reply sent, before any `onSend` hook changed it. */
  sent: unknown = undefined
  /** With `once`: the token for this response's forms, and what is told the body of the response as it leaves. */
  onceToken: string | undefined = undefined
  onAnswer: ((body: unknown) => void) | undefined = undefined
  private routeCalls: RouteCalls | undefined = undefined
  private ownBudget: Budget | undefined = undefined
  private token: { value: string | undefined } | undefined = undefined

  constructor(registration: Registration, reply: FastifyReply) {
    super(registration.options, reply.request.log, reply.request)
    this.registration = registration
    this.request = reply.request
    this.reply = reply
    this.script = registration.options.script
      ? { isRound: ROUND_HEADER in this.request.headers, isInPlaceOfHandler: (form) => form === this.shown }
      : undefined
  }

  get isTurbo(): boolean {
    const { headers } = this.request
    return 'x-turbo-request-id' in headers || headers.accept?.includes('text/vnd.turbo-stream.html') === true
  }

  get calls(): RouteCalls {
    this.routeCalls ??= new RouteCalls(this.request)
    return this.routeCalls
  }

  get budget(): Budget {
    this.ownBudget ??= new Budget(this.options.limits)
    return this.ownBudget
  }

  /** One for the whole response: on a first visit, a second would set a new secret and spoil the first. */
  override csrfToken(): string | undefined {
    const { csrfToken } = this.options
    this.token ??= { value: csrfToken ? csrfToken(this.request, this.reply) : generateCsrf(this.reply) }
    return this.token.value
  }

  /** A shared cache would give many users one token, and the second to send the same answers the first one's result. */
  issueOnceToken(): string {
    const others = String(this.reply.getHeader('cache-control') ?? '')
      .split(/\s*,\s*/)
      .filter((directive) => !/^(?:|public|private|s-maxage=.*)$/i.test(directive))
    this.reply.header('cache-control', ['private', ...others].join(', '))
    this.onceToken ??= randomId()
    return this.onceToken
  }

  /**
   * An action that means the same as the page's own address, but is spelt differently: `/orders?`. A browser drops a
   * page from its cache when a form posts to its address, and Back would fill the old answers into one with a new token.
   */
  apartFromPage(action: string): string {
    if (this.request.method !== 'GET' || action !== this.publicUrl(localUrl(this.request.originalUrl))) return action
    return action.endsWith('?') ? action.slice(0, -1) : action + (action.includes('?') ? '&' : '?')
  }

  /** An address of this app as the browser knows it. */
  publicUrl(url: string): string {
    return underBasePath(valueFor(this.options.basePath, this.request), url)
  }

  /** A GET form replaces the query of its action; a POST form keeps it, for the likes of `?next=`. */
  currentAction(route: FormRoute): string {
    const url = localUrl(this.request.originalUrl)
    return this.publicUrl(route.method === 'GET' ? pathOf(url) : url)
  }

  settingsFor({ options: { messages } }: FormRoute): FormSettings {
    const translator = messages ? this.translatorWith(messages) : this.translator
    return this.formSettings(translator, valueFor(this.options.timeZone, this.request))
  }

  formSettings(translator: Translator, zone: unknown): FormSettings {
    return {
      translator,
      // A zone may come from a cookie. The page states the one in use, so falling back misleads nobody.
      timeZone: isTimeZone(zone) ? zone : 'UTC',
      limits: this.options.limits,
      parsers: this.options.allParsers,
      warn: (details, message) => this.warn(details, message),
    }
  }

  /** Has the response check that the page left none of the form's fields out. */
  expect(form: PageForm, route: FormRoute): void {
    this.forms ??= new Map()
    this.forms.set(form, route)
  }
}

function generateCsrf(reply: FastifyReply & { generateCsrf?(): string }): string | undefined {
  try {
    return reply.generateCsrf?.()
  } catch (cause) {
    const remedy = 'Register the cookie or session plugin that it stores its secret in, or give the "csrfToken" option.'
    throw new FormsError('FST_FORMS_OPTION', `@fastify/csrf-protection made no token: ${messageOf(cause)}. ${remedy}`, {
      cause,
    })
  }
}
