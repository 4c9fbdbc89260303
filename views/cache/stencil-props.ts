import { type Data, isPlainRecord } from '../../schemas/support/values.js'

/** Props as they were at one call, in the order in which they become attributes. The value of `attrs` is one too. */
export type Snapshot = readonly { key: string; value: unknown }[]

/** No bundled block reads the prop `context`, and `content` goes into a hole. Attributes of these names do count. */
function counts(key: string, areAttributes: boolean): boolean {
  return areAttributes || (key !== 'context' && key !== 'content')
}

/** Only props that are plain values can be compared with those of a later call. */
export function isConstant(props: Data | undefined, areAttributes = false): boolean {
  for (const key in props) {
    const value = props[key]
    if (!counts(key, areAttributes) || value !== Object(value)) continue
    if (key !== 'attrs' || !isPlainRecord(value) || !isConstant(value, true)) return false
  }
  return true
}

export function snapshot(props: Data | undefined, areAttributes = false): Snapshot | undefined {
  if (!props) return undefined
  return Object.entries(props)
    .filter(([key]) => counts(key, areAttributes))
    .map(([key, value]) => ({ key, value: isPlainRecord(value) ? snapshot(value, true) : value }))
}

export function sameProps(known: Snapshot | undefined, props: Data | undefined, areAttributes = false): boolean {
  if (!known || !props) return !known && !props
  let index = 0
  for (const key in props) {
    if (!counts(key, areAttributes)) continue
    const entry = known[index++]
    if (entry?.key !== key) return false
    const value = props[key]
    if (value === entry.value) continue
    if (!Array.isArray(entry.value) || !isPlainRecord(value) || !sameProps(entry.value, value, true)) return false
  }
  return index === known.length
}
