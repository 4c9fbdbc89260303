import { isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { FormsError } from '../errors.js'
import { checkLimit, type Limits } from '../limits.js'

export type PostedValues = Record<string, string | string[]>

export interface Reread {
  values: PostedValues
  /** Names whose bytes are not text in the charset. */
  garbled: string[]
}

export function addValue(values: PostedValues, name: string, text: string): void {
  const earlier = values[name]
  if (earlier === undefined) values[name] = text
  else if (Array.isArray(earlier)) earlier.push(text)
  else values[name] = [earlier, text]
}

/** Whether an ordinary UTF-8 parser reads these bytes rightly: no byte-order mark, stray `%` or foreign byte. */
export function isRegular(bytes: Buffer): boolean {
  if (bytes[0] === 0xef || !isUtf8(bytes)) return false
  if (!bytes.includes(0x25)) return true
  try {
    return !decodeURIComponent(bytes.toString('latin1')).startsWith('\ufeff')
  } catch {
    return false
  }
}

/** Reads urlencoded bytes in the declared charset, else the one that a `_charset_` control names, else UTF-8. */
export function rereadUrlencoded(bytes: Buffer, declared: string | undefined, limits: Limits): Reread {
  const body = bytes.toString('latin1').replace(/^(?:\xef\xbb\xbf|%EF%BB%BF)/i, '')
  const decoder = decoderFor(declared ?? /(?:^|&)_charset_=([\w-]+)/.exec(body)?.[1] ?? 'utf-8')
  const result: Reread = { values: Object.create(null), garbled: [] }
  const pairs = body.split('&').filter((pair) => pair !== '')
  checkLimit(limits, 'fields', pairs.length)
  for (const pair of pairs) {
    const cut = pair.includes('=') ? pair.indexOf('=') : pair.length
    const name = decode(percentDecode(pair.slice(0, cut)), decoder)
    const raw = percentDecode(pair.slice(cut + 1))
    const text = decode(raw, decoder)
    if (decoder.encoding === 'utf-8' ? !isUtf8(raw) : text.includes('\ufffd')) result.garbled.push(name)
    addValue(result.values, name, text)
  }
  return result
}

function decoderFor(charset: string): TextDecoder {
  try {
    const decoder = new TextDecoder(charset, { ignoreBOM: true })
    // Names are cut at the bytes of "&" and "=", which UTF-16 does not have; browsers never post in it.
    if (!decoder.encoding.startsWith('utf-16')) return decoder
  } catch {}
  throw new FormsError(
    'FST_FORMS_CHARSET',
    `The charset "${charset.slice(0, 40)}" cannot be read. Post the form in UTF-8.`,
  )
}

function decode(bytes: Buffer, decoder: TextDecoder): string {
  // Streaming avoids a shortcut in Node 20 and 22 that reads windows-1252 as Latin-1, losing "€".
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

function percentDecode(text: string): Buffer {
  const decoded = text
    .replaceAll('+', ' ')
    .replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
  return Buffer.from(decoded, 'latin1')
}
