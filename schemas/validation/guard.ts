import type { Field } from '../field.js'
import { copyValue, type Data, fingerprint, isRecord, readKey, sameValue, writeKey } from '../values.js'

export interface GuardResult {
  /** Paths of values that the route's `choices` do not offer. */
  refused: string[]
  /** A read-only value was put back or taken out. */
  altered: boolean
}

/**
 * Holds a JSON body to the guards that a form post meets in decoding. `root` is bound to the body, so that each
 * union is on the body's own branch. Read-only values in `body` are replaced by those of `record`.
 */
export function guardJson(root: Field, body: unknown, record: unknown): GuardResult {
  const result: GuardResult = { refused: [], altered: false }
  guardMembers(root, body, record, result)
  return result
}

function guardMembers(holder: Field, value: unknown, stored: unknown, result: GuardResult): void {
  const field = holder.kind.subjectOf(holder)
  if (!field.kind.offers(field, value, stored)) result.refused.push(field.path)
  if (!field.isContainer || typeof value !== 'object' || value === null) return
  const members = value as Data
  const before = Array.isArray(value) ? matchRows(field, value, stored) : isRecord(stored) ? stored : {}
  const declared = Array.isArray(value) ? [] : field.children.filter(({ descriptor }) => descriptor.role === 'property')
  for (const key of new Set([...declared.map(({ name }) => name), ...Object.keys(members)])) {
    const child = field.kind.childHolding(field, key)
    const old = readKey(before, key)
    const posted = readKey(members, key)
    if (child?.kind.subjectOf(child).readOnly) restore(child, members, key, old, result)
    else if (child && posted !== undefined) guardMembers(child, posted, old, result)
  }
}

function restore(child: Field, members: Data, key: string, old: unknown, result: GuardResult): void {
  const wanted = child.form.bind(child.descriptor, child.parent, undefined, old)
  const value = child.descriptor.role === 'pair' ? copyValue(old) : wanted.data
  if (sameValue(value, readKey(members, key))) return
  result.altered = true
  if (value === undefined) delete members[key]
  else writeKey(members, key, value)
}

/** The stored row for each posted one: the one with its id, else the one at its index if no other row claims it. */
function matchRows(list: Field, rows: readonly unknown[], stored: unknown): Data {
  const before = Array.isArray(stored) ? stored : []
  const item = list.children.at(-1)?.kind
  const identify = (row: unknown): string | undefined => {
    const identity = item?.identityOf(row)
    return identity === undefined ? undefined : fingerprint(identity)
  }
  const unclaimed = new Map(before.map((row, index) => [identify(row) ?? index, index]))
  const claim = (key: string | number | undefined): number | undefined => {
    const index = key === undefined ? undefined : unclaimed.get(key)
    if (key !== undefined) unclaimed.delete(key)
    return index
  }
  const byIdentity = rows.map((row) => claim(identify(row)))
  const indices = byIdentity.map((index, at) => index ?? claim(identify(before[at]) ?? at))
  return { ...indices.map((index) => (index === undefined ? undefined : before[index])) } as Data
}
