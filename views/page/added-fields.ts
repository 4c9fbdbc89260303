import type { Field } from '../../schemas/form/field.js'
import { holdsOnly } from '../html/reader.js'
import type { Controls, DrawnControl } from './controls.js'
import type { KnownControls } from './known-controls.js'

export interface AddedField {
  field: Field
  /** What its widget drew, and the control in that if it is known without reading. */
  html: string
  control: DrawnControl | undefined
  /** The control in `knownHtml`. That is all of `html` or a part of it, unless a block of the app's changed it. */
  knownControl: DrawnControl | undefined
  knownHtml: string
  /** This `<form>` has drawn it before. */
  isRepeated: boolean
}

/** The fields that were drawn since the last hidden inputs were written, and the control that each has on the page. */
export class AddedFields {
  private readonly known: KnownControls
  private all: AddedField[] | undefined = undefined

  constructor(known: KnownControls) {
    this.known = known
  }

  add(field: Field, html = '', keptControl?: DrawnControl, isRepeated = false): void {
    const knownHtml = this.known.html
    const knownControl = this.known.finish(field)
    const control = knownControl && knownHtml === html ? knownControl : keptControl
    const one = { field, html, control, knownControl, knownHtml, isRepeated }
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

  /**
   * Whether `body` is their known markup, with nothing between that is a control or bears on one. If so, each field
   * has its control.
   */
  standAsDrawnIn(body: string): boolean {
    const { all = [] } = this
    if (all.some(({ knownControl, isRepeated }) => !knownControl || isRepeated)) return false
    const parts = all.map(({ knownHtml }) => knownHtml)
    if (!holdsOnly(body, parts)) return false
    for (const one of all) one.control = one.knownControl
    return true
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
