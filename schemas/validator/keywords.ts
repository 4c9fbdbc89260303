import { _, type CodeKeywordDefinition, type ErrorObject, type FuncKeywordDefinition } from 'ajv'
import type { DataValidateFunction } from 'ajv/dist/types/index.js'
import { overLimit } from '../post/limits.js'
import { type Data, fingerprint, type JsonType, readKey } from '../support/values.js'
import { isMultiple } from '../text/numbers.js'
import type { Faults } from './app-compiler.js'

type KeywordCheck = (data: never, context: never) => Faults | undefined

export function keyword<Value>(
  name: string,
  type: JsonType | undefined,
  make: (value: Value, schema: Data) => KeywordCheck,
): FuncKeywordDefinition {
  return {
    keyword: name,
    ...(type ? { type } : {}),
    compile(value, schema) {
      const check = make(value, schema)
      const validate: DataValidateFunction = (data, context) => {
        const errors = check(data as never, context as never)
        if (errors) validate.errors = errors.map((error) => completed(error, schema))
        return !errors
      }
      return validate
    },
  }
}

/** Ajv goes on to set `schemaPath`, `schema` and `data`. That is much faster on an object that has them already. */
function completed({ keyword, params, message, instancePath }: Faults[number], parentSchema: Data): Faults[number] {
  return { keyword, params, message, instancePath, parentSchema, schemaPath: '', schema: undefined, data: undefined }
}

/** Ajv's own divides in floating point. */
export const multipleOf = keyword<number>(
  'multipleOf',
  'number',
  (step) => (data: number) =>
    typeof step !== 'number' || isMultiple(data, step)
      ? undefined
      : [{ keyword: 'multipleOf', params: { multipleOf: step } }],
)

/** Ajv's own compares every pair of rows. */
export const uniqueItems = keyword<boolean>('uniqueItems', 'array', (wanted) => (data: unknown[]) => {
  if (wanted !== true) return undefined
  const seen = new Set<string>()
  const repeats = data.flatMap((item, index) =>
    seen.size === seen.add(fingerprint(item)).size && item !== undefined ? index : [],
  )
  return repeats.length > 0 ? repeats.map((index) => ({ keyword: 'uniqueItems', params: { index } })) : undefined
})

export const REQUIRED_UNLESS_LOCKED = 'forms:required'

/** As `required`, but a value that `access` locks may be missing. */
export function requiredUnlessLocked(isLocked: (pointer: string, name: string) => boolean): FuncKeywordDefinition {
  const definition = keyword<string[]>(
    REQUIRED_UNLESS_LOCKED,
    'object',
    (names) =>
      (data: Data, { instancePath }: { instancePath: string }) => {
        const missing = names.filter((name) => readKey(data, name) === undefined && !isLocked(instancePath, name))
        if (missing.length === 0) return undefined
        return missing.map((missingProperty) => ({ keyword: 'required', params: { missingProperty } }))
      },
  )
  return { ...definition, before: 'required' }
}

/** A JSON box of 30 kB can hold 10,000 empty rows, and each of them can lack 100 required values. */
const MAX_ERRORS = 100_000

function refuseErrors(): never {
  throw overLimit('on errors', MAX_ERRORS)
}

/** Stands in the schema of each row and pair, and ends a validation that has found too much. */
export const errorLimit = {
  keyword: 'forms:error-limit',
  trackErrors: true,
  code({ gen, errsCount }) {
    gen.if(_`${errsCount} > ${MAX_ERRORS}`, _`${gen.scopeValue('func', { ref: refuseErrors })}()`)
  },
} as const satisfies CodeKeywordDefinition

export const FAIL = 'forms:fail'

/** Always fails, with the error that it is given. */
export const fail = keyword<Partial<ErrorObject>>(FAIL, undefined, (error) => () => [error])
