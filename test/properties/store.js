import { makeRandom } from './random.js'
import { COUNTRIES, fieldsOf, hasRows, isReadOnly, isSecret, NAME, places, TAG } from './schemas.js'

/*
 * Every text, stored or typed, is a tracer: a word that occurs once, such as "secret12x". Wherever it turns up, in a
 * page, a log or a handler's body, the test knows what it was and which rows it came from.
 */
const TRACER = /(?:plain|secret|fixed|typed)\d+x/g

/** A valid answer of each type. An amount has three decimals, since 1.125 is a thousand times more in German. */
export const TYPED = {
  amount: (random) => 1 + random.below(900) + 0.125,
  starts: (random) => `2031-0${1 + random.below(9)}-1${random.below(10)}T09:00:00Z`,
  age: (random) => random.pick([12, 31, 45, 60]),
  team: (random) => 1 + random.below(4),
  country: (random) => random.pick(COUNTRIES),
  city: (random, country = 'fr') => `${country}${1 + random.below(4)}`,
}

/** A record of a generated form, which changes as if others were editing it. */
export class Store {
  #tracers = new Map()
  /** For each stored object and list, the numbers of the rows that it is in, outermost first. */
  #rows = new WeakMap()
  #count = 0

  constructor(root, seed) {
    this.root = root
    this.record = this.#make(root, makeRandom(seed), [], [])
  }

  /** What is known of each tracer in a text or a value: `{ text, isTyped, isSecret, isReadOnly, isId, rows }`. */
  tracersIn(value) {
    const text = typeof value === 'string' ? value : (JSON.stringify(value) ?? '')
    return (text.match(TRACER) ?? []).map((found) => this.#tracers.get(found))
  }

  /** A new text for a user to type. One that replaces a text in a row stays with that row. */
  typed({ isSecret = false, replaces = '' } = {}) {
    return this.#trace('typed', { isTyped: true, isSecret, rows: this.tracersIn(replaces)[0]?.rows ?? [] })
  }

  /** A key for a map, under either of its schemas. */
  newKey(random) {
    return `${random.pick(['k', 's'])}${++this.#count}`
  }

  /** Changes the record, and says how. */
  change(random) {
    const all = [...places(this.root, this.record)].slice(1)
    const collections = all.filter(({ node, value }) => hasRows(node) && value)
    if (collections.length > 0 && random.chance(0.7)) return this.#changeRows(random.pick(collections), random)
    const place = random.pick(all.filter(({ keys, isRow }) => !['id', NAME].includes(keys.at(-1)) && !isRow))
    if (!place) return 'nothing'
    const { node, value, holder, keys, traits } = place
    holder[keys.at(-1)] = this.#make(node, random, traits, this.#rows.get(holder))
    return `${keys.join('.')} was ${JSON.stringify(value)}`
  }

  #changeRows({ node, value, keys, traits }, random) {
    const how = random.pick(['add', 'remove', 'replace', 'reverse'])
    const isList = Array.isArray(value)
    const at = random.pick(Object.keys(value))
    if (how === 'reverse' && isList) value.reverse()
    if (at !== undefined && (how === 'remove' || how === 'replace')) {
      if (isList) value.splice(Number(at), 1)
      else delete value[at]
    }
    if ((how === 'add' || how === 'replace') && !(value.length >= node.maxItems))
      this.#addRow(node, value, random, traits)
    return `${how} in ${keys.join('.')}`
  }

  #addRow(node, collection, random, traits) {
    const make = (item) => this.#make(item, random, traits, [...this.#rows.get(collection), ++this.#count])
    if (node.type === 'list') {
      collection.splice(random.below(collection.length + 1), 0, make(node.item))
    } else {
      const key = this.newKey(random)
      collection[key] = make(node.variants[key.startsWith('s') ? 1 : 0])
    }
  }

  #make(node, random, outerTraits, rows, name) {
    const traits = [...outerTraits, node.trait]
    const inner = (member, key) => this.#make(member, random, traits, rows, key)
    if (node.type === 'boolean') return random.chance(0.5)
    if (node.type === 'choice') return `option${random.below(node.options)}`
    if (node.type in TYPED) return TYPED[node.type](random)
    if (node.type === 'either') return inner(random.pick(node.variants))
    if (node.type === 'text' || node.type === 'json') {
      const facts = {
        isSecret: traits.some(isSecret),
        isReadOnly: traits.some(isReadOnly),
        isId: name === 'id',
        isInReadOnly: outerTraits.some(isReadOnly),
        rows,
      }
      return this.#trace(facts.isSecret ? 'secret' : facts.isReadOnly ? 'fixed' : 'plain', facts)
    }
    if (node.nullable && random.chance(0.15)) return null
    const value = node.type === 'list' ? [] : (node.positions?.map((position) => inner(position)) ?? {})
    this.#rows.set(value, rows)
    if (hasRows(node)) {
      const count = random.pick(rows.length === 0 ? [0, 1, 2, 2, 3, 3] : [0, 1, 2])
      for (let added = 0; added < count; added++) this.#addRow(node, value, random, traits)
    } else if (node.type !== 'tuple') {
      if (node.variants) value[TAG] = `k${random.below(node.variants.length)}`
      for (const [key, field] of Object.entries(fieldsOf(node, value))) {
        if (field.required || key === 'id' || node === this.root || random.chance(0.9)) value[key] = inner(field, key)
      }
      if (value.city) value.city = TYPED.city(random, value.country)
    }
    return value
  }

  #trace(word, facts) {
    const text = `${word}${++this.#count}x`
    this.#tracers.set(text, { text, ...facts })
    return text
  }
}
