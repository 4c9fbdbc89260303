/*
 * Each type of each schema library gets a control that takes an answer, or stops the start. The lists of types are read
 * from the libraries, so one that an upgrade adds fails here until it has a row.
 */
import { readFileSync } from 'node:fs'
import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { Type as Old } from '@sinclair/typebox'
import { keywords, type } from 'arktype'
import { validatorCompiler } from 'fastify-type-provider-zod'
import t from 'tap'
import { Type } from 'typebox'
import * as v from 'valibot'
import { z } from 'zod'
import { withTeardown } from '../support/app.js'
import { sample } from '../support/effort.js'
import { makeForms } from './support.js'

const namesIn = (file, pattern) =>
  [...readFileSync(new URL(`../../node_modules/${file}`, import.meta.url), 'utf8').matchAll(pattern)].map(
    ([, name]) => name,
  )

// A row is [schema, control, answer]. The control is the first one's type, and each control gets the answer.
const REFUSED = 'refused'
const NONE = 'none'
const MOMENT = ['datetime-local', '2026-03-01T09:30']
const [TEXT, NUMBER, JSON_BOX] = [
  ['text', 'a'],
  ['number', '2'],
  ['textarea', '1'],
]

const [zText, zNumber] = [z.string(), z.number()]
const zTagged = (tag) => z.object({ tag: z.literal(tag), a: zText })
const ZOD = {
  string: [zText, ...TEXT],
  number: [zNumber, ...NUMBER],
  boolean: [z.boolean(), 'checkbox', 'true'],
  bigint: [z.int64(), ...NUMBER],
  date: [z.date(), ...MOMENT],
  file: [z.file().optional(), 'file'],
  enum: [z.enum(['a', 'b']), 'select', 'a'],
  literal: [z.literal([1n, 2n]), 'select', '2'],
  template_literal: [z.templateLiteral(['a', zNumber]), 'text', 'a1'],
  null: [z.null(), NONE],
  any: [z.any(), ...JSON_BOX],
  unknown: [z.unknown(), ...JSON_BOX],
  custom: [z.custom(), ...JSON_BOX],
  transform: [z.transform(String), ...JSON_BOX],
  object: [z.object({ a: zText }), ...TEXT],
  array: [z.array(zNumber).min(1), ...NUMBER],
  tuple: [z.tuple([zNumber], zText), ...NUMBER],
  record: [z.record(z.enum(['a']), zNumber), ...NUMBER],
  union: [z.discriminatedUnion('tag', [zTagged('x'), zTagged('y')]), ...TEXT],
  intersection: [z.object({ a: zText }).and(z.object({ b: zText })), ...TEXT],
  optional: [zNumber.exactOptional(), ...NUMBER],
  nonoptional: [zNumber.optional().nonoptional(), ...NUMBER],
  nullable: [zNumber.nullable(), ...NUMBER],
  default: [zNumber.default(1), ...NUMBER],
  prefault: [zNumber.prefault(1), ...NUMBER],
  catch: [zNumber.catch(1), ...NUMBER],
  success: [z.success(zNumber), ...NUMBER],
  readonly: [zNumber.readonly(), ...NUMBER],
  lazy: [z.lazy(() => zNumber), ...NUMBER],
  promise: [z.promise(zNumber), ...NUMBER],
  pipe: [z.unknown().pipe(z.date()), ...MOMENT],
  stringbool: [z.stringbool(), 'text', 'yes'],
  preprocess: [z.preprocess(Number, zNumber), ...NUMBER],
  codec: [z.codec(z.iso.date(), z.date(), { decode: (day) => new Date(day), encode: String }), 'date', '2026-03-01'],
  instance: [z.instanceof(URL), REFUSED],
  emptyEnum: [z.object({ a: zNumber, b: z.enum([]).optional() }), ...NUMBER],
  optionalInstance: [z.instanceof(URL).optional(), NONE],
  ...Object.fromEntries(
    ['symbol', 'undefined', 'void', 'never', 'nan', 'function'].map((name) => [name, [z[name](), REFUSED]]),
  ),
  map: [z.map(zText, zText), REFUSED],
  set: [z.array(z.set(zText)), REFUSED],
}

const [vText, vNumber] = [v.string(), v.number()]
const vEntries = { a: vNumber }
const vTagged = (tag) => v.object({ tag: v.literal(tag), a: vText })
const VALIBOT = {
  string: [vText, ...TEXT],
  number: [vNumber, ...NUMBER],
  boolean: [v.boolean(), 'checkbox', 'true'],
  bigint: [v.pipe(v.bigint(), v.minValue(1n), v.multipleOf(2n)), ...NUMBER],
  date: [v.date(), ...MOMENT],
  file: [v.optional(v.file()), 'file'],
  blob: [v.optional(v.blob()), 'file'],
  enum: [v.enum({ A: 'a', B: 'b' }), 'select', 'a'],
  picklist: [v.picklist([1n, 2n]), 'select', '2'],
  literal: [v.literal(1n), NONE],
  null: [v.null(), NONE],
  any: [v.any(), ...JSON_BOX],
  unknown: [v.pipe(v.unknown(), v.toDate()), ...MOMENT],
  custom: [v.custom(Boolean), ...JSON_BOX],
  object: [v.object(vEntries), ...NUMBER],
  loose_object: [v.looseObject(vEntries), ...NUMBER],
  strict_object: [v.strictObject(vEntries), ...NUMBER],
  object_with_rest: [v.objectWithRest(vEntries, vText), ...NUMBER],
  array: [v.pipe(v.array(vNumber), v.minLength(1)), ...NUMBER],
  tuple: [v.tuple([vNumber]), ...NUMBER],
  loose_tuple: [v.looseTuple([vNumber]), ...NUMBER],
  strict_tuple: [v.strictTuple([vNumber]), ...NUMBER],
  tuple_with_rest: [v.tupleWithRest([vNumber], vText), ...NUMBER],
  record: [v.pipe(v.record(vText, vText), v.minEntries(1)), ...TEXT],
  union: [v.union([vNumber, vText]), ...NUMBER],
  variant: [v.variant('tag', [vTagged('x'), vTagged('y')]), ...TEXT],
  intersect: [v.intersect([v.object(vEntries), v.object({ b: vNumber })]), ...NUMBER],
  optional: [v.optional(vNumber), ...NUMBER],
  exact_optional: [v.exactOptional(vNumber), ...NUMBER],
  undefinedable: [v.undefinedable(vNumber), ...NUMBER],
  nullable: [v.nullable(vNumber), ...NUMBER],
  nullish: [v.nullish(vNumber), ...NUMBER],
  non_optional: [v.nonOptional(v.optional(vNumber)), ...NUMBER],
  non_nullable: [v.nonNullable(v.nullable(v.boolean())), 'checkbox', 'true'],
  non_nullish: [v.nonNullish(v.nullish(v.date())), ...MOMENT],
  fallback: [v.fallback(vNumber, 1), ...NUMBER],
  lazy: [v.lazy(() => v.nonOptional(vNumber)), ...NUMBER],
  emptyList: [v.object({ a: vNumber, b: v.optional(v.picklist([])) }), ...NUMBER],
  lazyAsync: [v.lazyAsync(async () => vNumber), REFUSED],
  instance: [v.instance(URL), REFUSED],
  ...Object.fromEntries(
    [v.symbol(), v.undefined(), v.void(), v.never(), v.nan(), v.function(), v.promise()].map((one) => [
      one.type,
      [one, REFUSED],
    ]),
  ),
  map: [v.map(vText, vText), REFUSED],
  set: [v.set(vText), REFUSED],
}

/** These take other types as arguments, and give one of the rest. */
const ARK_GENERICS = [
  'Exclude',
  'Extract',
  'Omit',
  'Partial',
  'Pick',
  'Record',
  'Required',
  'Merge',
  'TypedArray',
  'never',
]
const ARK_TYPES = Object.keys(keywords).filter((name) => !ARK_GENERICS.includes(name))
const ARKTYPE = {
  ...Object.fromEntries(ARK_TYPES.map((name) => [name, [name, REFUSED]])),
  string: ['string', ...TEXT],
  Key: ['Key', ...TEXT],
  number: ['number', ...NUMBER],
  bigint: ['bigint', ...NUMBER],
  boolean: ['boolean', 'checkbox', 'true'],
  true: ['true', 'checkbox', 'true'],
  false: ['false', NONE],
  null: ['null', NONE],
  unknown: ['unknown', ...JSON_BOX],
  object: ['object', NONE],
  Array: ['number[] > 0', ...NUMBER],
  Date: ['Date', ...MOMENT],
  File: ['File?', 'file'],
  Blob: ['Blob?', 'file'],
  unit: ['1n', NONE],
  morph: ['string.numeric.parse', 'text', '2'],
  NaN: ['number.NaN', REFUSED],
}

const typeBoxRows = (T) => ({
  String: [T.String(), ...TEXT],
  Number: [T.Number(), ...NUMBER],
  Integer: [T.Integer(), ...NUMBER],
  Boolean: [T.Boolean(), 'checkbox', 'true'],
  Enum: [T.Enum({ A: 'a', B: 'b' }), 'select', 'a'],
  Literal: [T.Literal('a'), NONE],
  Null: [T.Null(), NONE],
  Any: [T.Any(), ...JSON_BOX],
  Unknown: [T.Unknown(), ...JSON_BOX],
  Unsafe: [T.Unsafe({ type: 'string' }), ...TEXT],
  Object: [T.Object({ a: T.Readonly(T.Number()) }), ...NUMBER],
  Array: [T.Array(T.Number(), { minItems: 1 }), ...NUMBER],
  Tuple: [T.Tuple([T.Number()]), ...NUMBER],
  Record: [T.Record(T.String(), T.String(), { minProperties: 1 }), ...TEXT],
  Union: [T.Union([T.Number(), T.String()]), ...NUMBER],
  Intersect: [T.Intersect([T.Object({ a: T.Number() }), T.Object({ b: T.Number() })]), ...NUMBER],
  TemplateLiteral: [T.TemplateLiteral([T.Literal('a'), T.Number()]), 'text', 'a1'],
  Ref: [T.Ref('nowhere'), REFUSED],
  Never: [T.Optional(T.Never()), NONE],
  Function: [T.Function([], T.Null()), REFUSED],
  Constructor: [T.Constructor([], T.Null()), REFUSED],
  ...Object.fromEntries(['BigInt', 'Symbol', 'Undefined', 'Void'].map((name) => [name, [T[name](), REFUSED]])),
})
const TYPEBOX = {
  ...typeBoxRows(Type),
  Cyclic: [Type.Cyclic({ A: Type.Object({ a: Type.Number(), b: Type.Optional(Type.Ref('A')) }) }, 'A'), ...NUMBER],
  emptyEnum: [Type.Optional(Type.String({ enum: [] })), REFUSED],
  bigintBound: [Type.Number({ minimum: 1n }), REFUSED],
  Refine: [Type.Refine(Type.Number(), Boolean), ...NUMBER],
  Decode: [Type.Decode(Type.Number(), String), ...NUMBER],
}
const OLD_TYPEBOX = {
  ...typeBoxRows(Old),
  Not: [Old.Not(Old.String()), ...JSON_BOX],
  This: [Old.Recursive((self) => Old.Object({ a: Old.Number(), b: Old.Optional(self) })), ...NUMBER],
  Import: [Old.Module({ A: Old.Number() }).Import('A'), ...NUMBER],
  RegExp: [Old.RegExp(/a/), REFUSED],
  ...Object.fromEntries(
    ['Date', 'Uint8Array', 'Promise', 'Iterator', 'AsyncIterator'].map((name) => [name, [Old[name](), REFUSED]]),
  ),
}

const LIBRARIES = {
  Zod: {
    rows: ZOD,
    types: namesIn('zod/v4/core/schemas.d.ts', /^ {4}type: "(\w+)";/gm),
    wrap: (x) => z.object({ x }),
    compiler: validatorCompiler,
  },
  Valibot: {
    rows: VALIBOT,
    types: namesIn('valibot/dist/index.mjs', /kind: "schema",\s+type: "(\w+)"/g),
    wrap: (x) => v.objectAsync({ x }),
  },
  ArkType: { rows: ARKTYPE, types: ARK_TYPES, wrap: (x) => type({ x }) },
  TypeBox: { rows: TYPEBOX, wrap: (x) => Type.Object({ x }), compiler: TypeBoxValidatorCompiler },
  '@sinclair/typebox': {
    rows: OLD_TYPEBOX,
    types: namesIn('@sinclair/typebox/build/esm/value/check/check.mjs', /case '(\w+)':/g).filter(
      (name) => name !== 'Argument',
    ),
    wrap: (x) => Old.Object({ x }),
  },
}

async function tryType(t, { wrap, compiler }, [schema, , answer]) {
  const app = await makeForms(t, { compiler })
  const form = app.add(wrap(schema))
  try {
    await app.ready()
  } catch (error) {
    return error.code === 'FST_FORMS_SCHEMA' ? REFUSED : error.message
  }
  const first = await form.open()
  const needsAdd = answer !== undefined && !first.find('input:not([type=hidden]), select, textarea')
  const page = needsAdd ? await first.press('add:x') : first
  const controls = page
    .all('input:not([type=hidden]), select, textarea')
    .filter((one) => !/~branch/.test(one.attributes.name))
  const typed = answer === undefined ? [] : controls.map(({ attributes }) => [attributes.name, answer])
  const blank = await page.submit()
  const json = await app.inject({ method: 'POST', url: form.url, payload: { x: 2 } })
  const filled = await page.submit(Object.fromEntries(typed))
  if (blank.status >= 500 || json.statusCode >= 500 || filled.status !== 200)
    return `${blank.status}, ${json.statusCode} and ${filled.status} ${filled.summary}`
  return controls[0]?.attributes.type ?? controls[0]?.rawTagName ?? NONE
}

for (const [title, library] of Object.entries(LIBRARIES)) {
  t.test(`each type of ${title} takes an answer, or stops the start`, async (t) => {
    const { rows, types } = library
    if (types) t.strictSame([types.length > 20, types.filter((name) => !rows[name])], [true, []], 'each has a row')
    for (const [name, row] of sample(Object.entries(rows), 6))
      t.equal(await withTeardown((own) => tryType(own, library, row)), row[1], name)
  })
}
