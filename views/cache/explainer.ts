import type { Field } from '../../schemas/form/field.js'
import type { Data } from '../../schemas/support/values.js'
import type { FieldProps } from '../props/field-props.js'
import type { CachedBlock, MarkupCache } from '../runtime/cache.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import type { RunningBlock } from '../runtime/trace-entry.js'
import { unwatched } from '../runtime/unread-props.js'
import { Chunks } from './chunks.js'
import { record, type Verdicts } from './recording.js'

/** Stands in for the cache under `trace`. It keeps nothing, and tells which blocks production would have to run. */
export class Explainer implements MarkupCache {
  private readonly verdicts = new WeakMap<Field, Verdicts>()

  blockFor(block: Block): CachedBlock {
    return {
      find: (caller, field, baseProps, overrides) => void this.judge(caller, block, field, baseProps, overrides),
    }
  }

  private judge(caller: Frame, block: Block, field: Field, baseProps?: FieldProps, overrides?: Data): void {
    const known = this.verdicts.get(field) ?? new Map()
    this.verdicts.set(field, known)
    // Here every block runs, and calls again those that were recorded as a part of it.
    if (known.has(block)) return
    if (!field.descriptor.column) return void known.set(block, 'draws a field of a map or of a recursive schema')
    const { verdicts } = record(caller, block, field, unwatched(baseProps), unwatched(overrides), new Chunks())
    for (const [one, doubt] of verdicts) known.set(one, known.get(one) ?? doubt)
  }

  takeRunning(field: Field, { render }: Frame): RunningBlock[] {
    const verdicts = [...(this.verdicts.get(field) ?? [])]
    this.verdicts.delete(field)
    return verdicts.flatMap(([{ name, template }, reason]) =>
      reason === undefined ? [] : { block: name, definedIn: template.describe(render), reason },
    )
  }
}
