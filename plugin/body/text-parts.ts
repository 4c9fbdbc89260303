import type { Readable } from 'node:stream'
import { DecodedValues, decoderFor } from '../../schemas/post/charsets.js'
import { overLimit } from '../../schemas/post/limits.js'
import { CHARSET_FIELD } from '../../schemas/post/protocol.js'
import { FormsError } from '../../schemas/support/errors.js'
import { parameterOf } from '../routes/media-types.js'

/** A part's headers that are longer than this are not searched for a charset. */
const MAX_HEADERS_SIZE = 4_096
/** With a byte-order mark the first boundary is none, and the parser would pass over the first part in silence. */
const MARKED_OPENING = '\r\n\xef\xbb\xbf--'

/**
 * The parts of a multipart post that are no files. They are decoded here and not by the parser, which ignores
 * `_charset_`, knows few charsets, and does not tell of bytes that it could not read.
 */
export class TextParts {
  private readonly contentType: string | undefined
  private readonly maxSize: number
  private readonly delimiter: Buffer
  private readonly parts: { name: string; bytes: Buffer }[] = []
  /** The charsets that parts declare for themselves, by name. */
  private readonly charsets = new Map<string | undefined, string>()
  /** The end of the last chunk, in which a delimiter or a part's headers may have begun. */
  private rest: Buffer = Buffer.from('\r\n')
  private opening = ''
  private size = 0

  constructor(contentType: string | undefined, maxSize: number) {
    this.contentType = contentType
    this.maxSize = maxSize
    this.delimiter = Buffer.from(`\r\n--${parameterOf(contentType, 'boundary')}`)
  }

  /** Takes each chunk of the raw body, because the parser does not pass on the charset of a part. */
  readonly watch = (chunk: Buffer | string): void => {
    const bytes = Buffer.concat([this.rest, typeof chunk === 'string' ? Buffer.from(chunk) : chunk])
    if (this.opening.length < MARKED_OPENING.length) this.opening = bytes.toString('latin1', 0, MARKED_OPENING.length)
    let start = bytes.indexOf(this.delimiter)
    while (start >= 0) {
      const headers = bytes.subarray(start, start + MAX_HEADERS_SIZE)
      const end = headers.indexOf('\r\n\r\n')
      if (end < 0 && headers.length < MAX_HEADERS_SIZE) break
      if (end >= 0) this.noteCharset(headers.toString('utf8', 0, end))
      start = bytes.indexOf(this.delimiter, start + (end < 0 ? MAX_HEADERS_SIZE : end))
    }
    this.rest = bytes.subarray(start < 0 ? -this.delimiter.length : start)
  }

  private noteCharset(headers: string): void {
    const charset = parameterOf(/^content-type:.*/im.exec(headers)?.[0], 'charset')
    if (charset === undefined) return
    const name = parameterOf(/^content-disposition:.*/im.exec(headers)?.[0], 'name')
    if (this.size > this.maxSize) return
    this.size += charset.length + (name?.length ?? 0)
    this.charsets.set(name, charset)
  }

  async read(name: string, stream: Readable): Promise<void> {
    const chunks: Buffer[] = []
    this.count(name.length)
    for await (const chunk of stream) {
      this.count(chunk.length)
      chunks.push(chunk)
    }
    this.parts.push({ name, bytes: Buffer.concat(chunks) })
  }

  /** Fastify's `bodyLimit` does not reach a multipart body, so it is applied here to all but the files. */
  private count(bytes: number): void {
    this.size += bytes
    if (this.size > this.maxSize) throw overLimit('bodyLimit', this.maxSize)
  }

  decode(): DecodedValues {
    if (this.opening === MARKED_OPENING)
      throw new FormsError(
        'FST_FORMS_BODY',
        'The multipart body cannot be read: a byte-order mark stands before its first boundary',
      )
    const named = this.parts.find(({ name }) => name === CHARSET_FIELD)?.bytes.toString('latin1')
    const usual = decoderFor(parameterOf(this.contentType, 'charset') ?? (named || 'utf-8'))
    const decoded = new DecodedValues()
    for (const { name, bytes } of this.parts) {
      const own = this.charsets.get(name)
      decoded.add(name, bytes, own === undefined ? usual : decoderFor(own))
    }
    return decoded
  }
}
