import type { Attributes, PageNotes } from '../../form/field.js'
import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import { WIDGET_FORMATS } from '../../json-schema/document.js'
import type { Shape } from '../../json-schema/shape.js'
import { unwrap } from '../../support/values.js'
import { asciiEmail, asciiUrl, isBrowserEmail, isBrowserUrl } from '../../text/addresses.js'
import { htmlPattern } from '../../text/patterns.js'
import { isAscii, isBlank, toLineFeeds, trim } from '../../text/text.js'
import { ControlKind } from './control.js'

interface Format {
  fieldType: string
  widgetType: string
  /** Writes an address with other letters in the ASCII that the format demands. */
  encode?: (text: string) => string
}

const URL_FORMAT: Format = { fieldType: 'UrlField', widgetType: 'UrlInput', encode: asciiUrl }
const FORMATS = new Map<string, Format>([
  ['email', { fieldType: 'EmailField', widgetType: 'EmailInput', encode: asciiEmail }],
  ['uri', URL_FORMAT],
  ['url', URL_FORMAT],
  ['password', { fieldType: 'StringField', widgetType: 'PasswordInput' }],
])
/** Formats in which a space at either end can only be a slip. */
const TRIMMED = /^(?:(?:idn-)?(?:email|hostname)|[ui]ri(?:-reference)?|url|uuid|ipv[46]|duration)$/
const COLOR = /^#[\da-f]{6}$/i

export class TextKind extends ControlKind {
  readonly fieldType: string
  readonly widgetType: string
  readonly typeLabel = { key: 'ui.string' }
  override readonly isVerbatim = true
  protected override readonly parsers = ['value', 'color']
  protected override readonly respells = true
  private readonly trims: boolean
  private readonly encode: Format['encode']
  private readonly constraints: Attributes = {}

  constructor(model: Model, shape: Shape) {
    super(model, shape, 'string')
    const format = shape.text('format') ?? ''
    const known = FORMATS.get(format)
    const widget = Object.hasOwn(WIDGET_FORMATS, format) ? WIDGET_FORMATS[format] : undefined
    this.fieldType = known?.fieldType ?? 'StringField'
    this.widgetType = known?.widgetType ?? widget ?? 'TextInput'
    this.encode = known?.encode
    this.trims = TRIMMED.test(format)
    const minLength = shape.bound('minLength', Math.max)
    const maxLength = shape.bound('maxLength', Math.min)
    const pattern = htmlPattern(shape.text('pattern'))
    if (minLength) this.constraints.minlength = minLength
    // A browser counts UTF-16 units and the schema counts characters, so an emoji is two to the one and one to the other.
    if (maxLength !== undefined) this.constraints.maxlength = maxLength * 2
    // Only e-mail and URL inputs trim before they match, as the server does.
    if (pattern !== undefined && (!this.trims || known)) this.constraints.pattern = pattern
  }

  override fromRecord(given: unknown): unknown {
    if (typeof given === 'string') return given
    const value = unwrap(given)
    return typeof value === 'number' || typeof value === 'bigint' ? String(value) : super.fromRecord(value)
  }

  format(value: unknown): string {
    return String(value)
  }

  read(input: string, field: ValueField, parser: string | undefined): string {
    // A colour picker posts lower case, whichever the schema's pattern asks for.
    if (parser === 'color') return this.acceptedOf(input.toLowerCase(), input.toUpperCase())
    if (!this.trims || field.isSecret) return toLineFeeds(input)
    const text = toLineFeeds(trim(input))
    return this.encode && !isAscii(text) ? this.acceptedOf(text, this.encode(text)) : text
  }

  protected override isBlank(field: ValueField, text: string): boolean {
    return field.isSecret ? text === '' : isBlank(text)
  }

  protected override blank(field: ValueField): unknown {
    const value = super.blank(field)
    // An absent key would bring the default back, and the user could never clear it.
    const clearsDefault = typeof value === 'string' && field.postedTexts !== undefined && !field.isSecret
    return clearsDefault && this.accepts('') ? '' : value
  }

  override widgetOf(field: ValueField): string {
    const { widgetType } = field.descriptor
    return widgetType === 'TextInput' && field.isMultiline ? 'Textarea' : widgetType
  }

  protected override constraintsOf(): Attributes {
    return { ...this.constraints }
  }

  override inputType(field: ValueField, wanted: string): string {
    return browserHolds(field, wanted) ? wanted : 'text'
  }

  protected override parserOf(field: ValueField, page: PageNotes): string | undefined {
    return page.isDrawnAs(field, 'color') ? 'color' : undefined
  }
}

function browserHolds(field: ValueField, type: string): boolean {
  const text = field.value
  switch (type) {
    case 'color':
      // A picker cannot be empty, so it would give a record that has no colour a black one.
      return text === '' ? !field.form.root.isStored : COLOR.test(text)
    case 'email':
      return text === '' || isBrowserEmail(text)
    case 'url':
      return text === '' || isBrowserUrl(text)
    default:
      return true
  }
}
