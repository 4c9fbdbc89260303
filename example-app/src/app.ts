import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import cookie from '@fastify/cookie'
import csrfProtection from '@fastify/csrf-protection'
import helmet from '@fastify/helmet'
import multipart from '@fastify/multipart'
import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify'
import forms, { type FormsOptions } from 'fastify-schema-forms'
import { openDatabase } from './database.js'
import { showError, showNotFound } from './errors.js'
import { organiserRoutes } from './organisers/routes.js'
import { readPreferences, THEMES, translate } from './preferences.js'
import { questionRoutes } from './questions/routes.js'
import { assetRoutes } from './routes/assets.js'
import { galleryRoutes } from './routes/gallery.js'
import { registrationRoutes } from './routes/registrations.js'
import { talkRoutes } from './talks/routes.js'

/** No inline script or style, no eval, and nothing from another site. */
const POLICY = {
  defaultSrc: ["'none'"],
  scriptSrc: ["'self'"],
  styleSrc: ["'self'"],
  fontSrc: ["'self'"],
  connectSrc: ["'self'"],
  // Bootstrap draws its ticks and arrows with data: images.
  imgSrc: ["'self'", 'data:'],
  formAction: ["'self'"],
  baseUri: ["'none'"],
  frameAncestors: ["'none'"],
}

interface AppOptions {
  dataFolder: string
  logger?: FastifyServerOptions['logger']
  /** Tests pass `'error'`, so that a field which no template draws fails them. */
  unrendered?: FormsOptions['unrendered']
}

export async function buildApp({ dataFolder, logger = false, unrendered }: AppOptions): Promise<FastifyInstance> {
  mkdirSync(dataFolder, { recursive: true })
  const database = openDatabase(join(dataFolder, 'conference.db'))
  const app = Fastify({ logger, forceCloseConnections: true })
  app.addHook('onClose', async () => database.close())

  await app.register(helmet, { contentSecurityPolicy: { useDefaults: false, directives: POLICY } })
  await app.register(cookie)
  await app.register(csrfProtection)
  await app.register(multipart)
  await app.register(forms, {
    views: fileURLToPath(new URL('../views', import.meta.url)),
    widgets: (request) => ({ form: THEMES[request.theme].library, ui: 'widgets/ui' }),
    locale: (request) => request.language,
    translate,
    script: '/scripts/forms.js',
    uploads: { folder: join(dataFolder, 'uploads') },
    unrendered,
  })

  app.decorateRequest('theme', 'plain')
  app.decorateRequest('language', 'en')
  app.decorateRequest('role', 'volunteer')
  app.addHook('onRequest', readPreferences)
  app.setNotFoundHandler(showNotFound)
  app.setErrorHandler(showError)

  await app.register(assetRoutes)
  await app.register(registrationRoutes, { database })
  await app.register(talkRoutes, { database })
  await app.register(organiserRoutes, { database })
  await app.register(questionRoutes, { database })
  await app.register(galleryRoutes, { database })
  return app
}
