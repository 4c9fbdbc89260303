import { isUtf8 } from 'node:buffer'
import { parse } from 'fast-querystring'
import { addValue } from '../../schemas/post/charsets.js'
import { CHARSET_FIELD } from '../../schemas/post/protocol.js'
import type { Data } from '../../schemas/support/values.js'

/*
 * The parser of urlencoded posts, which the plugin also gives to the @fastify/formbody that it registers.
 * It gives what formbody's own would, and leaves to that one whatever a browser would not post. It decodes the whole
 * body at once, which takes half the time of decoding each value.
 */

const [SPACE, PERCENT, AMPERSAND, PLUS, EQUALS] = [32, 37, 38, 43, 61]
const START_OF_BYTE_ORDER_MARK = 0xef
/** Negative for a byte that is no hexadecimal digit. */
const DIGITS = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
)

/** Inherits nothing, so that no name is special, yet is not the slow dictionary that `Object.create(null)` makes. */
class RegularValues {
  [name: string]: string | string[]
}
Object.setPrototypeOf(RegularValues.prototype, null)
Reflect.deleteProperty(RegularValues.prototype, 'constructor')

/** Whether a body came from this parser, which found it to be well-formed UTF-8 that names no other charset. */
export function isKnownRegular(body: unknown): boolean {
  return body instanceof RegularValues && body[CHARSET_FIELD] === undefined
}

export function parseBody(body: string): Data {
  const bytes = Buffer.from(body)
  const cuts: number[] = []
  const text = bytes.length === body.length ? decodeInPlace(bytes, cuts) : undefined
  if (text === undefined) return parse(body)
  const values = new RegularValues()
  for (let index = 0; index < cuts.length; index += 3) {
    const endOfName = cuts[index + 1] as number
    addValue(values, text.slice(cuts[index], endOfName), text.slice(endOfName + 1, cuts[index + 2]))
  }
  return values
}

/**
 * The text of ASCII bytes with their escapes undone, or undefined if an escape is malformed. For each pair, `cuts`
 * gets its start, the end of its name and its end in that text.
 */
function decodeInPlace(bytes: Buffer, cuts: number[]): string | undefined {
  let written = 0
  /** How many more bytes than UTF-16 units have been written. */
  let surplus = 0
  let isAscii = true
  let start = 0
  let equals = -1
  for (let index = 0; index < bytes.length; index++) {
    let byte = bytes[index] as number
    if (byte === PLUS) {
      byte = SPACE
    } else if (byte === PERCENT) {
      byte = (digitAt(bytes, ++index) << 4) | digitAt(bytes, ++index)
      if (byte < 0) return undefined
      if (byte >= 0x80) {
        isAscii = false
        surplus += byte < 0xc0 ? 1 : byte >= 0xf0 ? -1 : 0
      }
    } else if (byte === EQUALS) {
      if (equals < start) equals = written - surplus
    } else if (byte === AMPERSAND) {
      addPair(cuts, start, equals, written - surplus)
      start = written - surplus + 1
    }
    bytes[written++] = byte
  }
  addPair(cuts, start, equals, written - surplus)
  if (isAscii) return bytes.toString('latin1', 0, written)
  const decoded = bytes.subarray(0, written)
  return isUtf8(decoded) && decoded[0] !== START_OF_BYTE_ORDER_MARK ? decoded.toString() : undefined
}

function digitAt(bytes: Buffer, index: number): number {
  return DIGITS[bytes[index] ?? 0] as number
}

function addPair(cuts: number[], start: number, equals: number, end: number): void {
  if (end > start) cuts.push(start, equals < start ? end : equals, end)
}
