import type {
  FastifyInstance,
  FastifyReply,
  onErrorHookHandler,
  onSendHookHandler,
  preHandlerHookHandler,
  preParsingHookHandler,
  preValidationHookHandler,
  RouteHandlerMethod,
  RouteOptions,
} from 'fastify'
import { LateChanges } from '../internals/fastify-route.js'
import { answer, read, receive } from '../phases/lifecycle.js'
import { contextOf, existingContext, type Registration, type RequestContext } from '../request/context.js'
import { finishOnSend } from '../response/finish-page.js'
import { asPartialIfError, steerHtmx } from '../response/steer-htmx.js'
import { FormRoute } from '../routes/form-route.js'
import { takeOverValidation } from '../routes/route-schema.js'

/** Puts the life of a form (phases/lifecycle.ts) around each route that has the `form` option. */
export function watchRoutes(app: FastifyInstance, registration: Registration): void {
  const { registry } = registration
  const late = new LateChanges()
  app.addHook('onRoute', function (options: RouteOptions) {
    noteConstraints(registration, options)
    if (options.form === undefined) return
    const twin = options.method === 'HEAD' ? registry.twinOf(options.form, options.url) : undefined
    const route = twin ?? new FormRoute(this, options)
    if (!twin) registry.add(route)
    takeOverValidation(options, route)
    wrapRoute(registration, route, options, late)
  })
  app.addHook('onReady', async () => late.check())
}

/** A page that asks for the form of its URL gets that of its own host or version. */
function noteConstraints(registration: Registration, options: RouteOptions): void {
  const { constraints = {} } = options
  if (Object.keys(constraints).length === 0) return
  const note: preHandlerHookHandler = (_request, reply, done) => {
    contextOf(registration, reply).constraints = constraints
    done()
  }
  options.preHandler = [note, options.preHandler ?? []].flat() as preHandlerHookHandler[]
}

function wrapRoute(registration: Registration, route: FormRoute, options: RouteOptions, late: LateChanges): void {
  const enter = (reply: FastifyReply): RequestContext => contextOf(registration, reply)
  const onReceive: preParsingHookHandler = (_request, reply, stream, done) => {
    const context = enter(reply)
    finishOnSend(context)
    const receiving = receive(context, route, stream)
    if (receiving) receiving.then(() => done(null, stream), done)
    else done(null, stream)
  }
  const onRead: preValidationHookHandler = (_request, reply, done) => {
    read(enter(reply))
    done()
  }
  late.addHook(route.server, options, 'preParsing', 'last', onReceive)
  late.addHook(route.server, options, 'preValidation', 'last', onRead)
  late.addHook(route.server, options, 'onError', 'last', noteFailure)
  // A hook may answer before the request has a context, and a later one may compress that answer.
  const noteSent: onSendHookHandler = (request, reply, payload, done) => {
    const context = enter(reply)
    context.sent ??= payload
    // An object has been serialised by now, and a text may have been changed by the app's hooks.
    context.onAnswer?.(typeof context.sent === 'string' ? context.sent : payload)
    done(null, asPartialIfError(request, reply, payload))
  }
  late.addHook(route.server, options, 'onSend', 'first', noteSent)
  late.addHook(route.server, options, 'onSend', 'last', steer)
  const handler = options.handler as RouteHandlerMethod
  options.handler = (_request, reply) => answer(enter(reply), handler)
}

const noteFailure: onErrorHookHandler = (request, reply, _error, done) => {
  const context = existingContext(request)
  // Fastify would answer a template's own error with the 422 that was meant for the page.
  if (context?.shown) reply.code(200)
  // The app's error handler may answer with a redirect, which `once` must not take for a success.
  if (context?.submission) context.submission.isHandled = false
  done()
}

const steer: onSendHookHandler = (request, reply, _payload, done) => {
  steerHtmx(request, reply, existingContext(request)?.sent)
  done()
}
