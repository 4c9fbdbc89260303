import type { FastifyReply, FastifyRequest } from 'fastify'
import type { FormInput, FormSettings } from '../../schemas/form/form.js'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import { isTimeZone } from '../../schemas/text/zones.js'
import { PageForm, type Target } from '../../views/index.js'
import type { FormRoute } from '../routes/form-route.js'
import type { Runtime } from '../runtime.js'
import { OptionsHost, valueFor } from './render-context.js'
import type { RouteData } from './route-calls.js'
import type { Submission } from './submission.js'

export const EXCHANGE = Symbol('fastify-schema-forms exchange')

export interface Carrier {
  [EXCHANGE]: Exchange | null
}

/** All that the options say about one form of a request. */
export interface Terms {
  setting: FormSettings
  target: Target
}

/** Made on first need, so that a request which draws nothing pays for nothing. */
export function exchangeOf(runtime: Runtime, reply: FastifyReply): Exchange {
  const carrier = reply.request as unknown as Carrier
  carrier[EXCHANGE] ??= new Exchange(runtime, reply)
  return carrier[EXCHANGE]
}

export function existingExchange(request: FastifyRequest): Exchange | null {
  return (request as unknown as Carrier)[EXCHANGE]
}

/** A zone may come from a cookie. The page states the one in use, so falling back misleads nobody. */
export function usableZone(wanted: unknown): string {
  return isTimeZone(wanted) ? wanted : 'UTC'
}

/** All that the plugin knows of one request and its response. */
export class Exchange extends OptionsHost {
  readonly runtime: Runtime
  readonly request: FastifyRequest
  readonly reply: FastifyReply
  /** The forms that the response may draw. */
  readonly forms: { route: FormRoute; form: PageForm }[] = []
  submission: Submission | undefined = undefined
  routeData: RouteData | undefined = undefined
  /** The forms that `reply.form()` has given, by route, address and key. */
  asked: Map<string, Promise<PageForm>> | undefined = undefined
  unkeyedForms = 0
  /** The constraints of the route being served. */
  constraints = ''
  /** The end of the response has been dealt with. */
  finished = false
  private token: { value: string | undefined } | undefined = undefined

  constructor(runtime: Runtime, reply: FastifyReply) {
    super(runtime.settings, reply.request.log, reply.request)
    this.runtime = runtime
    this.request = reply.request
    this.reply = reply
  }

  /** One for the whole response: on a first visit, a second would set a new secret and spoil the first. */
  override csrfToken(): string | undefined {
    const { csrfToken } = this.settings
    this.token ??= { value: csrfToken ? csrfToken(this.request, this.reply) : generateCsrf(this.reply) }
    return this.token.value
  }

  /** Only after the route's hooks, on which the options' functions may rely. */
  createForm(route: FormRoute, input: FormInput, action: string, key: string | undefined): PageForm {
    return this.bindForm(route, input, this.termsOf(route, action, key))
  }

  bindForm(route: FormRoute, input: FormInput, { setting, target }: Terms): PageForm {
    return new PageForm(route.model, setting, input, this, target)
  }

  /** Calls the options' functions. */
  termsOf(route: FormRoute, action: string, key: string | undefined): Terms {
    const { request } = this
    const { name, messages, widgets } = route.options
    const setting: FormSettings = {
      translator: messages ? this.wordingWith(messages) : this.translator,
      timeZone: usableZone(valueFor(this.settings.timeZone, request)),
      limits: this.settings.limits,
      parsers: this.settings.allParsers,
      warn: (details, message) => this.warn(details, message),
    }
    const target: Target = {
      name,
      action,
      key,
      method: route.method === 'GET' ? 'get' : 'post',
      widgets: valueFor(widgets, request),
    }
    return { setting, target }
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
