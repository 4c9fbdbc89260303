import type { StandardSchema } from '../json-schema/standard-schema.js'
import { copyValue, type Data, isPlainRecord, mapRecord, memberOf } from '../support/values.js'

/*
 * Zod skips an object's refinements and transforms once one of its properties has failed. So it is not enough to
 * overlook the issues of a draft, or of a field that the user may not change: the rules across fields would not run.
 * These copies of a schema raise no such issue in the first place. They use `_zod`, Zod's interface for libraries.
 */

export interface ZodPayload {
  value: unknown
  issues: { input?: unknown; continue?: boolean }[]
}

export interface ZodNode {
  _zod: {
    def: Data & { type?: string; check?: string; checks?: ZodNode[] }
    constr: new (def: Data) => ZodNode
    run(payload: ZodPayload, context: unknown): ZodPayload | Promise<ZodPayload>
    check(payload: ZodPayload): unknown
  }
}

type Rewrite = (node: ZodNode) => ZodNode

/** The keys of a definition whose schemas describe the same value, and those that describe any row or pair. */
const SAME_VALUE = ['innerType', 'options', 'left', 'right']
const OF_ANY = ['element', 'rest', 'valueType', 'catchall']

/** The schema, taking the values at `paths` as they are if they are missing or invalid. */
export function trusting(schema: StandardSchema, paths: readonly string[]): StandardSchema {
  return paths.reduce(trustingAt, schema as unknown as ZodNode) as unknown as StandardSchema
}

function trustingAt(node: ZodNode, path: string): ZodNode {
  const { def } = node._zod
  // A literal may be the tag that picks a branch.
  if (path === '' && def.type === 'literal') return node
  if (path === '') {
    return optional(node, async (payload, context) => {
      const result = await node._zod.run({ value: payload.value, issues: [] }, context)
      if (result.issues.length === 0) payload.value = result.value
      return payload
    })
  }
  if (def.type === 'union' && def.discriminator === undefined) {
    // A lenient branch could accept the value of a later one, and drop its keys. So the strict ones are tried first.
    const options = def.options as ZodNode[]
    const lenient = options.map((option) => trustingAt(option, path))
    return new node._zod.constr({ ...def, inclusive: undefined, options: [...options, ...lenient] })
  }
  return along(node, path, trustingAt)
}

/** A copy in which each inner schema on the way to `path` is changed. `change` gets what is left of the path there. */
export function along(node: ZodNode, path: string, change: (inner: ZodNode, rest: string) => ZodNode): ZodNode {
  const { type } = node._zod.def
  const named = (member: ZodNode, name: string): ZodNode =>
    path === name || path.startsWith(`${name}.`) ? change(member, path.slice(name.length + 1)) : member
  const same: Rewrite = (inner) => change(inner, path)
  if (path.startsWith('*.') || path === '*') {
    const any: Rewrite = (member) => named(member, '*')
    return copyOf(node, { same, any, named: type === 'tuple' ? any : named })
  }
  // A row's `*` may be left out.
  return copyOf(node, { same, any: type === 'array' ? same : (member) => member, named })
}

const partials = new WeakMap<object, ZodNode>()

/** Stands for a missing answer in what a refinement reads. */
const UNANSWERED = ''

/**
 * The schema for a draft. Properties may be missing, and a refinement counts once all that it reads is answered.
 * An optional property that is there as `undefined` has been answered, by leaving it blank.
 */
export function partial(schema: StandardSchema): StandardSchema {
  return partialOf(schema as unknown as ZodNode) as unknown as StandardSchema
}

function partialOf(node: ZodNode): ZodNode {
  const known = partials.get(node) ?? makePartial(node)
  partials.set(node, known)
  return known
}

function makePartial(node: ZodNode): ZodNode {
  const { def } = node._zod
  // Made lenient, another branch than the user's would accept anything.
  if (!holdsFields(node) || (def.type === 'union' && def.discriminator === undefined)) return node
  // A transform is written for complete data.
  if (def.type === 'pipe' && inputKey(node) === 'in') return partialOf(def.in as ZodNode)
  const checks = def.checks?.map((check) => (check._zod.def.check === 'custom' ? onceAnswered(check) : check))
  return copyOf(node, { same: partialOf, any: partialOf, named: mayBeMissing }, { checks })
}

function mayBeMissing(member: ZodNode): ZodNode {
  const inner = partialOf(member)
  return optional(member, (payload, context) => {
    const { value } = payload
    if (value !== undefined && value !== '') return inner._zod.run(payload, context)
    return { value: value === undefined && member._zod.def.type === 'optional' ? value : UNANSWERED, issues: [] }
  })
}

function onceAnswered(check: ZodNode): ZodNode {
  // A blank row or an unticked box is no reason to skip it.
  const when = ({ issues }: ZodPayload): boolean =>
    issues.every((issue) => issue.continue || issue.input === undefined || issue.input === false)
  return standingIn(check, {
    def: { ...check._zod.def, when: check._zod.def.when ?? when },
    async check(payload: ZodPayload) {
      let isAnswered = true
      const trial: ZodPayload = { value: watched(copyValue(payload.value), () => (isAnswered = false)), issues: [] }
      try {
        await check._zod.check(trial)
      } catch (error) {
        if (isAnswered) throw error
      }
      if (isAnswered) payload.issues.push(...trial.issues)
    },
  })
}

/** Calls `onMissing` when something that is not there is read from `value`, at any depth. */
function watched(value: unknown, onMissing: () => void): unknown {
  if (!isPlainRecord(value) && !Array.isArray(value)) return value
  return new Proxy(value, {
    get(target, key) {
      const member: unknown = Reflect.get(target, key)
      const isMissing = Array.isArray(target) ? member === undefined : member === UNANSWERED || !(key in target)
      if (!isMissing) return watched(member, onMissing)
      if (typeof key === 'string' && key !== 'then' && key !== 'toJSON') onMissing()
      return undefined
    },
    ownKeys: (target) =>
      Reflect.ownKeys(target).filter((key) => Array.isArray(target) || Reflect.get(target, key) !== undefined),
  })
}

/** Which end of a pipe takes the form's value: `z.preprocess()` has its function first. */
export function inputKey({ _zod: { def } }: ZodNode): 'in' | 'out' {
  return (def.in as ZodNode)._zod.def.type === 'transform' ? 'out' : 'in'
}

function holdsFields(node: ZodNode): boolean {
  const { def } = node._zod
  const inner = (def.type === 'pipe' ? def[inputKey(node)] : def.innerType) as ZodNode | undefined
  if (inner) return holdsFields(inner)
  return ['object', 'array', 'tuple', 'record', 'union', 'intersection', 'lazy'].includes(def.type ?? '')
}

interface Rewrites {
  same: Rewrite
  any: Rewrite
  named(member: ZodNode, name: string): ZodNode
}

/** A copy with its inner schemas changed. Those of an object wait for their first use, since one may contain itself. */
function copyOf(node: ZodNode, { same, any, named }: Rewrites, more: Data = {}): ZodNode {
  const { def, constr } = node._zod
  if (def.type === 'lazy') {
    const getter = def.getter as () => ZodNode
    return new constr({ type: def.type, checks: def.checks, getter: () => same(getter()), ...more })
  }
  const changed: Data = { ...more }
  const replace = (keys: readonly string[], change: (inner: ZodNode, index: number) => ZodNode): void => {
    for (const key of keys.filter((one) => def[one])) {
      const inner = def[key] as ZodNode | ZodNode[]
      changed[key] = Array.isArray(inner) ? inner.map(change) : change(inner, 0)
    }
  }
  replace(def.type === 'pipe' ? [inputKey(node)] : SAME_VALUE, (inner) => same(inner))
  replace(OF_ANY, (inner) => any(inner))
  replace(['items'], (item, index) => named(item, String(index)))
  let shape: Data | undefined
  const lazily = {
    get shape(): Data {
      shape ??= mapRecord(def.shape as Data, (member, name) => named(member as ZodNode, name))
      return shape
    },
  }
  // By descriptor, because a default is a getter too.
  const parts = [def, changed, def.type === 'object' ? lazily : {}].map(Object.getOwnPropertyDescriptors)
  return new constr(Object.defineProperties({}, Object.assign({}, ...parts)))
}

const lenientClasses = new WeakMap<object, boolean>()

/** Tries the means of this file on an object of the same class as `object`. None of the app's functions run. */
export function canBeLenient(object: object): boolean {
  const node = object as ZodNode
  const { constr } = node._zod
  if (typeof constr !== 'function') return false
  if (!lenientClasses.has(constr)) {
    const changed = optional(node, () => ({ value: 'changed', issues: [] }))
    const trial = new constr({ type: 'object', shape: { changed, missing: optional(node, (payload) => payload) } })
    const result = trial._zod.run({ value: { changed: 'posted' }, issues: [] }, { async: false }) as ZodPayload
    lenientClasses.set(constr, result.issues.length === 0 && memberOf(result.value, 'changed') === 'changed')
  }
  return lenientClasses.get(constr) === true
}

function optional(node: ZodNode, run: ZodNode['_zod']['run']): ZodNode {
  return standingIn(node, { run, optin: 'optional', optout: 'optional' })
}

/** A node that is `node` in all but these members. */
export function standingIn(node: ZodNode, members: Data): ZodNode {
  return { _zod: Object.create(node._zod, Object.getOwnPropertyDescriptors(members)) }
}
