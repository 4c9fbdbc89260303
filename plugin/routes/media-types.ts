import type { FastifyRequest } from 'fastify'

export const URLENCODED = 'application/x-www-form-urlencoded'
export const MULTIPART = 'multipart/form-data'

export function mediaTypeOf({ headers }: FastifyRequest): string {
  const header = headers['content-type'] ?? ''
  if (header === URLENCODED) return URLENCODED
  const end = header.indexOf(';')
  return (end < 0 ? header : header.slice(0, end)).trim().toLowerCase()
}

/** A parameter of a header, such as the `charset` of a content type. */
export function parameterOf(header: string | undefined, name: 'charset' | 'boundary' | 'name'): string | undefined {
  if (!header?.includes(';')) return undefined
  for (const [, key, quoted, unquoted] of header.matchAll(/;\s*([\w-]+)=(?:"([^"]*)"|([^\s";]*))/g)) {
    if (key?.toLowerCase() === name) return (quoted ?? unquoted) || undefined
  }
  return undefined
}

export function isFormPost(request: FastifyRequest): boolean {
  return [URLENCODED, MULTIPART].includes(mediaTypeOf(request))
}

export function wantsJson({ headers: { accept = '' } }: FastifyRequest): boolean {
  return accept.includes('application/json') && !accept.includes('text/html')
}
