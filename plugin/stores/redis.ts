import { FormsError } from '../../schemas/support/errors.js'
import type { Store } from '../options/types.js'
import { inParts } from './in-parts.js'

type Argument = string | Buffer

interface IoRedisClient {
  callBuffer(command: string, ...args: Argument[]): Promise<unknown>
}

interface NodeRedisClient {
  sendCommand(args: Argument[], options?: object): Promise<unknown>
}

/** Asks node-redis for bytes in place of text. Version 4 reads the first; later ones map RESP's type `$`. */
const AS_BYTES = { returnBuffers: true, typeMapping: { ['$'.charCodeAt(0)]: Buffer } }

export function redisStore(
  client: IoRedisClient | NodeRedisClient,
  { prefix = 'forms:' }: { prefix?: string } = {},
): Store {
  // A cluster of node-redis has a `sendCommand` too, which takes other arguments.
  if (typeof Object(client).sendCommand !== 'function' || 'masters' in client)
    throw new FormsError('FST_FORMS_OPTION', 'redisStore() takes a client of "ioredis", or createClient() of "redis".')
  const send = (command: string, key: string, ...args: Argument[]): Promise<unknown> =>
    'callBuffer' in client
      ? client.callBuffer(command, prefix + key, ...args)
      : client.sendCommand([command, prefix + key, ...args], AS_BYTES)

  return inParts({
    partSize: 1_048_576,
    async add(key, bytes, expiresAt) {
      // A span, so that the server's clock need not agree with ours. Redis refuses one that is not above 0.
      const lifetime = Math.max(expiresAt.getTime() - Date.now(), 1)
      return (await send('SET', key, bytes, 'NX', 'PX', String(lifetime))) !== null
    },
    get: async (key) => ((await send('GET', key)) as Buffer | null) ?? undefined,
    delete: (key) => send('DEL', key),
  })
}
