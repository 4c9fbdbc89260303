import type { Field } from '../schemas/field.js'
import { type Found, findBlock } from './blocks.js'
import { isBundledName, type Library } from './library.js'

/** The names of the automatic choice, in order. */
export function candidateNames(library: Library, { descriptor, fieldType, widgetType: widget }: Field): string[] {
  // The name of a row or a pair comes from the post, which must not pick a block.
  if (descriptor.role !== 'property') return [`${fieldType}_${widget}`, widget, fieldType]
  const { name } = descriptor
  const chain = library.chains.get(name)
  const alone = name.startsWith('_') || (chain && isBundledName(chain)) ? [] : [name]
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

const chosen = new WeakMap<Library, WeakMap<object, Found & { widget: string }>>()

export function chooseBlock(library: Library, field: Field): Found {
  const widget = field.widgetType
  // Rows share their member, and a route's choices change the kind but not the member.
  const key = field.descriptor.kind === field.descriptor.member.kind ? field.descriptor.member : field.descriptor
  let known = chosen.get(library)
  if (!known) {
    known = new WeakMap()
    chosen.set(library, known)
  }
  let found = known.get(key)
  if (found?.widget !== widget) {
    const names = candidateNames(library, field)
    found = { ...findBlock(library, names, `block for the field "${field.path}"`, widget), widget }
    known.set(key, found)
  }
  return found
}
