import type { RouteOptions } from 'fastify'
import { SchemaDocument } from '../schemas/document.js'
import { isLibrarySchema, readSource } from '../schemas/source.js'
import { compilableSchema } from '../schemas/validation/bundle.js'
import type { Data } from '../schemas/values.js'
import { contentOf, type FormRoute, MULTIPART } from './form-route.js'
import { URLENCODED } from './view-setup.js'

/** The media types whose bodies Fastify goes on validating, with their schemas. */
export function bodiesForFastify(body: unknown): Record<string, unknown> {
  const content = contentOf(body) ?? { 'application/json': { schema: body } }
  const others = Object.entries(content).filter(([type]) => type !== URLENCODED && type !== MULTIPART)
  return Object.fromEntries(others.map(([type, { schema }]) => [type, schema]))
}

/**
 * Keeps Fastify's validator away from form data, which it would coerce and answer with JSON, while it goes on
 * validating params, headers and JSON bodies. A `validatorCompiler` on the route could not do this: it turns
 * off the lower-casing of header schemas, and the set-up of the app's own compiler.
 */
export function takeOverValidation(options: RouteOptions, route: FormRoute): void {
  const original = options.schema as Data
  const own = route.part === 'body' ? ['body'] : ['querystring', 'query'].filter((key) => key in original)
  const substitute = Object.fromEntries(Object.entries(original).filter(([key]) => !own.includes(key)))
  let declared = false
  if (route.part === 'body') {
    const content = Object.entries(bodiesForFastify(original.body)).map(([type, schema]) => {
      // Fastify reads this as it starts, when shared schemas are complete.
      const get = (): unknown => (declared ? acceptable(schema, route) : schema)
      return [type, Object.defineProperty({}, 'schema', { enumerable: true, get })]
    })
    substitute.body = { content: Object.fromEntries(content) }
  }
  options.schema = substitute
  // Fastify takes its schema before this runs. Plugins that read the options later, as @fastify/swagger does, get the app's.
  queueMicrotask(() => {
    declared = true
    options.schema = { ...options.schema, ...Object.fromEntries(own.map((key) => [key, original[key]])) }
  })
}

/** The schema itself if the app's validator compiles it, and otherwise a copy that keeps to what Ajv knows. */
function acceptable(schema: unknown, route: FormRoute): unknown {
  const { model, appCompiler } = route
  if (typeof schema === 'boolean' || isLibrarySchema(schema)) return schema
  const { json } = readSource(schema)
  if (!appCompiler) return json
  const document = schema === route.schema ? model.document : new SchemaDocument(json, route.server.getSchemas())
  return compilableSchema(appCompiler, document)
}
