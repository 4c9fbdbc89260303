import type { FastifyInstance } from 'fastify'
import { unsupported } from './fastify-route.js'

/*
 * An app can give `viewAsync` any `asyncPropertyName`, and @fastify/view does not tell which. So its function is known
 * by texts in its code, which a minifier keeps, as it does not keep the function's name.
 */

const TEXTS_OF_VIEW_ASYNC = ['Missing page', 'text/html; charset=']

/** The names of the view methods of a reply, or of the prototype of replies. */
export function viewNames(reply: object, propertyName: string): string[] {
  const usual = [propertyName, `${propertyName}Async`].filter((name) => name in reply)
  return [...new Set([...usual, ...asyncViewNames(reply)])]
}

function asyncViewNames(reply: object): string[] {
  const names: string[] = []
  for (let holder: object | null = reply; holder; holder = Object.getPrototypeOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      const code = typeof value === 'function' ? Function.prototype.toString.call(value) : ''
      if (TEXTS_OF_VIEW_ASYNC.every((text) => code.includes(text))) names.push(name)
    }
  }
  return names
}

/** Stops the start if `viewAsync` cannot be found, since its pages would not know their request. */
export function checkViewNames(app: FastifyInstance, propertyName: string): void {
  if (app.hasReplyDecorator(`${propertyName}Async`)) return
  const prototype = replyPrototypeOf(app)
  if (!prototype) throw unsupported('Fastify', 'its reply decorators cannot be listed. Leave out "asyncPropertyName"')
  if (asyncViewNames(prototype).length > 0) return
  throw unsupported('@fastify/view', `reply.${propertyName}Async cannot be found. Leave out "asyncPropertyName"`)
}

function replyPrototypeOf(app: FastifyInstance): object | undefined {
  for (let holder: object | null = app; holder; holder = Object.getPrototypeOf(holder)) {
    const key = Object.getOwnPropertySymbols(holder).find(({ description }) => description === 'fastify.Reply')
    if (key) return Reflect.get(holder, key)?.prototype
  }
  return undefined
}
