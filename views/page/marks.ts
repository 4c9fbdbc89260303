import type { Field } from '../../schemas/form/field.js'

/** The field is somewhere in the response. */
export const DRAWN = 1
export const SKIPPED = 2
/** Something within it is drawn or skipped. */
export const ENTERED = 4
/** The same two, for the `<form>` that is being written; a page may hold one form twice. */
export const DRAWN_HERE = 8
export const ENTERED_HERE = 16
/** Its bookkeeping is written. */
export const RECORDED = 32
/** It has an error, and no control that the user can see. */
export const HIDDEN = 64

export function mark(field: Field, marks: number): void {
  field.marks |= marks
  for (let outer = field.parent; outer && !(outer.marks & ENTERED_HERE); outer = outer.parent) {
    outer.marks |= ENTERED | ENTERED_HERE
  }
}

/** Readies a form to be drawn once more. */
export function startAgain(field: Field): void {
  field.marks &= ~(DRAWN_HERE | ENTERED_HERE | RECORDED)
  for (const child of field.children) startAgain(child)
  if (field.marks & SKIPPED) mark(field, SKIPPED)
}

/** As if the field had never been drawn. */
export function forget(field: Field): void {
  field.marks &= SKIPPED
  for (const child of field.children) forget(child)
}
