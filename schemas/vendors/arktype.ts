import type { StandardIssue, StandardSchema } from '../json-schema/standard-schema.js'
import type { SchemaObject } from '../json-schema/subschemas.js'
import { type Data, isRecord } from '../support/values.js'
import type { ComputedDefaults } from './computed-defaults.js'
import { boundProblem, instanceType, nativeConstants, nativeType } from './translation.js'
import { expectInternals, standardJsonSchema, type Vendor } from './vendor.js'

/** Something that JSON Schema cannot say. `base` is the JSON Schema without it. */
interface Gap {
  code: string
  base?: SchemaObject
  domain?: string
  proto?: { name: string }
  unit?: unknown
}

interface ArkIssue extends StandardIssue {
  expected?: string
  /** Version 2 has the message without its path here. */
  problem?: string
  meta?: Data
  rule?: unknown
}

interface ArkProp {
  key: string
  value: ArkObject
  default?: unknown
}

interface ArkObject {
  props?: ArkProp[]
}

export const arktype: Vendor = {
  toJsonSchema(schema, defaults) {
    const fallback = (gap: Gap): SchemaObject | undefined => gap.base && { ...describeGap(gap), ...gap.base }
    const json = structuredClone(standardJsonSchema(schema, { fallback }))
    // ArkType writes `type({})` as it does any object.
    if (json.type === 'object') json.properties ??= {}
    expectInternals('props' in schema, 'a type has no "props"')
    if (json.type === 'object') expectInternals(wordsIssuesAsKnown(schema), 'an issue has no "code" or "expected"')
    noteDefaults(json, schema as ArkObject, defaults)
    return json
  },

  ownMessage({ code, message, expected, problem, meta }: ArkIssue) {
    // Only an issue that a `.narrow()` raised in words of its own has no `meta`.
    const isWorded = meta ? meta.expected !== undefined && code !== 'required' : code === 'predicate'
    if (!message.includes(`must be ${expected}`) && !message.includes('◦')) return message
    return isWorded ? (problem ?? message) : undefined
  },

  problemOf: ({ code, rule }: ArkIssue) =>
    code === 'after' || code === 'before' ? boundProblem(code === 'after' ? 'min' : 'max', 'value', rule) : undefined,
}

function describeGap({ code, domain, proto, unit }: Gap): SchemaObject | undefined {
  if (code === 'unit') return nativeConstants([unit])
  return proto ? instanceType(proto.name) : nativeType(domain ?? code)
}

/** An object type refuses a number before any function of the app's can run. */
function wordsIssuesAsKnown(object: StandardSchema): boolean {
  const { issues = [] } = object['~standard'].validate(0) as { issues?: readonly ArkIssue[] }
  return typeof issues[0]?.code === 'string' && typeof issues[0].expected === 'string'
}

/** ArkType throws for anything but a plain object type, such as one that is piped. */
function propsOf(type: ArkObject): ArkProp[] {
  try {
    return type.props ?? []
  } catch {
    return []
  }
}

function noteDefaults(json: SchemaObject, type: ArkObject, defaults: ComputedDefaults): void {
  const { properties } = json
  if (!isRecord(properties)) return
  for (const { key, value, default: fallback } of propsOf(type)) {
    const property = properties[key]
    if (!isRecord(property)) continue
    const own = structuredClone(property)
    properties[key] = own
    if (fallback !== undefined) defaults.note(own, () => (typeof fallback === 'function' ? fallback() : fallback))
    noteDefaults(own, value, defaults)
  }
}
