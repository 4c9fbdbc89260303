import type { Choosing } from '../../form/kind.js'
import type { ValueField } from '../../form/value-field.js'
import { ChoiceKind } from './choice.js'
import type { ControlKind } from './control.js'

/** A choice whose options only a template knows. So it takes whatever its `base` kind does, and the schema decides. */
export class AnyChoiceKind extends ChoiceKind {
  declare readonly choosing: Choosing
  readonly base: ControlKind

  constructor(base: ControlKind) {
    super(base.model, base.shape, [])
    this.base = base
    this.choosing = { ...(this as ChoiceKind).choosing, isKnown: false }
  }

  override fits(value: unknown): boolean {
    return this.base.fits(value)
  }

  override fromRecord(recordValue: unknown): unknown {
    return recordValue === null && this.base.nullable ? null : this.base.fromRecord(recordValue)
  }

  override read(text: string, field: ValueField): unknown {
    return this.base.read(text, field, undefined)
  }
}
