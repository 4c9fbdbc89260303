import { toAscii } from './text.js'

/** No date or time is longer, so the patterns need not be quick on text that is. */
export const LONGEST = 100
const DATE = /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$/
/** Already in the standard form, and on a day that every month has. */
export const SURELY_A_DATE = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/
const TIME = /^(\d{1,2}):(\d{2})(?::(\d{2})(\.\d+)?)? ?(?:([ap])\.? ?m\.?)? ?(z|[+-]\d{2}(?::?\d{2})?)?$/i

export function pad(value: number | string, length = 2): string {
  return String(value).padStart(length, '0')
}

/** `YYYY-MM-DD`, or undefined when the text is no such date. Day-first and month-first are never guessed. */
export function readDate(text: string): string | undefined {
  if (SURELY_A_DATE.test(text)) return text
  const [, year, month = '', day = ''] = DATE.exec(toAscii(text)) ?? []
  if (year === undefined) return undefined
  const leap = Number(year) % 4 === 0 && (Number(year) % 100 !== 0 || Number(year) % 400 === 0)
  const days = [31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][Number(month) - 1] ?? 0
  return Number(day) >= 1 && Number(day) <= days ? `${year}-${pad(month)}-${pad(day)}` : undefined
}

export interface Time {
  /** `HH:MM:SS`, and a fraction if it is not zero. */
  clock: string
  /** `Z`, `+01:00`, or empty. */
  offset: string
}

export function readTime(text: string): Time | undefined {
  if (text.length > LONGEST) return undefined
  const [, hours, minutes, seconds = '00', fraction = '', half, offset = ''] = TIME.exec(withColon(toAscii(text))) ?? []
  if (hours === undefined || Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) {
    return undefined
  }
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours
  const digits = fraction.slice(0, 10).replace(/\.?0*$/, '')
  return { clock: `${pad(hour)}:${minutes}:${seconds}${digits}`, offset: fullOffset(offset) }
}

/** "14.30", "14h30", "14 Uhr" and "2 pm", written with a colon and minutes. */
function withColon(text: string): string {
  return text
    .replace(/^(\d{1,2})(?:\.| ?h ?)(?=\d\d(?!\d))/i, '$1:')
    .replace(/^(\d{1,2})(?= ?(?:[ap]\.? ?m|h$|uhr$))/i, '$1:00')
    .replace(/ ?(?:h|uhr)$/i, '')
}

function fullOffset(offset: string): string {
  if (offset.length <= 1) return offset.toUpperCase()
  return `${offset.slice(0, 3)}:${offset.length > 3 ? offset.slice(-2) : '00'}`
}

export function readDateTime(text: string): (Time & { date: string }) | undefined {
  const [, datePart = '', timePart = ''] = /^([\d/.-]+)(?:t| +)(\d.*)$/i.exec(toAscii(text)) ?? []
  const date = readDate(datePart)
  const time = readTime(timePart)
  return date && time ? { date, ...time } : undefined
}

/** A clock as time controls hold it: milliseconds at most, and no seconds when they are zero. */
export function controlClock(clock: string): string {
  const short = clock
    .slice(0, 12)
    .replace(/(\.\d*?)0+$/, '$1')
    .replace(/\.$/, '')
  return short.length === 8 && short.endsWith(':00') ? short.slice(0, 5) : short
}

/** A clock, and the other ways to write the same time: with no seconds if they are zero, or with a longer fraction. */
export function spellingsOfClock(clock: string): string[] {
  const withPoint = clock.includes('.') ? clock : `${clock}.`
  const padded = Array.from({ length: 18 - withPoint.length }, (_, zeros) => withPoint + '0'.repeat(zeros + 1))
  return [clock, controlClock(clock).length === 5 && !clock.includes('.') ? clock.slice(0, 5) : clock, ...padded]
}
