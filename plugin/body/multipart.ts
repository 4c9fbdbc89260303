import type { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import type { FastifyRequest } from 'fastify'
import type { PostedValues } from '../../schemas/post/charsets.js'
import { overLimit, ValueCount } from '../../schemas/post/limits.js'
import { NOTE_MARK } from '../../schemas/post/protocol.js'
import { FormsError, messageOf } from '../../schemas/support/errors.js'
import type { Submission } from '../request/submission.js'
import { RequestUploads } from '../uploads/request-uploads.js'
import { TextParts } from './text-parts.js'

const KEPT_NOTE = `${NOTE_MARK}kept`

/** The little of @fastify/multipart that is used here, since that package may not be installed. */
interface Part {
  fieldname?: string
  filename?: string
  mimetype: string
  file: Readable
}

type MultipartRequest = FastifyRequest & { isMultipart(): boolean; parts(options: object): AsyncIterable<Part> }

/**
 * Reads a multipart post before Fastify's parsing step, so that every `preValidation` hook finds its values
 * in `request.body`, as it would those of a urlencoded post. Files go straight to disk.
 */
export async function readMultipart(submission: Submission): Promise<void> {
  const { exchange, route } = submission
  if (!('parts' in exchange.request)) return
  const request = exchange.request as MultipartRequest
  const uploads = new RequestUploads(exchange.runtime.uploads, route.url, exchange.reply)
  const texts = new TextParts(request.headers['content-type'], request.routeOptions.bodyLimit)
  submission.uploads = uploads
  // @fastify/multipart learns in the parsing step that the request is its own.
  request.isMultipart = () => true
  request.raw.prependListener('data', texts.watch)
  try {
    await readParts(request, submission, uploads, texts)
    const { values, garbled } = texts.decode()
    uploads.garbled = garbled
    if (route.model.document.hasFiles) await claimKept(values, uploads)
    holdBody(request, values)
  } catch (error) {
    // The rest of the body is not going to be read.
    request.raw.unpipe()
    exchange.reply.header('connection', 'close')
    throw explain(error, submission)
  } finally {
    request.raw.off('data', texts.watch)
    // Stops its `attachFieldsToBody` hook from reading the request again.
    request.isMultipart = () => false
  }
}

async function readParts(
  request: MultipartRequest,
  { exchange, route }: Submission,
  uploads: RequestUploads,
  texts: TextParts,
): Promise<void> {
  const { settings } = exchange.runtime
  // The parser would wait for ever on a client that left while an earlier hook ran.
  if (request.raw.destroyed) throw new Error('the request was closed')
  const count = new ValueCount(settings.limits)
  const parts = request.parts({
    // Every part comes as a stream of bytes, and every limit but the last resort is applied here.
    isPartAFile: () => true,
    limits: { parts: count.capacity, files: count.capacity, fileSize: Number.POSITIVE_INFINITY },
    preservePath: true,
  })
  for await (const { fieldname: name = '', filename, mimetype, file: stream } of parts) {
    count.add(name)
    if (filename === undefined) await texts.read(name, stream)
    // An input in which no file was chosen is a part with an empty file name.
    else if (filename === '' || !route.model.document.hasFiles) await discard(stream)
    else uploads.receive({ name, filename, mimetype, stream })
  }
  await uploads.allReceived()
}

function discard(stream: Readable): Promise<void> {
  return finished(stream.resume())
}

async function claimKept(values: PostedValues, uploads: RequestUploads): Promise<void> {
  for (const [name, tokens] of Object.entries(values)) {
    if (!name.endsWith(KEPT_NOTE)) continue
    for (const token of new Set([tokens].flat())) await uploads.claim(name.slice(0, -KEPT_NOTE.length), token)
  }
}

/** The parsing step ends by setting the body to undefined. */
function holdBody(request: FastifyRequest, values: PostedValues): void {
  let body: unknown = values
  Object.defineProperty(request, 'body', {
    configurable: true,
    enumerable: true,
    get: () => body,
    set(value: unknown) {
      body = value ?? body
    },
  })
}

/** Whatever is not a failure of our own disk is the client's doing. */
function explain(error: unknown, { exchange }: Submission): unknown {
  const { code = '', path } = Object(error) as NodeJS.ErrnoException
  if (error instanceof FormsError || path !== undefined || ['ENOSPC', 'EDQUOT', 'EIO'].includes(code)) return error
  if (/^FST_(?:PARTS|FILES)_LIMIT$/.test(code))
    return overLimit('limits.fields', exchange.runtime.settings.limits.fields)
  return new FormsError('FST_FORMS_BODY', `The multipart body cannot be read: ${messageOf(error)}`, { cause: error })
}
