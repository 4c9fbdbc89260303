import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'

/** An app's own store, which never drops an entry. `before(method, key)` may stall or fail a call. */
export function memoryStore() {
  const call = async (method, key) => {
    store.calls.push(method)
    await store.before?.(method, key)
  }
  const store = {
    entries: new Map(),
    calls: [],
    async add(key, stream) {
      const bytes = await buffer(stream)
      await call('add', key)
      return !store.entries.has(key) && Boolean(store.entries.set(key, bytes))
    },
    async get(key) {
      await call('get', key)
      return store.entries.has(key) ? Readable.from([store.entries.get(key)]) : undefined
    },
    async delete(key) {
      await call('delete', key)
      store.entries.delete(key)
    },
  }
  return store
}
