import { Problem } from '../support/problem.js'
import type { Data } from '../support/values.js'
import { isBlank, trim } from './text.js'
import { readDayMonthYear } from './written-dates.js'

export interface ParserContext {
  readonly locale: string
  readonly timeZone: string
  /** Return this from `parse` to put an error on the field. */
  error(message: string, code?: string, params?: Data): unknown
}

/** Recovers a value from a widget with several controls, and splits a value among them. */
// biome-ignore lint/suspicious/noExplicitAny: each parser names its own value type, and a record of them must hold any
export interface Parser<Value = any> {
  /** The kinds of field that allow this parser, such as `IntegerField`. */
  readonly fields: readonly string[]
  /** One name for each control. */
  readonly parts: readonly string[]
  /** Not called for an empty field. */
  format(value: Value, context: ParserContext): Record<string, string | number | undefined>
  /** Not called when every part is blank. The result is validated against the schema. */
  parse(parts: Record<string, string>, context: ParserContext): unknown
}

/** A bundled parser works on the text of the field's single control, which the kind of field then reads. */
export interface TextParser extends Parser<string> {
  readonly viaText: true
}

export function isTextParser(parser: Parser): parser is TextParser {
  return 'viaText' in parser
}

const dayMonthYear: TextParser = {
  viaText: true,
  fields: ['DateField'],
  parts: ['day', 'month', 'year'],
  format(text) {
    const [, year, month, day] = /^(\d{4})-0?(\d\d?)-0?(\d\d?)$/.exec(text) ?? []
    return { day, month, year }
  },
  parse({ day = '', month = '', year = '' }, { locale }) {
    if ([day, month, year].some(isBlank)) return new Problem('incomplete', {}, 'date')
    return readDayMonthYear(day, month, year, locale)
  },
}

const splitDateTime: TextParser = {
  viaText: true,
  fields: ['DateTimeField'],
  parts: ['date', 'time'],
  format(text) {
    const [, date = text, time] = /^([\d-]{10})[T ](.*)$/.exec(text) ?? []
    return { date, time }
  },
  parse({ date = '', time = '' }) {
    if (isBlank(date) || isBlank(time)) return new Problem('incomplete', {}, 'dateTime')
    return `${trim(date)}T${trim(time)}`
  },
}

export const BUNDLED_PARSERS: ReadonlyMap<string, Parser> = new Map([
  ['dayMonthYear', dayMonthYear],
  ['splitDateTime', splitDateTime],
])
