import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { FormsError } from '../schemas/support/errors.js'
import { Engine, type EngineOptions, type TraceEntry } from '../views/index.js'
import './options/fastify-types.js'
import { type PluginOptions, readPluginOptions } from './options/plugin-options.js'
import type { FormsOptions } from './options/types.js'
import { CONTEXT, type Registration } from './request/context.js'
import { RenderContext } from './request/render-context.js'
import { Registry } from './routes/registry.js'
import { connectViews, decorate } from './setup/decorators.js'
import { watchRoutes } from './setup/routes.js'
import { serveScript } from './setup/script.js'
import { checkAtStartUp, checkLibraries } from './setup/start-up.js'
import { setUpUrlencoded } from './setup/urlencoded.js'
import { setUpViews } from './setup/views.js'
import { Ledger } from './stores/ledger.js'
import { withTimeLimit } from './stores/time-limit.js'
import { UploadFolder } from './uploads/folder.js'
import { KeptFiles } from './uploads/kept-files.js'

/*
 * The plugin gives templates their helpers, and gives each route with the `form` option a form made from its schema.
 * phases/lifecycle.ts tells what happens to a request. Each folder imports only those before it in this list:
 *
 *   options/    the public types, and the checking of options
 *   internals/  all that leans on the inside of Fastify and its plugins
 *   routes/     a form's route, and finding one by name or URL
 *   stores/     what instances share: the bundled stores, and the ledger of `once`
 *   uploads/    files on disk
 *   body/       what a client sent
 *   request/    one request's context, its forms, and loading what they need
 *   response/   showing the page, htmx and Turbo, reports of what a page left out
 *   phases/     what happens to a post, in order
 *   setup/      hooks, decorators and start-up checks
 *   testing/    `openForm`, for apps' tests. The plugin never loads it
 */

export { type Catalogue, en as englishMessages } from '../schemas/messages/en.js'
export type { Messages } from '../schemas/messages/translator.js'
export { describe, type FieldDescriptor } from '../schemas/model/describe.js'
export type { Parser } from '../schemas/text/parsers.js'
export type {
  CurrentFile,
  Form,
  FormField,
  FormsOptions,
  RouteFormOptions,
  Store,
  UploadedFile,
} from './options/types.js'

async function schemaForms(app: FastifyInstance, appOptions: FormsOptions): Promise<void> {
  if (app.hasRequestDecorator(CONTEXT)) {
    throw new FormsError(
      'FST_FORMS_REGISTERED',
      'The plugin is registered already, in this scope or one around it. For other views, use sibling scopes.',
    )
  }
  const options = readPluginOptions(appOptions)
  const views = await setUpViews(app, options)
  await setUpUrlencoded(app, options)
  const engine = new Engine({ ...views, trace: tracerOf(options), host: new RenderContext(options, app.log) })
  const folder = new UploadFolder(options.uploads, app.log)
  const store = options.store ? withTimeLimit(options.store, options.storeTimeout ?? 5_000) : folder
  const uploads = new KeptFiles(folder, store, options.uploads, app.log)
  const ledger = new Ledger(store)
  const scriptUrl = typeof options.script === 'string' ? serveScript(app, options.script) : undefined
  const registration: Registration = {
    options,
    engine,
    registry: new Registry(),
    uploads,
    ledger,
    scriptUrl,
    logged: new Set(),
  }
  checkLibraries(engine, options.widgets)
  decorate(app, registration)
  connectViews(app, registration)
  watchRoutes(app, registration)
  app.addHook('onReady', () => checkAtStartUp(registration))
  app.addHook('onClose', async () => {
    await ledger.close()
    await folder.close()
  })
}

function whatRuns({ runs }: TraceEntry): string {
  return runs.map(({ block, reason }) => `. ${block} runs each time, because it ${reason}`).join('')
}

function tracerOf({ trace }: PluginOptions): EngineOptions['trace'] {
  if (!trace) return undefined
  return (entry, host) =>
    trace === true
      ? host.info({ trace: entry }, `${entry.field} is drawn by ${entry.block} of ${entry.definedIn}${whatRuns(entry)}`)
      : trace(entry)
}

const plugin: FastifyPluginAsync<FormsOptions> = fastifyPlugin(schemaForms, {
  fastify: '5.x',
  name: 'fastify-schema-forms',
})

export default plugin
