/*
 * The fields that were drawn since the last hidden inputs were written, and the control that each has on the page.
 *
 * Reading the page always tells, but most pages need not be read. The cache vouches for the control in markup that it
 * gives, and whatever wraps that markup in plain elements passes the knowledge on. In any doubt it is dropped.
 */

import type { Field } from '../../schemas/form/field.js'
import { isNeutral, isNeutralButForButtons } from '../html/reader.js'
import type { Controls, DrawnControl } from './controls.js'

/** Markup whose only controls are those that a bundled block drew for the field. */
interface KnownMarkup {
  field: Field
  html: string
  control: DrawnControl
}

export interface AddedField {
  field: Field
  /** What its widget drew, and the control in that if it is known without reading. */
  html: string
  control: DrawnControl | undefined
  /** All of `html` or a part of it, unless a block of the app's changed it. */
  known: KnownMarkup | undefined
  /** This `<form>` has drawn it before. */
  isRepeated: boolean
}

export class AddedFields {
  private all: AddedField[] = []
  private latest: KnownMarkup | undefined = undefined
  private neutralBefore = ''
  private neutralAfter = ''

  /** Says, while a field is being drawn, that some of its markup has just this control. */
  vouchFor(field: Field, html: string, control: DrawnControl): void {
    // Whether it is posted may depend on the `<form>`.
    this.latest = control.disabled ? undefined : { field, html, control }
  }

  /** The field that `html` was last vouched for, if nothing was added since. */
  fieldIn(html: string): Field | undefined {
    return this.latest?.html === html ? this.latest.field : undefined
  }

  get count(): number {
    return this.all.length
  }

  /** Says that `outer` is `inner` within markup that has no bearing on any control. */
  wrap(inner: string, outer: string): void {
    if (this.latest?.html === inner) this.latest.html = outer
  }

  /** Likewise, if what stands before and after it turns out to have none. Most fields have the same as the last. */
  wrapIfNeutral(inner: string, outer: string, before: string, after: string): void {
    if ((before !== this.neutralBefore && !isNeutral(before)) || (after !== this.neutralAfter && !isNeutral(after)))
      return
    this.neutralBefore = before
    this.neutralAfter = after
    this.wrap(inner, outer)
  }

  add(field: Field, html = '', control?: DrawnControl, isRepeated = false): void {
    const known = this.latest?.field === field ? this.latest : undefined
    this.all.push({ field, html, control: known?.html === html ? known.control : control, known, isRepeated })
    this.latest = undefined
  }

  /** Gives them, and starts again. */
  take(): AddedField[] {
    const { all } = this
    this.all = []
    return all
  }

  /**
   * Whether `body` is their known markup, with nothing between that is a control or bears on one. If so, each field
   * has its control.
   */
  standAsDrawnIn(body: string): boolean {
    let end = 0
    for (const one of this.all) {
      const { known } = one
      if (!known || one.isRepeated) return false
      const start = body.indexOf(known.html, end)
      if (start < 0 || (start > end && !isNeutralButForButtons(body.slice(end, start)))) return false
      end = start + known.html.length
      one.control = known.control
    }
    return isNeutralButForButtons(body.slice(end))
  }

  /** Whether the named controls are one for each field, in their order. If so, each field has its control. */
  pairWith(controls: Controls): boolean {
    let next = 0
    for (const element of controls.elements) {
      if (element.name === '') continue
      const one = this.all[next++]
      if (one?.field.htmlName !== element.name || one.isRepeated || one.field.isContainer) return false
      one.control = controls.soleControl(element)
    }
    return next === this.all.length
  }
}
