import type { ErrorObject } from 'ajv'
import type { SchemaObject } from '../json-schema/subschemas.js'
import { NO_ITEMS } from '../support/empty.js'
import { messageOf } from '../support/errors.js'
import { isRecord } from '../support/values.js'

export type Faults = readonly Partial<ErrorObject>[]

export interface AppValidator {
  (data: unknown, context?: unknown): unknown
  errors?: Faults | null | undefined
  /** Only Ajv's validators have these. */
  schemaEnv?: unknown
  $async?: boolean
}

/** Compiles a schema as the app would, with its own formats and keywords. */
export type AppCompiler = (schema: SchemaObject) => AppValidator

const compiled = new WeakMap<AppCompiler, Map<string, AppValidator | undefined>>()

/** The app's validator for a small schema, or undefined if its compiler refuses that schema. */
export function tryCompile(compile: AppCompiler, schema: SchemaObject): AppValidator | undefined {
  const cache = compiled.get(compile) ?? new Map<string, AppValidator | undefined>()
  compiled.set(compile, cache)
  // A keyword's value may be a function or a RegExp, which JSON would not tell apart.
  let cacheable = true
  const key = JSON.stringify(schema, (_, value) => {
    if (typeof value === 'function' || value instanceof RegExp) cacheable = false
    return value
  })
  if (cacheable && cache.has(key)) return cache.get(key)
  let validate: AppValidator | undefined
  try {
    validate = compile(schema)
  } catch {}
  if (cacheable) cache.set(key, validate)
  return validate
}

export function compiles(compile: AppCompiler, schema: SchemaObject): boolean {
  try {
    compile(schema)
    return true
  } catch {
    return false
  }
}

const lacking = new WeakMap<AppCompiler, Map<string, boolean>>()

/** Whether strict Ajv has never heard of a keyword. One of the app's own may fail alone for other reasons. */
export function lacksKeyword(compile: AppCompiler, keyword: string, value: unknown): boolean {
  const known = lacking.get(compile) ?? new Map<string, boolean>()
  lacking.set(compile, known)
  if (!known.has(keyword)) {
    try {
      compile({ [keyword]: value })
      known.set(keyword, false)
    } catch (error) {
      known.set(keyword, messageOf(error).includes(`unknown keyword: "${keyword}"`))
    }
  }
  return known.get(keyword) === true
}

export function isAjv(compile: AppCompiler): boolean {
  return tryCompile(compile, { type: 'string' })?.schemaEnv !== undefined
}

/** What a validator finds wrong, read as Fastify reads it: from `false`, from `{ error }`, or from a promise. */
export function faultsOf(validate: AppValidator, data: unknown, context?: unknown): Faults | Promise<Faults> {
  const answer = validate(data, context)
  if (answer === true) return NO_ITEMS
  if (answer instanceof Promise)
    return answer.then((result) => (result === false && !validate.$async ? listed(validate.errors) : []), refusalIn)
  if (answer === false) return listed(validate.errors)
  return isRecord(answer) && answer.error ? listed(answer.error) : []
}

/**
 * An async Ajv rejects with its errors. Any other rejection, such as a lost database, is the app's and is thrown on.
 */
function refusalIn(error: unknown): Faults {
  if (isRecord(error) && error.ajv === true) return listed(error.errors)
  throw error
}

function listed(errors: unknown): Faults {
  if (Array.isArray(errors) && errors.length > 0) return errors
  return [errors instanceof Error ? { message: errors.message } : {}]
}
