import type {
  FastifyRequest,
  onErrorHookHandler,
  preParsingHookHandler,
  preValidationHookHandler,
  RouteHandlerMethod,
  RouteOptions,
} from 'fastify'
import type { Verdict } from '../../schemas/check/check.js'
import { readMultipart } from '../body/multipart.js'
import { keepBytes, mediaTypeOf } from '../body/urlencoded.js'
import { awaitingReply } from '../handlers.js'
import { exchangeOf, existingExchange } from '../request/context.js'
import { type Loaded, NOTHING_LOADED, RouteData } from '../request/route-calls.js'
import { Submission } from '../request/submission.js'
import { steerHtmx } from '../response/hypermedia.js'
import { showPage } from '../response/show-page.js'
import { type FormRoute, MULTIPART } from '../routes/form-route.js'
import { takeOverValidation } from '../routes/route-schema.js'
import type { Runtime } from '../runtime.js'
import { URLENCODED } from '../setup/views.js'
import { EarlyReadings } from './bind.js'
import { admitJson, validationError, wantsJson } from './guard-json.js'

function submissionOf(request: FastifyRequest): Submission {
  return existingExchange(request)?.submission as Submission
}

/** Adds a hook after the route's own, and leaves the caller's list as it was. */
export function appendHook<Name extends 'preParsing' | 'preValidation' | 'preHandler' | 'onError' | 'onSend'>(
  options: RouteOptions,
  name: Name,
  hook: unknown,
): void {
  options[name] = [options[name] ?? [], hook].flat() as RouteOptions[Name]
}

/** Puts the form's steps around a route: read, decode, let the hooks run, validate, then the handler or the page. */
export function wireRoute(runtime: Runtime, options: RouteOptions, route: FormRoute): void {
  const bodies = takeOverValidation(options, route)
  const readings = new EarlyReadings(route, runtime.settings)
  const { handler } = options

  const read: preParsingHookHandler = (request, reply, payload, done) => {
    const exchange = exchangeOf(runtime, reply)
    const type = route.method === 'GET' ? undefined : mediaTypeOf(request)
    const submission = new Submission(exchange, route, type === undefined || type === URLENCODED || type === MULTIPART)
    exchange.submission = submission
    if (type === URLENCODED) submission.chunks = keepBytes(payload, reply)
    if (type === MULTIPART) readMultipart(submission).then(() => done(null, payload), done)
    else done(null, payload)
  }
  const decode: preValidationHookHandler = (request, _reply, done) => {
    const submission = submissionOf(request)
    if (submission.isForm) submission.decode(readings)
    else submission.keepJson()
    done()
  }
  appendHook(options, 'preParsing', read)
  appendHook(options, 'preValidation', decode)
  appendHook(options, 'onError', forgetStatus)
  appendHook(options, 'onSend', steerHtmx)

  options.handler = function (request, reply) {
    const submission = submissionOf(request)
    const run = (): unknown => {
      submission.dropCsrfToken()
      const result = (handler as RouteHandlerMethod).call(this, request, reply)
      submission.uploads?.handledBy(result)
      return result
    }
    const proceed = (loaded: Loaded): unknown => {
      if (submission.isForm) return admitForm(submission, loaded, run)
      return admitJson(submission, loaded, bodies.get(request.mediaType ?? ''), run)
    }
    const { initial, choices } = route.options
    if (!initial && !choices) return proceed(NOTHING_LOADED)
    submission.exchange.routeData ??= new RouteData(request)
    return submission.exchange.routeData.load(route, undefined).then((loaded) => awaitingReply(proceed(loaded), reply))
  }
}

/** Fastify would answer a template's own error with the 422 that was meant for the page. */
const forgetStatus: onErrorHookHandler = (request, reply, _error, done) => {
  if (existingExchange(request)?.submission?.isShown) reply.code(200)
  done()
}

function admitForm(submission: Submission, loaded: Loaded, run: () => unknown): unknown {
  submission.settle(loaded)
  const { exchange } = submission
  const action = submission.action?.name
  if (action !== undefined && action !== 'validate') return showPage(submission, 'round')
  const conclude = (verdict: Verdict): unknown => {
    if (action === 'validate') return showPage(submission, 'field')
    if (verdict.outcome === 'unfinished') return showPage(submission, 'round')
    if (verdict.outcome === 'valid') {
      submission.data = verdict.value
      return run()
    }
    const { form, post } = submission
    if (submission.route.method === 'GET' && wantsJson(exchange.request)) throw validationError(submission, form.errors)
    if (post) return showPage(submission, 'rejected')
    // Nothing was asked yet, so nothing is wrong.
    exchange.forms.pop()
    submission.bind(loaded)
    return showPage(submission, 'blank')
  }
  const verdict = submission.check()
  return verdict instanceof Promise
    ? verdict.then((known) => awaitingReply(conclude(known), exchange.reply))
    : conclude(verdict)
}
