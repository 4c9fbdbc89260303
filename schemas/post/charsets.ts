import { isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { FormsError } from '../support/errors.js'

export type PostedValues = Record<string, string | string[]>

/** A name that is posted again gets a list. */
export function addValue(values: PostedValues, name: string, text: string): void {
  const earlier = values[name]
  if (earlier === undefined) values[name] = text
  else if (Array.isArray(earlier)) earlier.push(text)
  else values[name] = [earlier, text]
}

export function unreadableCharset(charset: string): FormsError {
  const message = `The charset "${charset.slice(0, 40)}" cannot be read. Post the form in UTF-8.`
  return new FormsError('FST_FORMS_CHARSET', message)
}

export function decoderFor(charset: string): TextDecoder {
  try {
    // In UTF-8 a mark within a post is part of the answer, as it is to any other parser.
    return new TextDecoder(charset, { ignoreBOM: !/^utf-16/i.test(charset) })
  } catch {
    throw unreadableCharset(charset)
  }
}

export function decode(bytes: Buffer, decoder: TextDecoder): string {
  if (decoder.encoding === 'utf-8') return bytes.toString()
  // Streaming avoids a shortcut in Node 20 and 22 that reads windows-1252 as Latin-1, losing "€".
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

/** The values of a post, decoded from its bytes. */
export class DecodedValues {
  readonly values: PostedValues = Object.create(null)
  /** The texts whose bytes are not text in their charset. */
  readonly garbled: string[] = []

  add(name: string, bytes: Buffer, decoder: TextDecoder): void {
    const text = decode(bytes, decoder)
    if (decoder.encoding === 'utf-8' ? !isUtf8(bytes) : text.includes('\ufffd')) this.garbled.push(text)
    addValue(this.values, name, text)
  }
}
