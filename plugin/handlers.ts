import type { FastifyReply } from 'fastify'

/** A handler that returns nothing will call `reply.send` later; behind a promise, Fastify must be told to wait. */
export function awaitingReply(result: unknown, reply: FastifyReply): unknown {
  return result === undefined ? reply : result
}
