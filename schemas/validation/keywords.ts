import type { ErrorObject, FuncKeywordDefinition } from 'ajv'
import type { DataValidateFunction } from 'ajv/dist/types/index.js'
import { isMultiple } from '../reading/numbers.js'
import type { SchemaObject } from '../subschemas.js'
import { type Data, fingerprint, type JsonType, typeOf } from '../values.js'
import { type AppCompiler, type AppValidator, isRefusal, tryCompile } from './app-compiler.js'

type Check = (data: never, context: unknown) => Partial<ErrorObject>[] | undefined

function keyword<Value>(
  name: string,
  type: JsonType | undefined,
  make: (value: Value, schema: Data) => Check,
): FuncKeywordDefinition {
  return {
    keyword: name,
    ...(type ? { type } : {}),
    compile(value, schema) {
      const check = make(value, schema)
      const validate: DataValidateFunction = (data, context) => {
        const errors = check(data as never, context)
        if (errors) validate.errors = errors.map((error) => ({ ...error, parentSchema: schema }))
        return !errors
      }
      return validate
    },
  }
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

export const FAIL = 'forms:fail'

/** Always fails, with the error that it is given. */
export const fail = keyword<Partial<ErrorObject>>(FAIL, undefined, (error) => () => [error])

export const DELEGATE = 'forms:delegate'

/**
 * Has the app's own compiler check one format or unknown keyword. Fastify does not reveal how the app set up Ajv,
 * and that validator cannot take the whole schema, because it coerces typed data and stops at the first error.
 */
export function delegate(compilers: readonly AppCompiler[]): FuncKeywordDefinition {
  const definition = keyword<SchemaObject>(DELEGATE, undefined, (keywords) => {
    const byType = new Map<JsonType, [name: string, validate: AppValidator][]>()
    const compileFor = (type: JsonType): [string, AppValidator][] =>
      Object.keys(keywords).flatMap((name) => {
        if (name === 'format' && type !== 'string' && type !== 'number') return []
        // Keywords such as `formatMinimum` read the format beside them.
        const beside = name.startsWith('format') ? { format: keywords.format } : {}
        for (const compile of compilers) {
          const validate = tryCompile(compile, { type, ...beside, [name]: keywords[name] })
          if (validate) return [[name, validate]]
        }
        return []
      })
    return (data: unknown, context) => {
      if (data === undefined) return undefined
      const type = typeof data === 'number' ? 'number' : typeOf(data)
      if (!byType.has(type)) byType.set(type, compileFor(type))
      let errors: Partial<ErrorObject>[] | undefined
      let current: unknown = data
      for (const [name, validate] of byType.get(type) ?? []) {
        if (isRefusal(validate(current, context))) {
          const plain = { keyword: name, params: { [name]: keywords[name] } }
          errors = [...(errors ?? []), ...(name === 'format' ? [plain] : (validate.errors ?? [plain]))]
        }
        const { parentData, parentDataProperty } = context as { parentData?: Data; parentDataProperty: string }
        if (parentData) current = parentData[parentDataProperty]
      }
      return errors
    }
  })
  // Some keywords, such as ajv-keywords' `transform`, rewrite the value.
  return { ...definition, modifying: true }
}
