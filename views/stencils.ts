import type { Field } from '../schemas/field.js'
import type { Data } from '../schemas/values.js'
import type { Found } from './blocks.js'
import type { Frame } from './frame.js'

export function drawFromStencil(
  _frame: Frame,
  _field: Field,
  _found: Found,
  _props: Data | undefined,
): string | undefined {
  return undefined
}
