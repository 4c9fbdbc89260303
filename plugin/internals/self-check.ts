import Fastify, { type FastifyInstance } from 'fastify'
import { messageOf } from '../../schemas/support/errors.js'
import { beforeSend, RequestPart } from './fastify-request.js'
import { unsupported } from './fastify-route.js'

let checked: Promise<void> | undefined

/** The answer depends on Fastify's version alone, so one try serves every app of the process. */
export function checkRequestsOnce(): Promise<void> {
  checked ??= checkRequests(Fastify())
  return checked
}

/**
 * Tries what fastify-request.ts assumes, with one request. `trial` is an instance of its own, so that the app's hooks
 * and log see nothing. A version that has moved these things then stops the start, and does not lose posted values.
 */
export async function checkRequests(trial: FastifyInstance): Promise<void> {
  const seen = { written: false, validated: false }
  trial.post(
    '/',
    {
      schema: { body: {} },
      validatorCompiler: () => (body) => {
        seen.validated = body === 'converted'
        return true
      },
      preParsing(request, reply, stream, done) {
        new RequestPart(request, 'body').onceWritten((parsed) => {
          seen.written = parsed === 'posted'
          return 'converted'
        })
        beforeSend(reply, (payload) => (payload === 'returned' ? 'changed' : payload))
        done(null, stream)
      },
    },
    async () => 'returned',
  )
  let fault: string | undefined
  try {
    const { body } = await trial.inject({
      method: 'POST',
      url: '/',
      payload: 'posted',
      headers: { 'content-type': 'text/plain' },
    })
    if (!seen.written) fault = 'it does not write the parsed body to request.body'
    else if (!seen.validated) fault = 'it does not read the body from request.body'
    else if (body !== 'changed') fault = "it does not pass a handler's result to reply.send()"
  } catch (error) {
    fault = messageOf(error)
  }
  await trial.close()
  if (fault !== undefined) throw unsupported('Fastify', fault)
}
