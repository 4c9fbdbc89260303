import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { DecodedValues } from '../../schemas/post/charsets.js'
import type { Limits } from '../../schemas/post/limits.js'
import { isRegular, rereadUrlencoded } from '../../schemas/post/urlencoded.js'
import { isKnownRegular } from './body-parser.js'

/** A client chooses the size of its chunks, and each costs far more memory than the one byte that it may hold. */
const CHUNKS_TO_JOIN = 256

export function mediaTypeOf({ headers }: FastifyRequest): string {
  const header = headers['content-type'] ?? ''
  const end = header.indexOf(';')
  return (end < 0 ? header : header.slice(0, end)).trim().toLowerCase()
}

/** A parameter of a header, such as the `charset` of a content type. */
export function parameterOf(header: string | undefined, name: 'charset' | 'boundary' | 'name'): string | undefined {
  if (!header?.includes(';')) return undefined
  for (const [, key, quoted, bare] of header.matchAll(/;\s*([\w-]+)=(?:"([^"]*)"|([^\s";]*))/g)) {
    if (key?.toLowerCase() === name) return (quoted ?? bare) || undefined
  }
  return undefined
}

/** Keeps the bytes that the app's parser is about to read. It ignores charsets, and a stray `%` makes it give up decoding. */
export function keepBytes(payload: Readable, reply: FastifyReply): Buffer[] {
  const chunks: Buffer[] = []
  let joined = 0
  // Unlike `on`, this does not set the stream flowing before its real reader is there.
  payload.prependListener('data', (chunk: Buffer | string) => {
    // A body over the limit is answered at once, but may go on arriving.
    if (reply.sent) return
    chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk)
    if (chunks.length - joined === CHUNKS_TO_JOIN) joined = chunks.push(Buffer.concat(chunks.splice(joined)))
  })
  return chunks
}

/** The body read afresh, if the app's parser cannot have read it rightly. */
export function rereadBody(
  request: FastifyRequest,
  chunks: readonly Buffer[],
  limits: Limits,
): DecodedValues | undefined {
  const charset = parameterOf(request.headers['content-type'], 'charset')
  const isUtf8 = charset === undefined || /^utf-?8$/i.test(charset)
  if (isUtf8 && isKnownRegular(request.body)) return undefined
  const bytes = chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks)
  return isUtf8 && isRegular(bytes) ? undefined : rereadUrlencoded(bytes, charset, limits)
}

export function rereadQuery({ url }: FastifyRequest, limits: Limits): DecodedValues | undefined {
  const start = url.indexOf('?')
  const bytes = start >= 0 && url.includes('%', start) ? Buffer.from(url.slice(start + 1), 'latin1') : undefined
  return !bytes || isRegular(bytes) ? undefined : rereadUrlencoded(bytes, undefined, limits)
}
