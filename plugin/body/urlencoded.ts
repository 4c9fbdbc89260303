import type { Readable } from 'node:stream'
import { parse as parseRegular } from 'fast-querystring'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Limits } from '../../schemas/post/limits.js'
import { isRegular, rereadUrlencoded } from '../../schemas/post/urlencoded.js'
import { copyValue, type Data, isRecord } from '../../schemas/support/values.js'
import { routerValues } from '../routes/constraints.js'
import type { FormRoute } from '../routes/form-route.js'
import { parameterOf } from '../routes/media-types.js'
import type { FormPayload, PostedForm } from './form-payload.js'
import { withHookEdits } from './hook-edits.js'

/*
 * A form is read from its own bytes, because an app's parser may drop values in silence: qs stops at the 1,000th,
 * and passes over names such as `constructor`. Hooks still see what the app's parser gave, and their edits count.
 */

/** A client chooses the size of its chunks, and each costs far more memory than the one byte that it may hold. */
const CHUNKS_TO_JOIN = 256

/** What marks the results of fast-querystring, which @fastify/formbody parses with unless it is given another. */
const REGULAR_RESULT: unknown = Object.getPrototypeOf(parseRegular(''))

/** Call it before the body is parsed. */
export function receiveUrlencoded(payload: FormPayload, stream: Readable, reply: FastifyReply): void {
  const { request, limits } = payload
  const chunks = keepBytes(stream, reply)
  payload.part.onceWritten((parsed) => {
    const charset = parameterOf(request.headers['content-type'], 'charset')
    // On a platform that has read the body already, no bytes come, and the app's parser gives what it found.
    const isRaw = typeof parsed === 'string' || Buffer.isBuffer(parsed) || parsed instanceof URLSearchParams
    if (chunks.length === 0 && !isRaw) return parsed
    const bytes = chunks.length > 0 ? joined(chunks) : Buffer.isBuffer(parsed) ? parsed : Buffer.from(String(parsed))
    let unedited = parsed
    // Only a hook that looks at the body can edit it, and most never do.
    payload.part.fillOnUse(() => {
      unedited = copyValue(parsed)
      return parsed
    })
    const isOurs = isRecord(parsed) && Object.getPrototypeOf(parsed) === REGULAR_RESULT
    payload.readWith((edited) =>
      withEdits(parse(bytes, charset, limits, isOurs ? (unedited as Data) : undefined), unedited, edited),
    )
    return parsed
  })
}

export function receiveQuery(payload: FormPayload): void {
  const { request, route, limits } = payload
  const start = request.url.indexOf('?')
  const unedited = start < 0 ? undefined : queryBeforeHooks(request, route)
  if (!isRecord(unedited)) return
  const bytes = Buffer.from(request.url.slice(start + 1), 'latin1')
  payload.readWith((edited) => withEdits(parse(bytes, undefined, limits), unedited, edited))
}

/** The router parses a query before any hook runs, so it is asked once more. */
function queryBeforeHooks(request: FastifyRequest, { constraints }: FormRoute): unknown {
  const { server, url } = request
  return server.findRoute({ method: 'GET', url, constraints: routerValues(constraints, request) })?.searchParams
}

function isUtf8(charset: string | undefined): boolean {
  return charset === undefined || /^utf-?8$/i.test(charset)
}

function joined(chunks: readonly Buffer[]): Buffer {
  return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)
}

/** `known` is what `parseRegular` has made of these bytes already. */
function parse(bytes: Buffer, charset: string | undefined, limits: Limits, known?: Data): PostedForm {
  if (!isUtf8(charset) || !isRegular(bytes)) return rereadUrlencoded(bytes, charset, limits)
  return { values: known ?? parseRegular(bytes.toString()) }
}

function withEdits({ values, garbled }: PostedForm, before: unknown, after: unknown): PostedForm {
  return { values: withHookEdits(values, before, after), garbled }
}

/** Keeps the bytes that the app's parser is about to read. That one may ignore charsets, or stop at a limit of its own. */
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
