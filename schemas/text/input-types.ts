/* A browser empties or alters the value of an `<input>` that is not of its type, or refuses to submit it. */

import { isBrowserEmail, isBrowserUrl } from './addresses.js'
import { readDate, readDateTime, readTime } from './dates.js'
import { isMultiple, NATIVE_NUMBER } from './numbers.js'

const CLOCK = String.raw`\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?`
const TIME = new RegExp(`^${CLOCK}$`)
const DAY_AND_CLOCK = new RegExp(String.raw`^(?!0000)\d{4}-\d\d-\d\dT${CLOCK}$`)
/** The digits that Chromium's slider keeps of a value. */
const SLIDER_DIGITS = 15

const isNumber = (text: string): boolean => NATIVE_NUMBER.test(text) && Number.isFinite(Number(text))

const HOLDS = new Map<string, (text: string) => boolean>([
  ['email', isBrowserEmail],
  ['url', isBrowserUrl],
  ['number', isNumber],
  ['range', isNumber],
  ['color', (text) => /^#[\da-f]{6}$/i.test(text)],
  ['date', (text) => readDate(text) === text && !text.startsWith('0000')],
  ['time', (text) => TIME.test(text) && readTime(text) !== undefined],
  ['datetime-local', (text) => DAY_AND_CLOCK.test(text) && readDateTime(text) !== undefined],
  ['month', (text) => /^(?!0000)\d{4}-(?:0[1-9]|1[0-2])$/.test(text)],
  ['week', (text) => /^(?!0000)\d{4}-W(?:0[1-9]|[1-4]\d|5[0-2])$/.test(text)],
])

/** Whether an input of this type takes only some texts. */
export function isStrictType(type: string): boolean {
  return HOLDS.has(type)
}

export function inputHolds(type: string, text: string): boolean {
  return text === '' || (HOLDS.get(type)?.(text) ?? true)
}

/** A slider always posts a value on its own scale. */
export function sliderHolds(text: string, attributes: Record<string, unknown>): boolean {
  const min = Number(attributes.min ?? 0)
  const max = Number(attributes.max ?? 100)
  const value = Number(text)
  if (min >= max || value < min || value > max || Number(value.toPrecision(SLIDER_DIGITS)) !== value) return false
  const step = Number(attributes.step ?? 1)
  return !(step > 0) || isMultiple(Number((value - min).toPrecision(SLIDER_DIGITS)), step)
}
