import type { Descriptor } from '../schemas/descriptor.js'
import type { Found } from './blocks.js'
import type { StencilSet } from './stencils.js'

/** The outcome of the automatic choice, for a default widget. */
export interface Choice extends Found {
  widget: string
}

/** What drawing has worked out for one place in a form, and no request changes. */
export interface Memo {
  choice: Choice | undefined
  stencils: StencilSet[]
}

export function memoOf(descriptor: Descriptor): Memo {
  descriptor.memo ??= { choice: undefined, stencils: [] } satisfies Memo
  return descriptor.memo as Memo
}
