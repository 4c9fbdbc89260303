import { Readable } from 'node:stream'
import { json } from 'node:stream/consumers'
import type { Store } from '../options/types.js'

export function addJson(store: Store, key: string, value: object, expiresAt: number): Promise<boolean> {
  const stream = Readable.from([Buffer.from(JSON.stringify(value))], { objectMode: false })
  return store.add(key, stream, { expiresAt: new Date(expiresAt) })
}

export async function getJson<Value>(store: Store, key: string): Promise<Value | undefined> {
  const stream = await store.get(key)
  return stream && ((await json(stream)) as Value)
}
