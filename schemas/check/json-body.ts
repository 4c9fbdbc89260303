import type { Field } from '../form/field.js'
import { ContainerKind } from '../form/kind.js'
import { StoredValue } from '../form/stored-value.js'
import { StoredRows } from '../kinds/list/stored-rows.js'
import { joinPath } from '../post/names.js'
import { copyValue, type Data, isRecord, readKey, sameValue, writeKey } from '../support/values.js'

export interface GuardResult {
  /** Paths of values that the route's `choices` do not offer. */
  refused: string[]
  /** A read-only value was put back or taken out. */
  altered: boolean
  /** If asked for: what the record holds at the place of each field. */
  stored: Map<Field, unknown> | undefined
}

/**
 * Holds a JSON body to the guards that a form post meets in binding. `root` is bound to the body, so that each
 * union is on the body's own branch. Read-only values in `body` are replaced by those of `record`.
 */
export function guardJson(root: Field, body: unknown, record: unknown, stored?: Map<Field, unknown>): GuardResult {
  const result: GuardResult = { refused: [], altered: false, stored }
  const { form, kind } = root
  const data = form.dataOf(record)
  stored?.set(root, data).set(root.subject, data)
  const holder = onLockedBranch(root, body, data, result) ?? root
  guardMembers(holder, body, data === undefined ? undefined : new StoredValue(data, kind, form.model.variants), result)
  return result
}

/** What is to stand at a place for which the client sent `value`. */
function guarded(holder: Field, value: unknown, stored: StoredValue | undefined, result: GuardResult): unknown {
  const { subject, descriptor, form, parent } = holder
  result.stored?.set(holder, stored?.value).set(subject, stored?.value)
  if (stored?.isReadOnly && !subject.readOnly) return stored.coercedValue
  if (subject.readOnly) {
    if (descriptor.role === 'pair') return stored?.coercedValue
    // A secret that is read-only in the body's branch was none of the client's to change in the record's either.
    return stored?.isSecret ? stored.coercedValue : form.binder.bind(descriptor, parent, undefined, stored?.value).data
  }
  const isGone = value === undefined || value === null || (!holder.isUnion && !subject.isContainer)
  if (isGone && stored?.holdsReadOnly) return stored.readOnlyPart
  const onBranch = onLockedBranch(holder, value, stored?.value, result)
  if (!onBranch) return undefined
  if (value !== undefined) guardMembers(onBranch, value, stored, result)
  return value
}

/** Puts a union whose tag `access` has locked on the branch that its form would have. Undefined if that has none. */
function onLockedBranch(holder: Field, value: unknown, stored: unknown, result: GuardResult): Field | undefined {
  const { subject, form } = holder
  const union = subject.descriptor.isBranch ? subject.parent : undefined
  if (!union?.children[0]?.descriptor.access || !isRecord(value)) return holder
  const { data, kind } = form.binder.bind(union.descriptor, union.parent, undefined, stored).subject
  if (!isRecord(data)) return undefined
  for (const tag of kind.shape.tags) {
    result.altered ||= !sameValue(readKey(value, tag), readKey(data, tag))
    writeKey(value, tag, readKey(data, tag))
  }
  return form.binder.bind(union.descriptor, union.parent, undefined, copyValue(value), union.origin)
}

function guardMembers(holder: Field, value: unknown, stored: StoredValue | undefined, result: GuardResult): void {
  const field = holder.subject
  if (!field.isContainer && field.kind.offers?.(field, value, stored?.value) === false) result.refused.push(field.path)
  if (!field.isContainer || typeof value !== 'object' || value === null) return
  const members = value as Data
  const standing = new Map(Array.isArray(value) === Array.isArray(stored?.value) ? stored?.standing() : [])
  if (Array.isArray(value) && standing.size > 0) restorePositions(value, stored?.readOnlyPart as unknown[], result)
  const storedAt = Array.isArray(value) ? matchRows(field, value, stored) : (key: string) => stored?.member(key)
  const declared = field.children.filter(({ descriptor }) => descriptor.role === 'property').map(({ name }) => name)
  for (const key of new Set([...declared, ...Object.keys(members), ...standing.keys()])) {
    const child = field.childHolding(key)
    const [posted, old] = [readKey(members, key), storedAt(key)]
    const isDeclared = child !== undefined && child.descriptor.role !== 'pair'
    let kept = posted
    if (
      !isDeclared &&
      standing.has(key) &&
      !field.kind.shape.property(key).impossible &&
      !(child && !old?.isReadOnly)
    ) {
      kept = old?.readOnlyPart
    } else if (!isDeclared && !Array.isArray(value) && isGuardedElsewhere(holder, key)) {
      if (!sameValue(posted, old?.value)) kept = undefined
    } else if (child) {
      kept = guarded(child, posted, old, result)
    }
    if (kept === posted || sameValue(kept, posted)) continue
    if (child && !child.descriptor.secret && old?.holdsSecret)
      kept = withoutExposed(new StoredValue(kept, child.kind, child.descriptor.variants), old)
    result.altered = true
    if (kept === undefined) delete members[key]
    else writeKey(members, key, kept)
  }
  if (Array.isArray(value)) closeGaps(value)
}

/** A value that is put back, less the stored secrets that the body's own branch would show. */
function withoutExposed(restored: StoredValue, stored: StoredValue | undefined): unknown {
  const { value } = restored
  if (restored.isSecret || !stored?.holdsSecret) return value
  const members = restored.members()
  if (stored.isSecret || !(restored.kind instanceof ContainerKind)) return undefined
  if (members.length === 0) return value
  const kept = members.map(([key, member]) => [key, withoutExposed(member, stored.member(key))] as const)
  if (Array.isArray(value)) return kept.map(([, member]) => member ?? null)
  return Object.fromEntries(kept.filter(([, member]) => member !== undefined))
}

/** A tuple that is cut short would lose its later read-only positions. */
function restorePositions(posted: unknown[], stored: readonly unknown[], result: GuardResult): void {
  result.altered ||= stored.length > posted.length
  posted.push(...stored.slice(posted.length))
}

/** A read-only row that the record does not have was taken out. */
function closeGaps(rows: unknown[]): void {
  const kept = rows.filter((row) => row !== undefined)
  if (kept.length < rows.length) rows.splice(0, rows.length, ...kept)
}

/** The stored row for each posted one, by the posted one's index. */
function matchRows(
  list: Field,
  posted: readonly unknown[],
  stored: StoredValue | undefined,
): (key: string) => StoredValue | undefined {
  const last = list.children.at(-1)
  if (!last || !Array.isArray(stored?.value)) return () => undefined
  const first = list.children.filter(({ origin }) => !origin).length
  const rows = posted.slice(first).map((row, offset) => ({ note: undefined, index: first + offset, value: () => row }))
  const found = new StoredRows(stored.value, last.kind, last.descriptor.variants, first).find(rows)
  return (key) => stored.member(Number(key) < first ? key : String(found[Number(key) - first]))
}

/** Whether a key that no field holds now is one that another branch or condition would guard. */
function isGuardedElsewhere({ form, descriptor: { pattern, variants } }: Field, key: string): boolean {
  if (!variants.propertyNames.has(key)) return false
  return form.model.hasChoicesWithin(joinPath(pattern, key)) || variants.member(key).mayHold('readOnly')
}
