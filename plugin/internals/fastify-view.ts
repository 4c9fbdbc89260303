import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Data } from '../../schemas/support/values.js'
import { viewNames } from './view-names.js'

/*
 * What a template needs of its request travels in the data of a view, so that its page, includes and layout share it.
 * `reply.locals` cannot carry it, because apps replace that object, even within a handler. So the view methods are
 * wrapped. `setUpViews` fails at start-up if @fastify/view stops calling a page as `engineBehind` expects.
 */

type View = (this: unknown, ...args: unknown[]) => unknown
type Views = Record<string, View>

/** Gives a function that makes a reply's `view` and `viewAsync` add to their data. */
export function addingToReplyViews(
  propertyName: string,
  extra: (reply: FastifyReply) => object,
): (reply: FastifyReply) => void {
  let methods: readonly { name: string; view: View }[] | undefined
  const wrap = (inner: (reply: FastifyReply) => View | undefined, owner?: FastifyReply): View =>
    function (page, data, ...rest) {
      const reply = owner ?? (this as FastifyReply)
      return inner(reply)?.call(
        reply,
        page,
        withExtra(data, () => extra(reply)),
        ...rest,
      )
    }
  return (reply) => {
    methods ??= viewNames(reply, propertyName).map((name) => ({
      name,
      view: wrap((self) => (Object.getPrototypeOf(self) as Views)[name]),
    }))
    const views = reply as unknown as Views
    for (const { name, view } of methods) {
      // An earlier hook may have wrapped the method too.
      const own = Object.hasOwn(views, name) ? views[name] : undefined
      views[name] = own ? wrap(() => own, reply) : view
    }
  }
}

/**
 * A copy of a view's data, with more in it. Data that cannot be read is passed on as it is, to fail in @fastify/view,
 * which rejects where this would throw.
 */
function withExtra(data: unknown, extra: (copy: Data) => object): unknown {
  let copy: Data
  try {
    // Node 20 is slow to add a key to the copy that a lone spread makes.
    copy = { __proto__: Object.prototype, ...(data as Data) }
  } catch {
    return data
  }
  return Object.assign(copy, extra(copy))
}

/** Likewise for `fastify.view()`, whose page and layout are two renders of the same data. */
export function addToAppView(
  app: FastifyInstance,
  propertyName: string,
  extra: (data: Data | undefined) => object,
): void {
  const decorators = app as unknown as Views
  // Not `getDecorator`, whose bound copy lacks `clearCache`.
  const view = decorators[propertyName] as View
  const wrapper: View = function (page, ...rest) {
    const data = (typeof rest[0] === 'function' ? undefined : rest.shift()) as Data | undefined
    return view.call(
      this,
      page,
      withExtra(data, (copy) => ({ ...extra(copy), ...copy })),
      ...rest,
    )
  }
  decorators[propertyName] = Object.assign(wrapper, view)
}

/** @fastify/view calls a page that is a function with its engine as `this`. */
export async function engineBehind(app: FastifyInstance, propertyName: string): Promise<unknown> {
  let engine: unknown
  function page(this: unknown): never {
    engine = this
    throw new Error('Stops before any layout is rendered')
  }
  // Not `getDecorator`, which Fastify 5.0 lacks.
  const rendering = (app as unknown as Views)[propertyName]?.(page, {})
  await Promise.resolve(rendering).catch(() => {})
  return engine
}
