import type { FastifyReply, FastifyRequest } from 'fastify'

const PART = Symbol('fastify-schema-forms part')

type RequestWithPart = FastifyRequest & { [PART]: RequestPart }

/** Shared, because V8 keeps an accessor among long-lived objects, where a closure would hold on to its whole request. */
const ACCESSOR: PropertyDescriptor = {
  configurable: true,
  enumerable: true,
  get(this: RequestWithPart): unknown {
    return this[PART].read()
  },
  set(this: RequestWithPart, value: unknown): void {
    this[PART].write(value)
  },
}

/**
 * `request.body` or `request.query`, as an accessor. Fastify has no hook for the moment at which a body has been
 * parsed, nor a way to put off making one until it is read. Both are plain properties of each request.
 */
export class RequestPart {
  /** What the part holds, without filling it. */
  value: unknown
  private fill: (() => unknown) | undefined = undefined
  private convert: ((value: unknown) => unknown) | undefined = undefined

  constructor(request: FastifyRequest, name: 'body' | 'query') {
    this.value = request[name]
    ;(request as RequestWithPart)[PART] = this
    Object.defineProperty(request, name, ACCESSOR)
  }

  /** The next value that is written goes through `convert`. */
  onceWritten(convert: (value: unknown) => unknown): void {
    this.convert = convert
  }

  /** `fill` makes the value when it is first read or written, unless `replace` comes before that. */
  fillOnUse(fill: () => unknown): void {
    this.fill = fill
  }

  replace(value: unknown): void {
    this.fill = this.convert = undefined
    this.value = value
  }

  read(): unknown {
    const { fill } = this
    this.fill = undefined
    if (fill) this.value = fill()
    return this.value
  }

  write(value: unknown): void {
    this.read()
    const { convert } = this
    this.replace(value)
    if (convert) this.value = convert(value)
  }
}

/**
 * Lets `change` see what a reply is about to send. An `onSend` hook would come too late: those of plugins registered
 * earlier may have compressed the page, or computed its ETag.
 */
export function beforeSend(reply: FastifyReply, change: (payload: unknown) => unknown): void {
  const { send } = reply
  // Not assigned as a literal: V8 takes that for a long-lived method, and the whole request then outlives collections.
  const sendChanged = (payload?: unknown): FastifyReply => send.call(reply, change(payload))
  reply.send = sendChanged
}

/**
 * The key of `schema.body.content` by which Fastify has validated a body. Early versions of Fastify 5 lack `mediaType`,
 * and some take the header as it is spelt. So there only the exact spelling counts, and the form validates any other.
 */
export function validatedTypeOf(request: FastifyRequest): string {
  const type =
    'mediaType' in (request as object) ? request.mediaType : request.headers['content-type']?.split(';', 1)[0]
  return type ?? ''
}
