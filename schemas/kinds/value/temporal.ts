import type { Attributes, PageNotes } from '../../form/field.js'
import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import { AS_DATE, AS_LOCAL } from '../../json-schema/keywords.js'
import type { Shape } from '../../json-schema/shape.js'
import { compilePattern } from '../../json-schema/subschemas.js'
import { Problem } from '../../support/problem.js'
import { unwrap } from '../../support/values.js'
import { controlClock, pad, readDate, readDateTime, readTime, spellingsOfClock, type Time } from '../../text/dates.js'
import { inputHolds } from '../../text/input-types.js'
import { readWrittenDate, readWrittenDateTime } from '../../text/written-dates.js'
import { instantOf, offsetAt, offsetText } from '../../text/zones.js'
import { ControlKind } from './control.js'

const DATE_LENGTH = '2000-01-01'.length
const HAS_OFFSET = /(?:Z|[+-]\d\d:\d\d)$/
const MIDNIGHT = /[T ]00:00(?::00(?:\.0+)?)?(?:Z|[+-][\d:]+)?$/

type Moment = Time & { date?: string }

/** What dates, times and date-times share: all are strings in the schema, and may be Dates in a record. */
abstract class TemporalKind extends ControlKind {
  protected override readonly hasSeveralSpellings = true
  /** The type of input that is made for it. */
  protected abstract readonly nativeType: string
  private readonly patterns: readonly RegExp[]

  constructor(model: Model, shape: Shape) {
    super(model, shape, 'string')
    this.patterns = shape.all('pattern').map((pattern) => compilePattern(String(pattern)))
  }

  protected abstract fromDate(date: Date): string

  /** A database's text, such as "2026-03-27 14:30:00", as the format spells it. With no offset it is taken as UTC. */
  protected abstract standardise(text: string): string

  override fromRecord(recordValue: unknown): unknown {
    if (recordValue instanceof Date) return Number.isNaN(recordValue.getTime()) ? undefined : this.fromDate(recordValue)
    const value = unwrap(recordValue)
    if (typeof value !== 'string' || value === '') return undefined
    return this.acceptedOf(value, this.standardise(value))
  }

  /** The first of these that the schema's patterns allow, with as many digits of seconds as they want. */
  protected spelt(...candidates: [Moment, ...Moment[]]): string {
    const spell = ({ date, clock, offset }: Moment): string[] =>
      (this.patterns.length > 0 ? spellingsOfClock(clock) : [clock]).map(
        (one) => (date ? `${date}T` : '') + one + offset,
      )
    const spellings = candidates.flatMap(spell)
    return spellings.find((text) => this.patterns.every((pattern) => pattern.test(text))) ?? (spellings[0] as string)
  }

  protected malformed(format: string): Problem {
    return new Problem('format', { format }, format)
  }

  override inputType(field: ValueField, _wanted: string): string {
    return inputHolds(this.nativeType, field.value) ? this.nativeType : 'text'
  }

  override forStandardSchema(value: unknown): unknown {
    return this.shape.flag(AS_DATE) && typeof value === 'string' ? new Date(value) : value
  }
}

export class DateKind extends TemporalKind {
  readonly fieldType = 'DateField'
  readonly widgetType = 'DateInput'
  readonly typeLabel = { key: 'ui.date' }
  protected readonly nativeType = 'date'

  /** Some drivers give a date as midnight in UTC, and others, such as `pg`, as midnight on the server's clock. */
  protected fromDate(date: Date): string {
    const isLocalMidnight = new Date(date).setHours(0, 0, 0, 0) === date.getTime()
    if (!isLocalMidnight) return date.toISOString().slice(0, 10)
    return `${pad(date.getFullYear(), 4)}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`
  }

  protected standardise(text: string): string {
    return text.replace(MIDNIGHT, '')
  }

  format(value: unknown): string {
    return String(value)
  }

  read(text: string, field: ValueField): unknown {
    return readWrittenDate(text, field.typedLocale) ?? this.malformed('date')
  }

  protected override constraintsOf(): Attributes {
    return Object.freeze({ min: this.shape.text('formatMinimum'), max: this.shape.text('formatMaximum') })
  }
}

export class TimeKind extends TemporalKind {
  readonly fieldType = 'TimeField'
  readonly widgetType = 'TimeInput'
  readonly typeLabel = { key: 'ui.time' }
  protected readonly nativeType = 'time'

  protected fromDate(date: Date): string {
    return date.toISOString().slice(11)
  }

  protected standardise(text: string): string {
    const time = HAS_OFFSET.test(text) ? undefined : readTime(text)
    return time ? time.clock + (time.offset || 'Z') : text
  }

  format(value: unknown): string {
    const time = readTime(String(value))
    return time ? controlClock(time.clock) : String(value)
  }

  /** With no date there is no converting between zones, so the clock is kept and only labelled with an offset. */
  read(text: string, field: ValueField): unknown {
    const time = readTime(text)
    if (!time) return this.malformed('time')
    if (this.shape.flag(AS_LOCAL)) return this.acceptedOf(text, this.spelt(time))
    if (time.offset || this.shape.text('format') === 'iso-time') return this.spelt(time)
    const stored = typeof field.initialValue === 'string' ? readTime(field.initialValue)?.offset : undefined
    const offset = stored ?? offsetText(offsetAt(Date.now(), field.form.settings.timeZone))
    return this.spelt({ ...time, offset }, time)
  }

  /** The control holds no offset. */
  protected override survives(): boolean {
    return false
  }

  override attributesOf(field: ValueField): Attributes {
    return { step: 'any', ...super.attributesOf(field) }
  }
}

export class DateTimeKind extends TemporalKind {
  readonly fieldType = 'DateTimeField'
  override readonly isZoned = true
  readonly widgetType = 'DateTimeInput'
  readonly typeLabel = { key: 'ui.date' }
  protected readonly nativeType = 'datetime-local'
  protected override readonly parsers = ['value', 'date']

  protected fromDate(date: Date): string {
    return date.toISOString()
  }

  protected standardise(text: string): string {
    const parts = HAS_OFFSET.test(text) ? undefined : readDateTime(text)
    return parts ? `${parts.date}T${parts.clock}${parts.offset || 'Z'}` : text
  }

  format(value: unknown, field: ValueField): string {
    const parts = readDateTime(String(value))
    if (!parts) return String(value)
    if (!parts.offset) return `${parts.date}T${controlClock(parts.clock)}`
    const instant = Date.parse(`${parts.date}T${parts.clock}${parts.offset}`)
    const wall = Number.isNaN(instant) ? '' : toIso(instant + offsetAt(instant, field.form.settings.timeZone))
    return wall ? `${wall.slice(0, 11)}${controlClock(wall.slice(11, -1))}` : String(value)
  }

  read(text: string, field: ValueField): unknown {
    const parts = readWrittenDateTime(text, field.typedLocale) ?? this.malformed('date-time')
    if (parts instanceof Problem) return parts
    const { date, clock, offset } = parts
    const stored = typeof field.initialValue === 'string' ? field.initialValue : ''
    if (!stored && this.shape.flag(AS_LOCAL)) return this.acceptedOf(text, this.spelt(parts))
    // A record whose schema lets it go without an offset holds a clock reading, which is not converted.
    if (offset || readDateTime(stored)?.offset === '') return this.spelt(parts)
    const { timeZone } = field.form.settings
    const instant = instantOf(Date.parse(`${date}T${clock.slice(0, 8)}Z`), timeZone, Date.parse(stored))
    if (instant === undefined) return new Problem('skippedTime', { timeZone })
    const iso = toIso(instant)
    if (!iso) return this.malformed('date-time')
    return this.spelt({ date: iso.slice(0, 10), clock: iso.slice(11, 19) + clock.slice(8), offset: 'Z' }, parts)
  }

  override inputType(field: ValueField, wanted: string): string {
    return wanted === 'date' && inputHolds(wanted, this.textIn(field, wanted)) ? wanted : super.inputType(field, wanted)
  }

  override textIn({ value }: ValueField, type: string): string {
    return type === 'date' && inputHolds(this.nativeType, value) ? value.slice(0, DATE_LENGTH) : value
  }

  protected override parserOf(field: ValueField, page: PageNotes): string | undefined {
    return page.controlOf(field)?.type === 'date' ? 'date' : undefined
  }

  /** A date input changes the day and leaves the time of day. With none before, it is the start of the day. */
  protected override readText(field: ValueField, text: string, parser: string | undefined): unknown {
    const isDay = (parser === 'date' || field.descriptor.widgetType === 'DateInput') && readDate(text) === text
    if (!isDay) return super.readText(field, text, parser)
    const shown = field.isSecret ? '' : this.show(field.initialValue, field)
    const clock = inputHolds(this.nativeType, shown) ? shown.slice(DATE_LENGTH) : ''
    const read = (time: string): unknown => super.readText(field, text + time, parser)
    // Where the clocks go forward, a day may lack that time, even midnight.
    const values = [clock || 'T00:00', 'T00:00', 'T01:00'].map(read)
    return values.find((value) => !(value instanceof Problem)) ?? values[0]
  }

  /** The control holds no offset, and the same clock reading can stand for two instants. */
  protected override survives(): boolean {
    return false
  }

  override attributesOf(field: ValueField): Attributes {
    return { step: 'any', ...super.attributesOf(field) }
  }
}

/** Empty outside the years that have four digits. */
function toIso(instant: number): string {
  const iso = new Date(instant).toISOString()
  return iso.length === 24 ? iso : ''
}
