import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'

/** In a Fastify URL: a literal colon, a parameter with its optional pattern and `?`, or a closing wildcard. */
const PLACEHOLDER = /::|:([^-./(?:]+)(?:\((?:\\.|\[[^\]]*\]|\([^)]*\)|[^)])*\))?(\?)?|\*$/g

/** A route's URL with its parameters filled in. */
export function fillUrl(pattern: string, params: Data): string {
  if (!/[:*]/.test(pattern)) return pattern
  const url = pattern.replace(PLACEHOLDER, (whole, name = '*', optional?: string) => {
    if (whole === '::') return ':'
    const value = params[name] ?? (optional ? '' : undefined)
    if (value === undefined) {
      throw new FormsError(
        'FST_FORMS_NO_FORM',
        `The form of ${pattern} needs the parameter "${name}": reply.form(name, { params: { ${name} } }).`,
      )
    }
    return name === '*' ? String(value).split('/').map(encodeURIComponent).join('/') : encodeURIComponent(String(value))
  })
  return pattern.endsWith('?') ? url.replace(/(.)\/$/, '$1') : url
}

/** The parameters that a route's URL has, as the texts that the router would give. */
export function paramsOf(pattern: string, params: Data): Data {
  const names = [...pattern.matchAll(PLACEHOLDER)].flatMap(([whole, name = '*']) => (whole === '::' ? [] : name))
  return Object.fromEntries(names.flatMap((name) => (params[name] == null ? [] : [[name, String(params[name])]])))
}

export function pathOf(url: string): string {
  const query = url.indexOf('?')
  return query < 0 ? url : url.slice(0, query)
}

/** Equal for two spellings of one address. */
export function comparablePath(url: string): string {
  const path = pathOf(url)
    .replace(/\/{2,}/g, '/')
    .replace(/(.)\/$/, '$1')
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}

/** The request's own URL as a form's action. A start of `//` or `/\` would send the post to another host. */
export function localUrl(url: string): string {
  if (url === '/' || /^\/[^/\\]/.test(url)) return url
  return url.replace(/^(?:[a-z][\w+.-]*:\/\/[^/?]*)?[/\\]*/i, '/')
}

/** A base path may come from a header, so it is held to a path of this host. */
export function underBasePath(basePath: string | undefined, url: string): string {
  if (!basePath) return url
  const segments = String(basePath)
    .replace(/[?#].*/s, '')
    .split(/[/\\\s]+/)
    .filter((segment) => segment !== '')
  return segments.length > 0 ? `/${segments.join('/')}${url}` : url
}
