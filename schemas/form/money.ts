/*
 * Any number or text may be drawn as an amount of money. Its box then names the parser `money:<currency>:<mark>`, since
 * only the template may know the currency, and the user's locale may change while the page is open.
 */

import type { Shape } from '../json-schema/shape.js'
import { Problem } from '../support/problem.js'
import { type AmountStyle, formatAmount, readAmount } from '../text/amounts.js'
import { currencyCode, decimalsOf, everydayDecimalsOf, punctuationOf, shownDecimalsOf } from '../text/currencies.js'
import { COMMA_NUMBER, decimalsIn, toDecimal, withDecimals } from '../text/numbers.js'
import { isBlank } from '../text/text.js'
import type { ValueField } from './value-field.js'

/** A form that is written by hand may leave out the mark, which is then the locale's. */
const PARSER = /^money(?::([A-Z]{3})?(?::(comma|point)(:new)?)?)?$/
/** A database pads a decimal with zeros to the scale of its column. */
const MOST_STORED_DECIMALS = 18
const BOUNDS = /^(?:minimum|maximum|exclusiveM(?:in|ax)imum|multipleOf)$/

export interface BoxStyle extends AmountStyle {
  /** The record's amount is in another currency, so even an untouched one has to be read. */
  isNewCurrency?: boolean
}

/** What a schema says about its value as an amount. */
export class Money {
  /** The schema's `x-currency`, as it was written. */
  readonly currency: unknown
  /** The value counts cents, and the box shows euros. */
  private readonly isInMinorUnits: boolean
  private readonly isWhole: boolean
  private readonly stepDecimals: number

  constructor(shape: Shape, isWhole = false, step?: number) {
    this.currency = shape.first('x-currency')
    this.isInMinorUnits = shape.first('x-minor-units') === true
    this.isWhole = isWhole && !this.isInMinorUnits
    this.stepDecimals = this.isInMinorUnits ? 0 : decimalsIn(toDecimal(step) ?? '')
  }

  /** The decimals that an amount always shows. */
  decimalsFor(currency: string): number {
    return this.isWhole ? 0 : shownDecimalsOf(currency)
  }

  /** A value as an amount of the currency, as `toDecimal` writes it. */
  amountOf(value: unknown, currency: string): string | undefined {
    const decimal = toDecimal(value)
    return decimal && this.isInMinorUnits ? toDecimal(`${decimal}e-${decimalsOf(currency)}`) : decimal
  }

  /** The name of the parser for a box that is drawn now. */
  parserFor(field: ValueField, currency: string, isNewCurrency: boolean): string {
    return `money:${currency}:${hasDecimalComma(field) ? 'comma' : 'point'}${isNewCurrency ? ':new' : ''}`
  }

  /** Undefined for the name of another parser. */
  styleOf(field: ValueField, parser: string | undefined): BoxStyle | undefined {
    const match = parser === undefined ? null : PARSER.exec(parser)
    if (!match) return undefined
    const [, currency = '', mark, isNew] = match
    return { currency, decimalComma: mark ? mark === 'comma' : hasDecimalComma(field), isNewCurrency: Boolean(isNew) }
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
  toPlain(field: ValueField, text: string, start: string, style: BoxStyle): string | Problem {
    const { currency, isNewCurrency } = style
    if (!isNewCurrency && text === (this.written(start, style) ?? start)) return start
    if (isBlank(text)) return ''
    const usual = this.isWhole ? 0 : decimalsOf(currency)
    // `multipleOf: 0.001` allows three decimals, as for fuel. `0.01` gives yen none, unless the schema names yen too.
    const ofStep = this.stepDecimals > 2 || currencyCode(this.currency) === currency ? this.stepDecimals : 0
    const decimals = Math.max(usual, ofStep)
    const hasThousandths = Math.max(Math.min(usual, everydayDecimalsOf(currency)), ofStep) >= 3
    const amount = readAmount(text, { ...style, decimals, hasThousandths, locale: field.typedLocale })
    if (amount instanceof Problem) return amount
    const fits = decimalsIn(amount) <= decimals
    if (amount === this.amountOf(start, currency) && (fits || !isNewCurrency)) return start
    if (fits) return this.isInMinorUnits ? inMinorUnits(amount, currency) : withDecimals(amount, usual)
    return new Problem('decimalPlaces', { limit: decimals }, decimals === 0 ? 'none' : undefined)
  }

  /** A `minimum` of 500 cents is 5 to someone who typed euros. */
  asTyped(field: ValueField, problem: Problem): Problem {
    const style = this.isInMinorUnits && BOUNDS.test(problem.code) && this.styleOf(field, field.posted?.parser)
    if (!style) return problem
    const name = problem.code === 'multipleOf' ? 'multipleOf' : 'limit'
    const params = { ...problem.params, [name]: Number(this.amountOf(problem.params[name], style.currency)) }
    return new Problem(problem.code, params, problem.variant, problem.message)
  }

  /**
   * The texts that a plain box may have had, if the posted one is just as a money box, or a number's box with a decimal
   * comma, shows a value. They tell an untouched box from an edited one after its value has left the record.
   */
  possibleStarts(field: ValueField): string[] {
    const style = this.styleOf(field, field.posted?.parser)
    const text = field.postedTexts?.at(-1)
    const withPoint = text?.replace(',', '.') ?? ''
    if (!style) return field.posted?.parser === COMMA_NUMBER ? [withPoint] : []
    const amount = toDecimal(withPoint)
    const value = amount && this.isInMinorUnits ? inMinorUnits(amount, style.currency) : amount
    if (!value || this.written(value, style) !== text) return []
    return Array.from({ length: MOST_STORED_DECIMALS + 1 }, (_, count) => withDecimals(value, count))
  }

  /** An amount as its box shows it. */
  written(value: unknown, { currency, decimalComma }: AmountStyle): string | undefined {
    const amount = this.amountOf(value, currency)
    return amount && formatAmount(amount, this.decimalsFor(currency), decimalComma)
  }
}

function inMinorUnits(amount: string, currency: string): string {
  return toDecimal(`${amount}e${decimalsOf(currency)}`) ?? amount
}

function hasDecimalComma({ form }: ValueField): boolean {
  return punctuationOf(form.translator.locale).decimalComma
}
