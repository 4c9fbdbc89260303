import type { Field } from '../../schemas/form/field.js'
import type { PageForm } from './page-form.js'

/** The first control of the changed row, in the order of the page. */
export function takesFocus(form: PageForm, field: Field, blockName: string): boolean {
  if (!canFocus(field) || blockName.includes('Hidden')) return false
  let outer: Field | undefined = field
  while (outer && outer !== form.focus) outer = outer.parent
  if (outer) form.focus = undefined
  return outer !== undefined
}

export function canFocus(field: Field): boolean {
  return !field.isContainer && !field.readOnly && field.widgetType !== 'HiddenInput'
}
