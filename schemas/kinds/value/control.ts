import type { Attributes, PageNotes, Writable } from '../../form/field.js'
import type { BoundForm } from '../../form/form.js'
import { ValueKind } from '../../form/kind.js'
import { ValueField } from '../../form/value-field.js'
import type { PostNode } from '../../post/post.js'
import { NOTE_MARK, NOTES } from '../../post/protocol.js'
import { messageOf } from '../../support/errors.js'
import { Problem } from '../../support/problem.js'
import { copyValue, sameValue } from '../../support/values.js'
import { isTextParser, type Parser } from '../../text/parsers.js'
import { afterBrowser, isBlank, isStorable, isUntouched, toLineFeeds } from '../../text/text.js'
import { noteMoneyBox, readMoneyBox } from './money-box.js'

/** What a page posts as the parser of a box that it drew as a password, though the schema does not call it one. */
const SECRET = 'secret'

/**
 * A value that is posted as text. A subclass must say how to `format` and `read` one. This class deals with what all
 * of them share: a control that was blank, untouched, missing from the post, or posted twice.
 */
export abstract class ControlKind extends ValueKind {
  /** The parsers that a widget with one control may name. A parser of several controls lists its own `fields`. */
  protected readonly parsers: readonly string[] = ['value']
  /** Several texts mean one value, as 1.5 and 1.50 do. Any of them then keeps the record's own spelling. */
  protected readonly hasSeveralSpellings: boolean = false

  /** The text for a control. */
  abstract format(value: unknown, field: ValueField): string

  /** The value of a text that is not blank, or a Problem. */
  abstract read(text: string, field: ValueField, parser: string | undefined): unknown

  bind(field: Writable<ValueField>, node: PostNode | undefined): void {
    if (!node || !(node.texts || node.shown || node.parser !== undefined)) {
      field.data = copyValue(field.initialValue)
      field.isFilled = field.data !== undefined && this.isFilled(field, field.data)
      return
    }
    field.wasOnPage = true
    field.postedTexts = node.texts
    const value = node.parser === undefined ? this.readControl(field, node) : this.readWith(field, node, node.parser)
    const answer = faultOfPost(field, node) ?? value
    if (answer instanceof Problem) {
      field.report(field.isWithheld ? withoutQuotes(answer) : answer)
      // The text stands in for the value, so that later rows keep their index and no "required" error is added.
      field.data = field.postedTexts?.at(-1) ?? ''
      field.isFilled = field.isChanged = true
      return
    }
    field.data = copyValue(answer)
    field.isFilled = this.isFilled(field, answer)
    const differs = field.initialValue === undefined ? field.isFilled : !sameValue(answer, field.initialValue)
    field.isChanged = differs || (node.isHandWritten && field.isFilled && node.texts !== undefined)
    if (field.typedLocale === field.form.translator.locale || field.isWithheld) return
    // A German "1.500" would mean 1.5 on the English page that comes back, so that page writes the value anew.
    field.postedParts = undefined
    if (!this.isVerbatim && !this.choosing) field.postedTexts = undefined
  }

  override plainTextOf({ form, descriptor, parent, index }: ValueField, posted: PostNode): string | undefined {
    const noRecord = { recordValue: undefined, stored: undefined, origin: undefined }
    const field = new ValueField({ form, descriptor, parent, index, posted, ...noRecord })
    const value = this.readWith(field, posted, posted.parser ?? '')
    return value instanceof Problem ? undefined : this.show(value, field)
  }

  protected isFilled(field: ValueField, value: unknown): boolean {
    return value !== undefined && value !== null && value !== '' && !field.descriptor.fixed
  }

  private readWith(field: Writable<ValueField>, node: PostNode, name: string): unknown {
    if (name === SECRET && node.note(NOTES.parser) === SECRET) field.wasPassword = true
    const isAllowed = this.parsers.includes(name) || this.money?.styleOf(field, name) !== undefined
    const isOfOneControl = field.wasPassword || (node.note(NOTES.parser) === name && isAllowed)
    if (isOfOneControl) return this.readControl(field, node)
    const parser = field.form.settings.parsers.get(name)
    return parser && this.isReadBy(parser) ? this.readParts(field, node, parser) : new Problem('parser')
  }

  protected readControl(field: ValueField, node: PostNode): unknown {
    return node.texts ? this.readTexts(field, node.texts, node.parser) : this.readSilence(field, node)
  }

  private readTexts(field: ValueField, texts: readonly string[], parser: string | undefined): unknown {
    return texts.length > 1 ? this.readRepeated(field, texts, parser) : this.readText(field, texts[0] ?? '', parser)
  }

  /** The value of a control that was on the page and posted nothing. */
  protected readSilence(field: ValueField, { parser, isHandWritten }: PostNode): unknown {
    const isLeftOut = isHandWritten && !(field.isSecret && field.isStored)
    return isLeftOut ? (this.defaultFor(field) ?? this.blank(field)) : this.readText(field, '', parser)
  }

  /** The value of a name that was posted more than once, or a Problem. */
  protected readRepeated(field: ValueField, texts: readonly string[], parser: string | undefined): unknown {
    if (new Set(texts).size > 1) return new Problem('repeated')
    return this.readText(field, texts[0] ?? '', parser)
  }

  /** An untouched text gives the initial value itself, so that rounding or trimming for display changes nothing. */
  protected readText(field: ValueField, text: string, parser: string | undefined): unknown {
    const { initialValue } = field
    const shown = initialValue === undefined || field.isSecret ? '' : this.show(initialValue, field)
    const ofMoney =
      parser &&
      readMoneyBox(field, parser, { text, shown }, (decimal, amount) =>
        this.readText(
          field,
          amount && this.jsonType === 'string' ? this.acceptedOf(decimal, amount) : decimal,
          undefined,
        ),
      )
    if (ofMoney) return ofMoney.value
    const showedInitial = field.isStored || shown !== ''
    if (showedInitial && isUntouched(text, shown)) return initialValue
    if (isBlank(text) && (text === '' || !this.keepsSpaces(field))) return this.blank(field)
    if (!isStorable(text)) return new Problem('unstorable')
    const value = this.read(text, field, parser)
    if (shown === '' || !this.hasSeveralSpellings || value instanceof Problem) return value
    const isRespelt = value !== initialValue && sameValue(value, this.read(shown, field, parser))
    // "09:00" for a stored "09:00:00" is no change, unless the schema refuses the stored spelling and accepts the new
    // one.
    return isRespelt && (this.accepts(initialValue) || !this.accepts(value)) ? initialValue : value
  }

  /** Whether a text of spaces alone is an answer. */
  protected keepsSpaces(_field: ValueField): boolean {
    return false
  }

  protected blank(field: ValueField): unknown {
    const nothing = field.emptyValue
    return nothing !== undefined || field.descriptor.required ? nothing : this.defaultFor(field)
  }

  protected accepts(value: unknown): boolean {
    return this.shape.sources.every((schema) => this.model.validator.accepts(schema, value))
  }

  override takes(field: ValueField, text: string): boolean {
    const value = this.read(text, field, undefined)
    return !(value instanceof Problem) && this.accepts(value)
  }

  /** Of two spellings of one value, the first, unless the schema allows only the other. */
  protected acceptedOf(spelling: string, other: string): string {
    return spelling !== other && !this.accepts(spelling) && this.accepts(other) ? other : spelling
  }

  private readParts(field: Writable<ValueField>, node: PostNode, parser: Parser): unknown {
    const textOf = (part: string): string => toLineFeeds(node.note(`${node.parser}${NOTE_MARK}${part}`) ?? '')
    const parts = Object.fromEntries(parser.parts.map((part) => [part, textOf(part)]))
    field.postedParts = { parser, parts }
    try {
      const shown = field.split(parser, field.initialValue, this.show(field.initialValue, field), field.typedLocale)
      const isEmpty = Object.values(parts).every(isBlank)
      const areUntouched = parser.parts.every((part) => parts[part] === afterBrowser(shown[part] ?? ''))
      if (areUntouched && (field.isStored || !isEmpty)) return field.initialValue
      if (!Object.values(parts).every(isStorable)) return new Problem('unstorable')
      return isEmpty ? this.blank(field) : this.parse(field, parser, parts)
    } catch (error) {
      // An error's message often quotes the text that caused it.
      const cause = field.isWithheld ? undefined : messageOf(error)
      const details = { field: field.descriptor.pattern, parser: node.parser, error: cause }
      field.form.settings.warn(details, 'A parser threw. To refuse an answer, return context.error(message).')
      return new Problem('invalid')
    }
  }

  private parse(field: ValueField, parser: Parser, parts: Record<string, string>): unknown {
    const value = parser.parse({ ...parts }, field.parserContext(field.typedLocale))
    if (value instanceof Promise) {
      value.catch(() => {})
      throw new TypeError('parse() must return its result, not a promise')
    }
    if (value instanceof Problem) return value
    if (value === undefined) return this.blank(field)
    if (typeof value === 'string' && isTextParser(parser)) return this.readText(field, value, undefined)
    // Until the route's `choices` have run there is nothing to hold the value to; the post is read again then.
    const isOffered =
      !field.form.input.choices ||
      this.offers?.(field, value, field.isStored ? field.initialValue : undefined) !== false
    return isOffered ? value : new Problem('enum')
  }

  /** The text for a control, which is empty for no value. */
  show(value: unknown, field: ValueField): string {
    return value === undefined || (value === null && field.descriptor.nullable) ? '' : this.format(value, field)
  }

  textOf(field: ValueField): string {
    const { postedTexts, data } = field
    if (postedTexts) return toLineFeeds(postedTexts[postedTexts.length - 1] ?? '')
    return field.problems.length > 0 && data === '' ? '' : this.show(data, field)
  }

  /** An empty box needs no answer if it stands for a stored value, as a password's does. */
  needsAnswer(field: ValueField): boolean {
    if (this.shape.emptiable) return false
    if (!field.isStored) return true
    // A secret never travels in the page, so without the record it has to be typed again.
    return field.isSecret
      ? field.form.pageCarriesRecord
      : (field.wasOnPage ? this.show(field.initialValue, field) : field.value) !== ''
  }

  attributesOf(field: ValueField): Attributes {
    if (field.descriptor.readOnly) return { readonly: true }
    return field.descriptor.isConditional ? {} : this.constraintsOf(field)
  }

  protected constraintsOf(_field: ValueField): Attributes {
    return {}
  }

  override fromPage(value: unknown, _form: BoundForm): unknown {
    return value
  }

  writeNotes(field: ValueField, page: PageNotes): void {
    const control = page.controlOf(field)
    const isPassword = control?.type === 'password'
    if (control?.canFallSilent) this.noteSilence(field, page)
    const ofMoney = noteMoneyBox(field, page)
    const parser = isPassword ? parserOfPassword(field) : (ofMoney ?? this.parserOf(field, page))
    // A disabled control posts nothing, and a parser named for it would read that as a blank.
    if (parser !== undefined && !control?.disabled) page.note(field, NOTES.parser, parser)
    // The box is blank though the field has a value, so leaving it alone must not erase that.
    if (field.isConcealed && field.wasOnPage) page.note(field, NOTES.unknown, field.fieldType)
    if (isPassword && awaitsRetyping(field)) page.note(field, NOTES.typedBefore, '')
    if (isPassword || !field.isStored || !field.form.pageCarriesRecord) return
    if (parser !== undefined || !this.survives(field)) this.carry(field, page, field.initialValue)
  }

  /** A ticked box posts nothing once it is unticked, which then clears the value. */
  protected noteSilence(field: ValueField, page: PageNotes): void {
    if (page.controlOf(field)?.canFallSilent) page.shown(field)
  }

  /** The parser that the next post must name, when the plain one would misread this control. */
  protected parserOf(_field: ValueField, _page: PageNotes): string | undefined {
    return undefined
  }

  /** Whether the control alone brings the stored value back, to a route that has no record. */
  protected survives(field: ValueField): boolean {
    // A blank gives null only where there was a value, so the page has to say that there was.
    if (field.descriptor.nullable || this.shape.emptiable || this.hasOwnParser(field)) return false
    const shown = afterBrowser(this.show(field.initialValue, field))
    return !isBlank(shown) && sameValue(this.read(shown, field, undefined), field.initialValue)
  }

  /** The parts of an app's widget may hold less than the value, as pence do of 1.005. */
  private hasOwnParser({ form }: ValueField): boolean {
    for (const parser of form.settings.parsers.values()) {
      if (!isTextParser(parser) && this.isReadBy(parser)) return true
    }
    return false
  }
}

function parserOfPassword(field: ValueField): string | undefined {
  return field.descriptor.secret ? undefined : SECRET
}

/** Problems that do not depend on the text: a password that has to be typed again, or bytes in a wrong charset. */
function faultOfPost(field: ValueField, node: PostNode): Problem | undefined {
  const isLeftBlank =
    node.notes?.has(NOTES.typedBefore) && !node.texts?.some(Boolean) && (field.isStored || !field.descriptor.required)
  if (isLeftBlank) return new Problem('retype')
  return field.form.input.post?.garbled?.has(node) ? new Problem('encoding') : undefined
}

/**
 * The user typed a password, which this page does not show again. If it comes back blank, they are asked for it once.
 */
function awaitsRetyping({ postedTexts, data, initialValue, problems }: ValueField): boolean {
  const wasWithheld = data === '' && initialValue !== '' && problems.length === 0
  return Boolean(postedTexts?.some(Boolean)) || wasWithheld
}

/** Some messages quote what was typed, as "write 1000 or 1,000" does. An app's parser words its own. */
function withoutQuotes(problem: Problem): Problem {
  return ['ambiguousNumber', 'ambiguousDate', 'reservedKey'].includes(problem.code) ? new Problem('invalid') : problem
}
