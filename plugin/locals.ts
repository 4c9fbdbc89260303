import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Data } from '../schemas/values.js'
import { RENDER, Render } from '../views/render.js'
import { exchangeOf } from './exchange.js'
import type { Runtime } from './runtime.js'

const SOURCE = Symbol('reply and runtime')

interface Locals {
  [SOURCE]?: { runtime: Runtime; reply: FastifyReply; locals: Locals }
}

type View = (this: unknown, ...args: unknown[]) => unknown
type Views = Record<string, View>

/** @fastify/view copies the locals into each view's data, which fires this once for the page and its layout. */
const NEW_RENDER: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: Required<Locals>): Render {
    const { runtime, reply } = this[SOURCE]
    return new Render(runtime.engine, exchangeOf(runtime, reply))
  },
}

const guardsByRuntime = new WeakMap<Runtime, readonly [string, View][]>()

/** Lets the templates of this reply reach its request. Apps often replace `reply.locals`, so this is done again when they have. */
export function attachToLocals(runtime: Runtime, reply: FastifyReply): void {
  const holder = reply as unknown as { locals: Locals | null | undefined }
  const { locals } = holder
  if (locals && locals[SOURCE]?.locals === locals) return
  // A copy, because the app's object may be one that it shares among requests.
  const own: Locals = { ...locals }
  own[SOURCE] = { runtime, reply, locals: own }
  holder.locals = Object.defineProperty(own, RENDER, NEW_RENDER)
  for (const [name, guard] of guardsOf(runtime, reply)) {
    if (!Object.hasOwn(reply, name)) (reply as unknown as Views)[name] = guard
  }
}

/** Stand-ins for `reply.view` and `reply.viewAsync`. No hook runs between a handler's replacing the locals and its view. */
function guardsOf(runtime: Runtime, reply: FastifyReply): readonly [string, View][] {
  let guards = guardsByRuntime.get(runtime)
  if (!guards) {
    const { propertyName = 'view' } = runtime.settings
    const names = [propertyName, `${propertyName}Async`].filter((name) => name in reply)
    guards = names.map((name) => [name, guardFor(runtime, name)])
    guardsByRuntime.set(runtime, guards)
  }
  return guards
}

function guardFor(runtime: Runtime, name: string): View {
  return function (...args) {
    attachToLocals(runtime, this as FastifyReply)
    return (Object.getPrototypeOf(this) as Views)[name]?.apply(this, args)
  }
}

/** `fastify.view()` has no locals, so its page and the `layout` option's would not share what `loadWidgets` loaded. */
export function shareRenderWithLayout(app: FastifyInstance, { engine, settings }: Runtime): void {
  const name = settings.propertyName ?? 'view'
  const decorators = app as unknown as Views
  // Not `getDecorator`, whose bound copy lacks `clearCache`.
  const view = decorators[name] as View
  const withRender: View = function (page, ...rest) {
    const data = (typeof rest[0] === 'function' ? undefined : rest.shift()) as Data | undefined
    return view.call(this, page, { [RENDER]: Render.outsideReply(engine, data), ...data }, ...rest)
  }
  decorators[name] = Object.assign(withRender, view)
}
