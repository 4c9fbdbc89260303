import type { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import type { FastifyRequest } from 'fastify'
import { FormsError, messageOf } from '../../schemas/errors.js'
import { overLimit } from '../../schemas/limits.js'
import { NOTE } from '../../schemas/names.js'
import { addValue, type PostedValues } from '../../schemas/reading/urlencoded.js'
import type { Submission } from '../submission.js'
import { RequestUploads } from './request-uploads.js'

const KEPT_NOTE = `${NOTE}kept`

/** The little of @fastify/multipart that is used here, since that package may not be installed. */
type Part =
  | { type: 'field'; fieldname?: string; value: unknown; valueTruncated: boolean }
  | { type: 'file'; fieldname?: string; filename?: string; mimetype: string; file: Readable & { truncated: boolean } }

type MultipartRequest = FastifyRequest & { isMultipart(): boolean; parts?(options: object): AsyncIterable<Part> }

/**
 * Reads a multipart post before Fastify's parsing step, so that every `preValidation` hook finds its values
 * in `request.body`, as it would those of a urlencoded post. Files go straight to disk.
 */
export async function readMultipart(submission: Submission): Promise<void> {
  const { exchange, route } = submission
  const request = exchange.request as MultipartRequest
  if (!request.parts) return
  const uploads = new RequestUploads(exchange.runtime.uploads, route.url, exchange.reply)
  submission.uploads = uploads
  // @fastify/multipart learns in the parsing step that the request is its own.
  request.isMultipart = () => true
  try {
    holdBody(request, await uploads.during(readParts(request, submission, uploads)))
  } catch (error) {
    // The rest of the body is not going to be read.
    exchange.reply.header('connection', 'close')
    throw explain(error, submission)
  } finally {
    // Stops its `attachFieldsToBody` hook from reading the request again.
    request.isMultipart = () => false
  }
}

async function readParts(
  request: MultipartRequest,
  { exchange, route }: Submission,
  uploads: RequestUploads,
): Promise<PostedValues> {
  const { settings, uploads: store } = exchange.runtime
  const { fields } = settings.limits
  const { bodyLimit } = request.routeOptions
  // Each empty file input is a file part too, so real files are counted here and not by the parser.
  const limits = { fileSize: store.maxFileSize, fieldSize: bodyLimit, parts: fields, fields, files: fields }
  const values: PostedValues = Object.create(null)
  let textSize = 0
  let files = 0
  for await (const part of request.parts?.({ limits, throwFileSizeLimit: false }) ?? []) {
    const name = part.fieldname ?? ''
    if (part.type === 'field') {
      const text = typeof part.value === 'string' ? part.value : JSON.stringify(part.value)
      textSize += name.length + Buffer.byteLength(text)
      if (part.valueTruncated || textSize > bodyLimit) throw overLimit('bodyLimit', bodyLimit)
      addValue(values, name, text)
    } else if (!part.filename || !route.model.document.hasFiles) {
      await finished(part.file.resume())
    } else {
      if (++files > store.maxFiles) throw overLimit('uploads.maxFiles', store.maxFiles)
      await uploads.receive(name, part.file, part.filename, part.mimetype)
    }
  }
  for (const name of Object.keys(values).filter((key) => key.endsWith(KEPT_NOTE) && route.model.document.hasFiles)) {
    for (const token of new Set([values[name] ?? []].flat()))
      await uploads.claim(name.slice(0, -KEPT_NOTE.length), token)
  }
  return values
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
  if (/^FST_(?:PARTS|FIELDS|FILES)_LIMIT$/.test(code))
    return overLimit('limits.fields', exchange.runtime.settings.limits.fields)
  return new FormsError('FST_FORMS_BODY', `The multipart body cannot be read: ${messageOf(error)}`, { cause: error })
}
