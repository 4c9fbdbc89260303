import type { Problem } from '../problem.js'
import { readDate } from '../reading/dates.js'
import { boundedCache, type Data, isRecord, readKey } from '../values.js'
import { de } from './de.js'
import { type Catalogue, type Entry, en } from './en.js'
import { es } from './es.js'
import { fr } from './fr.js'

const CATALOGUES: Record<string, Catalogue> = { en, de, es, fr }

export type Message = string | ((params: Data, locale: string) => string)

/** Messages by error code; an object under a field's path holds that field's own. */
export interface Messages {
  [codeOrPath: string]: Message | Record<string, Message>
}

/** Text from the schema or the app, or a key of the catalogue. */
export type Label = string | { key: string; params?: Data }

/** A usable locale for any input, since it often comes straight from a header. */
export const usableLocale = boundedCache(500, (wanted): string => {
  try {
    const first = wanted.split(/[,;]/, 1)[0] ?? ''
    return Intl.NumberFormat.supportedLocalesOf(first.trim().replace('_', '-'))[0] ?? 'en'
  } catch {
    return 'en'
  }
})

const formatsOf = boundedCache(200, (locale) => ({
  number: new Intl.NumberFormat(locale, { maximumFractionDigits: 20 }),
  date: new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone: 'UTC' }),
  list: new Intl.ListFormat(locale, { type: 'disjunction' }),
  plural: new Intl.PluralRules(locale),
}))

const SIZE_UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte']
const sizeFormatsOf = boundedCache(200, (locale) =>
  SIZE_UNITS.map((unit) => {
    const unitDisplay = unit === 'byte' ? 'long' : 'short'
    return new Intl.NumberFormat(locale, { style: 'unit', unit, unitDisplay, maximumFractionDigits: 1 })
  }),
)

/** Puts errors, labels and button texts into one request's language. */
export class Wording {
  readonly locale: string
  /** Nothing here depends on the request but its locale. */
  readonly isStock: boolean
  private readonly overrides: readonly Messages[]
  private readonly translator: ((text: string) => string) | undefined

  /** Earlier `overrides` win. */
  constructor(locale: string, overrides: readonly Messages[] = [], translator?: (text: string) => string) {
    this.locale = locale
    this.overrides = overrides
    this.translator = translator
    this.isStock = !translator && overrides.every((messages) => !Object.keys(messages).some(isInterfaceKey))
  }

  translate(text: string): string {
    return this.translator && text !== '' ? String(this.translator(text) ?? text) : text
  }

  label(label: Label): string {
    return typeof label === 'string' ? this.translate(label) : this.text(label.key, label.params)
  }

  /** A word of the interface, such as `ui.submit`. */
  text(key: string, params: Data = {}): string {
    return this.override(this.overrides, [key], params) ?? this.stock([key], params) ?? key
  }

  /** `paths` name the field; `own` are the messages in its schema. */
  explain(problem: Problem, label: string, paths: readonly string[], own: unknown): string {
    const { code, variant, message } = problem
    const keys = variant === undefined ? [code] : [`${code}.${variant}`, code]
    const params = { label, ...problem.params }
    const forField = [...this.overrides.flatMap((messages) => paths.map((path) => readKey(messages, path))), own]
    return (
      this.override(forField, keys, params) ??
      (message === undefined ? undefined : this.translate(message)) ??
      this.override(this.overrides, keys, params) ??
      this.stock(keys, params) ??
      this.text('invalid', params)
    )
  }

  size(bytes: number): string {
    const step = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3))
    return sizeFormatsOf(this.locale)[step]?.format(bytes / 1000 ** step) ?? ''
  }

  private override(sources: readonly unknown[], keys: readonly string[], params: Data): string | undefined {
    for (const source of sources) {
      for (const key of keys) {
        const message = isRecord(source) ? readKey(source, key) : undefined
        if (typeof message === 'function') return String(message(params, this.locale))
        if (typeof message === 'string') return this.fill(this.translate(message), params)
      }
    }
    return undefined
  }

  private stock(keys: readonly string[], params: Data): string | undefined {
    const catalogue: Record<string, Entry> = CATALOGUES[this.locale.split('-', 1)[0] ?? ''] ?? en
    const key = keys.find((candidate) => Object.hasOwn(catalogue, candidate))
    const entry = key === undefined ? undefined : catalogue[key]
    if (typeof entry !== 'object') return entry && this.fill(entry, params)
    const rules = formatsOf(catalogue === en ? 'en' : this.locale).plural
    return this.fill(entry[rules.select(Number(params.limit))] ?? entry.other ?? '', params)
  }

  private fill(template: string, params: Data): string {
    if (!template.includes('{')) return template
    return template.replace(/\{(\w+)\}/g, (whole, name: string) =>
      Object.hasOwn(params, name) ? this.format(name, params[name]) : whole,
    )
  }

  private format(name: string, value: unknown): string {
    if (typeof value === 'number') return formatsOf(this.locale).number.format(value)
    if (Array.isArray(value)) return formatsOf(this.locale).list.format(value.map(String))
    const date = name === 'limit' ? readDate(String(value)) : undefined
    return date ? formatsOf(this.locale).date.format(new Date(date)) : String(value)
  }
}

function isInterfaceKey(key: string): boolean {
  return key.startsWith('ui.')
}
