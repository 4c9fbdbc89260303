import type { Readable } from 'node:stream'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { unsupported } from './fastify-route.js'

/** The little of @fastify/multipart that is used, since that package may not be installed. */
export interface MultipartPart {
  fieldname?: string
  filename?: string
  mimetype: string
  file: Readable
  /** The parts so far, by name. */
  fields?: Record<string, unknown>
}

type MultipartRequest = FastifyRequest & {
  isMultipart(): boolean
  parts(options: object): AsyncIterable<MultipartPart>
}

export function hasMultipart(server: FastifyInstance): boolean {
  if (!server.hasRequestDecorator('parts')) return false
  if (server.hasRequestDecorator('isMultipart')) return true
  throw unsupported('@fastify/multipart', 'requests have no isMultipart()')
}

export function canReadParts(request: FastifyRequest): boolean {
  return 'parts' in request
}

/** Every part as a stream of bytes, before Fastify's parsing step. `capacity` is only the last resort. */
export async function readParts(
  request: FastifyRequest,
  boundary: string | undefined,
  capacity: number,
  read: (part: MultipartPart) => Promise<void>,
): Promise<void> {
  const multipart = request as MultipartRequest
  // The package learns only in the parsing step that a request is its own.
  multipart.isMultipart = () => true
  const ending = new BodyEnding(request.raw, boundary)
  try {
    const limits = { parts: capacity, files: capacity, fileSize: Number.POSITIVE_INFINITY }
    for await (const part of multipart.parts({ isPartAFile: () => true, limits, preservePath: true })) {
      ending.guard(part.file)
      await read(part)
      // The package would keep each part with its streams, some kilobytes, until the request ends.
      delete part.fields?.[String(part.fieldname)]
    }
    ending.check()
  } finally {
    ending.stop()
    // Stops its `attachFieldsToBody` hook from reading the request again.
    multipart.isMultipart = () => false
  }
}

/**
 * Notices a body that stops before its last boundary. Before 10.1 the package takes what came for the whole post, and
 * leaves the reader of the broken part waiting for ever.
 */
class BodyEnding {
  private readonly body: Readable
  private readonly lastBoundary: Buffer
  /** The end of what has come, in which the last boundary may have begun. */
  private tail: Buffer = Buffer.from('\r\n')
  private isOpen = false
  private hasSeenLast = false
  private part: Readable | undefined = undefined

  constructor(body: Readable, boundary: string | undefined) {
    this.body = body
    this.lastBoundary = Buffer.from(`\r\n--${boundary}--`)
    // Unlike `on`, this does not start the flow before the parser listens.
    body.prependListener('data', this.watch).on('end', this.cut).on('close', this.cut)
  }

  private readonly watch = (chunk: Buffer | string): void => {
    if (this.hasSeenLast || chunk.length === 0) return
    const bytes = Buffer.concat([this.tail, typeof chunk === 'string' ? Buffer.from(chunk) : chunk])
    this.hasSeenLast = bytes.includes(this.lastBoundary)
    this.isOpen = !this.hasSeenLast
    this.tail = bytes.subarray(-this.lastBoundary.length)
  }

  private readonly cut = (): void => {
    if (this.isOpen) this.part?.on('error', () => {}).destroy(cutShort())
  }

  /** Call it before a part is read. */
  guard(part: Readable): void {
    this.part = part
    if (this.body.readableEnded || this.body.destroyed) this.check()
  }

  check(): void {
    if (this.isOpen) throw cutShort()
  }

  stop(): void {
    this.body.off('data', this.watch).off('end', this.cut).off('close', this.cut)
  }
}

function cutShort(): Error {
  return new Error('Unexpected end of multipart data')
}
