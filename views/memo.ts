import type { Descriptor } from '../schemas/descriptor.js'
import type { Action } from '../schemas/post.js'
import type { Found } from './blocks.js'
import type { Library } from './library.js'
import type { StencilSet } from './stencils.js'

/** The outcome of the automatic choice, for a default widget. */
export interface Choice extends Found {
  widget: string
}

/** What drawing has worked out for one place in a form, and no request changes. */
export interface Memo {
  choice: Choice | undefined
  stencils: StencilSet[]
  buttons: { library: Library; setting: object; actions: readonly Action[]; html: string } | undefined
}

export function memoOf(descriptor: Descriptor): Memo {
  descriptor.memo ??= { choice: undefined, stencils: [], buttons: undefined } satisfies Memo
  return descriptor.memo as Memo
}
