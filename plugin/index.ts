import type {
  FastifyInstance,
  FastifyPluginAsync,
  FastifyReply,
  FastifyRequest,
  preHandlerHookHandler,
  RouteOptions,
} from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { FormsError } from '../schemas/support/errors.js'
import { isRecord } from '../schemas/support/values.js'
import { Engine, type EngineOptions } from '../views/index.js'
import { askForForm } from './request/find-form.js'
import './options/fastify-types.js'
import { shareRenderWithLayout, viewsWithRequest } from './internals/fastify-view.js'
import { readSettings, type Settings } from './options/plugin-options.js'
import type { FormRequest, FormsOptions, Widgets } from './options/types.js'
import { appendHook, wireRoute } from './phases/lifecycle.js'
import { EXCHANGE, type Exchange, exchangeOf, existingExchange } from './request/context.js'
import { OptionsHost } from './request/render-context.js'
import { finishResponse } from './response/finish-page.js'
import { rejectForm } from './response/show-page.js'
import { constraintsOf, FormRoute } from './routes/form-route.js'
import { Registry } from './routes/registry.js'
import type { Runtime } from './runtime.js'
import { checkAtStartUp, checkLibraries } from './setup/start-up.js'
import { setUpViews } from './setup/views.js'
import { UploadStore } from './uploads/store.js'

export { describe, type FieldDescriptor } from '../schemas/model/describe.js'
export type { Parser } from '../schemas/text/parsers.js'
export type { CurrentFile, Form, FormField, FormsOptions, RouteFormOptions, UploadedFile } from './options/types.js'

async function schemaForms(app: FastifyInstance, options: FormsOptions): Promise<void> {
  if (app.hasRequestDecorator(EXCHANGE)) {
    throw new FormsError(
      'FST_FORMS_REGISTERED',
      'The plugin is registered already, in this scope or one around it. For other views, use sibling scopes.',
    )
  }
  const settings = readSettings(options)
  const setup = await setUpViews(app, settings)
  const engine = new Engine({ ...setup, trace: tracerOf(settings), host: new OptionsHost(settings, app.log) })
  const runtime: Runtime = {
    settings,
    engine,
    registry: new Registry(),
    uploads: new UploadStore(settings.uploads, app.log),
    logged: new Set(),
  }
  checkLibraries(engine, settings.widgets)
  decorate(app, runtime)
  shareRenderWithLayout(app, runtime)
  addHooks(app, runtime)
}

function tracerOf({ trace }: Settings): EngineOptions['trace'] {
  if (!trace) return undefined
  return (entry, host) =>
    trace === true
      ? host.info({ trace: entry }, `${entry.field} is drawn by ${entry.block} of ${entry.definedIn}`)
      : trace(entry)
}

function decorate(app: FastifyInstance, runtime: Runtime): void {
  const enter = (reply: FastifyReply): Exchange => exchangeOf(runtime, reply)
  const replyMethods: Record<string, (this: FastifyReply, ...args: never[]) => unknown> = {
    form(first?: string | FormRequest, options?: FormRequest) {
      return typeof first === 'object'
        ? askForForm(enter(this), undefined, first ?? {})
        : askForForm(enter(this), first, options ?? {})
    },
    rejectForm(errors: Record<string, string>) {
      return rejectForm(enter(this), errors)
    },
    widgets(widgets: Widgets) {
      if (!isRecord(widgets)) throw new FormsError('FST_FORMS_OPTION', 'reply.widgets() takes { alias: library }.')
      const exchange = enter(this)
      exchange.chosenWidgets = { ...exchange.chosenWidgets, ...widgets }
      return this
    },
  }
  for (const [name, method] of Object.entries(replyMethods)) app.decorateReply(name, method)
  app.decorateRequest(EXCHANGE, null)
  app.decorateRequest('form' as string, {
    getter(this: FastifyRequest) {
      const submission = existingExchange(this)?.submission
      return submission?.isChecked ? submission.form : undefined
    },
  })
}

function addHooks(app: FastifyInstance, runtime: Runtime): void {
  const { registry } = runtime
  const attachViews = viewsWithRequest(runtime)
  app.addHook('onRequest', (_request, reply, done) => {
    attachViews(reply)
    done()
  })
  app.addHook('onRoute', function (options: RouteOptions) {
    const constraints = constraintsOf(options)
    const noteConstraints: preHandlerHookHandler = (_request, reply, done) => {
      exchangeOf(runtime, reply).constraints = constraints
      done()
    }
    if (constraints !== '') appendHook(options, 'preHandler', noteConstraints)
    if (options.form === undefined) return
    const twin = options.method === 'HEAD' ? registry.twinOf(options.form, options.url) : undefined
    const route = twin ?? new FormRoute(this, options)
    if (!twin) registry.add(route)
    wireRoute(runtime, options, route)
  })
  app.addHook('onSend', (request, _reply, payload, done) => {
    const exchange = existingExchange(request)
    if (exchange) done(null, finishResponse(exchange, payload))
    else done()
  })
  app.addHook('onReady', () => checkAtStartUp(runtime))
  app.addHook('onClose', async () => runtime.uploads.close())
}

const plugin: FastifyPluginAsync<FormsOptions> = fastifyPlugin(schemaForms, {
  fastify: '5.x',
  name: 'fastify-schema-forms',
})

export default plugin
