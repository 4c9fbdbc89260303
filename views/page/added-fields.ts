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
  private all: AddedField[] | undefined = undefined

  add(field: Field, html = '', control?: DrawnControl, isRepeated = false): void {
    const one = { field, html, control, isRepeated }
    if (this.all) this.all.push(one)
    else this.all = [one]
  }

  /** Those that wait for their hidden inputs, in the order in which they were drawn. */
  get waiting(): readonly AddedField[] {
    return this.all ?? []
  }

  /** Gives them, and starts again. */
  take(): AddedField[] {
    const { all = [] } = this
    this.all = undefined
    return all
  }

  /** Whether each has a known control, and `body` is their markup with nothing between that bears on any. */
  standAsDrawnIn(body: string): boolean {
    const { all = [] } = this
    if (all.some(({ control, isRepeated }) => !control || isRepeated)) return false
    const parts = all.map(({ html }) => html)
    return holdsOnly(body, parts)
  }

  /** Whether the named controls are one for each field, in their order. If so, each field has its control. */
  pairWith(controls: Controls): boolean {
    const { all = [] } = this
    let next = 0
    for (const element of controls.elements) {
      if (element.name === '') continue
      const one = all[next++]
      if (one?.field.htmlName !== element.name || one.isRepeated || one.field.isContainer) return false
      one.control = controls.soleControl(element)
    }
    return next === all.length
  }
}
