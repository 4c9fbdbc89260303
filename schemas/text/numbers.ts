import { boundedCache } from '../support/caches.js'
import { Problem } from '../support/problem.js'
import { toAscii } from './text.js'

/** What `<input type="number">` can hold. It posts this form whatever the user's language. */
export const NATIVE_NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i
/** The parser of a text box that shows a number with a decimal comma. */
export const COMMA_NUMBER = 'commaNumber'
/** So many digits are exact in a double. */
const EXACT_DIGITS = 15
const [POINT, ZERO] = [46, 48]
const WITH_POINT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const DECIMAL = /^(-?)(\d{1,500})(?:\.(\d{1,500}))?(?:e([+-]?\d{1,3}))?$/i
const POINT_OR_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/
/** A price tag's "–.80" is eighty cents, though the same dash serves as a minus. */
const DASH_FOR_ZERO = /[\u2012\u2013][.,]/
/** More characters than any double needs, even written out in full with separators. */
const LONGEST = 500
/** The Arabic decimal and thousands separators, which mean the same in any locale. */
const ARABIC_DECIMAL = '\u066b'
const ARABIC_GROUP = '\u066c'

interface Notation {
  /** The decimal mark is a comma, so a point may be meant to group thousands. */
  decimalComma: boolean
  groupsByPoint: boolean
  /** It has the digits and marks of English, which are all that a number input takes in every browser. */
  isLikeEnglish: boolean
  pattern: RegExp
}

export const notationOf = boundedCache(200, (locale): Notation => {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(12_345_678.5)
  const decimalComma = parts.some(({ type, value }) => type === 'decimal' && value === ',')
  const [decimal, group] = decimalComma ? [',', '.'] : ['.', ',']
  // Where the comma has no part in the locale's numbers, as in Switzerland, people use it as a decimal mark too.
  const groupsWithIt = decimalComma || parts.some(({ type, value }) => type === 'group' && value === ',')
  const separator = `[${groupsWithIt ? group : ''} '${ARABIC_GROUP}]`
  const hasLakhs = parts.some(({ type, value }, index) => index > 0 && type === 'integer' && value.length === 2)
  const grouped = `[1-9]\\d{0,2}(?<separator>${separator})(?:\\d{${hasLakhs ? '2,3' : '3'}}\\k<separator>)*\\d{3}`
  const fraction = `[${decimal}${ARABIC_DECIMAL}](?<fraction>\\d+)`
  const pattern = new RegExp(`^(?<sign>[+-]?)(?<whole>${grouped}|\\d*)(?:${fraction})?$`)
  // Versions of Intl disagree on the digits of Arabic and Urdu, whose keyboards have their own in any case.
  const isLikeEnglish =
    new Intl.NumberFormat(locale).format(12_345.5) === '12,345.5' &&
    new Intl.Locale(locale).maximize().script !== 'Arab'
  const groupsByPoint = parts.some(({ type, value }) => type === 'group' && value === '.')
  return { decimalComma, groupsByPoint, isLikeEnglish, pattern }
})

export interface NumberReading {
  locale: string
  integer: boolean
  /** Typed into a text box, where a point may be the locale's thousands separator. */
  isLocal: boolean
  /** The box itself writes 1.234 as "1,234", so a point there is the locale's own. */
  showsComma?: boolean
}

/** What most answers are: digits with at most two decimals, which mean the same in every locale. */
function readSmallNumber(input: string, integer: boolean): number | undefined {
  const { length } = input
  if (length === 0 || length > EXACT_DIGITS) return undefined
  let digits = 0
  let divisor = 1
  for (let index = 0; index < length; index++) {
    const code = input.charCodeAt(index)
    const following = length - index - 1
    if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO)
    else if (code !== POINT || integer || divisor > 1 || index === 0 || following < 1 || following > 2) return undefined
    else divisor = following === 1 ? 10 : 100
  }
  // Both are exact, so the quotient is the double nearest to what was written.
  return digits / divisor
}

export function readNumber(input: string, { locale, integer, isLocal, showsComma }: NumberReading): number | Problem {
  const small = readSmallNumber(input, integer)
  if (small !== undefined) return small
  if (input.length > LONGEST) return notANumber(integer)
  const text = toAscii(input)
  // Chromium lets a German type 1.000 into a native input and posts it so, which for a whole number is suspect.
  if ((isLocal || integer) && POINT_OR_THOUSANDS.test(text) && notationOf(locale).decimalComma) {
    const whole = text.replace('.', '')
    if ((isLocal && integer) || (showsComma && notationOf(locale).groupsByPoint)) return Number(whole)
    return new Problem('ambiguousNumber', { whole, fraction: text.replace('.', ',') })
  }
  const decimal = WITH_POINT.test(text) ? text : fromLocal(text, locale)
  if (decimal === undefined || DASH_FOR_ZERO.test(input)) {
    const isOnlyPunctuation = /^[+-]?[\d., ']+$/.test(text) && /\d/.test(text)
    return isOnlyPunctuation ? new Problem('separators', { example: integer ? 12_345 : 12_345.6 }) : notANumber(integer)
  }
  const value = Number(decimal)
  if (losesDigits(decimal, value, integer)) return new Problem('precision')
  if (integer && !(Number.isInteger(value) && isExact(decimal, value))) return notANumber(true)
  // Minus zero would not equal the 0 that it means.
  return value === 0 ? 0 : value
}

/** As `readNumber`, but a number that a double cannot hold is given as text, with a point and no separators. */
export function readExactNumber(input: string, reading: NumberReading): number | string | Problem {
  const value = readNumber(input, reading)
  if (value instanceof Problem && value.code !== 'precision') return value
  const text = toAscii(input)
  const decimal = WITH_POINT.test(text) ? text : (fromLocal(text, reading.locale) ?? '')
  if (typeof value === 'number' && isExact(decimal, value)) return value
  return (reading.integer ? /^[+-]?\d+$/ : /^[+-]?[\d.]+$/).test(decimal) ? decimal.replace('+', '') : value
}

function notANumber(integer: boolean): Problem {
  const type = integer ? 'integer' : 'number'
  return new Problem('type', { type }, type)
}

/** A long fraction may be rounded, as in JSON. The digits before the point may not. */
function losesDigits(decimal: string, value: number, integer: boolean): boolean {
  if (value === 0) return !isExact(decimal, value)
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return false
  return integer || !Number.isFinite(value) || !isExact(decimal, value)
}

function isExact(decimal: string, value: number): boolean {
  const shortest = String(value)
  return decimal === shortest || significantDigits(decimal) === significantDigits(shortest)
}

function significantDigits(decimal: string): string {
  return decimal.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '')
}

function fromLocal(text: string, locale: string): string | undefined {
  const { sign, whole, fraction } = notationOf(locale).pattern.exec(text)?.groups ?? {}
  if (!whole && !fraction) return undefined
  return `${sign}${whole?.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}`
}

/** A number, or the text of one, with no exponent and no needless zero or sign. Undefined for anything else. */
export function toDecimal(value: unknown): string | undefined {
  if (typeof value !== 'number' && typeof value !== 'string' && typeof value !== 'bigint') return undefined
  const [, sign, whole, fraction = '', exponent = 0] = DECIMAL.exec(String(value)) ?? []
  if (whole === undefined) return undefined
  const point = whole.length + Number(exponent)
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0')
  const units = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0'
  const decimals = digits.slice(Math.max(0, point)).replace(/0+$/, '')
  const text = decimals === '' ? units : `${units}.${decimals}`
  return text === '0' ? text : sign + text
}

export function decimalsIn(decimal: string): number {
  const point = decimal.indexOf('.')
  return point < 0 ? 0 : decimal.length - point - 1
}

/** Adds zeros up to so many decimals, and never rounds. */
export function withDecimals(decimal: string, count: number): string {
  const present = decimalsIn(decimal)
  return present >= count ? decimal : `${decimal}${present === 0 ? '.' : ''}${'0'.repeat(count - present)}`
}

function asDecimal(value: number): { digits: bigint; exponent: number } {
  const [mantissa = '', exponent] = value.toExponential().split('e')
  const [whole, fraction = ''] = mantissa.split('.')
  return { digits: BigInt(`${whole}${fraction}`), exponent: Number(exponent) - fraction.length }
}

/** Compares the decimals that people wrote: in binary floating point, 19.99 is no multiple of 0.01. */
export function isMultiple(value: number, step: number): boolean {
  if (Number.isSafeInteger(value) && Number.isSafeInteger(step)) return value % step === 0
  if (!Number.isFinite(value) || !(step > 0)) return false
  const a = asDecimal(value)
  const b = asDecimal(step)
  const exponent = Math.min(a.exponent, b.exponent)
  return (a.digits * 10n ** BigInt(a.exponent - exponent)) % (b.digits * 10n ** BigInt(b.exponent - exponent)) === 0n
}
