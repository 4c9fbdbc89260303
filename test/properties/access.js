import { isSecret } from './schemas.js'

/** The members of a node, each with its step of a path. `own` and `id` are left to the schema. */
function membersOf(node) {
  if (node.type === 'list') return [['*', node.item]]
  if (node.type === 'map') return node.hasOwnShapes ? [] : node.variants.map((variant) => ['*', variant])
  if (node.type === 'either') return membersOf(node.variants[1])
  const named = [node.fields ?? node.positions ?? node.variants ?? {}].flat(node.positions ? 0 : 1)
  return named.flatMap(Object.entries).filter(([name]) => name !== 'own' && name !== 'id')
}

function* nodesWithin(node, keys = []) {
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
  const root = structuredClone(open)
  const nodes = [...nodesWithin(root)].filter(([path]) => !path.endsWith('*'))
  const leaves = nodes.filter(([, { type }]) => type === 'text')
  const rules = {}
  for (let count = 1 + random.below(3); count > 0; count--) {
    const [path] = (random.chance(0.8) && random.pick(leaves)) || random.pick(nodes)
    rules[path] = random.pick(['hidden', 'readOnly'])
  }
  for (const [path, node] of nodes.filter(([path]) => rules[path])) {
    for (const one of node.type === 'either' ? node.variants : [node])
      Object.assign(one, { trait: isSecret(one.trait) ? 'hidden' : rules[path], isLocked: true })
  }
  return { root, rules }
}
