import type { Found } from '../runtime/blocks.js'
import type { StencilSet } from './stencil-store.js'

/** The outcome of the automatic choice, for a default widget. */
export interface Choice extends Found {
  widget: string
}

/** What drawing has worked out for a column, or for one row's field in it, and no request changes. */
export interface Memo {
  choice: Choice | undefined
  stencils: StencilSet[]
  /** The one among them that last served the automatic choice, with no props. */
  usual: StencilSet | undefined
}

export function memoOf(holder: { memo: unknown }): Memo {
  holder.memo ??= { choice: undefined, stencils: [], usual: undefined } satisfies Memo
  return holder.memo as Memo
}
