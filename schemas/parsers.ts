import { Problem } from './problem.js'
import { pad, readDate, readMonth } from './reading/dates.js'
import { toAscii } from './reading/text.js'
import type { Data } from './values.js'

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
    const [year, month, day] = readDate(text)?.split('-') ?? []
    return { day: day && Number(day), month: month && Number(month), year }
  },
  parse({ day = '', month = '', year = '' }, { locale }) {
    const [dayText, monthText, yearText] = [toAscii(day).replace(/\.$/, ''), toAscii(month), toAscii(year)]
    if (!dayText || !monthText || !yearText) return new Problem('incomplete', {}, 'date')
    if (/^\d{1,3}$/.test(yearText)) return new Problem('shortYear')
    return readDate(`${yearText}-${pad(readMonth(monthText, locale) ?? 0)}-${dayText}`) ?? new Problem('impossibleDate')
  },
}

const splitDateTime: TextParser = {
  viaText: true,
  fields: ['DateTimeField'],
  parts: ['date', 'time'],
  format(text) {
    const [date, time] = text.split('T')
    return { date, time }
  },
  parse({ date = '', time = '' }) {
    const halves = [toAscii(date), toAscii(time)]
    return halves.includes('') ? new Problem('incomplete', {}, 'dateTime') : halves.join('T')
  },
}

export const BUNDLED_PARSERS: ReadonlyMap<string, Parser> = new Map([
  ['dayMonthYear', dayMonthYear],
  ['splitDateTime', splitDateTime],
])
