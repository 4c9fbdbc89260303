import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Data } from '../../schemas/support/values.js'
import { RENDER, Render } from '../../views/index.js'
import { exchangeOf } from '../request/context.js'
import type { Runtime } from '../runtime.js'

/*
 * A render travels in the data of a view, so that its page, includes and layout share it. `reply.locals` cannot
 * carry it, because apps replace that object, even within a handler.
 */

type View = (this: unknown, ...args: unknown[]) => unknown
type Views = Record<string, View>

/** Gives a function that makes a reply's `view` and `viewAsync` tell their templates of its request. */
export function viewsWithRequest(runtime: Runtime): (reply: FastifyReply) => void {
  let methods: readonly { name: string; view: View }[] | undefined
  const withRequest = (name: string): View =>
    function (page, data, options) {
      const render = new Render(runtime.engine, exchangeOf(runtime, this as FastifyReply))
      const inherited = (Object.getPrototypeOf(this) as Views)[name]
      return inherited?.call(this, page, Object.assign({}, data, { [RENDER]: render }), options)
    }
  return (reply) => {
    methods ??= viewNames(reply, runtime.settings.propertyName ?? 'view').map((name) => ({
      name,
      view: withRequest(name),
    }))
    for (const { name, view } of methods) (reply as unknown as Views)[name] = view
  }
}

/** `viewAsync` is found by its function's own name too, since an app can give it any `asyncPropertyName`. */
function viewNames(reply: FastifyReply, propertyName: string): string[] {
  const names = new Set([propertyName, `${propertyName}Async`].filter((name) => name in reply))
  for (let holder = Object.getPrototypeOf(reply); holder; holder = Object.getPrototypeOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && value.name === 'asyncRender') names.add(name)
    }
  }
  return [...names]
}

/** `fastify.view()` has no request, but its page and that of the `layout` option must still share what `loadWidgets` loaded. */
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
