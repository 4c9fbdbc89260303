import { Problem } from '../problem.js'
import { boundedCache } from '../values.js'
import { toAscii } from './text.js'

/** What `<input type="number">` can hold. It posts this form whatever the user's language. */
export const NATIVE_NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i
const WITH_POINT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const POINT_OR_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/

interface Notation {
  decimal: string
  group: string
  pattern: RegExp
}

export const notationOf = boundedCache(200, (locale): Notation => {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(12_345_678.5)
  const symbol = (type: string): string => parts.find((part) => part.type === type)?.value ?? ' '
  const decimal = symbol('decimal')
  const group = toAscii(symbol('group')) || ' '
  const inner = parts.some((part, index) => index > 0 && part.type === 'integer' && part.value.length === 2)
    ? '2,3'
    : '3'
  const whole = `[1-9]\\d{0,2}(?:[${group} ]\\d{${inner}})*[${group} ]\\d{3}|\\d*`
  return { decimal, group, pattern: new RegExp(`^([+-]?)(${whole})(?:[${decimal}](\\d+))?$`) }
})

export interface NumberReading {
  locale: string
  integer: boolean
  /** Typed into a text box, where a point may be the locale's thousands separator. */
  typed: boolean
}

export function readNumber(input: string, { locale, integer, typed }: NumberReading): number | Problem {
  const text = toAscii(input)
  if ((typed || integer) && POINT_OR_THOUSANDS.test(text) && notationOf(locale).group === '.') {
    if (typed && integer) return Number(text.replace('.', ''))
    return new Problem('ambiguousNumber', { whole: text.replace('.', ''), fraction: text.replace('.', ',') })
  }
  const plain = WITH_POINT.test(text) ? text : fromLocal(text, locale)
  if (plain === undefined) {
    if (!/^[+-]?[\d., ']+$/.test(text) || !/\d/.test(text)) return notANumber(integer)
    return new Problem('separators', { example: integer ? 12_345 : 12_345.6 })
  }
  const value = Number(plain)
  const lostDigits = Math.abs(value) > Number.MAX_SAFE_INTEGER && (integer || !isExact(plain, value))
  const underflow = value === 0 && /^[^e]*[1-9]/i.test(plain)
  if (lostDigits || underflow) return new Problem('precision')
  if (integer && (!Number.isInteger(value) || /\.\d*[1-9]\d*$/.test(plain))) return notANumber(true)
  return value === 0 ? 0 : value
}

function notANumber(integer: boolean): Problem {
  const type = integer ? 'integer' : 'number'
  return new Problem('type', { type }, type)
}

function isExact(plain: string, value: number): boolean {
  if (!Number.isFinite(value)) return false
  return !/^[+-]?\d+$/.test(plain) || String(value) === plain || BigInt(plain) === BigInt(value)
}

function fromLocal(text: string, locale: string): string | undefined {
  const [, sign, whole, fraction] = notationOf(locale).pattern.exec(text) ?? []
  if (!whole && !fraction) return undefined
  return `${sign}${whole?.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}`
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
