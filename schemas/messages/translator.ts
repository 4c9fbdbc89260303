import type { Problem } from '../support/problem.js'
import { type Data, isRecord, readKey } from '../support/values.js'
import { type Entry, en } from './en.js'
import { formatList, formatMoment, formatNumber, formatSize, pluralOf } from './formats.js'
import { catalogueOf, readLocales } from './locales.js'
import { singular } from './singular.js'

export { usableLocale } from './locales.js'

/** A text, a text for each plural category of `limit`, or a function. One that returns nothing is passed over. */
export type Message = Entry | ((params: Data, locale: string) => string | undefined)

/** Messages by error code; an object under a field's path holds that field's own. */
export interface Messages {
  [codeOrPath: string]: Message | Record<string, Message>
}

/** Text from the schema or the app, or a key of the catalogue. */
export type Label = string | { key: string; params?: Data } | { text: Label; aside: Label }

const KEYS = Object.keys(en)

/** Puts errors, labels and button texts into one request's language. */
export class Translator {
  /** Decides how numbers and dates are read and written. */
  readonly locale: string
  /** Nothing here depends on the request but its locale and language. */
  readonly isStock: boolean
  /** The same for all translators that are stock and word things alike. Empty for any other. */
  readonly stockName: string
  /** The locale whose catalogue is used. */
  readonly language: string
  private readonly catalogue: Readonly<Record<string, Entry>>
  private knownTexts: Map<string, string> | undefined = undefined
  private readonly overrides: readonly Messages[]
  private readonly translator: ((text: string) => string) | undefined

  /** `locales` come from `usableLocale`. Earlier `overrides` win. */
  constructor(locales: string, overrides: readonly Messages[] = [], translator?: (text: string) => string) {
    const { locale, language, catalogue } = readLocales(locales)
    this.locale = locale
    this.language = language
    this.catalogue = catalogue
    this.overrides = overrides
    this.translator = translator
    this.isStock = !translator && overrides.every((messages) => !Object.keys(messages ?? {}).some(isInterfaceKey))
    this.stockName = this.isStock ? `${locale} ${language}` : ''
  }

  translate(text: string): string {
    return this.translator && text !== '' ? String(this.translator(text) ?? text) : text
  }

  label(label: Label): string {
    if (typeof label === 'string') return this.translate(label)
    return 'key' in label
      ? this.text(label.key, label.params)
      : `${this.label(label.text)} (${this.label(label.aside)})`
  }

  /** What to call one row of a list with this label. Only English plurals are known. */
  rowLabel(list: string): string {
    return /^en\b/.test(this.locale) ? singular(list) : list
  }

  /** A word of the interface, such as `ui.submit`. */
  text(key: string, params?: Data): string {
    if (params) return this.lookUp(key, params)
    const known = this.knownTexts?.get(key)
    if (known !== undefined) return known
    const text = this.lookUp(key, {})
    // Unknown keys are not kept, since there is no end to them. Nor are the app's texts, which a function may vary.
    if (text !== key && this.isStock) this.knownTexts = (this.knownTexts ?? new Map()).set(key, text)
    return text
  }

  private lookUp(key: string, params: Data): string {
    return this.fill(this.override(this.overrides, [key], params) ?? this.stock([key], params) ?? key, params, 'UTC')
  }

  /** `paths` name the field; `own` are the messages in its schema. */
  explain(problem: Problem, label: string, paths: readonly string[], own: unknown, timeZone = 'UTC'): string {
    const { code, variant, message } = problem
    const keys = variant === undefined ? [code] : [`${code}.${variant}`, code]
    const params = Object.assign({ label }, DEFAULT_PARAMS.get(keys[0]), problem.params)
    const byPath = this.overrides.flatMap((messages) => paths.map((path) => memberOf(messages, path)))
    const forField = this.override([...byPath, own], keys, params)
    // The app's own words may quote what the user typed, so nothing in them is filled in.
    if (forField === undefined && message !== undefined) return this.translate(message)
    const wording = forField ?? this.override(this.overrides, keys, params) ?? this.stock(keys, params)
    return wording === undefined ? this.text('invalid', params) : this.fill(wording, params, timeZone)
  }

  /**
   * The keys that the app's messages lack, if they have to stand in for a catalogue. An app that gives none may want
   * only the locale's numbers and dates, and lacks nothing.
   */
  missingKeys(): string[] {
    const missing = catalogueOf(this.locale) ? [] : this.stockKeys()
    return missing.length === KEYS.length ? [] : missing
  }

  /** The keys for which the app has no message. One for a code serves its variants too. */
  private stockKeys(): string[] {
    const hasMessage = (key: string): boolean => this.overrides.some((messages) => isMessage(memberOf(messages, key)))
    return KEYS.filter((key) => !hasMessage(key) && (isInterfaceKey(key) || !hasMessage(key.replace(/\..*/, ''))))
  }

  /**
   * The language of the "or" in "A, B or C". It is Polish if the app gave most messages in Polish, and else English.
   */
  private get listLanguage(): string {
    const isOwn = !catalogueOf(this.locale) && this.overrides.length > 0 && this.stockKeys().length < KEYS.length / 2
    return isOwn ? this.locale : this.language
  }

  size(bytes: number): string {
    return formatSize(bytes, this.locale)
  }

  private override(sources: readonly unknown[], keys: readonly string[], params: Data): Words | undefined {
    for (const source of sources) {
      for (const key of keys) {
        const message = memberOf(source, key)
        const finished = typeof message === 'function' ? message(params, this.locale) : undefined
        if (finished !== undefined && finished !== null) return { finished: String(finished) }
        const template = inflect(message, params, this.locale)
        if (template !== undefined) return this.translate(template)
      }
    }
    return undefined
  }

  private stock(keys: readonly string[], params: Data): string | undefined {
    const key = keys.find((candidate) => Object.hasOwn(this.catalogue, candidate))
    return key === undefined ? undefined : inflect(this.catalogue[key], params, this.language)
  }

  private fill(words: Words, params: Data, timeZone: string): string {
    if (typeof words !== 'string') return words.finished
    if (!words.includes('{')) return words
    return words.replace(/\{(\w+)(:date)?\}/g, (whole, name: string, asDate: string | undefined) => {
      if (!Object.hasOwn(params, name)) return whole
      const value = params[name]
      if (typeof value === 'number') return formatNumber(value, this.locale)
      if (Array.isArray(value)) return formatList(value, this.listLanguage)
      return asDate || name === 'limit' ? formatMoment(String(value), this.locale, timeZone) : String(value)
    })
  }
}

/** A template with `{params}` to fill in, or what a function made of them. */
type Words = string | { finished: string }

/** The example is a number, so that it is written with the locale's own decimal mark. */
const DEFAULT_PARAMS = new Map<string | undefined, Data>([['type.number', { example: 3.5 }]])

function memberOf(source: unknown, key: string): unknown {
  return isRecord(source) ? readKey(source, key) : undefined
}

/** The text of an entry, in the plural form that its `limit` calls for. Undefined for anything but an entry. */
function inflect(entry: unknown, params: Data, locale: string): string | undefined {
  if (!isRecord(entry)) return typeof entry === 'string' ? entry : undefined
  const form = entry[pluralOf(Number(params.limit), locale)] ?? entry.other
  return typeof form === 'string' ? form : undefined
}

/**
 * `required: { minLength: '…' }` is no message: it holds those of a field named "required". Plural forms need `other`.
 */
function isMessage(value: unknown): boolean {
  return typeof value === 'function' || typeof (isRecord(value) ? value.other : value) === 'string'
}

function isInterfaceKey(key: string): boolean {
  return key.startsWith('ui.')
}
