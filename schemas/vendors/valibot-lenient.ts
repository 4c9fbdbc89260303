import type { StandardSchema } from '../json-schema/standard-schema.js'
import { type Data, mapRecord } from '../support/values.js'
import { appPackage } from './vendor.js'

interface Dataset {
  value: unknown
  typed?: boolean
  issues?: unknown[]
}

interface ValibotSchema extends Data {
  type: string
  async: boolean
  pipe?: ValibotSchema[]
  /** The function that made it. */
  reference?(...parts: unknown[]): StandardSchema
  '~run'(dataset: Dataset, config: unknown): Dataset | Promise<Dataset>
}

type Valibot = Record<'pipe' | 'pipeAsync', (...items: ValibotSchema[]) => ValibotSchema>

/** The schema, taking the values at `paths` as they are if they are missing or invalid. See zod-lenient.ts. */
export function trusting(schema: StandardSchema, paths: readonly string[]): StandardSchema {
  return asStandard(paths.reduce(trustingAt, schema as unknown as ValibotSchema))
}

/**
 * A copy's own `~standard` would still validate with the original. So it runs in a new schema from `reference`, which is
 * of the app's Valibot and knows its `setGlobalConfig()`. The one that `require` gives an ES module is a second copy.
 */
function asStandard(copy: ValibotSchema): StandardSchema {
  const run: ValibotSchema['~run'] = (dataset, config) => copy['~run'](dataset, config)
  const { '~standard': _, ...members } = copy
  return copy.reference ? Object.assign(copy.reference([], []), members, { '~run': run }) : (copy as never)
}

function piped(isAsync: boolean, items: ValibotSchema[]): ValibotSchema {
  const valibot = appPackage<Valibot>('valibot', '"access" needs "valibot" at run time. Keep it out of the bundle.')
  return (isAsync ? valibot.pipeAsync : valibot.pipe)(...items)
}

function trustingAt(node: ValibotSchema, path: string): ValibotSchema {
  // A literal may be the tag that picks a branch.
  if (path === '') return node.type === 'literal' ? node : takingAnything(node)
  if (node.fallback !== undefined) return withoutFallback(node)
  const same = (inner: ValibotSchema): ValibotSchema => trustingAt(inner, path)
  if (node.pipe)
    return piped(
      node.async,
      node.pipe.map((item, index) => (index === 0 ? same(item) : item)),
    )
  const named = (member: ValibotSchema, name: string | number): ValibotSchema =>
    path === String(name) || path.startsWith(`${name}.`) ? trustingAt(member, path.slice(`${name}.`.length)) : member
  const any = (member: ValibotSchema): ValibotSchema => named(member, '*')
  const isOfAny = path.startsWith('*.')
  const changes: Record<string, (inner: never) => unknown> = {
    wrapped: same,
    // A lenient branch could accept the value of a later one, and drop its keys.
    options: (options: ValibotSchema[]) => [...(node.type === 'intersect' ? [] : options), ...options.map(same)],
    getter: (getter: (input: unknown) => ValibotSchema | Promise<ValibotSchema>) => (input: unknown) =>
      once(getter(input), same),
    entries: (entries: Data) => mapRecord(entries, (member, name) => named(member as ValibotSchema, name)),
    items: (items: ValibotSchema[]) => items.map(isOfAny ? any : named),
    item: isOfAny ? any : same,
    value: any,
    rest: any,
  }
  const hasSchemas = node.type !== 'picklist' && node.type !== 'enum'
  return mapRecord(node, (inner, key) =>
    hasSchemas && changes[key] ? changes[key](inner as never) : inner,
  ) as ValibotSchema
}

/** A mistake beside a locked value would otherwise replace that too. */
function withoutFallback(node: ValibotSchema): ValibotSchema {
  const run: ValibotSchema['~run'] = (dataset, config) => {
    let failed: Dataset | undefined
    const noting = { ...node, fallback: (result: Dataset) => (failed = result) }
    return once(noting['~run'](dataset, config), (result) => failed ?? result)
  }
  return { ...node, '~run': run }
}

/** An object asks for no key whose schema is of the type `optional`. */
function takingAnything(node: ValibotSchema): ValibotSchema {
  const run: ValibotSchema['~run'] = ({ value }, config) =>
    once(node['~run']({ value }, config), (result) => (result.issues ? { value, typed: true } : result))
  return { ...node, type: 'optional', '~run': run }
}

function once<Value, Made>(value: Value | Promise<Value>, use: (known: Value) => Made): Made | Promise<Made> {
  return value instanceof Promise ? value.then(use) : use(value)
}
