import type { Field } from '../form/field.js'
import type { Kind } from '../form/kind.js'
import { kindsAt } from '../form/paths.js'
import { StoredRows } from '../kinds/list/stored-rows.js'
import { joinPath } from '../post/names.js'
import { copyValue, type Data, isRecord, readKey, sameValue, writeKey } from '../support/values.js'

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
    const isDeclared = child !== undefined && child.descriptor.role !== 'pair'
    if (!isDeclared && !Array.isArray(value) && isGuardedElsewhere(holder, key)) {
      if (!sameValue(posted, old)) replace(members, key, undefined, result)
    } else if (child?.kind.subjectOf(child).readOnly) {
      replace(members, key, standingValue(child, old), result)
    } else if (child && posted !== undefined) {
      guardMembers(child, posted, old, result)
    }
  }
}

function standingValue({ form, descriptor, parent }: Field, old: unknown): unknown {
  return descriptor.role === 'pair' ? copyValue(old) : form.bind(descriptor, parent, undefined, old).data
}

function replace(members: Data, key: string, value: unknown, result: GuardResult): void {
  if (sameValue(value, readKey(members, key))) return
  result.altered = true
  if (value === undefined) delete members[key]
  else writeKey(members, key, value)
}

/** The stored row for each posted one, by the posted one's index. */
function matchRows(list: Field, rows: readonly unknown[], stored: unknown): Data {
  const item = list.children.at(-1)?.kind
  if (!item || !Array.isArray(stored)) return {}
  const claims = new StoredRows(stored, item, 0).claimAlike(rows.map((value, index) => ({ value, index })))
  return Object.fromEntries(claims.map((index, at) => [at, index === undefined ? undefined : stored[index]]))
}

/** Whether a key that no field holds now is one that another branch or condition would guard. */
function isGuardedElsewhere({ kind, descriptor }: Field, key: string): boolean {
  const pattern = joinPath(descriptor.pattern, key)
  return kindsAt(kind, key).some((other) => other.model.hasChoicesWithin(pattern) || hasReadOnly(other))
}

function hasReadOnly(kind: Kind, seen = new Set<Kind>()): boolean {
  if (seen.has(kind)) return false
  seen.add(kind)
  return kind.readOnly || kind.members().some((member) => hasReadOnly(member.kind, seen))
}
