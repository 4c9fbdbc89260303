// `\s` covers non-breaking spaces and the byte-order mark; the rest are invisible marks that come along in a paste.
const INVISIBLE = /[\s\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]/

export function trim(text: string): string {
  let start = 0
  let end = text.length
  while (start < end && isInvisible(text, start)) start++
  while (end > start && isInvisible(text, end - 1)) end--
  return end - start === text.length ? text : text.slice(start, end)
}

function isInvisible(text: string, index: number): boolean {
  const code = text.charCodeAt(index)
  return (code <= 32 || code > 126) && INVISIBLE.test(text.charAt(index))
}

export function isBlank(text: string): boolean {
  return text === '' || (isInvisible(text, 0) && trim(text) === '')
}

const LINE_BREAK = /[\n\r]/

export function hasLineBreak(text: string): boolean {
  return LINE_BREAK.test(text)
}

/** Browsers post each newline as CRLF. */
export function toLineFeeds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text
}

/** What comes back when `text` is put in a page and posted untouched. */
export function afterBrowser(text: string): string {
  const lines = toLineFeeds(text)
  return isStorable(lines) ? lines : lines.replace(/[\0\p{Cs}]/gu, '\ufffd')
}

const MAY_CHANGE_IN_A_PAGE = /[\r\n\0\ud800-\udfff]/

/** Whether `posted` is what a control that showed `shown` posts untouched. */
export function isUntouched(posted: string, shown: string): boolean {
  return posted === shown || (MAY_CHANGE_IN_A_PAGE.test(shown) && toLineFeeds(posted) === afterBrowser(shown))
}

const DIGIT = /\p{Nd}/u

/** Unicode keeps each script's digits together, in runs of ten that start at zero. */
function digitValue(digit: string): string {
  const code = digit.codePointAt(0) ?? 0
  let zero = code
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--
  return String((code - zero) % 10)
}

export function isAscii(text: string): boolean {
  return !/[^ -~]/.test(text)
}

export function toHalfWidth(text: string): string {
  return text.replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
}

/**
 * Trims, and turns other spellings of digits, signs and spaces into ASCII. Unicode's own NFKC is not used:
 * it would read "2²" as 22.
 */
export function toAscii(text: string): string {
  const trimmed = trim(text)
  if (isAscii(trimmed)) return trimmed
  const normalised = toHalfWidth(trimmed)
    .replace(/[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[^\P{Nd}0-9]/gu, digitValue)
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/\u2019/g, "'")
    .replace(/\s/g, ' ')
  // Joiners and variation selectors spell Persian words and emoji. Among ASCII they can only have come with a paste.
  const visible = normalised.replace(/[\p{Default_Ignorable_Code_Point}\x85]/gu, '')
  return isAscii(visible) ? visible.trim() : normalised
}

/** A word without its case, accents and closing dot, so that "Févr." and "fevr" are the same. */
export function fold(word: string): string {
  return toAscii(word)
    .normalize('NFD')
    .replace(/[\u0300-\u036f]|\.$/g, '')
    .toLowerCase()
}

/** Marks that come along in a paste. The joiners are not among them: they spell words in Persian, and emoji. */
const MARKS = /[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g
/** Raised and lowered digits and fractions, whose plain form is another number. */
const CHANGES_MEANING = /[\u00b2\u00b3\u00b9\u00bc-\u00be\u2070\u2074-\u2079\u2080-\u2089\u2150-\u215f]/

/** What a user may have meant by a text that is refused as typed, the least changed first. */
export function cleanings(text: string): string[] {
  const trimmed = trim(text)
  // Within a text of several lines, the layout is the user's own.
  if (trimmed.includes('\n')) return [...new Set([trimmed, trimmed.replace(MARKS, '')])].filter((one) => one !== text)
  if (isAscii(trimmed)) return trimmed === text ? [] : [trimmed]
  const visible = trimmed.replace(MARKS, '')
  const normalised = CHANGES_MEANING.test(visible) ? visible : trim(visible.normalize('NFKC'))
  return [...new Set([trimmed, visible, normalised, toAscii(normalised)])].filter((cleaned) => cleaned !== text)
}

/** False for a text with a NUL or half of a surrogate pair, which databases such as PostgreSQL refuse. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed()
}
