import fc from 'fast-check'

/*
 * A generated form is a tree of nodes. It gives the JSON Schema, and tells a test what each place in a value is,
 * without asking the code under test. A node has a `type`, and may have a `trait`, which holds for all that is in it.
 *
 *   text, boolean, choice, json
 *   amount, starts, age, team, country, city   typed answers, which site.js adds under these names
 *   object      fields
 *   union       variants: the fields of each branch, picked by the property `kind`
 *   condition   variants: the fields of `then` and of `else`, likewise
 *   either      variants: a text or an object, with no tag
 *   list        item
 *   tuple       positions
 *   map         variants: the value of a plain key, and of a key that starts with "s"
 *
 * The variants of a node mostly share their names and shapes and differ in their traits, since that is where a value
 * can pass from one rule to another. Only the field `own` has another shape in each.
 */

export const TAG = 'kind'
/** In a site's form every object has this text, by which a test knows a row wherever it moves. */
export const NAME = 'name'
export const COUNTRIES = ['fr', 'it', 'se']
export const SECRET_LABEL = 'Secret'

/** The keywords of each trait. */
const TRAITS = {
  plain: {},
  password: { format: 'password' },
  writeOnly: { writeOnly: true },
  readOnly: { readOnly: true },
}

export const isSecret = (trait) => trait === 'password' || trait === 'writeOnly' || trait === 'hidden'
export const isReadOnly = (trait) => trait === 'readOnly' || trait === 'hidden'

const rarely = (arbitrary, otherwise, freq = 5) =>
  fc.oneof({ withCrossShrink: true }, { arbitrary: fc.constant(otherwise), weight: freq - 1 }, { arbitrary, weight: 1 })
const flag = (freq) => rarely(fc.constant(true), false, freq)
const weighted = (options, ...pairs) =>
  fc.oneof(options, ...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })))
const record = (type, members) => fc.record({ type: fc.constant(type), ...members }, { noNullPrototype: true })

/** Root nodes. `traits` are drawn evenly, so repeat one to favour it. `choices` weighs selects of `options` options. */
export function forms({ traits, choices = 1, options = 3 }) {
  const perVariant = (trait) => fc.tuple(trait, trait, trait)
  const text = record('text', { traits: perVariant(fc.constantFrom('plain', ...traits)), required: flag(8) })
  const wholeTraits = traits.filter((trait) => trait !== 'password')
  const container = {
    traits: perVariant(rarely(fc.constantFrom('plain', ...wholeTraits), 'plain', 12)),
    required: flag(3),
    untyped: flag(6),
  }
  const { root } = fc.letrec((tie) => {
    const fields = fc.record({ a: tie('any'), b: text, c: text }, { requiredKeys: ['a'], noNullPrototype: true })
    const own = rarely(fc.tuple(tie('any'), tie('any'), tie('any')), undefined, 3)
    const object = record('object', { ...container, fields, nullable: flag(4), closed: flag(3) })
    const union = record('union', { ...container, fields, own, closed: flag(3), hasEmptyBranch: fc.boolean() })
    const condition = record('condition', {
      ...container,
      fields,
      own,
      declaresTexts: fc.boolean(),
      hasElse: fc.boolean(),
    })
    const row = weighted({}, [4, object], [1, union], [1, condition], [2, tie('any')])
    const list = record('list', {
      ...container,
      item: row,
      hasIds: fc.boolean(),
      maxItems: rarely(fc.constant(4), undefined, 3),
    })
    const nested = weighted(
      {},
      [2, object],
      [3, union],
      [3, condition],
      [5, list],
      [2, record('map', { ...container, item: tie('any'), own })],
      [1, record('tuple', { ...container, positions: fc.tuple(tie('any'), text) })],
      [1, record('either', { text, object })],
    )
    const leaf = weighted(
      {},
      [10, text],
      [1, record('boolean')],
      [1, record('json')],
      [choices, record('choice', { options: fc.constant(options) })],
    )
    return {
      any: weighted({ maxDepth: 2, depthIdentifier: 'form', withCrossShrink: true }, [1, leaf], [1, nested]),
      root: record('object', {
        fields: fc.record({ x: nested, y: nested }, { requiredKeys: ['x'], noNullPrototype: true }),
      }),
    }
  })
  return root.map((plan) => build(plan, 0))
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]))

/** The node of a plan, with the traits that it has in the `variant`th variant of what holds it. */
function build({ traits, fields, own, hasIds, hasEmptyBranch, hasElse, ...plan }, variant, withId = false) {
  const node = { ...plan, trait: traits?.[variant] ?? 'plain' }
  const id = withId && { id: { type: 'text', trait: 'readOnly' } }
  const fieldsOf = (index) => ({
    ...id,
    ...mapValues(fields, (field) => build(field, (variant + index) % 3)),
    ...(own && { own: build(own[index], variant) }),
  })
  switch (plan.type) {
    case 'object':
      return { ...node, fields: fieldsOf(0) }
    case 'union':
      return { ...node, variants: [fieldsOf(0), fieldsOf(1), ...(hasEmptyBranch ? [{ ...id }] : [])] }
    case 'condition':
      return { ...node, variants: [fieldsOf(0), hasElse || plan.declaresTexts ? fieldsOf(1) : { ...id }] }
    case 'either':
      return {
        type: 'either',
        trait: 'plain',
        variants: [build(plan.text, variant), { ...build(plan.object, variant), untyped: false, nullable: false }],
      }
    case 'list':
      return { ...node, item: build(plan.item, variant, hasIds) }
    case 'tuple':
      return { ...node, positions: plan.positions.map((position) => build(position, variant)) }
    case 'map': {
      const { item, ...map } = node
      return {
        ...map,
        hasOwnShapes: Boolean(own),
        variants: [build(item, variant), build(own?.[0] ?? item, (variant + 1) % 3)],
      }
    }
    default:
      return node
  }
}

/** `textKeywords` go on every text that has no format. A secret text is labelled as one, so that a test can see it. */
export function schemaOf(node, textKeywords = {}, isInSecret = false) {
  const secret = isInSecret || isSecret(node.trait)
  const inner = (child) => schemaOf(child, textKeywords, secret)
  const inOrder = (options) => (node.isReversed ? options.toReversed() : options)
  const typed = (type) => (node.untyped ? {} : { type })
  const objectOf = (fields, tag) => ({
    properties: { ...(tag && { [TAG]: tag }), ...mapValues(fields, inner) },
    required: [...(tag ? [TAG] : []), ...Object.keys(fields).filter((name) => fields[name].required)],
    ...(node.closed && { additionalProperties: false }),
  })
  const keywords = {
    text: () => ({ type: 'string', pattern: '^[^!]*$', ...textKeywords, ...(secret && { title: SECRET_LABEL }) }),
    boolean: () => ({ type: 'boolean' }),
    json: () => ({}),
    choice: () => ({ enum: Array.from({ length: node.options }, (_, index) => `option${index}`) }),
    amount: () => ({ type: 'number', minimum: 0 }),
    starts: () => ({ type: 'string', format: 'date-time' }),
    age: () => ({ type: 'integer', minimum: 0 }),
    team: () => ({ type: 'integer' }),
    country: () => ({ enum: inOrder(COUNTRIES) }),
    city: () => ({ type: 'string' }),
    object: () => ({ ...typed(node.nullable ? ['object', 'null'] : 'object'), ...objectOf(node.fields) }),
    union: () => ({
      oneOf: inOrder(
        node.variants.map((fields, index) => ({ type: 'object', ...objectOf(fields, { const: `k${index}` }) })),
      ),
    }),
    condition() {
      const isDeclared = ([name, { type }]) =>
        name === 'id' || name === NAME || (node.declaresTexts && type === 'text' && name !== 'own')
      const declared = Object.fromEntries(Object.entries(node.variants[0]).filter(isDeclared))
      const base = mapValues(declared, (field, name) => (name === 'id' ? field : { type: 'text', trait: 'plain' }))
      const [then, otherwise] = node.variants.map(({ id, ...fields }) => objectOf(fields))
      const test = { properties: { [TAG]: { const: 'k0' } }, required: [TAG] }
      return { ...typed('object'), ...objectOf(base, { enum: ['k0', 'k1'] }), if: test, then, else: otherwise }
    },
    either: () => ({ anyOf: node.variants.map(inner) }),
    list: () => ({ ...typed('array'), items: inner(node.item), ...(node.maxItems && { maxItems: node.maxItems }) }),
    tuple: () => ({ ...typed('array'), items: node.positions.map(inner), additionalItems: false }),
    map: () => ({
      ...typed('object'),
      additionalProperties: inner(node.variants[0]),
      patternProperties: { '^s': inner(node.variants[1]) },
    }),
  }
  return { ...keywords[node.type](), ...TRAITS[node.trait], ...('default' in node && { default: node.default }) }
}

export const isCollection = (value) => typeof value === 'object' && value !== null
export const hasRows = (node) => node.type === 'list' || node.type === 'map'

/** For `either`, the variant that the value is of. */
export function settle(node, value) {
  return node.type === 'either' ? node.variants[isCollection(value) ? 1 : 0] : node
}

/** The fields of an object, or of the variant that the value's tag picks. */
export function fieldsOf(node, value) {
  return (
    node.fields ?? node.variants[String(value?.[TAG]).slice(1)] ?? (node.type === 'condition' ? node.variants[1] : {})
  )
}

/** The node of a member of `value`. Undefined for a tag, and for a key that the schema does not describe. */
export function memberOf(node, value, key) {
  if (Array.isArray(value)) return node.item ?? node.positions?.[key]
  if (node.type === 'map') return node.variants[key.startsWith('s') ? 1 : 0]
  return node.fields || node.variants ? fieldsOf(node, value)[key] : undefined
}

/**
 * Every described place in a value, outermost first. `traits` are those of its node and all around it, `depth` counts
 * the rows and pairs that it is in, and `isRow` says that it is one.
 */
export function* places(outerNode, value, outer = { keys: [], traits: [], depth: 0, isConditional: false }) {
  const node = settle(outerNode, value)
  const place = { ...outer, node, value, traits: [...outer.traits, node.trait] }
  yield place
  for (const key of isCollection(value) ? Object.keys(value) : []) {
    const member = memberOf(node, value, key)
    if (!member) continue
    yield* places(member, value[key], {
      holder: value,
      keys: [...place.keys, key],
      traits: place.traits,
      isRow: hasRows(node),
      depth: place.depth + Number(hasRows(node)),
      isConditional: place.isConditional || (node.type === 'condition' && key !== 'id'),
    })
  }
}
