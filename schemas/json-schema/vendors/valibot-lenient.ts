import { type Data, mapRecord } from '../../support/values.js'
import { appPackage, type StandardSchema } from './vendor.js'

interface Dataset {
  value: unknown
  typed?: boolean
  issues?: unknown[]
}

interface Node extends Data {
  type: string
  async: boolean
  pipe?: Node[]
  '~run'(dataset: Dataset, config: unknown): Dataset | Promise<Dataset>
}

type Valibot = Record<'pipe' | 'pipeAsync', (...items: Node[]) => Node>

/** The schema, taking the values at `paths` as they are if they are missing or invalid. See zod-lenient.ts. */
export function trusting(schema: StandardSchema, paths: readonly string[]): StandardSchema {
  const copy = paths.reduce(trustingAt, schema as unknown as Node)
  // A copy's own `~standard` would still validate with the original.
  return piped(copy.async, [copy]) as unknown as StandardSchema
}

function piped(isAsync: boolean, items: Node[]): Node {
  const valibot = appPackage<Valibot>('valibot', '"access" needs "valibot" at run time. Keep it out of the bundle.')
  return (isAsync ? valibot.pipeAsync : valibot.pipe)(...items)
}

function trustingAt(node: Node, path: string): Node {
  // A literal may be the tag that picks a branch.
  if (path === '') return node.type === 'literal' ? node : takingAnything(node)
  const same = (inner: Node): Node => trustingAt(inner, path)
  if (node.pipe)
    return piped(
      node.async,
      node.pipe.map((item, index) => (index === 0 ? same(item) : item)),
    )
  const named = (member: Node, name: string | number): Node =>
    path === String(name) || path.startsWith(`${name}.`) ? trustingAt(member, path.slice(`${name}.`.length)) : member
  const any = (member: Node): Node => named(member, '*')
  const isOfAny = path.startsWith('*.')
  const changes: Record<string, (inner: never) => unknown> = {
    wrapped: same,
    // A lenient branch could accept the value of a later one, and drop its keys.
    options: (options: Node[]) => [...(node.type === 'intersect' ? [] : options), ...options.map(same)],
    getter: (getter: (input: unknown) => Node | Promise<Node>) => (input: unknown) => once(getter(input), same),
    entries: (entries: Data) => mapRecord(entries, (member, name) => named(member as Node, name)),
    items: (items: Node[]) => items.map(isOfAny ? any : named),
    item: isOfAny ? any : same,
    value: any,
    rest: any,
  }
  const hasSchemas = node.type !== 'picklist' && node.type !== 'enum'
  return mapRecord(node, (inner, key) => (hasSchemas && changes[key] ? changes[key](inner as never) : inner)) as Node
}

/** An object asks for no key whose schema is of the type `optional`. */
function takingAnything(node: Node): Node {
  const run: Node['~run'] = ({ value }, config) =>
    once(node['~run']({ value }, config), (result) => (result.issues ? { value, typed: true } : result))
  return { ...node, type: 'optional', '~run': run }
}

function once<Given, Made>(value: Given | Promise<Given>, use: (known: Given) => Made): Made | Promise<Made> {
  return value instanceof Promise ? value.then(use) : use(value)
}
