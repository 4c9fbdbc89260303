import type { Field } from '../../form/field.js'
import { type Action, NOTES } from '../../post/protocol.js'
import { isRecord } from '../../support/values.js'

/*
 * An optional object that is left alone is absent, even if its fields show defaults, and an added row that is left
 * blank is dropped. Someone who wants it just as it stands has nothing to type, so it gets a button that keeps it,
 * and then one that leaves it out again.
 */

export const KEEPING_ACTIONS: readonly Action[] = ['keep', 'keepBlank', 'omit']

export function wasAnswered({ isChanged, data }: Field): boolean {
  return isChanged && data !== undefined && data !== null && data !== ''
}

/** The user pressed its button, in this round or an earlier one. For an object drawn on demand, that is Add. */
export function isKept(field: Field): boolean {
  const { posted } = field
  if (!posted || posted.action === 'omit') return false
  const wasAsked = posted.action === 'keep' || posted.action === 'keepBlank' || posted.note(NOTES.open) === 'yes'
  return wasAsked && keepingAction(field) !== undefined
}

export function actionsForDefaults(field: Field): readonly Action[] {
  const action = keepingAction(field)
  if (!action) return []
  return [isKept(field) ? 'omit' : action]
}

/** Undefined unless the object is absent without it, and complete as it stands. */
function keepingAction(field: Field): Action | undefined {
  const { descriptor, initialValue, children, form } = field
  if (descriptor.readOnly || isRecord(initialValue) || form.input.purpose === 'query') return undefined
  const action = hasOnlyDefaults(field) ? 'keep' : isBlankRow(field) ? 'keepBlank' : undefined
  return action && !children.some((child) => wasAnswered(child) || lacksAnswer(child)) ? action : undefined
}

function hasOnlyDefaults({ descriptor, children }: Field): boolean {
  return descriptor.role === 'property' && !descriptor.isDemanded && children.some(showsDefault)
}

function showsDefault({ isFilled, data, descriptor }: Field): boolean {
  return isFilled && data !== undefined && !descriptor.readOnly && !descriptor.secret
}

/** An added row that would be dropped as blank. A row of checkboxes alone never is, so it needs no button. */
function isBlankRow({ descriptor, origin, isFilled, children, kind }: Field): boolean {
  if (descriptor.role !== 'row' || origin?.age !== 'new' || isFilled) return false
  if (kind.shape.bound('minProperties', Math.max)) return false
  return children.some(({ data, readOnly }) => data === undefined && !readOnly)
}

function lacksAnswer({ descriptor, data, isObject, children }: Field): boolean {
  if (!descriptor.isDemanded || descriptor.readOnly || descriptor.role === 'inner') return false
  return data === undefined || (isObject && children.some(lacksAnswer))
}
