import { toHalfWidth } from './text.js'

const HTML_EMAIL =
  /^[\w.!#$%&'*+/=?^`{|}~-]+@[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?(?:\.[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?)*$/i
/** A host of plain words, with no port and no Punycode, needs no parsing. */
const SURELY_A_URL = /^https?:\/\/(?:[a-z\d]{1,63}\.){1,3}[a-z]{2,63}(?:[/?#]\S*)?$/
/** Punycode takes quadratic time, and no real address is longer than this. */
const LONGEST_URL = 2048

/** Whether `<input type="email">` holds this text as it is. */
export function isBrowserEmail(text: string): boolean {
  return HTML_EMAIL.test(text)
}

/** Browsers differ from each other, and from the schema, on all but ordinary web addresses. */
export function isBrowserUrl(text: string): boolean {
  if (SURELY_A_URL.test(text)) return true
  return /^https?:\/\/[\w.-]{1,253}(?::\d+)?(?:[/?#]\S*)?$/i.test(text) && URL.parse(text) !== null
}

/** With its domain in Punycode, as Chromium's own e-mail input posts it. */
export function asciiEmail(input: string): string {
  const text = toHalfWidth(input)
  const at = text.lastIndexOf('@') + 1
  return at > 0 ? text.slice(0, at) + asciiHost(text.slice(at)) : text
}

/** In Punycode. */
export function asciiHost(text: string): string {
  if (!/^[\p{L}\p{M}\p{N}.-]{1,253}$/u.test(text)) return text
  return URL.parse(`http://${text}`)?.hostname ?? text
}

/** What a browser leaves as it is after the host, and RFC 3986 does not allow there. */
const NOT_IN_URI = /[[\]{}|^`\\]|%(?![\da-f]{2})|(?<=#.*)#/gi

const WINDOWS_PATH = /^[a-z]:\\/i

/** An address as it was copied from the address bar, encoded as the format `uri` demands. */
export function asciiUrl(text: string): string {
  if (text.length > LONGEST_URL || /\s/.test(text) || WINDOWS_PATH.test(text)) return text
  const url = URL.parse(text)
  if (!url) return text
  const [, origin = '', rest = ''] = /^([^/]*\/\/[^/?#]*)?(.*)$/.exec(url.href) ?? []
  return origin + rest.replace(NOT_IN_URI, encodeURIComponent)
}

/** Likewise for an address that may be relative, such as `/search?tags[]=é`. */
export function asciiReference(text: string): string {
  if (text.length > LONGEST_URL || /\s/.test(text) || URL.parse(text)) return asciiUrl(text)
  return text.replace(NOT_IN_URI, encodeURIComponent).replace(/[^ -~]+/g, encodeURIComponent)
}

/** Whether it starts with a host and a port, which a parser would take for a scheme and a path. */
export function lacksScheme(text: string): boolean {
  return /^(?:(?:localhost|[\w-]+\.[\w.-]+):\d{1,5}(?:[/?#]|$)|[\w-]+:\d{1,5}\/)/i.test(text)
}
