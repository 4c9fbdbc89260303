import { boundedCache } from '../support/caches.js'
import { de } from './de.js'
import { type Catalogue, en } from './en.js'
import { es } from './es.js'
import { fr } from './fr.js'

const CATALOGUES = new Map<string, Catalogue>(Object.entries({ en, de, es, fr }))
/** Room for the first twenty or so languages of a header. */
const LONGEST = 250

export function catalogueOf(locale: string): Catalogue | undefined {
  return CATALOGUES.get(locale.split('-', 1)[0] ?? '')
}

/** A tag that Intl knows, without extensions; also for the likes of `de_DE.UTF-8`. */
function knownTag(text: string): string | undefined {
  try {
    const { baseName } = new Intl.Locale(text.trim().replace(/\..*/, '').replaceAll('_', '-'))
    return Intl.NumberFormat.supportedLocalesOf(baseName)[0]
  } catch {
    return undefined
  }
}

const negotiate = boundedCache(500, (wanted): string => {
  const ranked = wanted
    .split(',')
    .map((entry) => {
      const [tag = '', weight = '1'] = entry.split(/;\s*q=/i)
      return { tag, weight: Number(weight) }
    })
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .flatMap(({ tag }) => knownTag(tag) ?? [])
  const [first = 'en'] = ranked
  const spoken = ranked.find(catalogueOf)
  return spoken === undefined || spoken === first ? first : `${first},${spoken}`
})

/**
 * A usable locale for any input, since it often comes straight from an Accept-Language header. When the favourite
 * has no catalogue, the best that has one follows it after a comma: a Dane may read German, yet types Danish numbers.
 */
export function usableLocale(wanted: string): string {
  return negotiate(wanted.slice(0, LONGEST))
}

/** What a result of `usableLocale` stands for. */
export const readLocales = boundedCache(500, (locales) => {
  const [locale = 'en', spoken = locale] = locales.split(',')
  const catalogue = catalogueOf(spoken)
  return { locale, language: catalogue ? spoken : 'en', catalogue: catalogue ?? en }
})
