import { boundedCache } from '../support/caches.js'
import { toAscii } from './text.js'

/** Intl has data for these. Any other code is written as it is. */
const KNOWN: ReadonlySet<string> = new Set(Intl.supportedValuesOf('currency'))
const USUAL_DECIMALS = 2
/** The currencies to which ISO 4217 gives another number of decimals than two. */
const CODES_BY_DECIMALS = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF',
  3: 'BHD IQD JOD KWD LYD OMR TND',
  4: 'CLF UYW',
}
const ISO_DECIMALS: ReadonlyMap<string, number> = new Map(
  Object.entries(CODES_BY_DECIMALS).flatMap(([count, codes]) => codes.split(' ').map((code) => [code, Number(count)])),
)

/** Everyday spellings that Intl lacks, or has in the currency's home locale only. */
const ALSO_WRITTEN: Readonly<Record<string, readonly string[]>> = {
  CHF: ['Fr.', 'SFr.'],
  CNY: ['元', 'RMB'],
  DKK: ['kr.'],
  INR: ['Rs.'],
  JPY: ['円'],
  KRW: ['원'],
  RUB: ['руб.'],
  TRY: ['TL'],
  UAH: ['грн'],
  USD: ['US$', '$US'],
}

/** An ISO 4217 code in capitals; undefined for anything but three letters. */
export function currencyCode(value: unknown): string | undefined {
  return typeof value === 'string' && /^[a-z]{3}$/i.test(value) ? value.toUpperCase() : undefined
}

/** Whether a text is the code of a currency that exists, in any case. */
export function isCurrency(text: string): boolean {
  return KNOWN.has(currencyCode(text) ?? '')
}

/** The decimals that an amount may have: none for yen, three for dinars. */
export function decimalsOf(currency: string): number {
  return ISO_DECIMALS.get(currency) ?? USUAL_DECIMALS
}

/** Those that people write. Nobody counts in Iraqi fils, so "25.000" may well be twenty-five thousand dinars. */
export function everydayDecimalsOf(currency: string): number {
  return currency === 'IQD' ? 0 : decimalsOf(currency)
}

const knownDecimals = boundedCache(
  KNOWN.size,
  (currency) => new Intl.NumberFormat('en', { style: 'currency', currency }).resolvedOptions().maximumFractionDigits,
)

/** The decimals that an amount always shows. Intl's differ between versions of Node, so they decide nothing else. */
export function shownDecimalsOf(currency: string): number {
  return Math.min((KNOWN.has(currency) ? knownDecimals(currency) : undefined) ?? Infinity, decimalsOf(currency))
}

type Display = Intl.NumberFormatOptions['currencyDisplay']

function partsOf(locale: string, currency: string, currencyDisplay: Display, amount = 1): Intl.NumberFormatPart[] {
  const options = { style: 'currency', currency, currencyDisplay, minimumFractionDigits: 0 } as const
  return new Intl.NumberFormat(locale, options).formatToParts(amount)
}

function wordIn(parts: readonly Intl.NumberFormatPart[]): string {
  return parts.find(({ type }) => type === 'currency')?.value ?? ''
}

/** A locale may punctuate money otherwise than its other numbers, as Austria and French Switzerland do. */
export const punctuationOf = boundedCache(200, (locale) => {
  const parts = partsOf(locale, 'EUR', 'code', 1_234_567.5)
  const textOf = (wanted: string): string | undefined => parts.find(({ type }) => type === wanted)?.value
  return { decimalComma: textOf('decimal') === ',', group: textOf('group') }
})

export interface CurrencySymbol {
  text: string
  /** The locale writes it before the amount. */
  isFirst: boolean
}

const symbols = boundedCache(500, (key): CurrencySymbol => {
  const [locale = 'en', currency = ''] = key.split(' ')
  const parts = partsOf(locale, currency, 'symbol')
  const first = parts.find(({ type }) => type === 'currency' || type === 'integer')
  return { text: wordIn(parts), isFirst: first?.type === 'currency' }
})

export function symbolOf(currency: string, locale: string): CurrencySymbol {
  return symbols(`${locale} ${currency}`)
}

/** So that "us $" is "US$", and "￥" is "¥". */
function simplified(word: string): string {
  return toAscii(word.normalize('NFKC')).replace(/[ .]/g, '').toLowerCase()
}

const spellings = boundedCache(500, (key): readonly string[] => {
  const [locale = 'en', currency = ''] = key.split(' ')
  const fromIntl = [...new Set([locale, 'en'])].flatMap((language) => [
    partsOf(language, currency, 'symbol'),
    partsOf(language, currency, 'narrowSymbol'),
    partsOf(language, currency, 'name', 1),
    partsOf(language, currency, 'name', 5),
  ])
  return [currency, ...fromIntl.map(wordIn), ...(ALSO_WRITTEN[currency] ?? [])]
})

function spellingsOf(currency: string, locale: string): readonly string[] {
  return KNOWN.has(currency) ? spellings(`${locale} ${currency}`) : [currency]
}

/** Whether a word is the currency's code, symbol or name, or the code beside one of those. */
export function namesCurrency(word: string, currency: string, locale: string): boolean {
  const [text, code] = [simplified(word), currency.toLowerCase()]
  return spellingsOf(currency, locale)
    .map(simplified)
    .some((one) => one !== '' && [one, code + one, one + code].includes(text))
}

/** Whether a word is one of the currency's that end in a point, as "Rs." does. */
export function isAbbreviation(word: string, currency: string, locale: string): boolean {
  return spellingsOf(currency, locale).some((one) => one.endsWith('.') && simplified(one) === simplified(word))
}

let wordsOfAll: ReadonlySet<string> | undefined

/** Whether a word is the code or symbol of any currency. One letter could be anything. */
export function namesAnyCurrency(word: string): boolean {
  if (/\p{Sc}/u.test(word)) return true
  wordsOfAll ??= new Set(
    [...KNOWN]
      .flatMap((code) => [code, wordIn(partsOf('en', code, 'narrowSymbol')), ...(ALSO_WRITTEN[code] ?? [])])
      .map(simplified),
  )
  return !/^[a-z]$/i.test(word) && wordsOfAll.has(simplified(word))
}
