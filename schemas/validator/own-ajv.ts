import { Ajv2019 } from 'ajv/dist/2019.js'
import ajvFormats from 'ajv-formats'
import { compilePattern } from '../json-schema/subschemas.js'
import { lazy } from '../support/caches.js'
import type { AppCompiler } from './app-compiler.js'

/** An Ajv that changes no data, and reports every error. */
export function createAjv(ownProperties = false): Ajv2019 {
  const regExp = Object.assign((pattern: string) => compilePattern(pattern), { code: 'compilePattern' })
  return new Ajv2019({
    allErrors: true,
    verbose: true,
    messages: false,
    $data: true,
    ownProperties,
    strict: false,
    strictNumbers: true,
    meta: false,
    validateSchema: false,
    addUsedSchema: false,
    logger: false,
    code: { regExp, process: appendingErrors },
  })
}

/** The first alternative passes over string literals, which hold the schema's own texts. */
const CONCAT = /"(?:[^"\\]|\\.)*"|vErrors\.concat\(([\w$.]+)\)/g

/**
 * Ajv's code copies all the errors so far whenever a `$ref` or a keyword of ours adds some, so 10,000 wrong rows would
 * copy 50 million. This appends them instead.
 */
function appendingErrors(code: string): string {
  return code.replace(CONCAT, (whole, added: string | undefined) =>
    added ? `(${added}.forEach((error) => vErrors.push(error)), vErrors)` : whole,
  )
}

let withFormats: Ajv2019 | undefined

function standardAjv(): Ajv2019 {
  if (withFormats) return withFormats
  withFormats = ajvFormats.default(createAjv()) as Ajv2019
  // pydantic names the version in the format.
  for (const version of [1, 3, 4, 5, 6, 7, 8]) {
    const uuid = `^[\\da-f]{8}-[\\da-f]{4}-${version}[\\da-f]{3}-[89ab][\\da-f]{3}-[\\da-f]{12}$`
    withFormats.addFormat(`uuid${version}`, new RegExp(uuid, 'i'))
  }
  return withFormats
}

/** Checks the well-known formats that the app's own compiler lacks. */
export const compileStandard: AppCompiler = (schema) => standardAjv().compile(schema) as (data: unknown) => boolean

/** The same with an Ajv of its own, which goes when the compiler does. */
export function disposableCompiler(): AppCompiler {
  const ajv = lazy(() => ajvFormats.default(createAjv()))
  return (schema) => ajv().compile(schema) as (data: unknown) => boolean
}

export function standardFormats(): string[] {
  return Object.keys(standardAjv().formats)
}

let lenient: Ajv2019 | undefined

/** Stands in for the app's compiler beside a schema library, whose idea of these formats is wider than JSON Schema's. */
export const compileWithWideFormats: AppCompiler = (schema) => {
  lenient ??= (ajvFormats.default(createAjv()) as Ajv2019)
    .addFormat('uri', (text: string) => URL.parse(text) !== null)
    .addFormat('iso-time', true)
    .addFormat('iso-date-time', true)
  return lenient.compile(schema) as (data: unknown) => boolean
}
