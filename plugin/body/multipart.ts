import { finished } from 'node:stream/promises'
import type { FastifyReply } from 'fastify'
import type { PostedValues } from '../../schemas/post/charsets.js'
import { overLimit, ValueCount } from '../../schemas/post/limits.js'
import { NOTES, noteName } from '../../schemas/post/protocol.js'
import { FormsError } from '../../schemas/support/errors.js'
import { isRecord } from '../../schemas/support/values.js'
import { canReadParts, readParts } from '../internals/fastify-multipart.js'
import { parameterOf } from '../routes/media-types.js'
import type { KeptFiles } from '../uploads/kept-files.js'
import { RequestUploads } from '../uploads/request-uploads.js'
import type { FormPayload } from './form-payload.js'
import { TextParts } from './text-parts.js'

const KEPT_SUFFIX = noteName('', NOTES.keptFile)

/**
 * Reads a multipart post before Fastify's parsing step, so that every `preValidation` hook finds its values
 * in `request.body`, as it would those of a urlencoded post. Files go straight to disk.
 */
export async function receiveMultipart(payload: FormPayload, store: KeptFiles, reply: FastifyReply): Promise<void> {
  const { request, route } = payload
  // A platform such as Cloud Functions has read the body already, and the app's parser gives what it found.
  if (!canReadParts(request) || request.raw.readableEnded) return
  const uploads = new RequestUploads(store, route.url, reply)
  const texts = new TextParts(request.headers['content-type'], request.routeOptions.bodyLimit)
  payload.uploads = uploads
  request.raw.prependListener('data', texts.watch)
  try {
    await receiveParts(payload, uploads, texts)
    const { values, garbled } = texts.decode()
    if (route.takesFiles) await claimKept(values, uploads)
    payload.data = values
    // The parsing step ends by setting the body to undefined.
    payload.part.onceWritten((parsed) => parsed ?? values)
    payload.readWith((edited) => ({ values: isRecord(edited) ? edited : values, garbled }))
  } catch (error) {
    abandonBody(reply)
    throw explain(error, payload)
  } finally {
    request.raw.off('data', texts.watch)
  }
}

async function receiveParts(
  { request, route, limits }: FormPayload,
  uploads: RequestUploads,
  texts: TextParts,
): Promise<void> {
  // The parser would wait for ever on a client that left while an earlier hook ran.
  if (request.raw.destroyed) throw new Error('the request was closed')
  const count = new ValueCount(limits)
  const boundary = parameterOf(request.headers['content-type'], 'boundary')
  await readParts(
    request,
    boundary,
    count.capacity,
    async ({ fieldname: name = '', filename, mimetype, file: stream }) => {
      count.add(name)
      if (filename === undefined) await texts.read(name, stream)
      // An input in which no file was chosen is a part with an empty file name.
      else if (filename === '' || !route.takesFiles) await finished(stream.resume())
      else await uploads.receive({ name, filename, mimetype, stream })
    },
  )
  await uploads.allReceived()
}

async function claimKept(values: PostedValues, uploads: RequestUploads): Promise<void> {
  for (const [name, tokens] of Object.entries(values)) {
    if (!name.endsWith(KEPT_SUFFIX)) continue
    for (const token of new Set([tokens].flat())) await uploads.claim(name.slice(0, -KEPT_SUFFIX.length), token)
  }
}

/** The rest of the body is not going to be parsed, and the client must not be left waiting to send it. */
function abandonBody({ request, raw }: FastifyReply): void {
  request.raw.unpipe()
  // HTTP/2 has no such header, and gives a client no room to go on, or to hear the answer, until its data is read.
  if (request.raw.httpVersionMajor < 2) raw.setHeader('connection', 'close')
  else request.raw.resume()
}

/** The parser's own words are left to the log, since they may quote the post. */
function explain(error: unknown, { limits }: FormPayload): FormsError {
  if (error instanceof FormsError) return error
  const { code = '' } = Object(error) as NodeJS.ErrnoException
  if (/^FST_(?:PARTS|FILES)_LIMIT$/.test(code)) return overLimit('limits.fields', limits.fields)
  return new FormsError('FST_FORMS_BODY', 'The multipart body cannot be read.', { cause: error })
}
