import type { FastifyRequest } from 'fastify'

/** What a redirect can ask the next page to say, as in `?done=saved`. Only the key travels, so no link can put words there. */
const NOTICES = {
  saved: 'The sponsor has been saved',
  deleted: 'The sponsor has been deleted',
  changed: 'Your changes have been saved',
  questions: 'The questions have been saved',
}

type Request = Pick<FastifyRequest, 'url'>

const queryOf = ({ url }: Request) => new URLSearchParams(url.replace(/^[^?]*/, ''))

/** `path` with this request's query, so that a search outlives the pages that it leads to. `undefined` removes a name. */
export function linkTo(request: Request, path: string, changes: Record<string, string | undefined> = {}): string {
  const query = queryOf(request)
  for (const [name, value] of Object.entries({ done: undefined, ...changes })) {
    if (value === undefined) query.delete(name)
    else query.set(name, value)
  }
  return query.size > 0 ? `${path}?${query}` : path
}

export const withNotice = (request: Request, path: string, done: keyof typeof NOTICES) =>
  linkTo(request, path, { done })

/** A form posts to its page's address, and must not say "saved" above its errors. */
export function noticeOf(request: FastifyRequest): string | undefined {
  const done = request.method === 'GET' && queryOf(request).get('done')
  return Object.entries(NOTICES).find(([key]) => key === done)?.[1]
}
