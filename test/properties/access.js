import { isSecret, NAME } from './schemas.js'
import { TYPED } from './store.js'

/** The members of a node, each with its step of a path. `own`, `id` and the name are left to the schema. */
function membersOf(node) {
  if (node.type === 'list') return [['*', node.item]]
  if (node.type === 'map') return node.hasOwnShapes ? [] : node.variants.map((variant) => ['*', variant])
  if (node.type === 'either') return membersOf(node.variants[1])
  const named = [node.fields ?? node.positions ?? node.variants ?? {}].flat(node.positions ? 0 : 1)
  return named.flatMap(Object.entries).filter(([name]) => !['own', 'id', NAME].includes(name))
}

export function* nodesWithin(node, keys = []) {
  for (const [key, member] of membersOf(node)) {
    yield [[...keys, key].join('.'), member]
    yield* nodesWithin(member, [...keys, key])
  }
}

/**
 * Picks a route's `access` for a form. Gives its rules, and a copy of the form whose traits include them. The trait
 * `hidden` is both secret and read-only.
 */
export function restrict(open, random) {
  const nodes = [...nodesWithin(open)].filter(([path]) => !path.endsWith('*'))
  const leaves = nodes.filter(([, { type }]) => type === 'text' || type in TYPED)
  const rules = {}
  for (let count = 1 + random.below(3); count > 0; count--) {
    const [path] = (random.chance(0.8) && random.pick(leaves)) || random.pick(nodes)
    rules[path] = random.pick(['hidden', 'readOnly'])
  }
  return { root: locked(open, rules), rules }
}

export function locked(open, rules = {}) {
  const root = structuredClone(open)
  for (const [path, node] of [...nodesWithin(root)].filter(([path]) => rules[path])) {
    for (const one of node.type === 'either' ? node.variants : [node])
      Object.assign(one, { trait: isSecret(one.trait) ? 'hidden' : rules[path], isLocked: true })
  }
  return root
}
