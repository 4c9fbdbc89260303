import type { RouteOptions } from 'fastify'
import { SchemaDocument } from '../../schemas/json-schema/document.js'
import { isStandardSchema, readSource, withoutBuilder } from '../../schemas/json-schema/source.js'
import { FormsError } from '../../schemas/support/errors.js'
import { mapRecord } from '../../schemas/support/values.js'
import { isAjv } from '../../schemas/validator/app-compiler.js'
import { compilableSchema } from '../../schemas/validator/bundle.js'
import { replaceSchemas } from '../internals/fastify-route.js'
import { contentOf, type FormRoute } from './form-route.js'
import { MULTIPART, URLENCODED } from './media-types.js'

/**
 * Keeps Fastify's validator away from form data, which it would coerce and answer with JSON, while it goes on
 * validating params, headers and JSON bodies. A `validatorCompiler` on the route could not do this: it turns
 * off the lower-casing of header schemas, and the set-up of the app's own compiler.
 */
export function takeOverValidation(options: RouteOptions, route: FormRoute): void {
  const bodies = route.bodySchemas
  replaceSchemas(route.server, options, (taken) => {
    route.takeSchemas(taken)
    // For plugins that read the options later still, as @fastify/swagger does.
    options.schema = mapRecord({ ...taken, ...(taken.query ? { querystring: taken.query } : {}) }, withoutBuilder)
    if (route.part === 'body') {
      const content = contentOf(taken.body) ?? { 'application/json': { schema: taken.body } }
      for (const [type, { schema }] of Object.entries(content)) {
        if (type !== URLENCODED && type !== MULTIPART) bodies.set(type, schema)
      }
      taken.body = { content: Object.fromEntries([...bodies].map(([type, schema]) => [type, lazily(schema, route)])) }
    } else {
      delete taken.querystring
      delete taken.query
    }
  })
}

/** Fastify reads `schema` as it starts, when shared schemas are complete. */
function lazily(schema: unknown, route: FormRoute): { schema: unknown } {
  return {
    get schema() {
      return acceptable(schema, route)
    },
  }
}

/** The schema itself if the app's validator compiles it, and otherwise a copy that keeps to what Ajv knows. */
function acceptable(schema: unknown, route: FormRoute): unknown {
  const { model, appCompiler } = route
  if (isStandardSchema(schema) && appCompiler && isAjv(appCompiler)) {
    const remedy = "Call app.setValidatorCompiler(validatorCompiler), with that of the library's type provider."
    throw new FormsError(
      'FST_FORMS_SCHEMA',
      `POST ${route.url}: Ajv cannot read a ${schema['~standard'].vendor} schema. ${remedy}`,
    )
  }
  if (typeof schema === 'boolean' || isStandardSchema(schema)) return schema
  const { json } = readSource(schema)
  if (!appCompiler) return json
  const document = schema === route.schema ? model.document : new SchemaDocument(json, route.server.getSchemas())
  return compilableSchema(appCompiler, document)
}
