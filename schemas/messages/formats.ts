import { boundedCache } from '../support/caches.js'
import { readDate, readDateTime, readTime } from '../text/dates.js'

// Dates are entered in the Gregorian calendar, so they are named in it too.
const IN_UTC = { timeZone: 'UTC', calendar: 'gregory' }
const SIZE_UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte']

const formatsOf = boundedCache(200, (locale) => ({
  // Four digits go ungrouped, as years do.
  number: new Intl.NumberFormat(locale, { maximumSignificantDigits: 21, useGrouping: 'min2' }),
  date: new Intl.DateTimeFormat(locale, { ...IN_UTC, dateStyle: 'long' }),
  list: new Intl.ListFormat(locale, { type: 'disjunction' }),
  plural: new Intl.PluralRules(locale),
}))

const sizeFormatsOf = boundedCache(200, (locale) =>
  SIZE_UNITS.map((unit) => {
    const unitDisplay = unit === 'byte' ? 'long' : 'short'
    return new Intl.NumberFormat(locale, { style: 'unit', unit, unitDisplay, maximumFractionDigits: 1 })
  }),
)

const clockFormatOf = boundedCache(200, (key) => {
  const [locale, options] = JSON.parse(key) as [string, Intl.DateTimeFormatOptions]
  return new Intl.DateTimeFormat(locale, options)
})

export function pluralOf(count: number, locale: string): Intl.LDMLPluralRule {
  return formatsOf(locale).plural.select(count)
}

export function formatSize(bytes: number, locale: string): string {
  const step = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3))
  return sizeFormatsOf(locale)[step]?.format(bytes / 1000 ** step) ?? ''
}

/** Limits are nearly always small, and Intl is slow. */
const smallNumbersOf = boundedCache(200, (locale) =>
  boundedCache(1000, (digits) => formatsOf(locale).number.format(Number(digits))),
)

export function formatNumber(value: number, locale: string): string {
  return Number.isInteger(value) && value >= 0 && value < 1000
    ? smallNumbersOf(locale)(String(value))
    : formatsOf(locale).number.format(value)
}

const decimalFormatOf = boundedCache(200, (key) => {
  const [locale, decimals, currency] = key.split(' ')
  const digits = { minimumFractionDigits: Number(decimals), maximumFractionDigits: 20 }
  return new Intl.NumberFormat(
    locale,
    currency ? { ...digits, style: 'currency', currency } : { ...digits, useGrouping: 'min2' },
  )
})

/** With at least so many decimals, and with a currency if there is one. Intl writes the text of a number exactly. */
export function formatDecimal(decimal: string, locale: string, decimals: number, currency = ''): string {
  return decimalFormatOf(`${locale} ${decimals} ${currency}`).format(decimal as Intl.StringNumericLiteral)
}

export function formatList(items: readonly unknown[], locale: string): string {
  return formatsOf(locale).list.format(items.map(String))
}

/** A schema's date, time or date-time in words. Any other text stays as it is. */
export function formatMoment(text: string, locale: string, timeZone: string): string {
  const date = readDate(text)
  if (date) return formatsOf(locale).date.format(new Date(date))
  const dated = readDateTime(text)
  const time = dated ?? readTime(text)
  if (!time) return text
  const offset = dated?.offset
  const instant = Date.parse(`${dated?.date ?? '2001-01-01'}T${time.clock}${offset || 'Z'}`)
  const options: Intl.DateTimeFormatOptions = { ...IN_UTC, timeStyle: time.clock.endsWith(':00') ? 'short' : 'medium' }
  if (dated) options.dateStyle = 'long'
  if (offset) options.timeZone = timeZone
  return Number.isNaN(instant) ? text : clockFormatOf(JSON.stringify([locale, options])).format(instant)
}
