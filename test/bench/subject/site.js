// A real site: its own `_row` around the bundled one, a `translate` function, and a locale for each request.
import { FIELDS } from './form.js'

export const LOCALES = ['en', 'de', 'fr']

/** The plugin has these in its own catalogues. The written-out template has to look them up too. */
const INTERFACE = {
  de: { 'Choose…': 'Bitte wählen…', Submit: 'Absenden' },
  fr: { 'Choose…': 'Choisir…', Submit: 'Envoyer' },
}
const TEXTS = FIELDS.flatMap(({ title, help, options }) => [title, help ?? [], options ?? []].flat())
const CATALOGUES = Object.fromEntries(
  LOCALES.map((locale) => {
    const own = TEXTS.map((text) => [text, locale === 'en' ? text : `${text} (${locale})`])
    // As if read from a file.
    return [locale, new Map(JSON.parse(JSON.stringify([...own, ...Object.entries(INTERFACE[locale] ?? {})])))]
  }),
)

export const localeOf = (request) => request.headers['accept-language']
export const translateTo = (locale, text) => CATALOGUES[locale].get(text) ?? text
export const translate = (text, request) => translateTo(localeOf(request), text)

/** The plugin's options. */
export const REAL_SITE = { widgets: { form: 'restyled' }, locale: localeOf, translate }

/** The same site with a theme that is written from nothing. */
export const OWN_SITE = { ...REAL_SITE, widgets: { form: 'own-theme' } }

/** What the written-out template is given. */
export const writtenData = (record, request) => ({
  record,
  locale: localeOf(request),
  t: (text) => translate(text, request),
})
