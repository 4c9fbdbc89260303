import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify'

export function showNotFound(_request: FastifyRequest, reply: FastifyReply) {
  return reply.code(404).view('problem', { title: 'Page not found' })
}

/** People get a page, and JSON clients get Fastify's own answer. */
export function showError(error: FastifyError, request: FastifyRequest, reply: FastifyReply) {
  const { accept, 'content-type': type } = request.headers
  if (type?.includes('json') || accept?.startsWith('application/json')) throw error

  if (error.code?.startsWith('FST_CSRF_')) {
    // No page here needs a sign-in, so the form may load its questions, choices and record.
    return reply.rejectForm({ '': 'This page had expired. Check your answers and send it again' }, { load: true })
  }
  // Such as /registrations/abc.
  if (error.validationContext === 'params') return showNotFound(request, reply)

  const status = error.statusCode ?? 500
  if (status >= 500) request.log.error(error)
  return reply.code(status).view('problem', { title: 'Something went wrong' })
}
