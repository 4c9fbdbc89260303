import { WIDGET_FORMATS } from '../document.js'
import type { Field } from '../field.js'
import type { FormModel } from '../model.js'
import { isBlank, toLineFeeds, trim } from '../reading/text.js'
import type { Shape } from '../shape.js'
import type { Attributes, Ledger } from './kind.js'
import { SingleKind } from './single.js'

const TYPES_BY_FORMAT: Record<string, [fieldType: string, widgetType: string]> = {
  email: ['EmailField', 'EmailInput'],
  uri: ['UrlField', 'UrlInput'],
  url: ['UrlField', 'UrlInput'],
  password: ['StringField', 'PasswordInput'],
}
/** Formats in which a space at either end can only be a slip. */
const TRIMMED = /^(?:(?:idn-)?(?:email|hostname)|[ui]ri(?:-reference)?|url|uuid|ipv[46]|duration)$/
const HTML_EMAIL =
  /^[\w.!#$%&'*+/=?^`{|}~-]+@[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?(?:\.[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?)*$/i
const COLOR = /^#[\da-f]{6}$/i

export class TextKind extends SingleKind {
  readonly fieldType: string
  readonly widgetType: string
  readonly typeLabel = { key: 'ui.string' }
  protected override readonly parsers = ['value', 'secret', 'color']
  protected override readonly respells = true
  private readonly trims: boolean
  private readonly constraints: Attributes = {}

  constructor(model: FormModel, shape: Shape) {
    super(model, shape, 'string')
    const format = shape.text('format') ?? ''
    const widget = Object.hasOwn(WIDGET_FORMATS, format) ? WIDGET_FORMATS[format] : undefined
    const types = Object.hasOwn(TYPES_BY_FORMAT, format) ? TYPES_BY_FORMAT[format] : undefined
    this.fieldType = types?.[0] ?? 'StringField'
    this.widgetType = types?.[1] ?? widget ?? 'TextInput'
    this.trims = TRIMMED.test(format)
    const minLength = shape.bound('minLength', Math.max)
    const maxLength = shape.bound('maxLength', Math.min)
    const pattern = htmlPattern(shape.text('pattern'))
    if (minLength) this.constraints.minlength = minLength
    // A browser counts UTF-16 units and the schema counts characters, so an emoji is two to the one and one to the other.
    if (maxLength !== undefined) this.constraints.maxlength = format === 'email' ? maxLength : maxLength * 2
    if (pattern !== undefined && (!this.trims || types)) this.constraints.pattern = pattern
  }

  override adopt(value: unknown): unknown {
    if (value instanceof Date) return value.toJSON() ?? undefined
    return typeof value === 'number' || typeof value === 'bigint' ? String(value) : super.adopt(value)
  }

  format(value: unknown): string {
    return String(value)
  }

  read(text: string, _field: Field, parser: string | undefined): string {
    if (parser === 'color') return text.toLowerCase()
    return toLineFeeds(this.trims ? trim(text) : text)
  }

  protected override isBlank(field: Field, text: string, parser: string | undefined): boolean {
    return field.descriptor.secret || parser === 'secret' ? text === '' : isBlank(text)
  }

  protected override blank(field: Field): unknown {
    const value = super.blank(field)
    // An absent key would bring the default back, and the user could never clear it.
    const clears = typeof value === 'string' && field.typed && !field.descriptor.secret
    return clears && this.shape.sources.every((schema) => this.model.validator.accepts(schema, '')) ? '' : value
  }

  override widgetOf(field: Field): string {
    const { widgetType } = field.descriptor
    return widgetType === 'TextInput' && /[\r\n]/.test(field.value) ? 'Textarea' : widgetType
  }

  protected override constraintsOf(): Attributes {
    return { ...this.constraints }
  }

  override inputType(field: Field, wanted: string): string {
    const text = field.value
    if (wanted === 'color') return COLOR.test(text) || (text === '' && !field.form.root.stored) ? wanted : 'text'
    if (text === '') return wanted
    if (wanted === 'email') return HTML_EMAIL.test(text) ? wanted : 'text'
    // Browsers differ from each other, and from the schema, on all but ordinary web addresses.
    if (wanted === 'url')
      return /^https?:\/\/[\w.-]+(?::\d+)?(?:[/?#]\S*)?$/i.test(text) && URL.canParse(text) ? wanted : 'text'
    return wanted
  }

  override record(field: Field, ledger: Ledger): void {
    if (field.descriptor.secret) return
    const type = ledger.controlOf(field)?.type
    if (type === 'password') {
      ledger.note(field, 'parser', 'secret')
      return
    }
    if (type === 'color') ledger.note(field, 'parser', 'color')
    const lowerCased = type === 'color' && field.start !== String(field.start).toLowerCase()
    if (lowerCased) this.recordStart(field, ledger, field.start)
    else super.record(field, ledger)
  }
}

/** HTML anchors a pattern at both ends and compiles it with the `v` flag; JSON Schema does neither. */
function htmlPattern(pattern: string | undefined): string | undefined {
  // Under `v` these are operations on sets, so the pattern could compile and mean something else.
  if (pattern === undefined || /&&|--|\[[^\]]*\[/.test(pattern)) return undefined
  try {
    new RegExp(pattern, 'v')
  } catch {
    return undefined
  }
  const anchored = /^\^[^|]*(?<!\\)\$$/.test(pattern)
  return anchored ? pattern : `[\\s\\S]*(?:${pattern})[\\s\\S]*`
}
