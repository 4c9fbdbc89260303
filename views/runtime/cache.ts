/* The seam for cache/. Drawing gives the same markup with a cache as without, and knows no more of it than this. */

import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import type { DrawnControl } from '../page/controls.js'
import type { FieldProps } from '../props/field-props.js'
import type { Frame } from './frame.js'
import type { Block, BlockFunction } from './library.js'
import type { RunningBlock } from './trace-entry.js'

export interface MarkupCache {
  /** Serves this field, and the same field of other rows and requests. Undefined if the block always has to run. */
  blockFor(block: Block, field: Field): CachedBlock | undefined
  /** Under `trace`: the blocks that have drawn this field and cannot be kept. */
  takeRunning?(field: Field, frame: Frame): RunningBlock[]
}

export interface CachedBlock {
  /** Undefined when the block has to run. `baseProps` are the props that its caller passes on. */
  find(caller: Frame, field: Field, baseProps?: FieldProps, overrides?: Data): CachedMarkup | undefined
}

export interface CachedMarkup {
  /** The field's control, if the markup is sure to have that one, and no bearing on any other. */
  readonly control: DrawnControl | undefined
  draw(caller: Frame, field: Field, content: unknown): string
}

/** A helper that takes a field, and no more of a block's props than that. */
export type FieldHelper = (frame: Frame, field: Field, options: Data | undefined) => string

/** Takes over whatever a block does beyond printing, while it is drawn for the cache. */
export interface Recorder {
  /** What to call in place of the block's own function. */
  functionOf(block: Block): BlockFunction
  callBlock(caller: Frame, block: Block, baseProps: object | undefined, overrides: Data | undefined): string
  callHelper(helper: FieldHelper, reference: unknown, options: Data | undefined): string
  say(key: string, params: Data | undefined): string
  /** The block does something that cannot be recorded. */
  doubt(reason: string): never
}
