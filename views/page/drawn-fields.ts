import { isList } from '../../schemas/form/container-field.js'
import type { Field } from '../../schemas/form/field.js'
import type { Controls } from './controls.js'

/** The field is drawn somewhere in the response. */
export const IN_RESPONSE = 1
/** Something within it is drawn or skipped. */
export const PARTLY_IN_RESPONSE = 2
/** The same two, for the `<form>` that is being written; a page may hold one form twice. */
export const IN_FORM = 4
export const PARTLY_IN_FORM = 8
export const SKIPPED = 16
/** This `<form>` has its hidden inputs. */
export const NOTED = 32
/** This `<form>` draws it as a password. */
export const MASKED = 64
/** It has an error, and no control that the user can see. */
export const UNREACHABLE = 128
/** `renderAnswers` shows it, so the page has not forgotten it. */
export const ANSWERED = 256

/** What a response has done with each field of one form. */
export class DrawnFields {
  /** By each field's `index`. */
  private readonly flags: number[]

  constructor(fieldCount: number) {
    this.flags = new Array(fieldCount)
  }

  /** Whether any of the flags is set. */
  is(field: Field, flags: number): boolean {
    return (this.flagsOf(field) & flags) !== 0
  }

  set(field: Field, flags: number): void {
    this.store(field, this.flagsOf(field) | flags)
  }

  /** Sets flags that also tell the fields around it that they are partly dealt with. */
  mark(field: Field, flags = IN_RESPONSE | IN_FORM): void {
    this.set(field, flags)
    for (let outer = field.parent; outer && !this.is(outer, PARTLY_IN_FORM); outer = outer.parent) {
      this.set(outer, PARTLY_IN_RESPONSE | PARTLY_IN_FORM)
    }
  }

  /** It leaves the `<form>` alone, which may still draw the field. */
  markAnswered(field: Field): void {
    this.set(field, ANSWERED)
    for (let outer = field.parent; outer; outer = outer.parent) this.set(outer, PARTLY_IN_RESPONSE)
  }

  /** Readies a field to be drawn once more. */
  startAgain(field: Field): void {
    this.store(field, this.flagsOf(field) & ~(IN_FORM | PARTLY_IN_FORM | NOTED | MASKED))
    for (const child of field.children) this.startAgain(child)
    if (this.is(field, SKIPPED)) this.mark(field, SKIPPED)
  }

  /** As if the field had never been drawn. */
  forget(field: Field): void {
    this.store(field, this.flagsOf(field) & SKIPPED)
    for (const child of field.children) this.forget(child)
  }

  /** The fields within `field` that no helper drew, and whose controls a template wrote out itself. */
  writtenByHand(field: Field, controls: Controls, found: Field[] = []): Field[] {
    if (this.repeatsName(field, controls)) found.push(field, ...field.children)
    else for (const child of field.children) this.writtenByHand(child, controls, found)
    if (field.isContainer || this.is(field, IN_FORM)) return found
    if (controls.elementsOf(field.htmlName).some(({ state }) => state !== 'inert')) found.push(field)
    return found
  }

  /** Whether a list has no rows on the page, but controls under its own name: `<input type="checkbox" name="ids">`. */
  private repeatsName(field: Field, controls: Controls): boolean {
    if (!isList(field) || this.is(field, PARTLY_IN_FORM)) return false
    return controls.elementsOf(field.htmlName).some(({ state }) => state !== 'inert')
  }

  private flagsOf(field: Field): number {
    return this.flags[field.index] ?? 0
  }

  private store(field: Field, flags: number): void {
    this.flags[field.index] = flags
  }
}
