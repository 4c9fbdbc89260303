// `\s` covers non-breaking spaces and the byte-order mark; the rest are invisible marks that come along in a paste.
const INVISIBLE = /[\s\u200b\u200e\u200f\u2060]/

export function trim(text: string): string {
  let start = 0
  let end = text.length
  while (start < end && isInvisible(text, start)) start++
  while (end > start && isInvisible(text, end - 1)) end--
  return text.slice(start, end)
}

function isInvisible(text: string, index: number): boolean {
  const code = text.charCodeAt(index)
  return (code <= 32 || code > 126) && INVISIBLE.test(text.charAt(index))
}

export function isBlank(text: string): boolean {
  return trim(text) === ''
}

/** Browsers post each newline as CRLF. */
export function toLineFeeds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text
}

/** What comes back when `text` is put in a page and posted untouched. */
export function afterBrowser(text: string): string {
  return toLineFeeds(text).replace(/[\0\p{Cs}]/gu, '\ufffd')
}

/**
 * Trims, and turns other spellings of digits, signs and spaces into ASCII. Unicode's own NFKC is not used:
 * it would read "2²" as 22.
 */
export function toAscii(text: string): string {
  const trimmed = trim(text)
  if (!/[^ -~]/.test(trimmed)) return trimmed
  return trimmed
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/\u2019/g, "'")
    .replace(/\s/g, ' ')
}
