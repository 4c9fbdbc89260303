import { boundedCache } from '../support/caches.js'
import { Problem } from '../support/problem.js'
import { LONGEST, readDate, readDateTime, readTime, SURELY_A_DATE, type Time } from './dates.js'
import { readMonth } from './months.js'
import { toAscii } from './text.js'

const YEAR_FIRST = /^(\d{4}) ?[-/.年년] ?(\d{1,2}) ?[-/.月월] ?(\d{1,2})[.日일]?$/
const YEAR_LAST = /^(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4})$/
const DAY_THEN_NAME = /^(?<day>\d\w{0,3})[. /-]+(?:de |of )?(?<month>[\p{L}\p{M}]+)[., /-]+(?:del? )?(?<year>\d{4})$/iu
const NAME_THEN_DAY = /^(?<month>[\p{L}\p{M}]+)\.? +(?<day>\d\w{0,3}),? +(?<year>\d{4})$/u
const DATE_THEN_TIME =
  /^(.+?)(?:t|,? +(?:(?:at|um|à|a las?) +)?)(\d{1,2}(?:[:.]\d\d(?!\.)| ?(?:h|uhr|[ap]\.? ?m)|:).*)$/i

const putsDayFirst = boundedCache(200, (locale) => {
  const types = new Intl.DateTimeFormat(locale).formatToParts(0).map(({ type }) => type)
  return types.indexOf('day') < types.indexOf('month')
})

/** `day`, `month` and `year` as the locale orders them when the month has its name. */
export const dateOrderOf = boundedCache(200, (locale): readonly string[] => {
  const parts = new Intl.DateTimeFormat(locale, { dateStyle: 'long', calendar: 'gregory' }).formatToParts(0)
  const placeOf = (name: string): number => parts.findIndex(({ type }) => type === name)
  return Object.freeze(['day', 'month', 'year'].sort((a, b) => placeOf(a) - placeOf(b)))
})

/** The digits of "3", "03", "3.", "3rd" or "1er". */
function dayOf(text: string): string | undefined {
  return /^(\d{1,2})(?:\.?[º°]?|st|nd|rd|th|er)$/i.exec(toAscii(text))?.[1]
}

export function readDayMonthYear(day: string, month: string, year: string, locale: string): string | Problem {
  const yearText = toAscii(year)
  if (!/^\d{4}$/.test(yearText)) return new Problem('shortYear')
  const monthNumber = readMonth(month, locale)
  if (monthNumber === undefined) return new Problem('unknownMonth')
  return readDate(`${yearText}-${monthNumber}-${dayOf(day)}`) ?? new Problem('impossibleDate')
}

/** A date as people write it in a text box. Undefined when it is no date, and a Problem when it could be two. */
export function readWrittenDate(input: string, locale: string): string | Problem | undefined {
  if (SURELY_A_DATE.test(input)) return input
  if (input.length > LONGEST) return undefined
  const text = toAscii(input)
  const yearFirst = YEAR_FIRST.exec(text)
  if (yearFirst) return readDate(yearFirst.slice(1).join('-'))
  const { day = '', month, year = '' } = (DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text))?.groups ?? {}
  return month === undefined ? readYearLast(text, locale) : readDayMonthYear(day, month, year, locale)
}

function readYearLast(text: string, locale: string): string | Problem | undefined {
  const [, left, separator, right, year] = YEAR_LAST.exec(text) ?? []
  const dayFirst = readDate(`${year}-${right}-${left}`)
  // Slashes are written in both orders, often against the browser's language. Dots follow the locale.
  if (separator === '.' && putsDayFirst(locale)) return dayFirst
  const monthFirst = readDate(`${year}-${left}-${right}`)
  if (!dayFirst || !monthFirst || dayFirst === monthFirst) return dayFirst ?? monthFirst
  return new Problem('ambiguousDate', { dayFirst, monthFirst })
}

export function readWrittenDateTime(input: string, locale: string): (Time & { date: string }) | Problem | undefined {
  if (input.length > LONGEST) return undefined
  const standard = readDateTime(input)
  if (standard) return standard
  const [, datePart = '', timePart = ''] = DATE_THEN_TIME.exec(toAscii(input)) ?? []
  const date = readWrittenDate(datePart, locale)
  if (typeof date !== 'string') return date
  const time = readTime(timePart)
  return time && { date, ...time }
}
