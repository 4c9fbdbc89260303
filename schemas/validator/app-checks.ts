import { _, type CodeKeywordDefinition, type ErrorObject, type FuncKeywordDefinition } from 'ajv'
import type { SchemaDocument } from '../json-schema/document.js'
import { isExtension } from '../json-schema/keywords.js'
import { followPointer, keysOfPointer } from '../json-schema/references.js'
import type { SchemaObject } from '../json-schema/subschemas.js'
import { NO_ITEMS } from '../support/empty.js'
import { FormsError } from '../support/errors.js'
import {
  type Data,
  fingerprint,
  hasType,
  isRecord,
  type JsonType,
  mapRecord,
  readKey,
  typeOf,
} from '../support/values.js'
import {
  type AppCompiler,
  type AppValidator,
  type Faults,
  faultsOf,
  isAjv,
  lacksKeyword,
  tryCompile,
} from './app-compiler.js'
import { bundleFor } from './bundle.js'
import { keyword } from './keywords.js'
import type { LateAnswers } from './late-answers.js'
import { disposableCompiler, standardFormats } from './own-ajv.js'
import { withCsrfToken, withFilesAsText } from './stand-ins.js'

/** Holds the keywords of a schema that only the app's validator can check. */
export const DELEGATE = 'forms:delegate'

const FORMAT_KEYWORD = /^format(?:(?:Exclusive)?(?:Minimum|Maximum))?$/

/**
 * Follows `DELEGATE`, since a keyword such as ajv-keywords' `transform` rewrites the value for the others. Ajv's
 * own `modifying` would also do so under `propertyNames`, where the parent holds the object and not the name.
 */
export const reread = {
  keyword: 'forms:reread',
  before: 'const',
  code({ gen, data, it: { parentData, parentDataProperty } }) {
    const held = _`${parentData}[${parentDataProperty}]`
    gen.if(_`${parentData} && typeof ${held} === typeof ${data}`, () => gen.assign(data, held))
  },
} as const satisfies CodeKeywordDefinition

/** Takes the place of Ajv's `format`. Its value has the format's name, and the app's test of it. */
export const format = {
  keyword: 'format',
  before: 'const',
  error: { message: '', params: ({ schema }) => _`{ format: ${schema.name} }` },
  code(context) {
    const { gen, data, schema } = context
    context.fail(_`typeof ${data} === "string" && !${gen.scopeValue('formats', { ref: schema.test })}(${data})`)
  },
} as const satisfies CodeKeywordDefinition

/** Where a value is, as Ajv tells a keyword. */
interface DataContext {
  instancePath: string
  rootData: unknown
  parentData: Data | undefined
  parentDataProperty: string
}

type AppCheck = (data: unknown, place: DataContext) => Faults

/**
 * Has the app's own validator check what ours does not know. Fastify does not reveal how the app set up Ajv, and
 * that Ajv cannot take the whole schema, because it coerces typed data and stops at the first error. So it gets
 * its formats and keywords one value at a time. Any other validator gets the whole.
 */
export class AppChecks {
  private readonly document: SchemaDocument
  private readonly formatCompilers: readonly AppCompiler[]
  /** Ajv keeps all that it compiles, and schemas from data can have any number of different dates as limits. */
  private readonly limitCompiler = disposableCompiler()
  private readonly ajv: AppCompiler | undefined
  private readonly other: AppValidator | undefined
  private readonly answers: LateAnswers

  constructor(document: SchemaDocument, own: AppCompiler | undefined, standard: AppCompiler, answers: LateAnswers) {
    this.document = document
    this.formatCompilers = own ? [own, standard] : [standard]
    this.ajv = own && isAjv(own) ? own : undefined
    this.other = own && !this.ajv ? own(bundleFor(own, document).schema) : undefined
    this.answers = answers
  }

  get keyword(): FuncKeywordDefinition {
    const definition = keyword<SchemaObject>(DELEGATE, undefined, (keywords, schema) => {
      const byType = new Map<JsonType, AppCheck[]>()
      const declared = schema.type === undefined ? undefined : ([schema.type].flat() as JsonType[])
      const checksOf = (data: unknown): AppCheck[] => {
        const type = typeOf(data)
        let checks = byType.get(type)
        if (!checks) {
          const applies = declared?.some((one) => hasType(data, one)) ?? true
          checks = applies ? this.checksFor(keywords, schema, type === 'integer' ? 'number' : type) : []
          byType.set(type, checks)
        }
        return checks
      }
      return (data: unknown, place: DataContext) => {
        if (data === undefined) return undefined
        let faults: Faults | undefined
        const { parentData, parentDataProperty } = place
        const holder = parentData?.[parentDataProperty] === data ? parentData : undefined
        for (const check of checksOf(data)) {
          const found = check(holder ? holder[parentDataProperty] : data, place)
          if (found.length > 0) faults = [...(faults ?? []), ...found]
        }
        return faults
      }
    })
    return { ...definition, before: 'const' }
  }

  /** For the usual case of `DELEGATE`, a string's format and nothing else: a test that needs no context. */
  formatTest(keywords: SchemaObject, { type }: SchemaObject): AppValidator | undefined {
    const isOneName = typeof keywords.format === 'string' && Object.keys(keywords).length === 1
    if (!isOneName || type !== 'string' || this.document.root.$async) return undefined
    for (const compile of this.formatCompilers) {
      const validate = tryCompile(compile, { type, ...keywords })
      if (validate) return isAjv(compile) ? validate : undefined
    }
    return undefined
  }

  /** Adds to our errors those of a validator that is not Ajv. */
  complete(errors: readonly ErrorObject[], data: unknown): readonly ErrorObject[] {
    const { other, document } = this
    if (!other) return errors
    const copy = withFilesAsText(data)
    const input = document.listsCsrfField ? withCsrfToken(copy, data) : copy
    const theirs = this.answers.of(other, '', () => faultsOf(other, input)).map(inOwnWords)
    // An error of ours at `/lines/0/qty` also stands for theirs at `/lines/0`, `/lines` and the root.
    const explained = new Set<string>()
    for (const { instancePath } of errors) {
      for (let path = instancePath; !explained.has(path); path = path.slice(0, path.lastIndexOf('/')))
        explained.add(path)
    }
    return [...errors, ...theirs.filter(({ instancePath }) => !explained.has(instancePath))]
  }

  private checksFor(keywords: SchemaObject, schema: SchemaObject, type: JsonType): AppCheck[] {
    const entries = Object.entries(keywords)
    const isNote = (name: string, value: unknown): boolean =>
      isExtension(name) && this.ajv !== undefined && lacksKeyword(this.ajv, name, value)
    const own = entries.filter(([name, value]) => !FORMAT_KEYWORD.test(name) && !isNote(name, value))
    const formats = type === 'string' || type === 'number' ? entries.filter(([name]) => FORMAT_KEYWORD.test(name)) : []
    const checks = formats.map(([name, value]) => this.formatCheck(name, value, keywords.format, type))
    if (this.ajv && own.length > 0) checks.unshift(this.ownCheck(this.ajv, Object.fromEntries(own), schema, type))
    return checks.filter((check) => check !== undefined)
  }

  /** Undefined for a format that nobody knows, which is an annotation. */
  private formatCheck(name: string, value: unknown, format: unknown, type: JsonType): AppCheck | undefined {
    const isStandardLimit = name !== 'format' && this.document.isFromData && standardFormats().includes(String(format))
    for (const compile of isStandardLimit ? [this.limitCompiler] : this.formatCompilers) {
      const check = this.compileCheck(compile, { type, format, [name]: value })
      if (!check) continue
      // A limit such as `formatMinimum` needs the format beside it, which reports for itself.
      if (name !== 'format') return (data, place) => check(data, place).filter((fault) => fault.keyword !== 'format')
      return (data, place) => (check(data, place).length > 0 ? [{ keyword: name, params: { format } }] : NO_ITEMS)
    }
    return undefined
  }

  /**
   * Checks the app's keywords of one schema. If they do not compile alone, they get its `properties` and `enum` to
   * read.
   */
  private ownCheck(compile: AppCompiler, keywords: SchemaObject, schema: SchemaObject, type: JsonType): AppCheck {
    const typed = { type: schema.type ?? type, ...keywords }
    const properties = isRecord(schema.properties) ? mapRecord(schema.properties, () => true) : undefined
    for (const candidate of [typed, { ...typed, properties, enum: schema.enum }, keywords]) {
      const check = this.compileCheck(compile, candidate)
      if (check) return check
    }
    const names = Object.keys(keywords).join('", "')
    throw new FormsError(
      'FST_FORMS_SCHEMA',
      `A form checks the app's own keywords apart from the rest of their schema, and "${names}" does not compile so.`,
    )
  }

  private compileCheck(compile: AppCompiler, schema: SchemaObject): AppCheck | undefined {
    const pointers = Object.entries(schema).flatMap(([name, value]): [string, string][] =>
      isRecord(value) && typeof value.$data === 'string' ? [[name, value.$data]] : [],
    )
    const whole = pointers.length > 0 ? besideReferents(schema, pointers) : schema
    const validate =
      tryCompile(compile, whole) ??
      (this.document.root.$async === true ? tryCompile(compile, { ...whole, $async: true }) : undefined)
    if (!validate) return undefined
    const run = (data: unknown, place: DataContext): Faults | Promise<Faults> => {
      if (pointers.length === 0) return faultsOf(validate, data, place)
      const referents = Object.fromEntries(pointers.map(([name, pointer]) => [name, follow(pointer, place)]))
      return faultsOf(validate, { referents, value: data })
    }
    return (data, place) => {
      const faults = validate.$async
        ? this.answers.of(validate, `${place.instancePath} ${fingerprint(data)}`, () => run(data, place))
        : (run(data, place) as Faults)
      return pointers.length === 0 ? faults : faults.map((fault) => ({ ...fault, instancePath: place.instancePath }))
    }
  }
}

/**
 * A keyword is compiled alone, where `1/from` leads nowhere. So it checks `{ value, referents }`, and points into that.
 */
function besideReferents(schema: SchemaObject, pointers: readonly [string, string][]): SchemaObject {
  const moved = Object.fromEntries(pointers.map(([name]) => [name, { $data: `1/referents/${name}` }]))
  return { type: 'object', properties: { value: { ...schema, ...moved } } }
}

/** The value at a JSON pointer, which may start with a number of levels to go up. */
function follow(pointer: string, { instancePath, rootData }: DataContext): unknown {
  const keys = followPointer(pointer, keysOfPointer(instancePath))
  // `1#` asks for the parent's key, and not for its value.
  if (/^\d+#$/.test(pointer)) return keys?.at(-1)
  return keys?.reduce((value, key) => readKey(Object(value) as Data, key), rootData)
}

function inOwnWords(fault: Partial<ErrorObject> & { path?: unknown }): ErrorObject {
  const instancePath = fault.instancePath ?? (typeof fault.path === 'string' ? fault.path : '')
  return { keyword: 'validator', instancePath, schemaPath: '', params: {}, message: fault.message ?? '' }
}
