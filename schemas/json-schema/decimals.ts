import type { Shape } from './shape.js'
import { compilePattern } from './subschemas.js'

/** The parts of a pattern that can only match pieces of a number. */
const NUMERIC_PARTS = /\\[d.+-]|\[(?:\\[d.+-]|[\d.+eE-])+\]|\{[\d,]+\}|\(\?[:!=]|[\d^$()|*+?eE-]/g

/** Whether it describes a number written as text, as pydantic and OpenAPI tools do for decimals and 64-bit integers. */
export function isNumberAsText(shape: Shape): boolean {
  if (shape.types?.join() !== 'string' || shape.members) return false
  const pattern = shape.text('pattern')
  if (pattern === undefined) return /^(?:decimal|u?int64)$/.test(shape.text('format') ?? '')
  if (pattern.replace(NUMERIC_PARTS, '') !== '') return false
  const whole = compilePattern(`^(?:${pattern})$`)
  const matches = (text: string): boolean => whole.test(text)
  return ['1', '0.5', '1.50'].some(matches) && !['1.2.3', '1-2'].some(matches)
}
