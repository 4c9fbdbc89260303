import type { ErrorObject, ValidateFunction } from 'ajv'
import type { Ajv2019 } from 'ajv/dist/2019.js'
import { DEFINITIONS, type SchemaDocument } from '../json-schema/document.js'
import { ANNOTATIONS, PRESENTATION } from '../json-schema/keywords.js'
import { Shape } from '../json-schema/shape.js'
import { mapSubschemas, type Schema, type SchemaObject } from '../json-schema/subschemas.js'
import { NO_ITEMS } from '../support/empty.js'
import { isRecord } from '../support/values.js'
import { AppChecks, DELEGATE, format, reread } from './app-checks.js'
import type { AppCompiler } from './app-compiler.js'
import { FAIL, fail, multipleOf, uniqueItems } from './keywords.js'
import { LateAnswers } from './late-answers.js'
import { ONCE, OnceKeyword } from './once-keyword.js'
import { compileStandard, createAjv } from './own-ajv.js'
import { copyRewrites, withFilesAsText } from './stand-ins.js'

const UNCHECKED: ReadonlySet<string> = new Set([...PRESENTATION, ...ANNOTATIONS, '$async'])

/** Validates typed data against any part of a document: with no coercion, and with every error. */
export class Validator {
  private readonly document: SchemaDocument
  private readonly appCompiler: (() => AppCompiler | undefined) | undefined
  private readonly compiled = new WeakMap<SchemaObject, ValidateFunction>()
  private readonly answers = new LateAnswers()
  private readonly once = new OnceKeyword()
  private appChecks: AppChecks | undefined
  private instance: Ajv2019 | undefined
  private delegates = false

  constructor(document: SchemaDocument, appCompiler?: () => AppCompiler | undefined) {
    this.document = document
    this.appCompiler = appCompiler
  }

  /** Whether the app's own keywords, or its own validator, have a say. A plain test of a format does not count. */
  get hasAppRules(): boolean {
    const { root } = this.document
    if (typeof root !== 'boolean') this.compile(root)
    return this.delegates || this.appChecks?.checksWhole === true
  }

  accepts(schema: Schema, data: unknown): boolean {
    return this.errors(schema, data).length === 0
  }

  errors(schema: Schema, data: unknown): readonly ErrorObject[] {
    if (schema === true) return NO_ITEMS
    if (schema === false) return [{ keyword: 'not', instancePath: '', schemaPath: '', params: {} }]
    const validate = this.compile(schema)
    const subject = this.document.hasFiles ? withFilesAsText(data) : data
    const errors = this.run(validate, subject)
    if (schema !== this.document.root) return errors
    if (subject !== data) copyRewrites(subject, data)
    return this.appChecks?.complete(errors, data) ?? errors
  }

  /** The result of `find`, a function that calls `errors`, once any async checks of the app have answered. */
  settle<Result>(find: () => Result): Result | Promise<Result> {
    return this.answers.settle(find)
  }

  private compile(schema: SchemaObject): ValidateFunction {
    let validate = this.compiled.get(schema)
    if (!validate) {
      try {
        validate = this.ajv.compile(this.prepare(this.ajv, schema))
      } catch (error) {
        // A part alone cannot follow a `$data` pointer out of itself; the whole schema still checks it.
        if (schema === this.document.root) throw error
        validate = this.ajv.compile({})
      }
      this.compiled.set(schema, validate)
    }
    return validate
  }

  private run(validate: ValidateFunction, data: unknown): readonly ErrorObject[] {
    try {
      return validate(data) ? NO_ITEMS : (validate.errors ?? NO_ITEMS)
    } finally {
      // These hold the post's data, which must not outlive the request.
      validate.errors = null
      this.once.forget()
    }
  }

  /** Made on first use, which keeps start-up quick. */
  private get ajv(): Ajv2019 {
    if (this.instance) return this.instance
    // Only a schema that names the likes of `constructor` needs the slower check.
    const text = JSON.stringify([this.document.root, this.document.definitions])
    const ajv = createAjv(Object.getOwnPropertyNames(Object.prototype).some((name) => text.includes(`"${name}"`)))
    for (const name of ['multipleOf', 'uniqueItems', 'format']) ajv.removeKeyword(name)
    this.appChecks = new AppChecks(this.document, this.appCompiler?.(), compileStandard, this.answers)
    for (const definition of [
      multipleOf,
      uniqueItems,
      fail,
      this.once.definition,
      this.appChecks.keyword,
      reread,
      format,
    ])
      ajv.addKeyword(definition)
    for (const [name, schema] of Object.entries(this.document.definitions)) {
      ajv.addSchema(typeof schema === 'boolean' ? schema : this.prepare(ajv, schema), name)
    }
    this.instance = ajv
    return ajv
  }

  private prepare(ajv: Ajv2019, schema: SchemaObject): SchemaObject {
    const copy = mapSubschemas(schema, (subschema) => this.prepare(ajv, subschema))
    if (typeof copy.$ref === 'string') copy.$ref = copy.$ref.slice(DEFINITIONS.length)
    if (this.document.hasReadOnly && Array.isArray(schema.required)) {
      // As in OpenAPI: the server gives a read-only value, so a new record or row cannot be asked for it.
      const shape = new Shape(this.document, [schema])
      copy.required = schema.required.filter((name) => !shape.property(name).flag('readOnly'))
    }
    // For a file these count bytes, which its field has checked.
    if (copy.format === 'binary') for (const name of ['format', 'minLength', 'maxLength', 'pattern']) delete copy[name]
    const unknown: SchemaObject = {}
    for (const name of Object.keys(copy)) {
      const isOurs = ajv.RULES.keywords[name] && name !== 'format' && !UNCHECKED.has(name)
      if (name === 'errorMessage' || isOurs) continue
      if (!UNCHECKED.has(name)) unknown[name] = copy[name]
      delete copy[name]
    }
    const test = this.appChecks?.formatTest(unknown, copy)
    if (test) copy.format = { name: unknown.format, test }
    else if (Object.keys(unknown).length > 0) Object.assign(copy, { [DELEGATE]: unknown, [reread.keyword]: true })
    this.delegates ||= DELEGATE in copy
    for (const name of ['oneOf', 'anyOf', 'contains'])
      if (copy[name] !== undefined) summarise(copy, name, this.document)
    return copy
  }
}

/** Has a keyword report one error of its own. The errors of branches that the user did not choose would mislead. */
function summarise(schema: SchemaObject, keyword: string, document: SchemaDocument): void {
  const test: SchemaObject = {}
  for (const name of keyword === 'contains' ? [keyword, 'minContains', 'maxContains'] : [keyword]) {
    if (schema[name] !== undefined) test[name] = schema[name]
    delete schema[name]
  }
  const branches = [test[keyword]].flat()
  const onlyRequire = branches.every((branch) => isRecord(branch) && Object.keys(branch).join() === 'required')
  const params = onlyRequire ? { required: branches.flatMap((branch) => (branch as SchemaObject).required) } : {}
  const failure = { [FAIL]: { keyword, params }, errorMessage: schema.errorMessage }
  // Compiled apart, a test could neither follow `$data` outwards nor tell `unevaluated*` what it has seen.
  const mayRecurse = !document.hasUnevaluated && mentions(test, '$ref') && !mentions(test, '$data')
  const condition = mayRecurse ? { [ONCE]: test } : test
  schema.allOf = [...(Array.isArray(schema.allOf) ? schema.allOf : []), { if: condition, else: failure }]
}

function mentions(value: unknown, key: string): boolean {
  if (typeof value !== 'object' || value === null) return false
  return Object.hasOwn(value, key) || Object.values(value).some((part) => mentions(part, key))
}
