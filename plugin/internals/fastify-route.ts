import type { FastifyInstance, RouteOptions } from 'fastify'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'

/*
 * Fastify takes a route's `schema` object when the route is declared, and reads what is in it, and the route's hooks,
 * only as the app starts. In between, every plugin's `onRoute` hook has run. Changes made then do not depend on the
 * order in which plugins were registered.
 */

type HookName = 'preParsing' | 'preValidation' | 'preHandler' | 'onError' | 'onSend'

/** Collects proof that Fastify has read what was changed late. */
export class LateChanges {
  private readonly unread = new Set<string>()

  /** Adds a hook before or after all others of the route, and leaves the caller's list as it was. */
  addHook(
    server: FastifyInstance,
    options: RouteOptions,
    name: HookName,
    place: 'first' | 'last',
    hook: unknown,
  ): void {
    // A list from the start, to which the `onRoute` hooks of later plugins can add.
    Object.assign(options, { [name]: [options[name] ?? []].flat() })
    afterDeclaration(server, () => {
      const others = options[name] ?? []
      let hooks: unknown = (place === 'first' ? [hook, others] : [others, hook]).flat()
      const change = `the ${name} hooks of ${options.method} ${options.url}`
      this.unread.add(change)
      Object.defineProperty(options, name, {
        configurable: true,
        enumerable: true,
        get: () => {
          this.unread.delete(change)
          return hooks
        },
        set: (value: unknown) => {
          hooks = value
        },
      })
    })
  }

  /** For `onReady`. */
  check(): void {
    for (const change of this.unread) throw unsupported('Fastify', `it has not read ${change}`)
  }
}

/** Lets `change` edit the schemas that Fastify will compile, while the app's own object stays as it is. */
export function replaceSchemas(server: FastifyInstance, options: RouteOptions, change: (taken: Data) => void): void {
  options.schema = { ...options.schema }
  afterDeclaration(server, () => change(options.schema as Data))
}

function afterDeclaration(server: FastifyInstance, work: () => void): void {
  // Only this form of the listener, which Fastify's types lack, passes on the failure of an earlier plugin.
  const listener = (error: Error | null, done: (error: Error | null) => void): void => {
    work()
    done(error)
  }
  server.after(listener as (error: Error | null) => void)
}

export function unsupported(name: string, symptom: string): FormsError {
  return new FormsError(
    'FST_FORMS_OPTION',
    `This version of ${name} does not work with fastify-schema-forms: ${symptom}.`,
  )
}
