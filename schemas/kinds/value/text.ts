import type { Attributes, PageNotes } from '../../form/field.js'
import type { Model } from '../../form/model.js'
import { Money } from '../../form/money.js'
import type { ValueField } from '../../form/value-field.js'
import { WIDGET_FORMATS } from '../../json-schema/document.js'
import { isConstraint } from '../../json-schema/keywords.js'
import type { Shape } from '../../json-schema/shape.js'
import { Problem } from '../../support/problem.js'
import { unwrap } from '../../support/values.js'
import { asciiEmail, asciiHost, asciiReference, asciiUrl, lacksScheme } from '../../text/addresses.js'
import { inputHolds } from '../../text/input-types.js'
import { allowingForCleaning, htmlPattern } from '../../text/patterns.js'
import { cleanings, toLineFeeds, trim } from '../../text/text.js'
import { ControlKind } from './control.js'
import { allowsLineBreaks, isPlainText } from './line-breaks.js'

interface Format {
  fieldType: string
  widgetType: string
  /** The `type` of `<input>` that suits it, if that is not `text`. */
  input?: string
  /** Writes an address with other letters in the ASCII that the format demands. */
  encode?: (text: string) => string
}

const URL_FORMAT: Format = { fieldType: 'UrlField', widgetType: 'UrlInput', input: 'url', encode: asciiUrl }
const FORMATS = new Map<string, Format>([
  ['email', { fieldType: 'EmailField', widgetType: 'EmailInput', input: 'email', encode: asciiEmail }],
  ['uri', URL_FORMAT],
  ['url', URL_FORMAT],
  ['uri-reference', { fieldType: 'StringField', widgetType: 'TextInput', encode: asciiReference }],
  ['hostname', { fieldType: 'StringField', widgetType: 'TextInput', encode: asciiHost }],
  ['password', { fieldType: 'StringField', widgetType: 'PasswordInput' }],
])
/** Formats in which a space at either end can only be a slip. */
const TRIMMED = /^(?:(?:idn-)?(?:email|hostname)|[ui]ri(?:-reference)?|url|uuid|ipv[46]|duration)$/
/** A text of these characters needs no cleaning or encoding. */
const PLAIN_TEXT = /^[\w@.:/?&=+~-]*$/

export class TextKind extends ControlKind {
  readonly fieldType: string
  readonly widgetType: string
  readonly typeLabel = { key: 'ui.string' }
  override readonly isVerbatim = true
  override readonly money: Money | undefined
  protected override readonly parsers = ['value', 'color']
  protected override readonly hasSeveralSpellings = true
  private readonly trims: boolean
  private readonly isUrl: boolean
  private readonly isConstrained: boolean
  private readonly onlyInput: string | undefined
  private readonly encode: Format['encode']
  private readonly constraints: Attributes = {}

  constructor(model: Model, shape: Shape) {
    super(model, shape, 'string')
    const format = shape.text('format') ?? ''
    const known = FORMATS.get(format)
    const widget = Object.hasOwn(WIDGET_FORMATS, format) ? WIDGET_FORMATS[format] : undefined
    this.fieldType = known?.fieldType ?? 'StringField'
    this.widgetType = known?.widgetType ?? widget ?? 'TextInput'
    // Databases and APIs often hold a decimal as text.
    this.money = known ? undefined : new Money(shape)
    this.encode = known?.encode
    this.onlyInput = known?.input
    this.trims = TRIMMED.test(format)
    this.isUrl = known === URL_FORMAT
    this.isConstrained = shape.parts.some((part) => Object.keys(part).some(isConstraint))
    const minLength = shape.bound('minLength', Math.max)
    const maxLength = shape.bound('maxLength', Math.min)
    const pattern = htmlPattern(shape.text('pattern'))
    if (minLength) this.constraints.minlength = minLength
    // A browser counts UTF-16 units and the schema counts characters, so an emoji is two to the one and one to the other.
    if (maxLength !== undefined) this.constraints.maxlength = maxLength * 2
    if (pattern !== undefined) this.constraints.pattern = this.secret ? pattern : allowingForCleaning(pattern)
    Object.freeze(this.constraints)
  }

  override fromRecord(recordValue: unknown): unknown {
    if (typeof recordValue === 'string') return recordValue
    const value = unwrap(recordValue)
    return typeof value === 'number' || typeof value === 'bigint' ? String(value) : super.fromRecord(value)
  }

  format(value: unknown): string {
    return String(value)
  }

  read(input: string, field: ValueField, parser: string | undefined): string | Problem {
    // A colour picker posts lower case, whichever the schema's pattern asks for.
    if (parser === 'color') return this.acceptedOf(input.toLowerCase(), input.toUpperCase())
    if (field.isSecret) return toLineFeeds(input)
    const text = toLineFeeds(this.trims ? trim(input) : input)
    if (this.isUrl && lacksScheme(text)) return new Problem('format', { format: this.shape.text('format') }, 'uri')
    return this.isConstrained ? this.mended(text) : text
  }

  /** The text as typed, unless the schema refuses that and accepts it cleaned or encoded. */
  private mended(text: string): string {
    if (PLAIN_TEXT.test(text)) return text
    const { encode } = this
    const cleaned = cleanings(text)
    const others = encode ? [encode(text), ...cleaned.flatMap((one) => [one, encode(one)])] : cleaned
    if (others.length === 0 || this.accepts(text)) return text
    return others.find((other) => this.accepts(other)) ?? text
  }

  /** A separator or an indent can be white space alone. It never passes for a required answer. */
  protected override keepsSpaces(field: ValueField): boolean {
    return field.isSecret || (!field.descriptor.required && allowsLineBreaks(field.form) && isPlainText(field))
  }

  protected override blank(field: ValueField): unknown {
    const value = super.blank(field)
    // An absent key would bring the default back, and the user could never clear it.
    const clearsDefault = typeof value === 'string' && field.postedTexts !== undefined && !field.isSecret
    return clearsDefault && this.accepts('') ? '' : value
  }

  override widgetOf(field: ValueField): string {
    const { widgetType } = field.descriptor
    if (widgetType !== 'TextInput') return widgetType
    return field.isMultiline || (allowsLineBreaks(field.form) && isPlainText(field)) ? 'Textarea' : widgetType
  }

  protected override constraintsOf(): Attributes {
    return this.constraints
  }

  override inputType(field: ValueField, wanted: string): string {
    const suits = this.onlyInput === undefined || wanted === this.onlyInput
    return suits && inputHolds(wanted, field.value) ? wanted : 'text'
  }

  protected override parserOf(field: ValueField, page: PageNotes): string | undefined {
    return page.controlOf(field)?.type === 'color' ? 'color' : undefined
  }
}
