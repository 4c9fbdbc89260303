import { type Data, isRecord, mapRecord } from '../support/values.js'

/* Valibot's converter gives up on some wrappers, and all within them. It gets a copy that has others in their place. */

interface ValibotNode extends Data {
  kind: string
  type: string
  pipe?: ValibotNode[]
  wrapped?: ValibotNode
  getter?(input: unknown): ValibotNode
}

/** The converter looks into this wrapper, and still counts its key as required. */
const SEE_THROUGH = 'undefinedable'
const HOLDING_SCHEMAS: readonly string[] = ['wrapped', 'pipe', 'options', 'items', 'item', 'key', 'value', 'rest']
const COERCION = /^to_(string|number|boolean|bigint|date)$/

export function isUnconvertible({ type }: { type: string }): boolean {
  return type === 'non_optional' || type === 'non_nullable' || type === 'non_nullish'
}

export function convertible<Schema>(schema: Schema): Schema {
  // The converter knows a schema that contains itself by its identity.
  const copies = new Map<unknown, unknown>()
  const copyOf = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(copyOf)
    if (!isRecord(value) || value.kind !== 'schema') return value
    if (!copies.has(value)) copies.set(value, copyOfNode(value as ValibotNode))
    return copies.get(value)
  }
  const copyOfNode = (node: ValibotNode): Data => {
    const copy = mapRecord(replaced(node), (value, key) => (HOLDING_SCHEMAS.includes(key) ? copyOf(value) : value))
    if (isRecord(node.entries)) copy.entries = mapRecord(node.entries, copyOf)
    const { getter } = node
    if (getter && !copies.has(getter)) copies.set(getter, () => copyOf(schemaBehind(getter)))
    return getter ? { ...copy, getter: copies.get(getter) } : copy
  }
  return copyOf(schema) as Schema
}

function replaced(node: ValibotNode): ValibotNode {
  const { type, wrapped, pipe = [] } = node
  if (isUnconvertible(node) && wrapped)
    return { ...node, type: SEE_THROUGH, wrapped: type === 'non_optional' ? wrapped : withoutNull(wrapped) }
  // Of `v.pipe(v.unknown(), v.toNumber())`, only the second step says what to enter.
  const [first, next, ...rest] = pipe
  if (!first || !next || (type !== 'unknown' && type !== 'any')) return node
  const coerced = COERCION.exec(next.type)?.[1]
  if (coerced) return { ...node, pipe: [{ ...first, type: coerced }, next, ...rest] }
  return next.kind === 'schema' ? { ...node, pipe: [next, ...rest] } : node
}

function withoutNull(node: ValibotNode): ValibotNode {
  const { type, wrapped, pipe: [first, ...rest] = [] } = node
  if (first) return { ...node, pipe: [withoutNull(first), ...rest] }
  if (!wrapped) return node
  return {
    ...node,
    type: type === 'nullable' || type === 'nullish' ? SEE_THROUGH : type,
    wrapped: withoutNull(wrapped),
  }
}

function schemaBehind(getter: (input: unknown) => unknown): unknown {
  let cause: unknown
  try {
    const schema = getter(undefined)
    if (!(schema instanceof Promise)) return schema
    schema.catch(() => {})
  } catch (error) {
    cause = error
  }
  throw new Error('the function of v.lazy() must give its schema at once, and without any input.', { cause })
}
