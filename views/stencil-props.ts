import { copyValue, type Data, isPlainRecord } from '../schemas/values.js'

/** No bundled block reads `context`, and `content` goes into the hole. */
function counts(key: string): boolean {
  return key !== 'context' && key !== 'content'
}

/** Only props that are plain values can be compared with those of a later call. */
export function isConstant(props: Data | undefined): boolean {
  for (const key in props) {
    const value = props[key]
    if (counts(key) && value === Object(value) && !(key === 'attrs' && isPlainRecord(value) && isConstant(value)))
      return false
  }
  return true
}

export function snapshot(props: Data | undefined): Data | undefined {
  return props && (copyValue(Object.fromEntries(Object.entries(props).filter(([key]) => counts(key)))) as Data)
}

export function sameProps(known: Data | undefined, props: Data | undefined): boolean {
  if (!known || !props) return known === props
  for (const key in props) {
    const value = props[key]
    if (value === known[key] || !counts(key)) continue
    if (key !== 'attrs' || !isPlainRecord(value) || !sameProps(known.attrs as Data | undefined, value)) return false
  }
  for (const key in known) if (!Object.hasOwn(props, key)) return false
  return true
}
