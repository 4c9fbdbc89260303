import type { StandardIssue, StandardSchema } from '../json-schema/standard-schema.js'
import type { SchemaObject } from '../json-schema/subschemas.js'
import { Problem } from '../support/problem.js'
import { type Data, isFunction } from '../support/values.js'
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
import { convertible, isUnconvertible } from './valibot-convertible.js'
import { trusting } from './valibot-lenient.js'
import { appPackage, expectInternals, standardJsonSchema, type Vendor } from './vendor.js'

/** A schema, or an action in a pipe. */
interface ValibotNode {
  kind: string
  type: string
  requirement?: unknown
  default?: unknown
  literal?: unknown
  options?: unknown[]
  class?: { name: string }
  '~run'?: unknown
}

type ValibotIssue = StandardIssue & Partial<ValibotNode> & { received?: string; input?: unknown }

const CHANGES: Readonly<Record<string, Preprocessing | null>> = {
  ...{ trim: 'trims', trim_start: 'trims', trim_end: 'trims' },
  ...{ to_lower_case: 'respells', to_upper_case: 'respells', normalize: 'respells' },
  ...{ readonly: null, brand: null, flavor: null },
}
/** The converter gives some of these a format that demands an offset, which Valibot refuses. */
const TIME_FORMATS: Readonly<Record<string, string>> = {
  ...{ iso_time: 'iso-time', iso_time_second: 'iso-time' },
  ...{ iso_date_time: 'iso-date-time', iso_date_time_second: 'iso-date-time' },
}
const FILE_KEYWORDS: Readonly<Record<string, string>> = { min_size: 'minLength', max_size: 'maxLength' }

export const valibot: Vendor = {
  trusting,

  toJsonSchema(schema, defaults) {
    const nodes: ValibotNode[] = []
    let json = convert(schema, converterOptions(defaults, nodes))
    // Behind `toStandardJsonSchema()` the schema cannot be copied, so such parts are converted apart, as definitions.
    const missed = nodes.filter(isUnconvertible).map((node, index) => [`missed${index}`, convertible(node)])
    if (missed.length > 0)
      json = convert(schema, { ...converterOptions(defaults, []), definitions: Object.fromEntries(missed) })
    expectInternals(nodes.length > 0, 'its converter does not call "overrideSchema"')
    expectInternals(
      nodes.every((node) => node.kind === 'schema' && isFunction(node['~run'])),
      'a schema has no "kind" or "~run"',
    )
    return json
  },

  /** A stock message quotes the answer, which may be a password. */
  ownMessage: ({ message, received }: ValibotIssue) =>
    message.startsWith('Invalid ') && message.endsWith(`eceived ${received}`) ? undefined : message,

  problemOf({ kind, type = '', requirement, input }: ValibotIssue) {
    if (kind !== 'validation') return undefined
    if (type === 'multiple_of') return new Problem('multipleOf', { multipleOf: Number(requirement) })
    if (requirement instanceof RegExp || type === 'url') return formatProblem(type)
    const [, side, measure] = /^(min|max|gt|lt)_(length|value)$/.exec(type) ?? []
    if (side === undefined) return undefined
    const subject = measure === 'value' ? 'value' : Array.isArray(input) ? 'array' : 'string'
    return boundProblem(side === 'min' || side === 'gt' ? 'min' : 'max', subject, requirement, side.startsWith('m'))
  },
}

function convert(schema: StandardSchema, options: Data): SchemaObject {
  if (schema['~standard'].jsonSchema) return standardJsonSchema(schema, options)
  const { toJsonSchema } = appPackage<{ toJsonSchema(schema: StandardSchema, options: Data): SchemaObject }>(
    '@valibot/to-json-schema',
    'install @valibot/to-json-schema. In a bundled app, also wrap the schema in its toStandardJsonSchema().',
  )
  return toJsonSchema(convertible(schema), { ...options, typeMode: 'input' })
}

/** Each schema that is converted is added to `converted`. */
function converterOptions(defaults: ComputedDefaults, converted: ValibotNode[]): Data {
  /** What the pipe has done so far to the value that each JSON Schema describes. */
  const changes = new WeakMap<SchemaObject, Preprocessing[]>()
  let missedCount = 0
  return {
    errorMode: 'ignore',
    overrideSchema({
      valibotSchema: node,
      jsonSchema: json,
    }: {
      valibotSchema: ValibotNode
      jsonSchema: SchemaObject
    }) {
      converted.push(node)
      if (isUnconvertible(node)) json.$ref = `#/$defs/missed${missedCount++}`
      Object.assign(json, nativeTypeOf(node))
      // Ajv refuses an empty `enum`, which `not` has replaced.
      if (node.options?.length === 0) delete json.enum
      // With no entries of its own, it would read as an object in which there is nothing to enter.
      if (node.type === 'loose_object' && Object.keys(json.properties ?? {}).length === 0) delete json.properties
      const { default: fallback } = node
      if (fallback !== undefined) defaults.note(json, () => (typeof fallback === 'function' ? fallback() : fallback))
    },
    overrideAction({
      valibotAction: node,
      jsonSchema: json,
    }: {
      valibotAction: ValibotNode
      jsonSchema: SchemaObject
    }) {
      const before = changes.get(json) ?? []
      const change = CHANGES[node.type]
      if (node.kind === 'transformation' && change !== null) changes.set(json, [...before, change ?? 'anything'])
      if (node.kind !== 'validation') return
      correctCheck(json, node)
      for (const earlier of before) loosen(json, earlier)
    },
  }
}

function nativeTypeOf(node: ValibotNode): SchemaObject | undefined {
  if (node.type === 'literal') return nativeConstants([node.literal])
  if (node.type === 'picklist' || node.type === 'enum') return nativeConstants(node.options ?? [])
  const className = node.type === 'promise' ? 'Promise' : node.class?.name
  return className === undefined ? nativeType(node.type) : instanceType(className)
}

function correctCheck(json: SchemaObject, { type, requirement }: ValibotNode): void {
  const [format, fileKeyword] = [TIME_FORMATS[type], FILE_KEYWORDS[type]]
  if (requirement instanceof RegExp) {
    if (format) Object.assign(json, { format, pattern: requirement.source })
    else if (needsFlags(requirement) && json.pattern === requirement.source) delete json.pattern
  }
  if (json.format !== 'binary') return
  if (fileKeyword) json[fileKeyword] = requirement
  if (type === 'mime_type') json.contentMediaType = String(requirement)
}
