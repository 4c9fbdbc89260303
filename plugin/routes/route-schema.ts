import type { RouteOptions } from 'fastify'
import { SchemaDocument } from '../../schemas/json-schema/document.js'
import { isStandardSchema } from '../../schemas/json-schema/standard-schema.js'
import { FormsError } from '../../schemas/support/errors.js'
import { mapRecord } from '../../schemas/support/values.js'
import { isAjv } from '../../schemas/validator/app-compiler.js'
import { bundleFor } from '../../schemas/validator/bundle.js'
import { vendorOf } from '../../schemas/vendors/index.js'
import { readSource, withoutBuilder } from '../../schemas/vendors/source.js'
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
    // Fastify sets up the app's validator only for a route that declares a schema.
    if (route.schema === undefined) options.schema = { ...options.schema, [route.part]: { type: 'object' } }
    if (route.part === 'body') {
      const content = contentOf(taken.body) ?? { 'application/json': { schema: taken.body } }
      for (const [type, { schema }] of Object.entries(content)) {
        const isLate = route.validatesJsonLate && (schema === route.schema || schema === undefined)
        if (type !== URLENCODED && type !== MULTIPART && !isLate) bodies.set(type, schema)
      }
      taken.body = {
        content: Object.fromEntries([...bodies].map(([type, schema]) => [type, lazily(type, schema, route)])),
      }
    } else {
      delete taken.querystring
      delete taken.query
    }
  })
}

/** Fastify reads `schema` as it starts, when shared schemas are complete. */
function lazily(type: string, schema: unknown, route: FormRoute): { schema: unknown } {
  return {
    get schema() {
      const { readable, isPartial } = forAppValidator(type, schema, route)
      if (!isPartial) return readable
      if (schema !== route.schema) {
        const remedy = 'Give it the same schema as the form, or set a validator compiler that knows it.'
        throw new FormsError(
          'FST_FORMS_SCHEMA',
          `POST ${route.url}: the app's validator cannot check ${type}. ${remedy}`,
        )
      }
      // A body of a type that is not listed here is validated as a form's data is.
      route.bodySchemas.delete(type)
      return readable
    },
  }
}

/** As much of the schema as the app's validator can read. */
function forAppValidator(type: string, schema: unknown, route: FormRoute): { readable: unknown; isPartial: boolean } {
  // Read first, so that a mistake in the form is thrown as it is, before Fastify would wrap it in an error of its own.
  const { definition, appCompiler } = route
  if (isStandardSchema(schema) && appCompiler && isAjv(appCompiler)) {
    const { typeProvider } = vendorOf(schema)
    if (!typeProvider) return { readable: {}, isPartial: true }
    const remedy = `Call app.setValidatorCompiler(validatorCompiler), with that of ${typeProvider}.`
    throw new FormsError(
      'FST_FORMS_SCHEMA',
      `POST ${route.url}: Ajv cannot read a ${schema['~standard'].vendor} schema. ${remedy}`,
    )
  }
  if (isStandardSchema(schema) && schema === route.schema) {
    // Once the schema proves to be async, the form checks JSON in Fastify's place.
    const readable = vendorOf(schema).passingIfAsync?.(schema, () => route.bodySchemas.delete(type))
    return { readable: readable ?? schema, isPartial: false }
  }
  if (typeof schema === 'boolean' || isStandardSchema(schema)) return { readable: schema, isPartial: false }
  if (!appCompiler) return { readable: readSource(schema).json, isPartial: false }
  const document =
    schema === route.schema
      ? definition.model.document
      : new SchemaDocument(readSource(schema).json, route.server.getSchemas())
  const bundle = bundleFor(appCompiler, document)
  return { readable: bundle.schema, isPartial: bundle.isPartial }
}
