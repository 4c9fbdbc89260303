/* In development: names in an app's library that are a slip away from one that would have had an effect. */

import type { Data } from '../../schemas/support/values.js'
import { slipOf } from '../../schemas/text/slips.js'
import { FieldProps } from '../props/field-props.js'
import type { Block, Library } from './library.js'

/** A block's props, by name or taken apart: `f` or `{ label, id }`. */
const FIRST_PARAMETER = /^(?:function[^(]*)?\(?\s*(?:([\w$]+)|\{([^}]*)\})/
/** Props that only some calls give, each a letter away from one that every field has. */
const OCCASIONAL: readonly string[] = ['content', 'error', 'part', 'choice']
const FIELD_VALUES = Object.getOwnPropertyNames(FieldProps.prototype)

/** Blocks that were meant to replace an inherited one. */
export function strayBlocks({ base, blocks, template, name: library }: Library): string[] {
  if (!base || template.isBundled) return []
  const code = [...(template.blocks?.values() ?? [])].map((draw) => template.source.codeOf(draw)).join()
  const lettersOf = (name: string): string => name.charAt(0) + [...name.toLowerCase()].sort().join('')
  const own = [...(template.blocks?.keys() ?? [])].flatMap((name) => {
    if (blocks.get(name)?.parent || code.includes(name)) return []
    // Pages and schemas name widgets too, so "RateInput" is no slip for "DateInput", though "TextArea" is for "Textarea".
    const known = [...base.blocks.keys()].filter((one) => name.startsWith('_') || lettersOf(one) === lettersOf(name))
    const meant = slipOf(name, known)
    if (meant === undefined) return []
    return `${library} defines "${name}", which replaces no block. Did you mean "${meant}"?`
  })
  return [...strayBlocks(base), ...own]
}

/** What a block's code reads of a field, though no field has it and the call did not give it. */
export function strayReads({ name, draw, template, library }: Block, props: Data): string[] {
  if (template.isBundled || !(props instanceof FieldProps)) return []
  const code = template.source.codeOf(draw)
  const [, parameter, parts = ''] = FIRST_PARAMETER.exec(code) ?? []
  const keys = parameter
    ? Array.from(code.matchAll(/(?<![\w$.])([\w$]+)\??\.([\w$]+)/g), ([, of, key]) => (of === parameter ? key : ''))
    : parts.split(',').map((part) => /[\w$]+/.exec(part)?.[0])
  return keys.flatMap((key) => {
    const isAstray =
      key && !(key in props) && !OCCASIONAL.includes(key) && !(parameter && template.source.keys.has(key))
    const meant = isAstray ? slipOf(key, FIELD_VALUES) : undefined
    return meant
      ? `The block "${name}" of ${library.name} reads "${key}", which no field has. Did you mean "${meant}"?`
      : []
  })
}
