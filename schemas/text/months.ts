import { boundedCache } from '../support/caches.js'
import { fold } from './text.js'

function namesOf(locale: string, options: Intl.DateTimeFormatOptions): string[] {
  const format = new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC', calendar: 'gregory' })
  return Array.from({ length: 12 }, (_, month) => {
    const date = Date.UTC(2001, month, 15)
    if (!options.day) return format.format(date)
    return format.formatToParts(date).find((part) => part.type === 'month')?.value ?? ''
  })
}

export const monthNames = boundedCache(200, (locale) => namesOf(locale, { month: 'long' }))

/** Each month's name alone, shortened, and as it is inflected beside a day. */
const spellingsOf = boundedCache(200, (locale) => {
  const inflected = namesOf(locale, { month: 'long', day: 'numeric' })
  const lists = [monthNames(locale), namesOf(locale, { month: 'short' }), inflected]
  return lists.flatMap((names) => names.map((name, index) => ({ name: fold(name), month: index + 1 })))
})

/** A month from 1 to 12, given its number, or its name or an unmistakable start of it, in `locale` or English. */
export function readMonth(input: string, locale: string): number | undefined {
  const text = fold(input)
  if (/^\d{1,2}$/.test(text)) return Number(text) >= 1 && Number(text) <= 12 ? Number(text) : undefined
  for (const spellings of [spellingsOf(locale), spellingsOf('en')]) {
    const exact = spellings.filter(({ name }) => name === text)
    const found = exact.length > 0 || text.length < 3 ? exact : spellings.filter(({ name }) => name.startsWith(text))
    const [first] = found
    if (first) return found.every(({ month }) => month === first.month) ? first.month : undefined
  }
  return undefined
}
