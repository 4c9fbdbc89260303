// Reads schemas without the product's help, so that the measure does not share its mistakes.
import { Ajv } from 'ajv'
import addFormats from 'ajv-formats'
import RandExp from 'randexp'

export const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value)

const escapePointer = (key) => encodeURIComponent(key.replaceAll('~', '~0').replaceAll('/', '~1'))

class Reader {
  #pointers = new Map()
  #ajv = addFormats(new Ajv({ strict: false, logger: false, validateSchema: false }))

  constructor(root) {
    this.root = root
    const note = (node, pointer) => {
      if (typeof node !== 'object' || node === null) return
      this.#pointers.set(node, pointer)
      for (const [key, value] of Object.entries(node)) note(value, `${pointer}/${escapePointer(key)}`)
    }
    note(root, '')
    this.#ajv.addSchema(root, 'root')
  }

  accepts(schema, value) {
    if (!isObject(schema)) return schema
    return this.#ajv.getSchema(schema === this.root ? 'root' : `root#${this.#pointers.get(schema)}`)(value)
  }

  /** The schemas, with those that `$ref` and the `keywords` lead to. */
  parts(schemas, keywords = ['allOf'], found = new Set()) {
    for (const schema of schemas.filter(isObject)) {
      if (found.has(schema)) continue
      found.add(schema)
      const inner = keywords.flatMap((key) => (key === 'dependencies' ? Object.values(schema[key] ?? {}) : schema[key]))
      this.parts([this.#target(schema.$ref), ...inner], keywords, found)
    }
    return [...found]
  }

  #target(ref) {
    if (typeof ref !== 'string') return undefined
    if (!/^#(\/|$)/.test(ref)) return [...this.#pointers.keys()].find((node) => node.$id === ref)
    const keys = decodeURIComponent(ref).split('/').slice(1)
    return keys.reduce((at, key) => at?.[key.replaceAll('~1', '/').replaceAll('~0', '~')], this.root)
  }
}

function schemasOfKey(parts, key) {
  return parts.flatMap(({ properties = {}, patternProperties = {}, additionalProperties }) => {
    const matching = Object.entries(patternProperties).filter(([pattern]) => new RegExp(pattern).test(key))
    const own = [...(Object.hasOwn(properties, key) ? [properties[key]] : []), ...matching.map(([, schema]) => schema)]
    return own.length > 0 ? own : (additionalProperties ?? [])
  })
}

function schemasOfItem(parts, index) {
  return parts.flatMap(
    ({ items, additionalItems }) => (Array.isArray(items) ? (items[index] ?? additionalItems) : items) ?? [],
  )
}

const APPLICATORS = ['allOf', 'anyOf', 'oneOf', 'then', 'else', 'dependencies']

/** The record without the keys that its schema does not describe, and without read-only ones. */
export function describedPart(schema, record) {
  const reader = new Reader(schema)
  const prune = (schemas, value) => {
    const parts = reader.parts(schemas, APPLICATORS)
    if (Array.isArray(value)) return value.map((item, index) => prune(schemasOfItem(parts, index), item))
    if (!isObject(value)) return value
    const namesKeys = parts.some((part) => Object.keys({ ...part.properties, ...part.patternProperties }).length > 0)
    const entries = Object.entries(value).flatMap(([key, inner]) => {
      const own = schemasOfKey(parts, key).filter((one) => one !== false)
      const isDescribed = own.length > 0 || !namesKeys || parts.some(({ required }) => required?.includes?.(key))
      return isDescribed && !reader.parts(own).some(({ readOnly }) => readOnly) ? [[key, prune(own, inner)]] : []
    })
    return Object.fromEntries(entries)
  }
  return prune([schema], record)
}

export function seeded(text) {
  let state = [...text].reduce((hash, character) => Math.imul(hash, 31) + character.charCodeAt(0), 7) >>> 0
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return state / 2 ** 32
  }
}

const WORDS = ['north', 'Harbour', 'café', 'R&D', 'seven', 'lane']
const FORMATS = {
  email: 'someone@example.com',
  uri: 'https://example.com/a',
  url: 'https://example.com/a',
  date: '2021-03-04',
  time: '10:30:00Z',
  'date-time': '2021-03-04T10:30:00Z',
  uuid: '3f2b8c1e-5a47-4d09-9c36-7e1f0a2b4c5d',
  ipv4: '192.0.2.1',
  binary: undefined,
}
const MAX_DEPTH = 6
const TRIES = 25

class Generator {
  constructor(schema, random) {
    this.reader = new Reader(schema)
    this.random = random
  }

  between(low, high) {
    return low + Math.floor(this.random() * (high - low + 1))
  }

  pick(list) {
    return list[this.between(0, list.length - 1)]
  }

  /** Undefined if it finds none. */
  value(schemas, depth) {
    if (schemas.includes(false) || depth > 2 * MAX_DEPTH) return undefined
    for (let tries = 0; tries < (depth > 2 ? TRIES / 5 : TRIES); tries++) {
      const value = this.draft(schemas, depth)
      if (value !== undefined && schemas.every((schema) => this.reader.accepts(schema, value))) return value
    }
    return undefined
  }

  draft(schemas, depth) {
    let parts = this.reader.parts(schemas)
    const decided = new Set()
    const open = () => parts.flatMap((part) => [part.oneOf, part.anyOf]).find((list) => list && !decided.has(list))
    // The alternatives of an object with properties are met afterwards, one at a time.
    for (let list = open(); list && !parts.some((part) => part.properties); list = open()) {
      decided.add(list)
      parts = this.reader.parts([...parts, this.pick(list)])
    }
    const get = (keyword) => parts.findLast((part) => part[keyword] !== undefined)?.[keyword]
    if (get('const') !== undefined) return get('const')
    if (get('enum')) return this.pick(get('enum'))
    const implied = get('properties') ? 'object' : get('items') ? 'array' : 'string'
    const type = this.pick([get('type') ?? implied].flat())
    if (type === 'null') return null
    if (type === 'boolean') return this.random() < 0.5
    if (type === 'object') return this.object(parts, depth)
    if (type === 'array') return this.array(parts, get, depth)
    return type === 'string' ? this.text(get) : this.number(get, type)
  }

  number(get, type) {
    const low = Math.ceil(get('minimum') ?? get('exclusiveMinimum') ?? Math.min(0, get('maximum') ?? 0))
    const whole = this.between(low, Math.min(get('maximum') ?? get('exclusiveMaximum') ?? low + 99, low + 99))
    if (get('multipleOf')) return Math.ceil(whole / get('multipleOf')) * get('multipleOf')
    return type === 'number' && this.random() < 0.3 ? whole + 0.5 : whole
  }

  text(get) {
    if (Object.hasOwn(FORMATS, get('format'))) return FORMATS[get('format')]
    const words = `${this.pick(WORDS)} ${this.pick(WORDS)}`
      .padEnd(get('minLength') ?? 0, 'x')
      .slice(0, get('maxLength'))
      .trim()
    if (!get('pattern') || new RegExp(get('pattern')).test(words)) return words
    const maker = Object.assign(new RandExp(get('pattern')), {
      max: 6,
      randInt: (low, high) => this.between(low, high),
    })
    return maker.gen().replace(/\s/g, ' ').trim() || undefined
  }

  array(parts, get, depth) {
    const least = Math.max(get('minItems') ?? 0, Array.isArray(get('items')) ? get('items').length : 1)
    const length = Math.min(this.between(least, least + 1), get('maxItems') ?? Number.POSITIVE_INFINITY)
    const items = Array.from({ length }, (_, index) => this.value(schemasOfItem(parts, index), depth + 1))
    const made = items.filter((item) => item !== undefined)
    if (!get('uniqueItems')) return made
    const order = this.reader.parts(schemasOfItem(parts, 0)).find((part) => part.enum)?.enum ?? []
    return [...new Set(made)].sort((a, b) => order.indexOf(a) - order.indexOf(b))
  }

  object(parts, depth) {
    const data = {}
    const fill = (from, isWanted) => {
      const required = from.flatMap((part) => (Array.isArray(part.required) ? part.required : []))
      for (const key of new Set([...from.flatMap((part) => Object.keys(part.properties ?? {})), ...required])) {
        const schemas = schemasOfKey([...new Set([...parts, ...from])], key)
        if (key in data && schemas.every((schema) => this.reader.accepts(schema, data[key]))) continue
        const value = required.includes(key) || key in data || isWanted() ? this.value(schemas, depth + 1) : undefined
        if (value === undefined) delete data[key]
        else data[key] = value
      }
    }
    fill(parts, () => depth < MAX_DEPTH && this.random() < 0.6)
    const rules = parts.filter((part) => part.oneOf || part.anyOf || part.if || part.dependencies || part.not)
    for (let pass = 0; pass < TRIES; pass++) {
      const broken = rules.filter((rule) => !this.reader.accepts(rule, data))
      if (broken.length === 0) break
      for (const rule of broken) {
        const lists = [rule.oneOf, rule.anyOf].filter(Boolean).map((list) => this.pick(list))
        const outcome = rule.if && (this.reader.accepts(rule.if, data) ? rule.then : rule.else)
        const needs = Object.entries(rule.dependencies ?? {}).filter(([key]) => key in data)
        const needed = needs.map(([, one]) =>
          Array.isArray(one) ? { required: one } : { ...one, allOf: [this.pick(one.oneOf ?? [])] },
        )
        const from = this.reader.parts([...lists, outcome, ...needed])
        for (const key of from.flatMap((part) => part.not?.required ?? [])) delete data[key]
        fill(from, () => false)
      }
    }
    return data
  }
}

/** Up to `count` records that Ajv accepts, the same for the same `seed`. Each optional property is in about 60%. */
export function generateRecords(schema, seed, count) {
  const generator = new Generator(schema, seeded(seed))
  return Array.from({ length: count }, () => generator.value([schema], 0)).filter((record) => record !== undefined)
}
