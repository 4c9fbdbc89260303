/** Calls `make` when its result is first needed. */
export function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined
  return () => {
    value ??= make()
    return value
  }
}

/**
 * Memoises by a key that requests can influence. A full cache drops one entry at random: if it dropped the oldest, or
 * all of them, 65 keys that take turns in a cache of 64 would never be found. Where keeping a value has a cost
 * of its own, a full cache takes in only the share `admits` of new ones, and tells `make` which.
 */
export function boundedCache<Value>(
  size: number,
  make: (key: string, isKept: boolean) => Value,
  admits = 1,
): (key: string) => Value {
  const cache = new Map<string, Value>()
  const keys: string[] = []
  return (key) => {
    const known = cache.get(key)
    if (known !== undefined || cache.has(key)) return known as Value
    if (keys.length >= size && Math.random() >= admits) return make(key, false)
    const value = make(key, true)
    const slot = keys.length < size ? keys.length : Math.floor(Math.random() * size)
    const dropped = keys[slot]
    if (dropped !== undefined) cache.delete(dropped)
    keys[slot] = key
    cache.set(key, value)
    return value
  }
}
