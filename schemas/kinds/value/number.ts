import type { Attributes, PageNotes } from '../../form/field.js'
import type { Model } from '../../form/model.js'
import { Money } from '../../form/money.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import { NO_ITEMS } from '../../support/empty.js'
import { Problem } from '../../support/problem.js'
import { unwrap } from '../../support/values.js'
import {
  COMMA_NUMBER,
  decimalsIn,
  isMultiple,
  NATIVE_NUMBER,
  type NumberReading,
  notationOf,
  readNumber,
  toDecimal,
  withDecimals,
} from '../../text/numbers.js'
import { ControlKind } from './control.js'

/** Controls that post a number with a point, whatever the user's language. */
const POSTS_A_POINT: ReadonlySet<string> = new Set(['number', 'range', 'hidden', 'select', 'radio', 'checkbox'])
const PLAIN = /^-?\d+(?:\.\d+)?$/

export class NumberKind extends ControlKind {
  readonly fieldType: string
  readonly widgetType = 'NumberInput'
  readonly typeLabel: { key: string }
  override readonly money: Money
  /** Two for a number in steps of hundredths. Three would look like thousands in much of the world. */
  readonly leastDecimals: number
  protected override readonly parsers = ['value', 'localNumber', COMMA_NUMBER]
  protected readonly integer: boolean
  private readonly min: number | undefined
  private readonly max: number | undefined
  private readonly step: number | undefined
  private readonly constraints: Attributes

  /** `bounds` is the shape that has the limits, if that is a branch of `shape`. */
  constructor(model: Model, shape: Shape, type: 'integer' | 'number', bounds = shape) {
    super(model, shape, type)
    this.integer = type === 'integer'
    this.fieldType = this.integer ? 'IntegerField' : 'NumberField'
    this.typeLabel = { key: `ui.${type}` }
    const multipleOf = bounds.bound('multipleOf', Math.max)
    this.step = this.integer && !Number.isInteger(multipleOf) ? 1 : multipleOf
    this.money = new Money(shape, this.integer, this.step)
    this.leastDecimals = decimalsIn(toDecimal(this.step) ?? '') === 2 ? 2 : 0
    this.min = this.edge(1, bounds.bound('minimum', Math.max), bounds.bound('exclusiveMinimum', Math.max))
    this.max = this.edge(-1, bounds.bound('maximum', Math.min), bounds.bound('exclusiveMaximum', Math.min))
    this.constraints = Object.freeze({ step: this.step ?? 'any', min: this.min, max: this.max })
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
    return Number.isInteger(step) ? steps * step : Number((steps * step).toPrecision(15))
  }

  /** Database drivers give decimals as strings or objects, and wide integers as strings or bigints. */
  override fromRecord(recordValue: unknown): unknown {
    if (typeof recordValue === 'number') return Number.isFinite(recordValue) ? recordValue : undefined
    const value = unwrap(recordValue)
    if (typeof value === 'object' || !NATIVE_NUMBER.test(String(value))) return undefined
    const number = readNumber(String(value), { locale: 'en', integer: false, isLocal: false })
    // One with too many digits is shown and refused, not rounded or dropped.
    return number instanceof Problem ? String(value) : number
  }

  format(value: unknown): string {
    const text = String(value)
    return this.leastDecimals > 0 && PLAIN.test(text) ? withDecimals(text, this.leastDecimals) : text
  }

  /** A template's `choices` are numbers, which are written without the zeros that a box adds. */
  override selectedOf({ value, data, postedTexts }: ValueField): readonly string[] {
    if (value === '') return NO_ITEMS
    return [postedTexts || this.leastDecimals === 0 ? value : String(data)]
  }

  read(text: string, field: ValueField, parser: string | undefined): unknown {
    return readNumber(text, this.readingOf(field, parser))
  }

  protected readingOf({ typedLocale }: ValueField, parser: string | undefined): NumberReading {
    const showsComma = parser === COMMA_NUMBER
    // A search from a German page may be opened as a link, in any other locale.
    const locale = showsComma && !notationOf(typedLocale).decimalComma ? 'de' : typedLocale
    return { locale, integer: this.integer, isLocal: showsComma || parser === 'localNumber', showsComma }
  }

  protected override readText(field: ValueField, text: string, parser: string | undefined): unknown {
    const shown = parser === COMMA_NUMBER && !field.isSecret ? this.show(field.initialValue, field) : ''
    // The box showed 1.234 as "1,234", so "1.234" is a change: to over a thousand.
    if (text === shown && text !== withComma(shown)) return this.read(text, field, parser)
    const value = super.readText(field, text === withComma(shown) ? shown : text, parser)
    return typeof value === 'string' && value !== '' && !this.fits(value) ? this.read(value, field, undefined) : value
  }

  override attributesOf(field: ValueField): Attributes {
    const { readOnly, isConditional } = field.descriptor
    if (readOnly || isConditional) return { step: 'any', ...super.attributesOf(field) }
    const { step, min, constraints } = this
    if (step === undefined || min !== undefined) return constraints
    // Without `min`, the browser counts steps from the value, which after a rejected post may be off them.
    return { ...constraints, step: isMultiple(Number(field.value), step) ? step : 'any' }
  }

  /** `attributes` are the control's, with any bounds that the template gave. */
  override inputType(field: ValueField, wanted: string, attributes = this.attributesOf(field)): string {
    if ((wanted !== 'number' && wanted !== 'range') || !this.isNative(field)) return 'text'
    const lacksBounds = field.descriptor.isConditional && attributes.max === undefined && this.max !== undefined
    if (wanted === 'range' && !lacksBounds) return wanted
    // A number input drops the keys that the browser's own language has no use for: "2,5" would become 25.
    return notationOf(field.form.translator.locale).isLikeEnglish ? 'number' : 'text'
  }

  /** A text box for a number (`decimal`) has the locale's mark. What was typed in one stays as it is. */
  override textIn(field: ValueField, type: string): string {
    const { value, postedTexts, posted } = field
    if (type !== 'decimal' || !notationOf(field.form.translator.locale).decimalComma) return value
    return wasRefused(field) || (postedTexts && (posted?.parser === 'localNumber' || posted?.parser === COMMA_NUMBER))
      ? value
      : withComma(value)
  }

  /** Whether a number input shows the field's text, and posts it back with the meaning that it was read to have. */
  protected isNative(field: ValueField): boolean {
    if (!field.postedTexts && typeof field.data === 'number') return true
    const text = field.value
    return text === '' || (NATIVE_NUMBER.test(text) && Number(text) === field.data)
  }

  protected override parserOf(field: ValueField, page: PageNotes): string | undefined {
    const control = notationOf(field.form.translator.locale).decimalComma ? page.controlOf(field) : undefined
    // A refused text stays as it was typed. If it was doubtful, sending it again must not make it pass.
    if (control?.isNumberBox && !wasRefused(field)) return COMMA_NUMBER
    return control && !POSTS_A_POINT.has(control.type) ? 'localNumber' : undefined
  }
}

function wasRefused({ problems, data, postedTexts }: ValueField): boolean {
  return problems.length > 0 && data === postedTexts?.at(-1)
}

function withComma(text: string): string {
  return PLAIN.test(text) ? text.replace('.', ',') : text
}
