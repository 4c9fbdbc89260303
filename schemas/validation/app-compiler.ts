import type { ErrorObject } from 'ajv'
import type { SchemaObject } from '../subschemas.js'
import { isRecord } from '../values.js'

export interface AppValidator {
  (data: unknown, context?: unknown): unknown
  errors?: Partial<ErrorObject>[] | null | undefined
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

/** Fastify lets a validator answer with a boolean or with `{ error }`. */
export function isRefusal(answer: unknown): boolean {
  return answer === false || (isRecord(answer) && Boolean(answer.error))
}
