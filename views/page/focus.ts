import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import type { Drawing, Feature } from './page.js'

/** Where the user's attention belongs after a button changed the form. Only one control gets `autofocus`. */
export class Focus implements Feature {
  private wanted: Field | undefined

  constructor(field: Field | undefined) {
    this.wanted = field
  }

  /** Undefined once a control has taken the focus. */
  get field(): Field | undefined {
    return this.wanted
  }

  moveTo(field: Field | undefined): void {
    this.wanted = field
  }

  /** The first control within the field takes it, in the order of the page. */
  props({ field, blockName }: Drawing, props: Data | undefined): Data | undefined {
    if (!canFocus(field) || blockName.includes('Hidden')) return props
    let outer: Field | undefined = field
    while (outer && outer !== this.wanted) outer = outer.parent
    if (!outer) return props
    this.wanted = undefined
    return { ...props, attrs: { autofocus: true, ...(props?.attrs as Data) } }
  }

  /** A field with no control, such as a list whose last row was removed, gives the focus to its first button. */
  goesToButtonOf(field: Field): boolean {
    if (this.wanted !== field || hasControls(field)) return false
    this.wanted = undefined
    return true
  }
}

export function canFocus(field: Field): boolean {
  return !field.isContainer && !field.readOnly && field.widgetType !== 'HiddenInput'
}

function hasControls(field: Field): boolean {
  return canFocus(field) || field.children.some(hasControls)
}
