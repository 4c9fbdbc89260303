import { existsSync } from 'node:fs'
import { extname, join } from 'node:path'
import { typosInMessages } from '../../schemas/model/typos.js'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import { isAjv } from '../../schemas/validator/app-compiler.js'
import { bundleFor } from '../../schemas/validator/bundle.js'
import type { Engine } from '../../views/index.js'
import { checkRequestsOnce } from '../internals/self-check.js'
import type { FormsOptions } from '../options/types.js'
import type { Registration } from '../request/context.js'
import type { FormRoute } from '../routes/form-route.js'

/** Loads the libraries that are known before any request, so that a wrong name stops the start. */
export function checkLibraries(engine: Engine, widgets: FormsOptions['widgets']): void {
  if (typeof widgets === 'object') for (const name of Object.values(widgets)) engine.libraries.get(name)
}

/** Makes each route's model, and refuses to start with a route that could never work. */
export async function checkAtStartUp({ registry, engine, uploads, options }: Registration): Promise<void> {
  for (const route of registry.routes) {
    checkLibraries(engine, route.options.widgets)
    checkSchema(route)
    checkMessages(route.options.messages, [route])
    route.checkDefinition(route.definition, options.sealKeys.length > 0)
    // An app's own @fastify/view may have another folder, extension or source of templates.
    if (!options.eta) checkView(route, engine.views)
  }
  checkMessages(options.messages, registry.routes)
  if (registry.routes.length > 0) await checkRequestsOnce()
  const usesFolder = (route: FormRoute): boolean => route.takesFiles || (route.options.once === true && !options.store)
  if (registry.routes.some(usesFolder)) await uploads.folder.open()
}

/** Fastify has compiled the schema only if it validates JSON bodies. Its strict mode finds mistyped keywords. */
function checkSchema({ method, url, definition: { model }, appCompiler, server }: FormRoute): void {
  if (model.standardSchema || !appCompiler) return
  const { schema, unknownFormats } = bundleFor(appCompiler, model.document)
  if (unknownFormats.size > 0) {
    const details = { route: `${method} ${url}`, formats: [...unknownFormats] }
    server.log.warn(
      details,
      "Nothing checks these formats. Add them to Ajv's `formats`, as `true` if they only describe.",
    )
  }
  try {
    appCompiler(schema)
    // TypeBox's compiler lets pass what the form's own Ajv cannot read, such as `minLength: '5'`.
    if (!isAjv(appCompiler)) model.validator.compileRoot()
  } catch (cause) {
    throw new FormsError('FST_FORMS_SCHEMA', `${method} ${url}: the schema is not valid: ${messageOf(cause)}`, {
      cause,
    })
  }
}

function checkMessages(messages: unknown, routes: readonly FormRoute[]): void {
  const roots = routes.map(({ definition }) => definition.model.root.kind)
  for (const typo of typosInMessages(messages, roots)) routes[0]?.server.log.warn(typo)
}

function checkView({ method, url, options: { view } }: FormRoute, folder: string): void {
  if (typeof view !== 'string') return
  const file = join(folder, extname(view) ? view : `${view}.eta`)
  if (existsSync(file)) return
  throw new FormsError(
    'FST_FORMS_VIEWS',
    `${method} ${url}: "form.view" names ${file}. Create it, or correct the name.`,
  )
}
