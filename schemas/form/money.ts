/*
 * Any number or text may be drawn as an amount of money. Its box then names the parser `money:<currency>:<mark>`, since
 * only the template may know the currency, and the user's locale may change while the page is open.
 */

import type { Shape } from '../json-schema/shape.js'
import { Problem } from '../support/problem.js'
import { type AmountStyle, formatAmount, readAmount } from '../text/amounts.js'
import { decimalsOf, punctuationOf } from '../text/currencies.js'
import { decimalsIn, toDecimal, withDecimals } from '../text/numbers.js'
import { isBlank } from '../text/text.js'
import type { ValueField } from './value-field.js'

/** A form that is written by hand may leave out the mark, which is then the locale's. */
const PARSER = /^money(?::([A-Z]{3})?(?::(comma|point))?)?$/
/** A database pads a decimal with zeros to the scale of its column. */
const MOST_STORED_DECIMALS = 18

/** What a schema says about its value as an amount. */
export class Money {
  /** The schema's `x-currency`, as it was written. */
  readonly currency: unknown
  private readonly isWhole: boolean
  private readonly stepDecimals: number

  constructor(shape: Shape, isWhole = false, step?: number) {
    this.currency = shape.first('x-currency')
    this.isWhole = isWhole
    this.stepDecimals = decimalsIn(toDecimal(step) ?? '')
  }

  /** The decimals that an amount always shows. */
  decimalsFor(currency: string): number {
    return this.isWhole ? 0 : decimalsOf(currency)
  }

  /**
   * `multipleOf: 0.001` allows three decimals, as for fuel. But `0.01` may be meant for every currency, and gives yen
   * none.
   */
  private mostDecimalsFor(currency: string): number {
    return Math.max(this.decimalsFor(currency), this.stepDecimals > 2 ? this.stepDecimals : 0)
  }

  /** The name of the parser for a box that is drawn now. */
  parserFor(field: ValueField, currency: string): string {
    return `money:${currency}:${hasDecimalComma(field) ? 'comma' : 'point'}`
  }

  /** Undefined for the name of another parser. */
  styleOf(field: ValueField, parser: string | undefined): AmountStyle | undefined {
    const match = parser === undefined ? null : PARSER.exec(parser)
    if (!match) return undefined
    const [, currency = '', mark] = match
    return { currency, decimalComma: mark ? mark === 'comma' : hasDecimalComma(field) }
  }

  /** The text for the box. What was typed stays, unless it was read by other rules than the next post will be. */
  textOf(field: ValueField, currency: string): string {
    const { value, postedTexts, data, problems } = field
    const decimalComma = hasDecimalComma(field)
    const wasRefused = problems.length > 0 && data === postedTexts?.at(-1)
    const isReadAlike = postedTexts && this.styleOf(field, field.posted?.parser)?.decimalComma === decimalComma
    if (value === '' || wasRefused || isReadAlike) return value
    return this.written(data, { currency, decimalComma }) ?? value
  }

  /**
   * What was typed in a money box, as it would be typed in a plain one; or a Problem. `start` is the initial value in a
   * plain box. The same amount gives that very text, however many decimals it has.
   */
  toPlain(field: ValueField, text: string, start: string, style: AmountStyle): string | Problem {
    if (text === (this.written(start, style) ?? start)) return start
    if (isBlank(text)) return ''
    const decimals = this.mostDecimalsFor(style.currency)
    const amount = readAmount(text, { ...style, decimals, locale: field.typedLocale })
    if (amount instanceof Problem) return amount
    if (amount === toDecimal(start)) return start
    if (decimalsIn(amount) <= decimals) return withDecimals(amount, this.decimalsFor(style.currency))
    return new Problem('decimalPlaces', { limit: decimals }, decimals === 0 ? 'none' : undefined)
  }

  /**
   * The texts that a plain box may have had, if the posted one is just as a money box shows an amount. They tell an
   * untouched box from an edited one after its value has left the record.
   */
  possibleStarts(field: ValueField): string[] {
    const style = this.styleOf(field, field.posted?.parser)
    const text = field.postedTexts?.at(-1)
    const amount = style && toDecimal(text?.replace(',', '.'))
    if (!amount || this.written(amount, style) !== text) return []
    return Array.from({ length: MOST_STORED_DECIMALS + 1 }, (_, count) => withDecimals(amount, count))
  }

  private written(value: unknown, { currency, decimalComma }: AmountStyle): string | undefined {
    const amount = toDecimal(value)
    return amount && formatAmount(amount, this.decimalsFor(currency), decimalComma)
  }
}

function hasDecimalComma({ form }: ValueField): boolean {
  return punctuationOf(form.translator.locale).decimalComma
}
