import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import view from '@fastify/view'
import { Eta } from 'eta'
import type { FastifyInstance } from 'fastify'
import { FormsError } from '../../schemas/support/errors.js'
import { engineBehind } from '../internals/fastify-view.js'
import { checkViewNames } from '../internals/view-names.js'
import type { PluginOptions } from '../options/plugin-options.js'

export interface ViewSetup {
  eta: Eta
  views: string
  production: boolean
}

/** Registers @fastify/view if the app has not, and checks it if it has. */
export async function setUpViews(app: FastifyInstance, options: PluginOptions): Promise<ViewSetup> {
  const { views, propertyName } = options
  if (views !== undefined || !options.eta) checkFolder(views)
  const hasView = app.hasReplyDecorator(propertyName)
  if (hasView && !options.eta) {
    throw new FormsError(
      'FST_FORMS_ETA',
      'This app has registered @fastify/view itself. Pass the same Eta instance to this plugin: { eta, views }.',
    )
  }
  if (!hasView && options.eta) {
    throw new FormsError(
      'FST_FORMS_ETA',
      `"eta" was given, but reply.${propertyName} does not exist. Register @fastify/view before this plugin, and pass on its "propertyName" if it has one; or leave "eta" out.`,
    )
  }
  const eta = (options.eta as Eta | undefined) ?? new Eta()
  if (!hasView) await app.register(view, { engine: { eta }, root: resolve(views ?? ''), propertyName })
  if ((await engineBehind(app, propertyName)) !== eta) {
    throw new FormsError(
      'FST_FORMS_ETA',
      'The "eta" option is not the instance that @fastify/view renders with. Pass the same one to both.',
    )
  }
  checkViewNames(app, propertyName)
  // @fastify/view has just written its own folder and production mode into the instance.
  return { eta, views: resolve(views ?? eta.config.views ?? ''), production: Boolean(eta.config.cache) }
}

function checkFolder(views: string | undefined): void {
  if (views === undefined)
    throw new FormsError(
      'FST_FORMS_VIEWS',
      'The option "views" is missing. Give the folder of your templates: { views: "./views" }.',
    )
  if (statSync(views, { throwIfNoEntry: false })?.isDirectory()) return
  throw new FormsError(
    'FST_FORMS_VIEWS',
    `The views folder ${resolve(views)} does not exist. Create it, or correct "views": a relative path starts at the working directory.`,
  )
}
