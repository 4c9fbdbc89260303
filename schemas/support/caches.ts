/** Calls `make` when its result is first needed. */
export function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined
  return () => {
    value ??= make()
    return value
  }
}

/** Memoises by a key that requests can influence, so the cache starts again instead of growing without end. */
export function boundedCache<Value>(size: number, make: (key: string) => Value): (key: string) => Value {
  const cache = new Map<string, Value>()
  return (key) => {
    let value = cache.get(key)
    if (value === undefined) {
      value = make(key)
      if (cache.size >= size) cache.clear()
      cache.set(key, value)
    }
    return value
  }
}
