/*
 * Amounts of money are pasted from invoices, shops and spreadsheets of any country. So each notation is read in every
 * locale, and the locale only settles what the text leaves open. What could still be two amounts is refused.
 * An amount stays a text of digits throughout, so that nothing is rounded.
 */

import { Problem } from '../support/problem.js'
import {
  decimalsOf,
  everydayDecimalsOf,
  isAbbreviation,
  namesAnyCurrency,
  namesCurrency,
  punctuationOf,
} from './currencies.js'
import { toDecimal, withDecimals } from './numbers.js'
import { toAscii } from './text.js'

/** How a box writes its amounts. */
export interface AmountStyle {
  /** Empty if the page names none. */
  currency: string
  decimalComma: boolean
}

export interface AmountReading extends AmountStyle {
  locale: string
  /** How many decimals an amount may have. */
  decimals: number
  /** Amounts with three decimals are usual, so "1.234" need not be over a thousand. */
  hasThousandths: boolean
}

const LONGEST = 500
const ARABIC_DECIMAL = '\u066b'
const AROUND_DIGITS = /^(\D*?)([.,\u066b]?\d(?:[\d., '\u066b\u066c]*\d)?)(\D*)$/
/** In thousands, or in lakhs and crores. */
const GROUPED = /^[1-9]\d{0,2}([., '\u066c])\d{3}(?:\1\d{3})*$|^[1-9]\d?([, ])(?:\d\d\2)+\d{3}$/
/** "12,-", "12.--" and "12:-" are twelve and no cents. */
const NO_CENTS = /^(?:[.,:] ?--?|\.(?= |$))/
/** After a number these are thousands, millions and billions, whichever currency has such a symbol. */
const MULTIPLIER = /^[kmb]$/i

/** The amount as `toDecimal` writes it, or a Problem. It may have more decimals than are allowed. */
export function readAmount(input: string, reading: AmountReading): string | Problem {
  const pieces = input.length > LONGEST ? undefined : split(plainer(input), reading)
  if (!pieces) return notAnAmount(reading)
  const { before, digits, after } = pieces
  const noCents = NO_CENTS.exec(after)?.[0] ?? ''
  const [opening, closing] = [before, after.slice(noCents.length)]
  const words = [opening, closing].map((side) => side.replace(/[-+()]/g, ' ').trim())
  const stranger = words.find((word) => word !== '' && !namesCurrency(word, reading.currency, reading.locale))
  if (stranger !== undefined && reading.currency !== '' && namesAnyCurrency(stranger))
    return new Problem('otherCurrency', { currency: reading.currency })
  if (stranger !== undefined || MULTIPLIER.test(words[1] ?? '')) return notAnAmount(reading)
  if (/^\D/.test(digits) && !opensCents(input, before, digits, reading)) return ambiguous(reading)
  const number = readDigits(digits, reading)
  if (number instanceof Problem) return number
  const hasCents = number.includes('.')
  const sign = signOf(opening, closing, hasCents)
  if (sign === undefined || (hasCents && noCents !== '')) return notAnAmount(reading)
  return toDecimal(sign + number) ?? notAnAmount(reading)
}

/** An amount from `toDecimal`, for a box. It has no groups, which could be misread, and loses no decimal. */
export function formatAmount(amount: string, decimals: number, decimalComma: boolean): string {
  const text = withDecimals(amount, decimals)
  return decimalComma ? text.replace('.', ',') : text
}

function plainer(input: string): string {
  return toAscii(input.replace(/[\u00ad\u200b\u2060\ufeff]/g, ''))
    .replace(/[\u2014\u2015\ufe63]/g, '-')
    .replace(/[\u02bc\u2018]/g, "'")
    .replace(/\s+/g, ' ')
}

function split(text: string, reading: AmountReading): { before: string; digits: string; after: string } | undefined {
  const [, before = '', digits, after = ''] = AROUND_DIGITS.exec(text) ?? []
  if (digits === undefined) return undefined
  const closesWord =
    digits.startsWith('.') &&
    /\p{L}$/u.test(before) &&
    isAbbreviation(before.replace(/^[-+(]/, ''), reading.currency, reading.locale)
  return closesWord ? { before: `${before}.`, digits: digits.slice(1), after } : { before, digits, after }
}

/** Whether the mark of an amount with no units, such as ".50", can only be the start of its cents. */
function opensCents(input: string, before: string, digits: string, { currency, locale }: AmountReading): boolean {
  // On a price tag, the dash of "Fr. –.80" or "-,80 €" stands for no francs or euros.
  if (/- ?$/.test(before)) return /^en\b/.test(locale) && currency !== 'CHF' && /[-\u2212]\./.test(input)
  if (/^[-+( ]*$/.test(before)) return true
  // The point of "EUR.50" or "S/.50" may close the symbol, and "$.500" is five hundred in Chile.
  return /[$€£ ]$/.test(before) && digits.length <= '.50'.length
}

/** Undefined for signs that make no sense. Accounts put a loss in brackets, or its minus after the cents. */
function signOf(before: string, after: string, hasCents: boolean): '' | '-' | undefined {
  const signs = [before, after].map((side) => side.replace(/[^-+()]/g, '')).join('0')
  if (signs === '0' || signs === '+0') return ''
  return signs === '-0' || signs === '(0)' || (signs === '0-' && hasCents) ? '-' : undefined
}

/** Digits and separators as digits and at most a point. */
function readDigits(text: string, reading: AmountReading): string | Problem {
  const [, whole = '', mark = '', fraction = ''] = /^(.*)([.,\u066b])(\d+)$/.exec(text) ?? []
  if (mark === '' || whole.includes(mark)) return ungrouped(text) ?? notAnAmount(reading)
  const units = ungrouped(whole)
  if (units === undefined) return notAnAmount(reading)
  const decimal = `${units || '0'}.${fraction}`
  if (mark === ARABIC_DECIMAL || /^0?$/.test(whole)) return decimal
  const isOwnMark = mark === (reading.decimalComma ? ',' : '.')
  if (units !== whole) {
    if (fraction.length !== 3) return decimal
    // Colombians write two and a half million as "2'500.000", with one sign for millions and another for thousands.
    const isCertain = (isOwnMark || /[.,]/.test(whole)) && (reading.decimals >= 3 || !fraction.endsWith('0'))
    return isCertain ? decimal : ambiguous(reading)
  }
  const mayGroup = GROUPED.test(text)
  if (isOwnMark) return mayGroup && !reading.hasThousandths ? ambiguous(reading) : decimal
  if (fraction.length < 3 && decimalsOf(reading.currency) > 0) return decimal
  const { group, decimalComma } = punctuationOf(reading.locale)
  const isOwnGroup = mayGroup && mark === group && decimalComma === reading.decimalComma
  return isOwnGroup && !reading.hasThousandths ? units + fraction : ambiguous(reading)
}

function ungrouped(text: string): string | undefined {
  return /^\d*$/.test(text) || GROUPED.test(text) ? text.replace(/\D/g, '') : undefined
}

function exampleOf({ currency, decimals, locale }: AmountReading): string {
  const shown = Math.min(decimals, everydayDecimalsOf(currency))
  return formatAmount(shown > 0 ? '1234.5' : '1234', shown, punctuationOf(locale).decimalComma)
}

function notAnAmount(reading: AmountReading): Problem {
  return new Problem('type', { type: 'number', example: exampleOf(reading) }, 'amount')
}

function ambiguous(reading: AmountReading): Problem {
  return new Problem('ambiguousAmount', { example: exampleOf(reading) })
}
