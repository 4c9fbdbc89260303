import { AS_BIGINT, AS_LOCAL } from '../json-schema/keywords.js'
import type { StandardIssue, StandardSchema } from '../json-schema/standard-schema.js'
import type { SchemaObject } from '../json-schema/subschemas.js'
import { Problem } from '../support/problem.js'
import type { Data } from '../support/values.js'
import { needsFlags } from '../text/patterns.js'
import type { ComputedDefaults } from './computed-defaults.js'
import {
  boundProblem,
  formatProblem,
  instanceType,
  loosen,
  nativeConstants,
  nativeType,
  type Preprocessing,
} from './translation.js'
import { appPackage, expectInternals, standardJsonSchema, type Vendor } from './vendor.js'
import { passingIfAsync, watching } from './zod-guards.js'
import { canBeLenient, partial, trusting } from './zod-lenient.js'

/** The part of `_zod`, Zod's interface for library authors, that is read here. A check has the same form. */
interface ZodNode {
  _zod: {
    def: {
      type?: string
      checks?: ZodNode[]
      innerType?: ZodNode
      in?: ZodNode
      out?: ZodNode
      entries?: Data
      options?: ZodNode[]
      values?: unknown[]
      defaultValue?: unknown
      check?: string
      format?: string
      local?: boolean
      pattern?: RegExp
      tx?(value: unknown): unknown
    }
    bag: { Class?: { name: string } }
  }
  meta?(): Data | undefined
}

interface ZodIssue extends StandardIssue {
  origin?: string
  minimum?: unknown
  maximum?: unknown
  inclusive?: boolean
  format?: string
  divisor?: unknown
}

interface ZodParser {
  safeParseAsync(value: unknown, options: Data): Promise<{ data?: unknown; error?: { issues: ZodIssue[] } }>
}

/** Where every copy of Zod keeps what `z.config()` and `z.meta()` were given. */
const shared = globalThis as {
  __zod_globalConfig?: { customError?(issue: unknown): unknown }
  __zod_globalRegistry?: { get(node: ZodNode): Data | undefined }
}

/** Given to Zod as the message of each issue for which the app has none. */
const STOCK = '\0'

export const zod: Vendor = {
  typeProvider: 'fastify-type-provider-zod',
  trusting,
  partial,
  watching,
  passingIfAsync,

  toJsonSchema(schema, defaults) {
    if (!('_zod' in schema)) throw new Error('it was made with Zod 3. Import z from "zod/v4", or install Zod 4.')
    let wasCorrected = false
    const override = ({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: SchemaObject }): void => {
      checkNode(zodSchema)
      const input = hiddenInputOf(zodSchema)
      if (input) {
        const { $schema, ...described } = convert(input as unknown as StandardSchema, options)
        Object.assign(jsonSchema, described, zodSchema.meta?.())
      }
      correct(jsonSchema, zodSchema, defaults)
      wasCorrected = true
    }
    const options = { unrepresentable: 'any', override }
    const json = convert(schema, options)
    expectInternals(wasCorrected, 'its converter does not call "override"')
    return json
  },

  async validate(schema, value, watch) {
    // This outranks `z.config({ customError })`, so it has to ask that first.
    const error = (issue: unknown): unknown => shared.__zod_globalConfig?.customError?.(issue) ?? STOCK
    const result = await (schema as unknown as ZodParser).safeParseAsync(value, { error, watch })
    return result.error ? { issues: result.error.issues } : { value: result.data }
  },

  ownMessage: ({ message }) => (message === STOCK ? undefined : message),

  problemOf({ code, origin, minimum, maximum, inclusive, format, divisor }: ZodIssue) {
    if (code === 'invalid_format') return formatProblem(format ?? 'regex')
    if (code === 'not_multiple_of') return new Problem('multipleOf', { multipleOf: Number(divisor) })
    if ((code !== 'too_small' && code !== 'too_big') || origin === 'file') return undefined
    const limit = origin === 'date' ? new Date(Number(minimum ?? maximum)) : (minimum ?? maximum)
    const subject = origin === 'string' || origin === 'array' ? origin : 'value'
    return boundProblem(code === 'too_small' ? 'min' : 'max', subject, limit, inclusive)
  },
}

function convert(schema: StandardSchema, options: Data): SchemaObject {
  if (schema['~standard'].jsonSchema) return standardJsonSchema(schema, options)
  // Zod Mini keeps the converter out of its schemas.
  const { toJSONSchema } = appPackage<{ toJSONSchema(schema: StandardSchema, options: Data): SchemaObject }>(
    'zod/v4/core',
    'Zod Mini needs "zod/v4/core" at run time. Keep zod out of the bundle, or import z from "zod".',
  )
  return toJSONSchema(schema, { ...options, target: 'draft-7', io: 'input' })
}

function checkNode(node: ZodNode): void {
  const { def, bag } = node._zod
  expectInternals(typeof def?.type === 'string' && bag !== undefined, 'a schema has no "def.type" or "bag"')
  const areNamed = (def.checks ?? []).every((check) => check._zod?.def !== undefined)
  expectInternals(areNamed, 'a check has no "def"')
  if (def.type === 'object') expectInternals(canBeLenient(node), 'an object ignores the "run" of its properties')
}

const SINGLE_VALUES: readonly unknown[] = ['string', 'number', 'boolean', 'bigint', 'date', 'enum']

/** The schema that says what to enter, where the converter overlooks it: in `z.success(…)` or `z.unknown().pipe(…)`. */
function hiddenInputOf({ _zod: { def } }: ZodNode): ZodNode | undefined {
  const takesAnything = def.in?._zod.def.type === 'unknown' || def.in?._zod.def.type === 'any'
  const input = def.type === 'success' ? def.innerType : takesAnything ? def.out : undefined
  return SINGLE_VALUES.includes(input?._zod.def.type) ? input : undefined
}

function nativeTypeOf({ _zod: { def, bag } }: ZodNode): SchemaObject | undefined {
  if (bag.Class) return instanceType(bag.Class.name)
  const constants = def.type === 'enum' ? Object.values(def.entries ?? {}) : def.values
  if (constants && !constants.some((value) => typeof value === 'bigint')) return nativeConstants(constants)
  return def.type === 'file' ? undefined : nativeType(def.type ?? '')
}

/** Zod calls this for each schema, inner ones first. A wrapper's JSON starts as a copy of the inner one's. */
function correct(json: SchemaObject, node: ZodNode, defaults: ComputedDefaults): void {
  const { def } = node._zod
  const native = nativeTypeOf(node)
  // What the app said with `.meta()` stands.
  if (native) Object.assign(json, { ...native, ...json })
  if (def.options ? def.options.every(isBigintLiteral) : isBigintLiteral(node)) json[AS_BIGINT] = true
  // `.readonly()` only freezes the output.
  if (def.type === 'readonly' && !isMarkedReadOnly(node)) delete json.readOnly
  const hasDefault = def.type === 'default' || def.type === 'prefault'
  // Zod leaves out a default that is in the terms of a transform's output, and any bigint.
  if (hasDefault && ('default' in json || json[AS_BIGINT])) defaults.note(json, () => def.defaultValue)
  if (def.type === 'catch' || def.in?._zod.def.type === 'transform') loosen(json, 'anything')
  correctChecks(json, node)
}

function isBigintLiteral({ _zod: { def } }: ZodNode): boolean {
  return def.type === 'literal' && def.values?.every((value) => typeof value === 'bigint') === true
}

function isMarkedReadOnly(node: ZodNode | undefined): boolean {
  if (!node) return false
  const said = (node.meta?.() ?? shared.__zod_globalRegistry?.get(node))?.readOnly
  return said === undefined ? isMarkedReadOnly(node._zod.def.innerType) : said === true
}

function correctChecks(json: SchemaObject, node: ZodNode): void {
  // A format, such as `z.email()`, is its own first check.
  const checks = [node, ...(node._zod.def.checks ?? [])].map(({ _zod }) => _zod.def)
  const lastTest = checks.findLastIndex(({ check }) => check !== 'overwrite' && check !== 'custom')
  for (const [index, { tx, pattern, format, local }] of checks.entries()) {
    if (tx && index < lastTest) loosen(json, changeBy(tx))
    // The converter gives no format to a time that may lack its offset or its seconds.
    if (format === 'time' || format === 'datetime') json.format ??= format === 'time' ? 'iso-time' : 'iso-date-time'
    if (local || format === 'time') json[AS_LOCAL] = true
    // Zod checks an IPv6 address by parsing it, and accepts more than the pattern that it gives.
    if (pattern && (needsFlags(pattern) || format?.endsWith('v6'))) loosen(json, 'respells')
    // A browser's e-mail box would refuse or rewrite what this pattern allows.
    if (format === 'email' && pattern && ['é@example.com', 'a@é.com'].some((one) => one.search(pattern) >= 0))
      delete json.format
  }
}

/** `.trim()` and `.toLowerCase()` are functions like any of the app's, so they are told apart by what they do. */
function changeBy(overwrite: (value: unknown) => unknown): Preprocessing {
  const sample = ' Ab-1 c '
  try {
    const result = String(overwrite(sample))
    if (result === sample.trim()) return 'trims'
    return result !== sample && result.toLowerCase() === sample.toLowerCase() ? 'respells' : 'anything'
  } catch {
    return 'anything'
  }
}
