import type { SchemaDocument } from '../json-schema/document.js'
import type { Data, JsonType } from '../support/values.js'
import { hasType } from '../support/values.js'
import type { AppCompiler, AppValidator } from './app-compiler.js'
import { faultsOf, isAjv, tryCompile } from './app-compiler.js'
import { bundleFor } from './bundle.js'

/*
 * An app's validator does more than judge a JSON body: Fastify's coerces it, adds defaults and removes forbidden keys.
 * It stops at the first fault, though, and a draft's missing answer or a locked field's wrong value is no fault here.
 * The binder then finishes the job, by the habits that this file finds out.
 */

export interface Tidying {
  coerce(value: unknown, types: readonly JsonType[]): unknown
  readonly addsDefaults: boolean
  /** It removes the keys that `additionalProperties: false` forbids. */
  readonly removesKeys: boolean
}

/** For a schema library, which coerces and strips as it parses. */
export const DEFAULTS_ONLY: Tidying = { coerce: (value) => value, addsDefaults: true, removesKeys: false }

const validators = new WeakMap<SchemaDocument, AppValidator>()

/** Has the app's validator tidy `body` in place. If it stops halfway, this gives the means to do the rest. */
export async function tidy(
  body: unknown,
  document: SchemaDocument,
  compile: AppCompiler,
): Promise<Tidying | undefined> {
  const validate = validators.get(document) ?? compile(bundleFor(compile, document).schema)
  validators.set(document, validate)
  return (await faultsOf(validate, body)).length === 0 ? undefined : habitsOf(compile)
}

/** Undefined for a validator that is not Ajv. */
export function habitsOf(compile: AppCompiler): Tidying | undefined {
  if (!isAjv(compile)) return undefined
  const tried = (properties: Data, sample: Data): Data => {
    tryCompile(compile, { type: 'object', properties, additionalProperties: false })?.(sample)
    return sample
  }
  const { removed } = tried({ added: { default: true } }, { removed: true })
  return {
    coerce: (value, types) =>
      types.some((type) => hasType(value, type)) ? value : tried({ value: { type: types[0] } }, { value }).value,
    addsDefaults: tried({ added: { default: true } }, {}).added === true,
    removesKeys: removed === undefined,
  }
}
