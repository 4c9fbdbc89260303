import type { Data } from '../../schemas/support/values.js'
import type { Markup } from '../html/markup.js'
import type { CachedBlock } from './cache.js'
import { type ClassMap, mergeClasses, unknownEntry } from './classes.js'
import type { Template } from './template.js'

export type BlockFunction = (props: Data, parent?: (overrides?: Data) => Markup) => unknown

/** A block as one library has it. An inherited block calls the blocks of that library, and not those of its own. */
export interface Block {
  readonly name: string
  readonly draw: BlockFunction
  /** The template that defined it, into whose output it writes. */
  readonly template: Template
  readonly library: Library
  /** The block that it replaces. */
  readonly parent: Block | undefined
  /** A bundled library has a block of this name. */
  readonly hasBundledName: boolean
}

/** The block that a library has for one column of fields. */
export interface Chosen {
  readonly widgetType: string
  readonly block: Block
  /** The schema names the widget, which so may not fit. */
  readonly isAsked: boolean
  /** The cache's markup of the block for this column, once it has been looked up. */
  cached: CachedBlock | undefined
}

/** An alias that a library loaded for its own blocks. A soft one gives way to the page's. */
export interface OwnAlias {
  library: string
  soft: boolean
}

/** A template's blocks, over those of the library that it extends. */
export class Library {
  readonly name: string
  readonly template: Template
  readonly base: Library | undefined
  readonly blocks = new Map<string, Block>()
  /** Its own map of class names, over the inherited one. */
  readonly classes: ClassMap | undefined
  /** The outcome of the automatic choice, by the column of a field. */
  readonly chosen = new WeakMap<object, Chosen>()

  constructor(name: string, template: Template, base: Library | undefined) {
    this.name = name
    this.template = template
    this.base = base
    this.addBlocksOf(this)
    this.classes = this.mergedClasses()
  }

  /** An alias that this library, or one that it extends, loaded for itself. */
  alias(name: string): OwnAlias | undefined {
    return this.template.aliases?.get(name) ?? this.base?.alias(name)
  }

  private mergedClasses(): ClassMap | undefined {
    const { name, template, base } = this
    if (!template.classes) return base?.classes
    const [first] = template.classes.keys()
    // No block would read this map, so its author took the base for a theme that has one.
    if (first && base && !base.classes && !template.blocks) throw unknownEntry(name, first, undefined)
    return mergeClasses(name, base?.classes, template.classes)
  }

  private addBlocksOf({ template, base }: Library): void {
    if (base) this.addBlocksOf(base)
    for (const [name, draw] of template.blocks ?? []) {
      const parent = this.blocks.get(name)
      const hasBundledName = template.isBundled || parent?.hasBundledName === true
      this.blocks.set(name, { name, draw, template, library: this, parent, hasBundledName })
    }
  }
}
