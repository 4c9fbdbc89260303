import { readFileSync } from 'node:fs'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { linkTo, noticeOf } from './links.js'

export const THEMES = {
  plain: { name: 'Plain', library: '@forms/plain', stylesheet: '/styles/plain.css' },
  bootstrap: { name: 'Bootstrap', library: '@forms/bootstrap', stylesheet: '/styles/bootstrap.css' },
  govuk: { name: 'GOV.UK', library: '@forms/govuk', stylesheet: '/styles/govuk.css' },
  tailwind: { name: 'Tailwind', library: '@forms/tailwind', stylesheet: '/styles/tailwind.css' },
}

const german: Record<string, string> = JSON.parse(readFileSync(new URL('../german.json', import.meta.url), 'utf8'))

const LANGUAGES = {
  en: { name: 'English', texts: new Map<string, string>() },
  de: { name: 'Deutsch', texts: new Map(Object.entries(german)) },
}

/** The visitor picks one, to try both. A real site would take the role from its sign-in. */
const ROLES = { volunteer: { name: 'Volunteer' }, chair: { name: 'Chair' } }

declare module 'fastify' {
  interface FastifyRequest {
    theme: keyof typeof THEMES
    language: keyof typeof LANGUAGES
    role: keyof typeof ROLES
  }

  interface FastifyReply {
    /** @fastify/view gives these to every template. */
    locals: Record<string, unknown>
  }
}

type Request = FastifyRequest<{ Querystring: Record<string, unknown> }>

/** For the app's own texts. The plugin has its error messages in these languages already. */
export function translate(text: string, request: FastifyRequest): string {
  return LANGUAGES[request.language].texts.get(text) ?? text
}

/** Sorts choices by the labels that this visitor will see. */
export function inOrder<Choice extends { label: string }>(choices: Choice[], request: FastifyRequest): Choice[] {
  const { compare } = new Intl.Collator(request.language)
  return choices.sort((one, other) => compare(translate(one.label, request), translate(other.label, request)))
}

/** `?theme=govuk`, `?language=de` and `?role=chair` choose, and a cookie remembers. */
export async function readPreferences(request: Request, reply: FastifyReply): Promise<void> {
  function choose<Key extends string>(name: string, options: Record<Key, unknown>): Key | undefined {
    const wanted = request.query[name] ?? request.cookies[name]
    const chosen = Object.keys(options).find((key): key is Key => key === wanted)
    if (chosen && chosen !== request.cookies[name])
      reply.setCookie(name, chosen, { path: '/', httpOnly: true, sameSite: 'lax' })
    return chosen
  }

  request.theme = choose('theme', THEMES) ?? request.theme
  request.language = choose('language', LANGUAGES) ?? request.language
  request.role = choose('role', ROLES) ?? request.role
  const path = request.url.replace(/\?.*/, '')
  reply.locals = {
    theme: request.theme,
    language: request.language,
    role: request.role,
    themes: THEMES,
    languages: LANGUAGES,
    roles: ROLES,
    route: request.routeOptions.url,
    notice: noticeOf(request),
    linkTo: linkTo.bind(null, request),
    t: (text: string) => translate(text, request),
  }

  // Left in the address, a choice would undo any later one at each reload.
  const choices = { theme: undefined, language: undefined, role: undefined }
  if (request.method === 'GET' && !request.is404 && Object.keys(choices).some((name) => name in request.query)) {
    return reply.redirect(linkTo(request, path, choices), 303)
  }
}
