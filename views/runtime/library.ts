import type { Data } from '../../schemas/support/values.js'
import type { Markup } from '../html/markup.js'
import type { Scope } from './scope.js'

export type BlockFunction = (props: Data, parent?: (overrides?: Data) => Markup) => unknown

export interface Block {
  name: string
  draw: BlockFunction
  /** The template that defined it, into whose buffer it writes. */
  scope: Scope
}

/** An alias that a library loaded for its own blocks. A soft one gives way to the page's. */
export interface OwnAlias {
  library: string
  soft: boolean
}

/** A block, then the one that it replaces, and so on. */
export type Chain = readonly [Block, ...Block[]]

/** A template's blocks, over those of the library that it extends. */
export class Library {
  readonly name: string
  readonly scope: Scope
  readonly base: Library | undefined
  readonly chains: ReadonlyMap<string, Chain>

  constructor(name: string, scope: Scope, base: Library | undefined) {
    this.name = name
    this.scope = scope
    this.base = base
    const chains = new Map(base?.chains)
    for (const block of scope.blocks?.values() ?? []) chains.set(block.name, [block, ...(chains.get(block.name) ?? [])])
    this.chains = chains
  }

  /** An alias that this library, or one that it extends, loaded for itself. */
  alias(name: string): OwnAlias | undefined {
    return this.scope.aliases?.get(name) ?? this.base?.alias(name)
  }
}

/** Whether a bundled library has a block of this name, overridden or not. */
export function isBundledName(chain: Chain): boolean {
  return chain.at(-1)?.scope.isBundled === true
}
