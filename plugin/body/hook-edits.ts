import { type Data, isPlainRecord, readKey, sameValue, writeKey } from '../../schemas/support/values.js'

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

/** Whether `after` is still as open to change as its copy `before`, and equal to it. */
export function isUnedited(before: unknown, after: unknown): boolean {
  if (typeof before !== 'object' || before === null || !Object.isExtensible(after)) return before === after
  const keys = Object.keys(before)
  if (keys.length !== Object.keys(after as Data).length || Array.isArray(before) !== Array.isArray(after)) return false
  return keys.every((key) => isUnedited((before as Data)[key], (after as Data)[key]))
}
