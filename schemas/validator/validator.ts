import type { ErrorObject, ValidateFunction } from 'ajv'
import type { Ajv2019 } from 'ajv/dist/2019.js'
import { isLockedAt, originalOf } from '../json-schema/access.js'
import { DEFINITIONS, type SchemaDocument } from '../json-schema/document.js'
import { ANNOTATIONS, PRESENTATION } from '../json-schema/keywords.js'
import { idOf, Shape } from '../json-schema/shape.js'
import { mapSubschemas, type Schema, type SchemaObject } from '../json-schema/subschemas.js'
import { NO_ITEMS } from '../support/empty.js'
import { isPlainRecord, isRecord } from '../support/values.js'
import { AppChecks, DELEGATE, format, reread } from './app-checks.js'
import type { AppCompiler } from './app-compiler.js'
import {
  errorLimit,
  FAIL,
  fail,
  multipleOf,
  REQUIRED_UNLESS_LOCKED,
  requiredUnlessLocked,
  uniqueItems,
} from './keywords.js'
import { LateAnswers } from './late-answers.js'
import { ONCE, OnceKeyword } from './once-keyword.js'
import { compileStandard, createAjv } from './own-ajv.js'
import { copyRewrites, withFilesAsText } from './stand-ins.js'

const UNCHECKED: ReadonlySet<string> = new Set([...PRESENTATION, ...ANNOTATIONS, '$async'])

/** These ask a question of a value. `if: { required: ['approved'] }` is false without it, locked or not. */
const QUESTIONS: ReadonlySet<string> = new Set(['if', 'not', 'contains', 'propertyNames'])
const REPEATED: ReadonlySet<string> = new Set(['items', 'additionalItems', 'additionalProperties', 'patternProperties'])
/** Ends the name of a definition's second copy, which serves within such a question. */
const IN_QUESTION = '-in-question'

/** Validates typed data against any part of a document: with no coercion, and with every error. */
export class Validator {
  private readonly document: SchemaDocument
  private readonly appCompiler: (() => AppCompiler | undefined) | undefined
  private readonly compiled = new WeakMap<SchemaObject, ValidateFunction>()
  private readonly compiledByText = new Map<string, ValidateFunction>()
  private readonly heedsAccess: boolean
  private readonly answers = new LateAnswers()
  private readonly once = new OnceKeyword()
  private appChecks: AppChecks | undefined
  private instance: Ajv2019 | undefined
  private restricted: Validator | undefined
  /** The schema that `errors` was given, with the marks of `access`. Validation never yields, so one is enough. */
  private running: Schema = true

  constructor(document: SchemaDocument, appCompiler?: () => AppCompiler | undefined, heedsAccess = false) {
    this.document = document
    this.appCompiler = appCompiler
    this.heedsAccess = heedsAccess
  }

  /**
   * The validator of every copy that `access` makes of the document. A copy differs only in that a locked value may be
   * missing. That is looked up when one is, so a new set of rules compiles nothing.
   */
  get forAccess(): Validator {
    this.restricted ??= new Validator(this.document, this.appCompiler, true)
    return this.restricted
  }

  /** Throws now if the schema cannot be compiled. Otherwise that waits for the first post. */
  compileRoot(): void {
    this.compile(this.document.root)
  }

  accepts(schema: Schema, data: unknown): boolean {
    return this.errors(schema, data).length === 0
  }

  errors(marked: Schema, data: unknown): readonly ErrorObject[] {
    const schema = this.heedsAccess ? originalOf(marked) : marked
    if (schema === true) return NO_ITEMS
    if (schema === false) return [{ keyword: 'not', instancePath: '', schemaPath: '', params: {} }]
    const validate = this.compile(schema)
    const subject = this.document.hasFiles ? withFilesAsText(data) : data
    this.running = marked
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
      // Each model makes a few schemas of its own, and Ajv keeps all that it compiles. So equal ones share.
      const text = textOf(schema)
      validate = this.compiledByText.get(text) ?? this.compileAnew(schema)
      this.compiledByText.set(text, validate)
      this.compiled.set(schema, validate)
    }
    return validate
  }

  private compileAnew(schema: SchemaObject): ValidateFunction {
    try {
      return this.ajv.compile(this.prepare(this.ajv, schema, this.heedsAccess))
    } catch (error) {
      // A part alone cannot follow a `$data` pointer out of itself; the whole schema still checks it.
      if (schema === this.document.root) throw error
      return this.ajv.compile({})
    }
  }

  private run(validate: ValidateFunction, data: unknown): readonly ErrorObject[] {
    try {
      return validate(data) ? NO_ITEMS : (validate.errors ?? NO_ITEMS)
    } finally {
      // These hold the post's data, which must not outlive the request.
      validate.errors = null
      this.once.forget()
      this.running = true
    }
  }

  /** Made on first use, which keeps start-up quick. */
  private get ajv(): Ajv2019 {
    if (this.instance) return this.instance
    // Every object inherits `constructor`, so a field of that name needs Ajv's slower check for own properties.
    const text = JSON.stringify([this.document.root, this.document.definitions])
    const ajv = createAjv(Object.getOwnPropertyNames(Object.prototype).some((name) => text.includes(`"${name}"`)))
    for (const name of ['multipleOf', 'uniqueItems', 'format']) ajv.removeKeyword(name)
    this.appChecks = new AppChecks(this.document, this.appCompiler?.(), compileStandard, this.answers)
    for (const definition of [
      multipleOf,
      uniqueItems,
      fail,
      errorLimit,
      requiredUnlessLocked((pointer, name) => isLockedAt(this.running, pointer, name)),
      this.once.definition,
      this.appChecks.keyword,
      reread,
      format,
    ])
      ajv.addKeyword(definition)
    for (const [name, schema] of Object.entries(this.document.definitions)) {
      const prepared = (mayBeLocked: boolean): Schema =>
        typeof schema === 'boolean' ? schema : this.prepare(ajv, schema, mayBeLocked)
      ajv.addSchema(prepared(this.heedsAccess), name)
      if (this.heedsAccess) ajv.addSchema(prepared(false), name + IN_QUESTION)
    }
    this.instance = ajv
    return ajv
  }

  private prepare(ajv: Ajv2019, schema: SchemaObject, mayBeLocked: boolean): SchemaObject {
    const copy = mapSubschemas(schema, (part, keyword) => {
      const prepared = this.prepare(ajv, part, mayBeLocked && !QUESTIONS.has(keyword))
      return REPEATED.has(keyword) ? { ...prepared, [errorLimit.keyword]: true } : prepared
    })
    if (typeof copy.$ref === 'string')
      copy.$ref = copy.$ref.slice(DEFINITIONS.length) + (this.heedsAccess && !mayBeLocked ? IN_QUESTION : '')
    if ((this.document.hasReadOnly || mayBeLocked) && Array.isArray(schema.required)) {
      // As in OpenAPI: the server gives a read-only value, so a new record or row cannot be asked for it.
      const shape = new Shape(this.document, [schema])
      const required = schema.required.filter((name) => !shape.property(name).flag('readOnly'))
      // A bare `{ required: ['phone'] }`, as in "a phone or an e-mail", is not met by locking `phone`.
      const isLockable = (name: string): boolean => mayBeLocked && shape.property(name).sources.length > 0
      copy.required = required.filter((name) => !isLockable(name))
      if (required.some(isLockable)) copy[REQUIRED_UNLESS_LOCKED] = required.filter(isLockable)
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
    for (const name of ['oneOf', 'anyOf', 'contains'])
      if (copy[name] !== undefined) summarise(copy, name, this.document)
    return copy
  }
}

/** Equal for schemas that say the same. A function, a RegExp or the like equals only itself. */
function textOf(schema: SchemaObject): string {
  return JSON.stringify(schema, (_, value) => {
    if (isPlainRecord(value)) return originalOf(value)
    return Object(value) === value && !Array.isArray(value) ? { instance: idOf(value) } : value
  })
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
  // `ONCE` compiles the test alone, where `$data` cannot reach other fields and `unevaluated*` cannot see its keys.
  const mayRecurse = !document.hasUnevaluated && mentions(test, '$ref') && !mentions(test, '$data')
  const condition = mayRecurse ? { [ONCE]: test } : test
  schema.allOf = [...(Array.isArray(schema.allOf) ? schema.allOf : []), { if: condition, else: failure }]
}

function mentions(value: unknown, key: string): boolean {
  if (typeof value !== 'object' || value === null) return false
  return Object.hasOwn(value, key) || Object.values(value).some((part) => mentions(part, key))
}
