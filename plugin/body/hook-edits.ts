import type { Variants } from '../../schemas/json-schema/variants.js'
import { splitName } from '../../schemas/post/names.js'
import {
  type Data,
  isPlainRecord,
  isRecord,
  isTextList,
  readKey,
  sameValue,
  writeKey,
} from '../../schemas/support/values.js'

/** Makes in `target` the changes that turned `before` into `after`. */
export function carryOverEdits(before: unknown, after: unknown, target: unknown): unknown {
  const values = [before, after, target]
  const areLists =
    Array.isArray(before) && values.every((value) => Array.isArray(value) && value.length === before.length)
  if (!areLists && !values.every(isPlainRecord)) return sameValue(before, after) ? target : after
  const [old, edited, result] = values as [Data, Data, Data]
  for (const key of Object.keys(old)) if (!Object.hasOwn(edited, key)) delete result[key]
  for (const key of Object.keys(edited)) {
    if (old[key] === edited[key]) continue
    const value = carryOverEdits(readKey(old, key), readKey(edited, key), readKey(result, key))
    if (value !== undefined) writeKey(result, key, value)
  }
  return result
}

/** Makes in a post's flat `values` the changes that hooks made to the app's parser's reading, which may be nested. */
export function withHookEdits(values: Data, before: unknown, after: unknown): Data {
  if (before === after || isSameFlat(before, after)) return values
  const [old, edited] = [flatten(before), flatten(after)]
  const changed = [...new Set([...old.keys(), ...edited.keys()])].filter(
    (name) => !sameValue(old.get(name), edited.get(name)),
  )
  if (changed.length === 0) return values
  const replaced = new Set(changed.map(dotted))
  const isReplaced = (name: string): boolean => replaced.has(name) || replaced.has(name.replace(/\.\d+$/, ''))
  const result: Data = Object.create(null)
  for (const name in values) if (!isReplaced(dotted(name))) result[name] = values[name]
  for (const name of changed) result[name] = edited.get(name)
  return result
}

function isSameFlat(before: unknown, after: unknown): boolean {
  if (!isPlainRecord(before) || !isPlainRecord(after)) return false
  const names = Object.keys(after)
  return names.length === Object.keys(before).length && names.every((name) => sameValue(before[name], after[name]))
}

/** One spelling for `lines[0][qty]` and `lines.0.qty`. */
function dotted(name: string): string {
  return splitName(name).join('.')
}

function flatten(data: unknown, prefix = '', flat = new Map<string, unknown>()): Map<string, unknown> {
  if (typeof data !== 'object' || data === null || ArrayBuffer.isView(data)) return flat
  for (const [key, value] of Object.entries(data)) {
    if (isRecord(value) || (Array.isArray(value) && !isTextList(value))) flatten(value, `${prefix}${key}.`, flat)
    else flat.set(prefix + key, value)
  }
  return flat
}

/** Takes out of `data` the values that the route's `access` has locked. */
export function dropLocked(data: unknown, variants: Variants): void {
  if (!(isPlainRecord(data) || Array.isArray(data)) || !variants.mayHold('locked')) return
  for (const [key, value] of Object.entries(data)) {
    const member = variants.member(key)
    if (member.mayBe('locked')) Reflect.deleteProperty(data, key)
    else dropLocked(value, member)
  }
}
