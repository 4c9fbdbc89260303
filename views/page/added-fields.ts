import type { Field } from '../../schemas/form/field.js'
import { holdsOnly } from '../html/reader.js'
import type { Controls, DrawnControl } from './controls.js'

export interface AddedField {
  field: Field
  /** What its widget drew, and the control in that if it is known without reading. */
  html: string
  control: DrawnControl | undefined
  /** This `<form>` has drawn it before. */
  isRepeated: boolean
}

/** The fields that were drawn since the last hidden inputs were written, and the control that each has on the page. */
export class AddedFields {
  /** Those that wait for their hidden inputs, in the order in which they were drawn. */
  readonly waiting: AddedField[] = []

  add(field: Field, html = '', control?: DrawnControl, isRepeated = false): void {
    this.waiting.push({ field, html, control, isRepeated })
  }

  /** Gives them, and starts again. */
  take(): AddedField[] {
    return this.waiting.splice(0)
  }

  /** Whether each has a known control, and `body` is their markup with nothing between that bears on any. */
  standAsDrawnIn(body: string): boolean {
    if (this.waiting.some(({ control, isRepeated }) => !control || isRepeated)) return false
    const parts = this.waiting.map(({ html }) => html)
    return holdsOnly(body, parts)
  }

  /** Whether the named controls are one for each field, in their order. If so, each field has its control. */
  pairWith(controls: Controls): boolean {
    let next = 0
    for (const element of controls.elements) {
      if (element.name === '') continue
      const one = this.waiting[next++]
      if (one?.field.htmlName !== element.name || one.isRepeated || one.field.isContainer) return false
      one.control = controls.soleControl(element)
    }
    return next === this.waiting.length
  }
}
