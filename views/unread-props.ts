import type { Data } from '../schemas/values.js'

interface Watch {
  target: Data
  /** Each holds the keys of one call that no block has read yet. */
  unread: readonly Set<string>[]
}

const watches = new WeakMap<Data, Watch>()

/** In development: props that cross a key off the sets as it is read. */
export function watchProps(target: Data, unread: readonly Set<string>[]): Data {
  if (unread.length === 0) return target
  const proxy = new Proxy(target, {
    get(props, key, receiver) {
      if (typeof key === 'string') for (const keys of unread) keys.delete(key)
      return Reflect.get(props, key, receiver)
    },
  })
  watches.set(proxy, { target, unread })
  return proxy
}

/** The props behind a watch, so that passing them on to another block does not count as reading them. */
export function unwatch(props: Data): Watch {
  return watches.get(props) ?? { target: props, unread: [] }
}
