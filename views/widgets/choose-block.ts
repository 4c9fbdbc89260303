import type { Field } from '../../schemas/form/field.js'
import { findBlock } from '../runtime/blocks.js'
import type { Chosen, Library } from '../runtime/library.js'

/** The names of the automatic choice, in order. */
export function candidateNames(library: Library, { descriptor, fieldType, widgetType: widget }: Field): string[] {
  // The name of a row or a pair comes from the post, which must not pick a block.
  if (descriptor.role !== 'property') return [`${fieldType}_${widget}`, widget, fieldType]
  const { name } = descriptor
  const alone = name.startsWith('_') || library.blocks.get(name)?.hasBundledName ? [] : [name]
  return [
    `${fieldType}_${widget}_${name}`,
    `${fieldType}_${name}`,
    `${widget}_${name}`,
    `${fieldType}_${widget}`,
    ...alone,
    widget,
    fieldType,
  ]
}

export function chooseBlock(library: Library, field: Field): Chosen {
  const { descriptor, widgetType } = field
  const place = descriptor.column ?? descriptor
  const known = library.chosen.get(place)
  if (known?.widgetType === widgetType) return known
  const block = findBlock(library, candidateNames(library, field), `block for the field "${field.path}"`, widgetType)
  const chosen = { widgetType, block, isAsked: Boolean(descriptor.kind.askedWidget), cached: undefined }
  library.chosen.set(place, chosen)
  return chosen
}
