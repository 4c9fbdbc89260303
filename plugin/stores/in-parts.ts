import { randomUUID } from 'node:crypto'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import type { Store } from '../options/types.js'

/*
 * Makes a streaming store of a service that holds values of a modest size. An entry that fits one part is one value.
 * A larger one is written as parts under a random name, and then a head that names them:
 *
 *   <key>            "=" and the bytes, or "*<name> <number of parts>"
 *   part-<name>-<n>  one part
 *
 * Only the head is contested, and it comes last. So an entry appears whole or not at all, with no transaction.
 * Releases share a store during a deployment: this format must stay readable.
 */
const WHOLE = Buffer.from('=')
const IN_PARTS = '*'

export interface Service {
  /** How many bytes are held in memory, and sent in one call. */
  readonly partSize: number
  /** Writes unless the key exists, atomically. The bytes are overwritten once it has resolved. */
  add(key: string, bytes: Buffer, expiresAt: Date): Promise<boolean>
  get(key: string): Promise<Buffer | Readable | undefined>
  delete(key: string): Promise<unknown>
}

export function inParts(service: Service): Store {
  const headOf = async (key: string): Promise<Buffer | undefined> => {
    const found = await service.get(key)
    return found instanceof Readable ? buffer(found) : found
  }

  async function* read(parts: readonly string[]): AsyncGenerator<Buffer> {
    for (const part of parts) {
      const found = await service.get(part)
      if (!found) throw new Error('A part of the entry has gone from the store')
      yield* found instanceof Readable ? found : [found]
    }
  }

  async function deleteAll(keys: readonly string[]): Promise<void> {
    for (const key of keys) await service.delete(key)
  }

  return {
    async add(key, stream, options) {
      const expiresAt = new Date(options.expiresAt)
      const name = randomUUID()
      let count = 0
      let whole: Buffer | undefined
      // If this fails, the parts are left to expire: the service is unlikely to delete them just then.
      for await (const { bytes, isOnly } of split(stream, service.partSize)) {
        if (isOnly) whole = Buffer.concat([WHOLE, bytes])
        else await service.add(partKey(name, count++), bytes, expiresAt)
      }
      const head = whole ?? Buffer.from(`${IN_PARTS}${name} ${count}`)
      if (await service.add(key, head, expiresAt)) return true
      // A client that retries a write whose answer was lost finds its own head there.
      if (!whole && (await headOf(key))?.equals(head)) return true
      await deleteAll(partsOf(head))
      return false
    },

    async get(key) {
      const head = await headOf(key)
      if (!head) return undefined
      return Readable.from(isWhole(head) ? [head.subarray(1)] : read(partsOf(head)), { objectMode: false })
    },

    async delete(key) {
      const head = await headOf(key)
      if (head) await deleteAll([key, ...partsOf(head)])
    },
  }
}

function isWhole(head: Buffer): boolean {
  return head[0] === WHOLE[0]
}

function partKey(name: string, index: number): string {
  return `part-${name}-${index}`
}

function partsOf(head: Buffer): string[] {
  if (isWhole(head)) return []
  const [name = '', count] = head.toString().slice(IN_PARTS.length).split(' ')
  return Array.from({ length: Number(count) }, (_, index) => partKey(name, index))
}

/** All parts share one buffer. With one each, a large file would pile them up faster than they are collected. */
async function* split(stream: Readable, size: number): AsyncGenerator<{ bytes: Buffer; isOnly: boolean }> {
  let part = Buffer.alloc(0)
  let filled = 0
  let isOnly = true
  for await (const chunk of stream) {
    let rest: Buffer = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk)
    // Most entries are one small chunk, and need no more room than that.
    if (part.length < size) part = Buffer.concat([part], filled === 0 ? Math.min(rest.length, size) : size)
    while (rest.length > 0) {
      if (filled === size) {
        isOnly = false
        yield { bytes: part, isOnly }
        filled = 0
      }
      const copied = rest.copy(part, filled)
      filled += copied
      rest = rest.subarray(copied)
    }
  }
  yield { bytes: part.subarray(0, filled), isOnly }
}
