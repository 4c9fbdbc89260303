import { Readable } from 'node:stream'
import type { Store } from '../options/types.js'

/** A time-out destroys the stream under an app's store, which may have no listener for that. */
function ignore(): void {}

/**
 * A store that rejects when it makes no progress for `timeout` milliseconds. Clients tend to wait for ever: those of
 * Redis queue commands while they reconnect. Each chunk is progress, so a large file may take as long as it needs.
 */
export function withTimeLimit(store: Store, timeout: number): Store {
  /** `work` calls `goOn` to have the time start again. `whenLate` gets a result for which nobody waits any more. */
  function within<Result>(work: (goOn: () => void) => Promise<Result>, whenLate?: (result: Result) => unknown) {
    return new Promise<Result>((resolve, reject) => {
      let isLate = false
      const timer = setTimeout(() => {
        isLate = true
        reject(new Error(`The store did not answer within ${timeout} ms`))
      }, timeout)
      Promise.resolve(() => isLate || timer.refresh())
        .then(work)
        .then((result) => (isLate ? whenLate?.(result) : resolve(result)))
        .catch(reject)
        .finally(() => clearTimeout(timer))
    })
  }

  async function* watched(stream: Readable, goOn: () => void): AsyncGenerator<Buffer> {
    for await (const chunk of stream) {
      goOn()
      yield chunk
    }
  }

  async function* limited(stream: Readable): AsyncGenerator<Buffer> {
    const chunks = stream[Symbol.asyncIterator]()
    try {
      for (let next = await within(() => chunks.next()); !next.done; next = await within(() => chunks.next()))
        yield next.value
    } finally {
      stream.destroy()
    }
  }

  return {
    add: (key, stream, options) =>
      within(
        (goOn) =>
          store.add(key, Readable.from(watched(stream, goOn), { objectMode: false }).on('error', ignore), options),
        // The caller has acted as if nothing was written.
        (hasWritten) => hasWritten && store.delete(key),
      ).finally(() => stream.destroy()),
    async get(key) {
      const stream = await within(
        () => store.get(key),
        (late) => late?.destroy(),
      )
      return stream ? Readable.from(limited(stream), { objectMode: false }) : undefined
    },
    delete: (key) => within(() => store.delete(key)),
  }
}
