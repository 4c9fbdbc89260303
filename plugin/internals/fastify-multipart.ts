import type { Readable } from 'node:stream'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { unsupported } from './fastify-route.js'

/** The little of @fastify/multipart that is used, since that package may not be installed. */
export interface MultipartPart {
  fieldname?: string
  filename?: string
  mimetype: string
  file: Readable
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
  capacity: number,
  read: (part: MultipartPart) => Promise<void>,
): Promise<void> {
  const multipart = request as MultipartRequest
  // The package learns only in the parsing step that a request is its own.
  multipart.isMultipart = () => true
  try {
    const limits = { parts: capacity, files: capacity, fileSize: Number.POSITIVE_INFINITY }
    for await (const part of multipart.parts({ isPartAFile: () => true, limits, preservePath: true })) await read(part)
  } finally {
    // Stops its `attachFieldsToBody` hook from reading the request again.
    multipart.isMultipart = () => false
  }
}
