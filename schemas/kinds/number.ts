import type { Field } from '../field.js'
import type { FormModel } from '../model.js'
import { isMultiple, NATIVE_NUMBER, notationOf, readNumber } from '../reading/numbers.js'
import type { Shape } from '../shape.js'
import type { Attributes, Ledger } from './kind.js'
import { SingleKind } from './single.js'

export class NumberKind extends SingleKind {
  readonly fieldType: string
  readonly widgetType = 'NumberInput'
  readonly typeLabel: { key: string }
  protected override readonly parsers = ['value', 'localNumber']
  private readonly integer: boolean
  private readonly min: number | undefined
  private readonly max: number | undefined
  private readonly step: number | undefined

  constructor(model: FormModel, shape: Shape, type: 'integer' | 'number') {
    super(model, shape, type)
    this.integer = type === 'integer'
    this.fieldType = this.integer ? 'IntegerField' : 'NumberField'
    this.typeLabel = { key: `ui.${type}` }
    const multipleOf = shape.bound('multipleOf', Math.max)
    this.step = this.integer && !Number.isInteger(multipleOf) ? 1 : multipleOf
    this.min = this.edge(1, shape.bound('minimum', Math.max), shape.bound('exclusiveMinimum', Math.max))
    this.max = this.edge(-1, shape.bound('maximum', Math.min), shape.bound('exclusiveMaximum', Math.min))
  }

  /** HTML has no exclusive bounds, and counts steps from `min`, so a bound is moved onto the first step within it. */
  private edge(inward: 1 | -1, inclusive: number | undefined, exclusive: number | undefined): number | undefined {
    const excluded = exclusive !== undefined && (inclusive === undefined || exclusive * inward >= inclusive * inward)
    const bound = excluded ? exclusive : inclusive
    // Zod bounds every integer by the safe range, which says nothing to a user.
    if (bound === undefined || Math.abs(bound) >= Number.MAX_SAFE_INTEGER) return undefined
    const { step } = this
    if (step === undefined) return bound
    const onStep = isMultiple(bound, step)
    if (onStep && !excluded) return bound
    const steps = onStep ? Math.round(bound / step) + inward : inward * Math.ceil((inward * bound) / step)
    return Number((steps * step).toPrecision(15))
  }

  override adopt(value: unknown): unknown {
    // Database drivers give decimals as strings and wide integers as bigints.
    const numeric = typeof value === 'bigint' || (typeof value === 'string' && NATIVE_NUMBER.test(value))
    const number = numeric ? readNumber(String(value), { locale: 'en', integer: false, typed: false }) : value
    return Number.isFinite(number) ? number : undefined
  }

  format(value: unknown): string {
    return String(value)
  }

  read(text: string, field: Field, parser: string | undefined): unknown {
    return readNumber(text, {
      locale: field.form.wording.locale,
      integer: this.integer,
      typed: parser === 'localNumber',
    })
  }

  private isOnStep(text: string): boolean {
    return this.step === undefined || text === '' || isMultiple(Number(text), this.step)
  }

  protected override constraintsOf(field: Field): Attributes {
    // Without `min`, the browser counts steps from the value, which after a rejected post may be off them.
    const counts = this.min !== undefined || this.isOnStep(field.value)
    return { min: this.min, max: this.max, step: counts ? (this.step ?? 'any') : 'any' }
  }

  override attributesOf(field: Field): Attributes {
    return { step: 'any', ...super.attributesOf(field) }
  }

  override inputType(field: Field, wanted: string): string {
    const text = field.value
    if (wanted !== 'number' && wanted !== 'range') return wanted
    if (text !== '' && !(NATIVE_NUMBER.test(text) && Number.isFinite(Number(text)))) return 'text'
    if (wanted === 'number') return wanted
    // A slider always posts a value within its range, and ignores `readonly`.
    const { readOnly, provisional } = field.descriptor
    const [min, max] = provisional ? [0, 100] : [this.min ?? 0, this.max ?? 100]
    const holds =
      text === '' ? !field.form.root.stored : Number(text) >= min && Number(text) <= max && this.isOnStep(text)
    return holds && !readOnly ? wanted : 'number'
  }

  override record(field: Field, ledger: Ledger): void {
    const pointGroups = notationOf(field.form.wording.locale).group === '.'
    const type = pointGroups ? ledger.controlOf(field)?.type : undefined
    if (type === undefined || ['number', 'range', 'hidden'].includes(type)) {
      super.record(field, ledger)
      return
    }
    ledger.note(field, 'parser', 'localNumber')
    this.recordStart(field, ledger, field.start)
  }
}
