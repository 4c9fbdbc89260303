import type { FastifyReply } from 'fastify'
import { RENDER, Render } from '../views/render.js'
import { exchangeOf } from './exchange.js'
import type { Runtime } from './runtime.js'

const SOURCE = Symbol('reply and runtime')

interface Locals {
  [SOURCE]?: { runtime: Runtime; reply: FastifyReply; locals: Locals }
}

/** @fastify/view copies the locals into each view's data, which fires this once for the page and its layout. */
const NEW_RENDER: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: Required<Locals>): Render {
    const { runtime, reply } = this[SOURCE]
    return new Render(runtime.engine, exchangeOf(runtime, reply))
  },
}

/** Lets the templates of this reply reach its request. Apps often replace `reply.locals`, so this is done again when they have. */
export function attachToLocals(runtime: Runtime, reply: FastifyReply): void {
  const holder = reply as unknown as { locals: Locals | null }
  const { locals } = holder
  if (locals?.[SOURCE]?.locals === locals) return
  // A copy, because the app's object may be one that it shares among requests.
  const own: Locals = { ...locals }
  own[SOURCE] = { runtime, reply, locals: own }
  holder.locals = Object.defineProperty(own, RENDER, NEW_RENDER)
}
