// Not by name: the banner that an ES module bundle needs for Fastify declares `createRequire` too.
import nodeModule from 'node:module'
import { join } from 'node:path'
import type { StandardIssue, StandardResult, StandardSchema } from '../json-schema/standard-schema.js'
import type { SchemaObject } from '../json-schema/subschemas.js'
import type { Problem } from '../support/problem.js'
import type { Data } from '../support/values.js'
import type { ComputedDefaults } from './computed-defaults.js'

/*
 * A schema library, such as Zod, does two things for a form: it gives the JSON Schema from which the fields are made,
 * and it alone decides what is valid. Standard Schema is the interface to both. It loses
 * some of what a schema means, and a `Vendor` puts that back for one of them.
 *
 * That means reading the inside of its schemas. Each vendor tries what it reads as it converts a route's schema, with
 * `expectInternals`, so a version that has moved things stops the start.
 */

export type Watch = (path: string, value: unknown) => void

export interface Vendor {
  /** The JSON Schema of the input. It may accept more than the schema library does, but never less. */
  toJsonSchema(schema: StandardSchema, defaults: ComputedDefaults): SchemaObject
  /** In place of the standard `validate`. */
  validate?(schema: StandardSchema, value: unknown, watch?: Watch): Promise<StandardResult>
  /** The schema, telling its `watch` of each value at these paths that may not be the one that it was given. */
  watching?(schema: StandardSchema, paths: readonly string[]): StandardSchema
  /** For a validator that cannot wait: the schema, but once it proves to be async it calls `onAsync` and passes anything. */
  passingIfAsync?(schema: StandardSchema, onAsync: () => void): StandardSchema
  /** The app's own words for an issue. Undefined for the schema library's stock ones, which the form replaces. */
  ownMessage(issue: StandardIssue): string | undefined
  /** An issue in the form's terms, for a check that the JSON Schema lacks. */
  problemOf?(issue: StandardIssue): Problem | undefined
  /** The schema, taking the values at these paths as they are if they are missing or invalid. */
  trusting?(schema: StandardSchema, paths: readonly string[]): StandardSchema
  /** The schema for a draft: it applies each rule across fields whose fields are answered, though others are not. */
  partial?(schema: StandardSchema): StandardSchema
  /** The package whose `validatorCompiler` the app must use. */
  typeProvider?: string
}

export function expectInternals(areAsExpected: boolean, symptom: string): void {
  if (!areAsExpected) throw new Error(`this version does not work with fastify-schema-forms: ${symptom}.`)
}

/** Asks for draft 7, and failing that for the other draft that the standard recommends. */
export function standardJsonSchema(schema: StandardSchema, libraryOptions?: Data): SchemaObject {
  const { jsonSchema } = schema['~standard']
  if (!jsonSchema) {
    throw new Error("it lacks Standard JSON Schema. Wrap it with its library's converter, or use a later version.")
  }
  try {
    return jsonSchema.input({ target: 'draft-07', libraryOptions })
  } catch (error) {
    try {
      return jsonSchema.input({ target: 'draft-2020-12', libraryOptions })
    } catch {
      throw error
    }
  }
}

/** A package that the app has installed, and this one does not depend on. `remedy` is the error if it has not. */
export function appPackage<Exports>(name: string, remedy: string): Exports {
  let cause: unknown
  for (const from of [import.meta.url, join(process.cwd(), 'package.json')]) {
    try {
      return nodeModule.createRequire(from)(name) as Exports
    } catch (error) {
      cause = error
    }
  }
  throw new Error(remedy, { cause })
}
