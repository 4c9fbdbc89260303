import { isUtf8 } from 'node:buffer'
import { DecodedValues, decode, decoderFor, unreadableCharset } from './charsets.js'
import { type Limits, ValueCount } from './limits.js'
import { CHARSET_FIELD } from './protocol.js'

const BYTE_ORDER_MARK = /^(?:\xef\xbb\xbf|%EF%BB%BF)/i
const BEYOND_ASCII = /[\x80-\xff]|%(?![0-7][0-9A-Fa-f])/
const NAMED_CHARSET = new RegExp(`(?:^|&)${CHARSET_FIELD}=([\\w-]+)`)

/** Whether an ordinary UTF-8 parser reads these bytes rightly: no byte-order mark, stray `%` or other charset. */
export function isRegular(bytes: Buffer): boolean {
  const text = bytes.toString('latin1')
  if (text.includes(CHARSET_FIELD)) return false
  if (!BEYOND_ASCII.test(text)) return true
  if (bytes[0] === 0xef || !isUtf8(bytes)) return false
  try {
    return !decodeURIComponent(text).startsWith('\ufeff')
  } catch {
    return false
  }
}

/** A byte-order mark means UTF-8. Without one, the declared charset counts, else the one that `_charset_` names. */
export function rereadUrlencoded(bytes: Buffer, declared: string | undefined, limits: Limits): DecodedValues {
  const whole = bytes.toString('latin1')
  const body = whole.replace(BYTE_ORDER_MARK, '')
  const charset = body.length < whole.length ? 'utf-8' : (declared ?? NAMED_CHARSET.exec(body)?.[1] ?? 'utf-8')
  const decoder = decoderFor(charset)
  // Names are cut at the bytes of "&" and "=", which UTF-16 does not have; browsers never post in it.
  if (decoder.encoding.startsWith('utf-16')) throw unreadableCharset(charset)
  const decoded = new DecodedValues()
  const count = new ValueCount(limits)
  for (const [pair] of body.matchAll(/[^&]+/g)) {
    const cut = pair.includes('=') ? pair.indexOf('=') : pair.length
    const name = decode(percentDecode(pair.slice(0, cut)), decoder)
    count.add(name)
    decoded.add(name, percentDecode(pair.slice(cut + 1)), decoder)
  }
  return decoded
}

/** A `%` that starts no escape stands for itself. */
function percentDecode(text: string): Buffer {
  const decoded = text
    .replaceAll('+', ' ')
    .replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
  return Buffer.from(decoded, 'latin1')
}
