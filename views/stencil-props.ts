import { copyValue, type Data, isPlainRecord } from '../schemas/values.js'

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

export function snapshot(props: Data | undefined, areAttributes = false): Data | undefined {
  if (!props) return undefined
  return copyValue(Object.fromEntries(Object.entries(props).filter(([key]) => counts(key, areAttributes)))) as Data
}

export function sameProps(known: Data | undefined, props: Data | undefined, areAttributes = false): boolean {
  if (!known || !props) return known === props
  for (const key in props) {
    const value = props[key]
    if (value === known[key] || !counts(key, areAttributes)) continue
    if (key !== 'attrs' || !isPlainRecord(value) || !sameProps(known.attrs as Data | undefined, value, true))
      return false
  }
  for (const key in known) if (!Object.hasOwn(props, key)) return false
  return true
}
