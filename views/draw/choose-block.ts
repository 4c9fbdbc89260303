import type { Field } from '../../schemas/form/field.js'
import { type Choice, memoOf } from '../cache/memo.js'
import { type Found, findBlock } from '../runtime/blocks.js'
import { isBundledName, type Library } from '../runtime/library.js'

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

const chosen = new WeakMap<Library, WeakMap<object, Choice>>()

export function chooseBlock(library: Library, field: Field): Found {
  const widget = field.widgetType
  const { column } = field.descriptor
  if (!column) return lookUp(library, field, widget)
  const memo = memoOf(column)
  if (memo.choice?.library !== library || memo.choice.widget !== widget) memo.choice = lookUp(library, field, widget)
  return memo.choice
}

function lookUp(library: Library, field: Field, widget: string): Choice {
  // Rows share their member, and a route's choices change the kind but not the member.
  const key = field.descriptor.kind === field.descriptor.member.kind ? field.descriptor.member : field.descriptor
  const known = chosen.get(library) ?? new WeakMap<object, Choice>()
  let choice = known.get(key)
  if (choice?.widget !== widget) {
    const { chain } = findBlock(library, candidateNames(library, field), `block for the field "${field.path}"`, widget)
    choice = { library, chain, widget }
    chosen.set(library, known.set(key, choice))
  }
  return choice
}
