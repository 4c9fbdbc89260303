/*
 * A bundled block's markup depends on little, so in production it is drawn once and kept. Nothing here knows what any
 * block does. The first draw is recorded: each fact that the block reads of its field becomes a question, and each
 * text that it merely prints, such as the value, becomes a hole. A later field that gives the same answers gets the
 * same markup, with its own texts in the holes.
 *
 * What cannot be recorded is left as a call in the kept markup, and runs each time. That goes for every block of the
 * app's, which may read the request.
 */

import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import type { FieldProps } from '../props/field-props.js'
import { CALLER_ATTRIBUTES } from '../props/props.js'
import type { CachedMarkup, MarkupCache } from '../runtime/cache.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import { areConstant } from './answers.js'
import { record } from './recording.js'
import { Variants } from './variants.js'

/** In characters. Requests choose locales and selections, so what is kept has to be bounded. */
const MAX_SIZE = 16_000_000

export class BlockCache implements MarkupCache {
  /** By the column of a field, which it shares with the same field of every other row. */
  private byColumn = new WeakMap<object, Map<Block, Variants>>()
  /** The characters that are kept. */
  size = 0

  find(caller: Frame, block: Block, field: Field, given?: FieldProps, overrides?: Data): CachedMarkup | undefined {
    const { column } = field.descriptor
    // A page that extends a library makes a new one with each render.
    if (!column || !block.template.isBundled || block.library.template.render || caller.form !== field.form)
      return undefined
    const variants = this.variantsOf(column, block)
    const attributes = given?.[CALLER_ATTRIBUTES]
    const known = variants.find(field, given, attributes, overrides)
    if (known !== undefined || !areConstant(given, attributes, overrides)) return known ?? undefined
    const { answers, markup } = record(caller, block, field, given, overrides)
    this.size += variants.add(field, [given, attributes, overrides], answers, markup)
    if (this.size > MAX_SIZE) this.clear()
    return markup ?? undefined
  }

  private variantsOf(column: object, block: Block): Variants {
    const known = this.byColumn.get(column)?.get(block)
    if (known) return known
    const variants = new Variants()
    this.byColumn.set(column, (this.byColumn.get(column) ?? new Map()).set(block, variants))
    return variants
  }

  private clear(): void {
    this.byColumn = new WeakMap()
    this.size = 0
  }
}
