import type { PostNode } from '../post/post.js'
import { NOTES } from '../post/protocol.js'
import { isTimeZone } from '../text/zones.js'
import { readLocales, usableLocale } from './locales.js'

/*
 * The user's zone and locale, and the schema itself, may change while a page is open. So a page notes the ones that it
 * was drawn under, as `<route> <schema> <zone> <locale>`, and its post is read by those.
 */

export interface PageRules {
  /** Marks of the route and of its questions. */
  readonly route: string
  readonly schema: string
  readonly timeZone: string
  readonly locale: string
}

/** Each new locale costs several `Intl` objects, and a post could name one for every field. */
const MAX_LOCALES = 4

export function formatRules({ route, schema, timeZone, locale }: PageRules): string {
  return `${route} ${schema} ${timeZone} ${locale}`
}

/** The rules under which a post's page was drawn. For a post that does not say, they are today's. */
export class PostedRules {
  readonly timeZone: string
  /** The page asked other questions than the route does now. A page of another route (`formaction`) never counts. */
  readonly isOutdated: boolean
  private readonly locale: string
  private readonly locales = new Map<string, string>()

  constructor(root: PostNode, today: PageRules) {
    const [route, schema, zone, locale] = root.note(NOTES.rules)?.split(' ', 4) ?? []
    this.isOutdated = route === today.route && schema !== today.schema
    this.timeZone = isTimeZone(zone) ? zone : today.timeZone
    this.locale = locale === today.locale ? locale : (this.usable(locale) ?? today.locale)
  }

  /** An answer from an earlier step may have been typed under yet another locale than the page's. */
  localeOf(node: PostNode | undefined): string {
    return this.usable(node?.note(NOTES.locale)) ?? this.locale
  }

  private usable(locale: string | undefined): string | undefined {
    if (!locale) return undefined
    if (!this.locales.has(locale) && this.locales.size < MAX_LOCALES)
      this.locales.set(locale, readLocales(usableLocale(locale)).locale)
    return this.locales.get(locale)
  }
}
