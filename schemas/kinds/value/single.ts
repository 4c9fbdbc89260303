import type { Field } from '../../form/field.js'
import { type Attributes, Kind, type PageNotes } from '../../form/kind.js'
import type { PostNode } from '../../post/post.js'
import { NOTE_MARK } from '../../post/protocol.js'
import { messageOf } from '../../support/errors.js'
import { Problem } from '../../support/problem.js'
import { copyValue, sameValue } from '../../support/values.js'
import { isTextParser, type Parser, type ParserContext } from '../../text/parsers.js'
import { afterBrowser, isBlank, toLineFeeds } from '../../text/text.js'

/** The parser of a password box. It is also the `state` of a field that only its widget makes a secret. */
const SECRET = 'secret'

/** Notes a password that was typed in an earlier round. */
const TYPED_BEFORE = 'typed'

/** The `state` of a field that was posted in parts. */
interface TypedParts {
  parser: Parser
  parts: Record<string, string>
}

export function isSecret(field: Field): boolean {
  return field.descriptor.secret || field.state === SECRET
}

/** A kind of field whose value is one answer, not a collection of fields. */
export abstract class ControlKind extends Kind {
  /** The parsers for one control that this kind allows. Those with parts say themselves which kinds allow them. */
  protected readonly parsers: readonly string[] = ['value']
  /** Several texts mean the same value, and the record's own spelling must survive them. */
  protected readonly respells: boolean = false

  /** The text for a control. */
  abstract format(value: unknown, field: Field): string

  /** The value of a text that is not blank, or a Problem. */
  abstract read(text: string, field: Field, parser: string | undefined): unknown

  bind(field: Field, node: PostNode | undefined): void {
    if (!node || !(node.texts || node.shown || node.parser !== undefined)) {
      field.data = copyValue(field.initialValue)
      field.isFilled = field.data !== undefined && this.isFilled(field, field.data)
      return
    }
    field.wasOnPage = true
    field.postedTexts = node.texts
    const answer = this.answer(field, node)
    if (answer instanceof Problem) {
      field.report(answer)
      // Something holds the place, so that later rows keep their index and no "required" is added.
      field.data = field.postedTexts?.at(-1) ?? ''
      field.isFilled = field.isChanged = true
      return
    }
    field.data = copyValue(answer)
    field.isFilled = this.isFilled(field, answer)
    const differs = field.initialValue === undefined ? field.isFilled : !sameValue(answer, field.initialValue)
    field.isChanged = differs || (node.isHandWritten && field.isFilled && node.texts !== undefined)
  }

  protected isFilled(field: Field, value: unknown): boolean {
    return value !== undefined && value !== null && value !== '' && !field.descriptor.fixed
  }

  private answer(field: Field, node: PostNode): unknown {
    const value = node.parser === undefined ? this.readControl(field, node) : this.readWith(field, node, node.parser)
    const isLeftBlank =
      node.notes?.has(TYPED_BEFORE) && !node.texts?.some(Boolean) && (field.isStored || !field.descriptor.required)
    if (isLeftBlank) return new Problem('retype')
    return field.form.input.post?.garbled?.has(node) ? new Problem('encoding') : value
  }

  private readWith(field: Field, node: PostNode, name: string): unknown {
    if (name === SECRET && node.note('parser') === SECRET) field.state = SECRET
    const isOfOneControl = field.state === SECRET || (node.note('parser') === name && this.parsers.includes(name))
    if (isOfOneControl) return this.readControl(field, node)
    const parser = field.form.settings.parsers.get(name)
    return parser?.fields.includes(this.fieldType) ? this.readParts(field, node, parser) : new Problem('parser')
  }

  protected readControl(field: Field, node: PostNode): unknown {
    return node.texts ? this.readTexts(field, node.texts, node.parser) : this.readSilence(field, node)
  }

  /** The value of a control that was on the page and posted nothing. */
  protected readSilence(field: Field, { parser, isHandWritten: bare }: PostNode): unknown {
    const isLeftOut = bare && !(isSecret(field) && field.isStored)
    return isLeftOut ? (this.defaultFor(field) ?? this.blank(field)) : this.readText(field, '', parser)
  }

  /** The value of what was posted under the field's name, or a Problem. It must leave the field as it is. */
  readTexts(field: Field, texts: readonly string[], parser: string | undefined): unknown {
    const text = texts[0] ?? ''
    if (texts.length > 1 && texts.some((other) => other !== text)) return new Problem('repeated')
    return this.readText(field, text, parser)
  }

  /** A text that says what the page showed gives the very value that it showed, whatever the control did to it. */
  protected readText(field: Field, text: string, parser: string | undefined): unknown {
    const { initialValue: start } = field
    const shown = start === undefined || isSecret(field) ? '' : this.show(start, field)
    const showedStart = field.isStored || shown !== ''
    if (showedStart && (text === shown || toLineFeeds(text) === afterBrowser(shown))) return start
    if (this.isBlank(field, text)) return this.blank(field)
    const value = this.read(text, field, parser)
    if (!this.respells || shown === '' || value instanceof Problem) return value
    return sameValue(value, this.read(shown, field, parser)) ? start : value
  }

  protected isBlank(_field: Field, text: string): boolean {
    return isBlank(text)
  }

  protected blank(field: Field): unknown {
    const nothing = this.nothing(field)
    return nothing !== undefined || field.descriptor.required ? nothing : this.defaultFor(field)
  }

  protected accepts(value: unknown): boolean {
    return this.shape.sources.every((schema) => this.model.validator.accepts(schema, value))
  }

  /** Of two spellings of one value, the first, unless the schema allows only the other. */
  protected acceptedOf(spelling: string, other: string): string {
    return spelling !== other && !this.accepts(spelling) && this.accepts(other) ? other : spelling
  }

  private readParts(field: Field, node: PostNode, parser: Parser): unknown {
    const parts = mapParts(parser, (part) => toLineFeeds(node.note(node.parser + NOTE_MARK + part) ?? ''))
    field.state = { parser, parts } satisfies TypedParts
    try {
      const shown = this.split(field, parser, field.initialValue)
      const isEmpty = Object.values(parts).every(isBlank)
      const isUntouched = parser.parts.every((part) => parts[part] === afterBrowser(shown[part] ?? ''))
      if (isUntouched && (field.isStored || !isEmpty)) return field.initialValue
      return isEmpty ? this.blank(field) : this.parse(field, parser, parts)
    } catch (error) {
      // An error's message often quotes the text that caused it.
      const cause = field.descriptor.secret ? undefined : messageOf(error)
      const details = { field: field.descriptor.pattern, parser: node.parser, error: cause }
      field.form.settings.warn(details, 'A parser threw. To refuse an answer, return context.error(message).')
      return new Problem('invalid')
    }
  }

  private parse(field: Field, parser: Parser, parts: Record<string, string>): unknown {
    const value = parser.parse({ ...parts }, contextOf(field))
    if (value instanceof Promise) {
      value.catch(() => {})
      throw new TypeError('parse() must return its result, not a promise')
    }
    if (value instanceof Problem) return value
    if (value === undefined) return this.blank(field)
    if (typeof value === 'string' && isTextParser(parser)) return this.readText(field, value, undefined)
    // Until the route's `choices` have run there is nothing to hold the value to; the post is read again then.
    const isOffered =
      !field.form.input.choices || this.offers(field, value, field.isStored ? field.initialValue : undefined)
    return isOffered ? value : new Problem('enum')
  }

  /** The text of each control of a widget with parts: as typed, if they were. */
  partsOf(field: Field, parser: Parser): Record<string, string> {
    const typed = field.state as TypedParts | undefined
    if (typed?.parser === parser && !field.descriptor.secret) return typed.parts
    if (!field.wasOnPage) return this.split(field, parser, field.data)
    try {
      return this.split(field, parser, field.data !== '' && this.fits(field.data) ? field.data : undefined)
    } catch {
      // The value was posted whole and may be invalid, which `format` need not expect.
      return this.split(field, parser, undefined)
    }
  }

  private split(field: Field, parser: Parser, value: unknown): Record<string, string> {
    if (value === undefined || value === null || isSecret(field)) return mapParts(parser, () => '')
    const parts = parser.format(isTextParser(parser) ? this.format(value, field) : value, contextOf(field))
    return mapParts(parser, (part) => String(parts[part] ?? ''))
  }

  protected show(value: unknown, field: Field): string {
    return value === undefined || (value === null && field.descriptor.nullable) ? '' : this.format(value, field)
  }

  override textOf(field: Field): string {
    const { postedTexts: typed, data } = field
    if (field.state === SECRET) return ''
    if (typed) return toLineFeeds(typed[typed.length - 1] ?? '')
    return field.problems.length > 0 && data === '' ? '' : this.show(data, field)
  }

  override disclose(field: Field, value: unknown): unknown {
    return isSecret(field) ? undefined : value
  }

  /** Not when the empty control stands for a value that the record holds. */
  override needsAnswer(field: Field): boolean {
    if (this.shape.emptiable) return false
    if (!field.isStored) return true
    // A secret never travels in the page, so without the record it has to be typed again.
    return isSecret(field)
      ? field.form.input.pageCarriesRecord === true
      : (field.wasOnPage ? this.show(field.initialValue, field) : field.value) !== ''
  }

  override attributesOf(field: Field): Attributes {
    if (field.descriptor.readOnly) return { readonly: true }
    return field.descriptor.isConditional ? {} : this.constraintsOf(field)
  }

  protected constraintsOf(_field: Field): Attributes {
    return {}
  }

  protected override mayTravel(_value: unknown): boolean {
    return true
  }

  writeNotes(field: Field, page: PageNotes): void {
    const isPassword = page.isDrawnAs(field, 'password')
    const parser = isPassword ? this.parserOfPassword(field) : this.parserOf(field, page)
    // A disabled control posts nothing, and a parser named for it would read that as a blank.
    if (parser !== undefined && !page.controlOf(field)?.disabled) page.note(field, 'parser', parser)
    if (isPassword && awaitsRetyping(field)) page.note(field, TYPED_BEFORE, '')
    if (isPassword || !field.isStored || !field.form.input.pageCarriesRecord) return
    if (parser !== undefined || !this.survives(field)) this.recordStart(field, page, field.initialValue)
  }

  private parserOfPassword(field: Field): string | undefined {
    return field.descriptor.secret ? undefined : SECRET
  }

  /** The parser that the next post must name, when the plain one would misread this control. */
  protected parserOf(_field: Field, _ledger: PageNotes): string | undefined {
    return undefined
  }

  /** Whether the control alone brings the stored value back, to a route that has no record. */
  protected survives(field: Field): boolean {
    // Clearing a nullable value gives null only if the post shows that there was one.
    if (field.descriptor.nullable || this.shape.emptiable || this.hasOwnParser(field)) return false
    const shown = afterBrowser(this.show(field.initialValue, field))
    return !isBlank(shown) && sameValue(this.read(shown, field, undefined), field.initialValue)
  }

  /** The parts of an app's widget may hold less than the value, as pence do of 1.005. */
  private hasOwnParser({ form }: Field): boolean {
    for (const parser of form.settings.parsers.values()) {
      if (!isTextParser(parser) && parser.fields.includes(this.fieldType)) return true
    }
    return false
  }
}

/** The page has emptied what the user typed, and has not yet said that leaving it blank would discard that. */
function awaitsRetyping({ postedTexts: typed, data, initialValue: start, problems }: Field): boolean {
  const wasWithheld = data === '' && start !== '' && problems.length === 0
  return Boolean(typed?.some(Boolean)) || wasWithheld
}

function mapParts(parser: Parser, textOf: (part: string) => string): Record<string, string> {
  return Object.fromEntries(parser.parts.map((part) => [part, textOf(part)]))
}

function contextOf({ form }: Field): ParserContext {
  return {
    locale: form.translator.locale,
    timeZone: form.settings.timeZone,
    error: (message, code = 'invalid', params = {}) => new Problem(code, params, undefined, message),
  }
}
