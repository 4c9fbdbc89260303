import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import { Problem } from '../../support/problem.js'
import { NATIVE_NUMBER, readExactNumber } from '../../text/numbers.js'
import { NumberKind } from './number.js'

/** A number box that loses no digit, such as a schema library's `bigint`. What a double cannot hold is kept as text. */
export class ExactNumberKind extends NumberKind {
  override readonly isUntyped = false

  override fits(value: unknown): boolean {
    return typeof value === 'string' ? NATIVE_NUMBER.test(value) : super.fits(value)
  }

  override read(text: string, field: ValueField, parser: string | undefined): unknown {
    return readExactNumber(text, this.readingOf(field, parser))
  }

  protected override isNative(field: ValueField): boolean {
    return super.isNative(field) || (field.value === field.data && this.fits(field.data))
  }
}

/** "A number, or that number as text", which is how pydantic describes a Decimal. */
export class DecimalKind extends ExactNumberKind {
  protected override readonly hasSeveralSpellings = true
  private readonly numberBranch: Shape

  constructor(model: Model, shape: Shape, numberBranch: Shape) {
    super(model, shape, numberBranch.types?.includes('integer') ? 'integer' : 'number', numberBranch)
    this.numberBranch = numberBranch
  }

  override fromRecord(recordValue: unknown): unknown {
    return typeof recordValue === 'string' && this.fits(recordValue) ? recordValue : super.fromRecord(recordValue)
  }

  /** Only the number's branch has the limits, and they are meant for the text as well. */
  override read(text: string, field: ValueField, parser: string | undefined): unknown {
    const value = super.read(text, field, parser)
    if (value instanceof Problem) return value
    const [error] = this.numberBranch.sources.flatMap((schema) => this.model.validator.errors(schema, Number(value)))
    if (error) return new Problem(error.keyword, error.params)
    return typeof value === 'string' && !this.accepts(value) ? new Problem('precision') : value
  }
}
