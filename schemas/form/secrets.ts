import type { Variants } from '../json-schema/variants.js'
import type { PostNode } from '../post/post.js'
import { NOTES } from '../post/protocol.js'
import { isRecord, mapRecord } from '../support/values.js'
import type { Descriptor } from './descriptor.js'
import type { Field, PageNotes, Writable } from './field.js'
import type { StoredValue } from './stored-value.js'
import type { ValueField } from './value-field.js'

/*
 * Secrecy belongs to the value, not to its place. What was stored or typed as a secret is never shown, and so never
 * reaches a field that is not secret, whichever branch, condition or key applies to its place afterwards. The record's
 * own schema says what was stored as one. For what was typed, the page leaves a note: at each secret, since a
 * deployment may make it plain text, and wherever else other answers could put one.
 */

/** Whether a field at this place would show a secret of the record, and so must start blank. */
export function wouldReveal(stored: StoredValue, descriptor: Descriptor): boolean {
  if (descriptor.secret || descriptor.isWrapper) return false
  return descriptor.isContainer ? stored.isSecret : stored.holdsSecret
}

export function noteSecrecy(field: ValueField, page: PageNotes): void {
  const { descriptor } = field
  if (descriptor.secrecyVaries) page.note(field, NOTES.secret, descriptor.secret ? 'yes' : 'no')
  else if (descriptor.secret && !descriptor.readOnly) page.note(field, NOTES.masked, '')
}

/** The part of the post that a field may read: nothing, if it was typed as a secret and the field is none. */
export function screenPost(field: Writable<ValueField>, node: PostNode | undefined): PostNode | undefined {
  const { descriptor } = field
  if (descriptor.secret) return node
  if (!node?.texts && isTextOfOtherBranch(field)) field.isConcealed = true
  const noted = node?.notes?.has(NOTES.masked) ? 'yes' : node?.note(NOTES.secret)
  if (!node || (!descriptor.secrecyVaries && noted === undefined)) return node
  if (noted === 'no' || (noted === undefined && node.isHandWritten)) return node
  if (noted === undefined && !isInSwitchedUnion(field)) {
    // A page of release 0.1.0 has no such note. Its unswitched unions still show that this box was no password.
    field.isConcealed ||= mayHaveMoved(field) && node.texts?.[0] !== field.initialValue
    return node
  }
  field.isRevealed = !field.readOnly
  return undefined
}

/** Whether a condition or a renamed key may have put this field where the page had another. */
function mayHaveMoved({ parent }: Field): boolean {
  if (!parent) return false
  const isUnsure = parent.isUnion
    ? parent.posted?.note(NOTES.drawnBranch) === undefined
    : parent.descriptor.role === 'pair' || parent.posted?.note(NOTES.offered) !== undefined
  return isUnsure || mayHaveMoved(parent)
}

/**
 * Whether its text was stored under another branch. The template may draw that one as a password, so it is not shown.
 */
export function isTextOfOtherBranch(field: ValueField): boolean {
  const { descriptor, recordValue } = field
  if (!descriptor.isConditional || !descriptor.isVerbatim || descriptor.readOnly || recordValue === undefined)
    return false
  for (let branch = field.branch; branch; branch = branch.parent?.branch) {
    if (branch.recordValue !== branch.parent?.initialValue) return true
  }
  return false
}

export function isInSwitchedUnion({ parent }: Field): boolean {
  return parent !== undefined && (parent.isSwitched || isInSwitchedUnion(parent))
}

/** A container's value for templates and messages. A part with no field goes if any schema could make it a secret. */
export function withoutSecrets(field: Field, value: unknown): unknown {
  return redact(field, field.descriptor.variants, value, value === field.data)
}

function redact(holder: Field | undefined, variants: Variants, value: unknown, isData: boolean): unknown {
  const field = holder?.subject
  // Fields say what is secret in the data only. The record may have other rows or another branch, so the schema decides
  // there.
  const mayBeSecret = (!field || !isData) && variants.mayBe('secret')
  if (mayBeSecret || holder?.isSecret || (field && !field.isContainer && field.isWithheld)) return undefined
  if (field && !field.isContainer && isData) return value
  const one = (member: unknown, key: string | number): unknown => {
    const child = holder?.childHolding(String(key)) ?? (Array.isArray(value) ? field?.children[0] : undefined)
    return redact(child, variants.member(String(key)), member, isData)
  }
  if (Array.isArray(value)) return value.map(one)
  return isRecord(value) && (field?.isContainer || variants.mayHold('secret')) ? mapRecord(value, one) : value
}
