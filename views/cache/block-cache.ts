/*
 * Most blocks' markup depends on little, so in production it is drawn once and kept, whoever wrote the block. The first
 * draw is recorded: each fact that the block reads of its field becomes a key, and each text that it merely prints, such
 * as the value, becomes a hole. A later field with the same facts gets the same markup, with its own texts in the holes.
 *
 * A block is kept only if interpreter.ts proves that this changes nothing. Any other is left as a call in the kept
 * markup around it, and runs each time.
 */

import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import type { FieldProps } from '../props/field-props.js'
import { CALLER_ATTRIBUTES } from '../props/props.js'
import type { CachedBlock, CachedMarkup, MarkupCache } from '../runtime/cache.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import { MarkupTree } from './markup-tree.js'
import { record } from './recording.js'
import { areConstant } from './snapshot.js'

/** In characters. Requests choose locales and selections, so what is kept has to be bounded. */
const MAX_SIZE = 16_000_000

export class BlockCache implements MarkupCache {
  /** By the column of a field, which it shares with the same field of every other row. */
  private readonly byColumn = new WeakMap<object, Map<Block, KeptBlock>>()
  private readonly filled = new Set<KeptBlock>()
  /** The characters that are kept. */
  size = 0

  blockFor(block: Block, field: Field): CachedBlock | undefined {
    const { column } = field.descriptor
    // A page that extends a library makes a new one with each render.
    if (!column || block.library.template.render) return undefined
    const known = this.byColumn.get(column)?.get(block)
    if (known) return known
    const kept = new KeptBlock(this, block)
    this.byColumn.set(column, (this.byColumn.get(column) ?? new Map()).set(block, kept))
    return kept
  }

  /** Counts what a block has added, and empties them all when that is too much. */
  charge(kept: KeptBlock, size: number): void {
    this.filled.add(kept)
    this.size += size
    if (this.size <= MAX_SIZE) return
    for (const one of this.filled) one.clear()
    this.filled.clear()
    this.size = 0
  }
}

class KeptBlock extends MarkupTree implements CachedBlock {
  private readonly cache: BlockCache
  private readonly block: Block

  constructor(cache: BlockCache, block: Block) {
    super()
    this.cache = cache
    this.block = block
  }

  find(caller: Frame, field: Field, baseProps?: FieldProps, overrides?: Data): CachedMarkup | undefined {
    if (caller.form !== field.form) return undefined
    // The blocks that kept markup calls get the page's data as their `context`.
    if ((overrides?.context ?? baseProps?.context ?? caller.context) !== caller.context) return undefined
    const known = this.lookUp(field, baseProps, baseProps?.[CALLER_ATTRIBUTES], overrides)
    return known === undefined
      ? this.record(caller, field, baseProps, overrides && { ...overrides })
      : (known ?? undefined)
  }

  private record(caller: Frame, field: Field, baseProps?: FieldProps, overrides?: Data): CachedMarkup | undefined {
    const attributes = baseProps?.[CALLER_ATTRIBUTES]
    if (!areConstant(baseProps, attributes, overrides)) return undefined
    const { facts, markup } = record(caller, this.block, field, baseProps, overrides, this.chunks)
    this.cache.charge(this, this.add(field, [baseProps, attributes, overrides], facts, markup))
    return markup ?? undefined
  }
}
