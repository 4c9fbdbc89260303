import type { Field } from '../../form/field.js'
import { type Action, NOTES } from '../../post/protocol.js'
import { isRecord } from '../../support/values.js'

/*
 * An optional object that is left alone is absent, even if its fields show defaults. Someone who wants those very
 * values has nothing to type, so the object gets a button that keeps it, and then one that leaves it out again.
 */

export function wasAnswered({ isChanged, data }: Field): boolean {
  return isChanged && data !== undefined && data !== null && data !== ''
}

/** The user pressed its button, in this round or an earlier one. For an object drawn on demand, that is Add. */
export function isKept(field: Field): boolean {
  const { posted } = field
  if (!posted || posted.action === 'omit') return false
  return (posted.action === 'keep' || posted.note(NOTES.open) === 'yes') && hasOnlyDefaults(field)
}

export function actionsForDefaults(field: Field): readonly Action[] {
  if (!hasOnlyDefaults(field)) return []
  return isKept(field) ? ['omit'] : ['keep']
}

/** It is absent unless it is kept, and would be complete as it stands. */
function hasOnlyDefaults({ descriptor, initialValue, children, form }: Field): boolean {
  if (descriptor.role !== 'property' || descriptor.isDemanded || descriptor.readOnly) return false
  if (isRecord(initialValue) || form.input.isQuery || !children.some(showsDefault)) return false
  return !children.some((child) => wasAnswered(child) || (child.descriptor.isDemanded && child.data === undefined))
}

function showsDefault({ isFilled, data, descriptor }: Field): boolean {
  return isFilled && data !== undefined && !descriptor.readOnly && !descriptor.secret
}
