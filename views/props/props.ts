import type { Attributes } from '../../schemas/form/field.js'
import type { FieldView } from './field-view.js'

// Own and enumerable, so that a spread of the props (`{ ...f, label }`) can be made whole again.
export const VIEW = Symbol('field')
export const CALLER_ATTRIBUTES = Symbol('attrs')

/** A `FieldProps`, or a spread of one. An own property is what the caller gave, and the rest is the field's. */
export interface Props {
  [key: string]: unknown
  [VIEW]: FieldView
  [CALLER_ATTRIBUTES]: Attributes | undefined
  attrs: Attributes
}

export function hasView(value: unknown): value is Props {
  return typeof value === 'object' && value !== null && VIEW in value
}

export function isPassed(props: Props, key: string): boolean {
  return Object.hasOwn(props, key)
}
