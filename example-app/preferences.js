import { readFileSync } from 'node:fs'

export const THEMES = {
  plain: { name: 'Plain', library: '@forms/plain', stylesheet: '/styles/plain.css' },
  bootstrap: { name: 'Bootstrap', library: '@forms/bootstrap', stylesheet: '/styles/bootstrap.css' },
  govuk: { name: 'GOV.UK', library: '@forms/govuk', stylesheet: '/styles/govuk.css' },
}

const german = JSON.parse(readFileSync(new URL('german.json', import.meta.url), 'utf8'))

const LANGUAGES = {
  en: { name: 'English', texts: new Map() },
  de: { name: 'Deutsch', texts: new Map(Object.entries(german)) },
}

/** For the app's own texts. The plugin has its error messages in these languages already. */
export function translate(text, request) {
  return LANGUAGES[request.language].texts.get(text) ?? text
}

/** `?theme=govuk` and `?language=de` choose, and a cookie remembers. */
export async function readPreferences(request, reply) {
  for (const [name, options] of Object.entries({ theme: THEMES, language: LANGUAGES })) {
    const chosen = Object.keys(options).find((key) => key === (request.query[name] ?? request.cookies[name]))
    if (!chosen) continue
    request[name] = chosen
    if (chosen !== request.cookies[name]) reply.setCookie(name, chosen, { path: '/', httpOnly: true, sameSite: 'lax' })
  }
  reply.locals = {
    theme: request.theme,
    language: request.language,
    themes: THEMES,
    languages: LANGUAGES,
    route: request.routeOptions.url,
    t: (text) => translate(text, request),
  }
}
