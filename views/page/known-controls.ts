/*
 * Reading a page always tells which controls it has, but most pages need not be read. The cache vouches for the control
 * in markup that it gives, and whatever wraps that markup in plain elements passes the knowledge on. In any doubt it is
 * dropped, and the markup is read.
 */

import type { Field } from '../../schemas/form/field.js'
import { isNeutral } from '../html/reader.js'
import type { DrawnControl } from './controls.js'

/** Follows the markup of the field that is being drawn. */
export class KnownControls {
  /** Markup whose only controls are those that a bundled block drew for the field. */
  html = ''
  /** How many fields have been drawn. */
  fieldCount = 0
  private field: Field | undefined = undefined
  private control: DrawnControl | undefined = undefined
  private neutralBefore = ''
  private neutralAfter = ''

  /** Says that some of a field's markup has just this control. */
  vouchFor(field: Field, html: string, control: DrawnControl): void {
    // `disabled` may only mean that it names a form with `form="…"`, which could be this one. So the page must be read.
    this.field = control.disabled ? undefined : field
    this.html = html
    this.control = control
  }

  isKnown(html: string): boolean {
    return this.field !== undefined && this.html === html
  }

  /** Says that `outer` is `inner` within markup that has no bearing on any control. */
  wrap(inner: string, outer: string): void {
    if (this.isKnown(inner)) this.html = outer
  }

  /** Likewise, if what stands before and after it turns out to have none. Most fields have the same as the last. */
  wrapIfNeutral(inner: string, outer: string, before: string, after: string): void {
    if ((before !== this.neutralBefore && !isNeutral(before)) || (after !== this.neutralAfter && !isNeutral(after)))
      return
    this.neutralBefore = before
    this.neutralAfter = after
    this.wrap(inner, outer)
  }

  /** Whether a block that gave `html` did no more than wrap its field's known markup, and drew no other field. */
  wasOnlyWrapped(field: Field | undefined, html: string, fieldCountBefore: number | undefined): boolean {
    return this.field === field && this.isKnown(html) && this.fieldCount === fieldCountBefore
  }

  /** Ends a field's drawing. Gives the control in `html`, if that is this field's. */
  finish(field: Field): DrawnControl | undefined {
    const control = this.field === field ? this.control : undefined
    this.field = undefined
    this.fieldCount++
    return control
  }
}
