/* The cache compares what a block read of a field, or was given as props: plain values, and lists or records of them. */

import { type Data, isPlainRecord } from '../../schemas/support/values.js'
import { Markup } from '../html/markup.js'

/** Stands for any markup or slot as content, which goes into a hole. */
const CONTENT = Symbol('content')

/** A copy of a list or record, in the order in which its members become attributes. */
export class Snapshot {
  private readonly keys: string[] = []
  private readonly values: unknown[] = []
  private readonly isProps: boolean

  constructor(source: object, isProps: boolean) {
    this.isProps = isProps
    for (const [key, member] of Object.entries(source)) {
      if (isProps && key === 'context') continue
      const value = isProps && key === 'content' && isMarkupContent(member) ? CONTENT : member
      this.keys.push(key)
      this.values.push(isObject(value) ? new Snapshot(value, false) : value)
    }
  }

  matches(source: object): boolean {
    const { keys, values, isProps } = this
    let index = 0
    if (Array.isArray(source)) {
      while (index < values.length && isSame(values[index], source[index])) index++
      return index === values.length && index === source.length
    }
    for (const key in source) {
      if (isProps && key === 'context') continue
      const value = (source as Data)[key]
      if (keys[index] !== key) return false
      const known = values[index++]
      if (known === CONTENT ? !isMarkupContent(value) : !isSame(known, value)) return false
    }
    return index === keys.length
  }
}

function isSame(known: unknown, value: unknown): boolean {
  return known === value || (known instanceof Snapshot && isObject(value) && isData(value) && known.matches(value))
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

function isData(value: object): boolean {
  return Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype || isPlainRecord(value)
}

export function isPrimitive(value: unknown): boolean {
  return value !== Object(value)
}

/** Only plain values can be compared with those of a later call. A `value` is the request's, and is never kept. */
export function areConstant(
  baseProps: Data | undefined,
  attributes: Data | undefined,
  overrides: Data | undefined,
): boolean {
  const props = [...Object.entries(baseProps ?? {}), ...Object.entries(overrides ?? {})]
  return (
    isFlat(attributes ?? {}) &&
    props.every(([key, value]) => {
      if (key === 'content') return !value || isMarkupContent(value)
      if (key === 'context') return true
      return key !== 'value' && (isPrimitive(value) || (key === 'attrs' && isFlat(value)))
    })
  )
}

/** A text is not, since `<%=` and `<%~` print it differently. */
function isMarkupContent(value: unknown): boolean {
  return value instanceof Markup || typeof value === 'function'
}

export function isFlat(record: unknown): boolean {
  return isPlainRecord(record) && Object.values(record).every(isPrimitive)
}
