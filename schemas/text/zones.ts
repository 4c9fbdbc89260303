import { boundedCache } from '../support/caches.js'
import { pad } from './dates.js'

const DAY = 86_400_000

const formatterOf = boundedCache(500, (timeZone): Intl.DateTimeFormat | null => {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', year: 'numeric' })
  } catch {
    return null
  }
})

export function isTimeZone(name: unknown): name is string {
  return name === 'UTC' || (typeof name === 'string' && formatterOf(name) !== null)
}

/** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. */
export function offsetAt(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0
  const text = formatterOf(timeZone)?.format(instant) ?? ''
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT([+\u2212-])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? []
  return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000
}

export function offsetText(offset: number): string {
  const minutes = Math.round(Math.abs(offset) / 60_000)
  return minutes === 0 ? 'Z' : `${offset < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`
}

/**
 * The instant at which the zone's clocks show `wall` (a clock reading counted as if it were UTC). Undefined in the
 * hour that daylight saving skips. In the hour that it repeats: the one with the offset of `like`, else the earlier.
 */
export function instantOf(wall: number, timeZone: string, like = Number.NaN): number | undefined {
  const nearby = Math.abs(like - wall) < DAY ? [like, wall - DAY, wall + DAY] : [wall - DAY, wall + DAY]
  return nearby
    .map((other) => wall - offsetAt(other, timeZone))
    .find((instant) => instant + offsetAt(instant, timeZone) === wall)
}
