import type { Field } from '../form/field.js'
import type { BoundForm } from '../form/form.js'
import { isRecord, memberOf, sameValue } from '../support/values.js'

/** The paths at which the form's data differs from its record. A list whose length changed is one change. */
export function listChanges(form: BoundForm): string[] {
  const { root, input } = form
  const changes: string[] = []
  if (input.purpose !== 'display') compare(root, root.recordValue ?? {}, root.data, [], changes)
  return input.baseline ? [...new Set([...changes, ...input.baseline.alsoChanged])] : changes
}

function compare(
  holder: Field | undefined,
  before: unknown,
  after: unknown,
  path: readonly string[],
  changes: string[],
): void {
  if (sameValue(before, after)) return
  const field = holder?.subject
  // Defaults, unticked boxes and values that only changed type on the way in are none of the user's doing.
  const isTag = holder?.descriptor.fixed && holder.descriptor.isConditional
  if (holder && !holder.isChanged && !isTag && sameValue(before, holder.recordValue)) return
  if (!field) {
    if (before !== null || after !== undefined) changes.push(path.join('.'))
    return
  }
  const keys = field.isContainer ? comparableKeys(before, after) : undefined
  const count = changes.length
  for (const key of keys ?? []) {
    if (field.form.hidesFields && field.descriptor.variants.member(key).mayBe('hidden')) continue
    const child = field.childHolding(key)
    if (!child && memberOf(after, key) === undefined && field.kind.shape.property(key).impossible) continue
    compare(child, memberOf(before, key), memberOf(after, key), [...path, key], changes)
  }
  if (changes.length === count && (!keys || (before == null) !== (after == null))) changes.push(path.join('.'))
}

function comparableKeys(before: unknown, after: unknown): string[] | undefined {
  if (Array.isArray(before) && Array.isArray(after))
    return before.length === after.length ? Object.keys(after) : undefined
  const [old, current] = [before ?? {}, after ?? {}]
  return isRecord(old) && isRecord(current) ? [...new Set([...Object.keys(current), ...Object.keys(old)])] : undefined
}
