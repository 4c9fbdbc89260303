import type { Schema } from '../json-schema/subschemas.js'
import type { Upload } from '../post/upload.js'
import { NO_ITEMS } from '../support/empty.js'
import { isAppRefusal, Problem } from '../support/problem.js'
import { sliderHolds } from '../text/input-types.js'
import { isTextParser, type Parser, type ParserContext } from '../text/parsers.js'
import { hasLineBreak } from '../text/text.js'
import { noteLock } from './access.js'
import {
  type Attributes,
  BaseField,
  type Choice,
  type Field,
  type FieldSource,
  type FileInfo,
  type PageNotes,
} from './field.js'
import type { ValueKind } from './kind.js'
import { noteSecrecy } from './secrets.js'

/** What was typed into a widget with several controls. */
export interface PostedParts {
  parser: Parser
  parts: Record<string, string>
}

/** What a post did to a file field. */
export interface PostedFiles {
  /** Acceptable uploads of this round and earlier ones. */
  uploads: readonly Upload[]
  /** The indices of the record's files, and the tokens of kept ones, that the user asked to remove. */
  cleared: ReadonlySet<string>
  /** Why other files were not kept. */
  refusals: readonly Problem[]
}

/** A field of one answer. */
export class ValueField extends BaseField {
  readonly isContainer = false
  readonly kind: ValueKind
  /** What the controls posted, to show again as it was typed. */
  readonly postedTexts: readonly string[] | undefined = undefined
  /** Only if it was posted from a TagsInput. */
  readonly postedTags: readonly string[] | undefined = undefined
  readonly postedParts: PostedParts | undefined = undefined
  readonly postedFiles: PostedFiles | undefined = undefined
  /** The page drew it as a password, though the schema does not call it one. */
  readonly wasPassword: boolean = false
  /** It may be a secret, for all that is known, so it is read as usual and not shown. */
  readonly isConcealed: boolean = false
  private text: string | undefined = undefined
  private hasBreak: boolean | undefined = undefined

  constructor(source: FieldSource) {
    super(source)
    this.kind = source.descriptor.kind as ValueKind
  }

  override get isSecret(): boolean {
    return this.descriptor.secret || this.wasPassword
  }

  /** No template, message or log gets to see the value. */
  get isWithheld(): boolean {
    return this.descriptor.secret || this.wasPassword || this.isConcealed
  }

  get value(): string {
    if (this.text !== undefined) return this.text
    if (this.isWithheld) return ''
    const { descriptor, data } = this
    this.text = descriptor.isVerbatim && !this.wasOnPage && typeof data === 'string' ? data : this.kind.textOf(this)
    return this.text
  }

  /** `value` has several lines, which an `<input>` would join. */
  get isMultiline(): boolean {
    this.hasBreak ??= hasLineBreak(this.value)
    return this.hasBreak
  }

  get rawValue(): unknown {
    return this.isWithheld ? undefined : this.data
  }

  get initial(): unknown {
    return this.isWithheld ? undefined : this.initialValue
  }

  get required(): boolean {
    const { isDemanded, readOnly } = this.descriptor
    // The record may hold a secret, a file or an unposted value, which the browser must not insist on.
    if (this.form.withoutRecord && (this.isSecret || !(this.postedTexts || this.postedParts))) return false
    return isDemanded && !readOnly && (this.parent?.insistsOn(this) ?? true) && this.kind.needsAnswer(this)
  }

  get subject(): Field {
    return this
  }

  get assumedBranches(): readonly Schema[] {
    return this.data === '' && this.kind.shape.emptiable ? NO_ITEMS : this.descriptor.assumedBranches
  }

  override get widgetType(): string {
    return (this.descriptor.widgetVaries && this.kind.widgetOf?.(this)) || this.descriptor.widgetType
  }

  get choices(): readonly Choice[] {
    return this.kind.choosing?.choicesOf(this) ?? NO_ITEMS
  }

  /** The texts of the selected choices, without walking the others. */
  get selected(): readonly string[] {
    if (this.isWithheld) return NO_ITEMS
    return this.kind.selectedOf?.(this) ?? (this.value === '' ? NO_ITEMS : [this.value])
  }

  /** The schema or the route says what it can be. */
  get hasChoices(): boolean {
    return this.kind.choosing?.isKnown === true
  }

  /** Tells one list of `choices` from another. Undefined if they hold anything but the schema's own options. */
  get fixedSelection(): string | undefined {
    return this.kind.choosing?.fixedSelectionOf(this)
  }

  get takesFiles(): boolean {
    return this.kind.filesOf !== undefined
  }

  get display(): string {
    return this.isWithheld ? '' : (this.kind.displayOf?.(this) ?? this.value)
  }

  /** Constraints for the browser. */
  get constraints(): Attributes {
    return this.kind.attributesOf(this)
  }

  get timeZone(): string | undefined {
    return this.kind.isZoned ? this.form.settings.timeZone : undefined
  }

  get files(): readonly FileInfo[] {
    return this.kind.filesOf?.(this) ?? NO_ITEMS
  }

  get uploads(): readonly Upload[] {
    return this.postedFiles?.uploads ?? NO_ITEMS
  }

  /** An upload that the app finds wrong is not kept, or its error would stand beside "Already uploaded". */
  override report(problem: Problem): void {
    const { code, item } = problem
    const { uploads, data } = this
    // A schema's rule for a whole list, such as its total size, is mended by removing files of the user's choice.
    const isBlamed = (upload: Upload): boolean =>
      !Array.isArray(data) || (item === undefined ? code === 'rejected' : data[Number(item)] === upload)
    if (isAppRefusal(code) && uploads.some(isBlamed)) this.loseUploads(isBlamed, problem)
    else super.report(this.kind.money?.asTyped(this, problem) ?? problem)
  }

  /** All tags share one box, so an error names its tag. */
  protected override located(message: string, { item }: Problem): string {
    const subject = this.postedTags && item !== undefined && this.kind.tagsOf?.(this).held[Number(item)]
    return subject ? this.form.translator.text('ui.about', { subject, detail: message }) : message
  }

  /** Takes out uploads that are not kept for the next round, and tells the user why. */
  loseUploads(isLost: (upload: Upload) => boolean, problem = new Problem('fileLost')): void {
    const files = this.postedFiles as PostedFiles
    files.uploads = files.uploads.filter((upload) => !isLost(upload))
    files.refusals = [...files.refusals, problem]
    super.report(problem.urgently())
  }

  /** For a type of input that takes only some texts: that type, or a plainer one if the field's text does not suit. */
  inputType(wanted: string, attributes?: Attributes): string {
    const type = this.kind.inputType?.(this, wanted, attributes) ?? 'text'
    if (type !== 'range' && type !== 'color') return type
    const plainer = type === 'range' ? this.inputType('number') : 'text'
    // Neither can be empty, so they would give a record that has no value one.
    if (this.value === '') return this.form.root.isStored ? plainer : type
    // A slider ignores `readonly`.
    return type === 'color' || (!this.readOnly && sliderHolds(this.value, attributes ?? this.constraints))
      ? type
      : plainer
  }

  /** `value`, for a type of input that shows only a part of it. */
  valueIn(type: string): string {
    return this.kind.textIn?.(this, type) ?? this.value
  }

  /** Whether posting this text would be a valid answer. */
  takes(text: string): boolean {
    return this.kind.takes?.(this, text) ?? false
  }

  /** The text of each control of a widget with several. */
  partsOf(parser: Parser): Record<string, string> {
    if (this.postedParts?.parser === parser && !this.isWithheld) return this.postedParts.parts
    const { data, value } = this
    if (!this.wasOnPage) return this.split(parser, data, value)
    try {
      return this.split(parser, data !== '' && this.kind.fits(data) ? data : undefined, value)
    } catch {
      // The value was posted whole and may be invalid, which `format` need not expect.
      return this.split(parser, undefined, '')
    }
  }

  /** A value as the controls of a parser show it. A bundled parser works on its `text`. */
  split(parser: Parser, value: unknown, text: string, locale = this.form.translator.locale): Record<string, string> {
    const isEmpty = value === undefined || value === null || this.isWithheld
    const parts = isEmpty ? {} : parser.format(isTextParser(parser) ? text : value, this.parserContext(locale))
    return Object.fromEntries(parser.parts.map((part) => [part, String(parts[part] ?? '')]))
  }

  /** The locale of the page on which its answer was typed. */
  get typedLocale(): string {
    return this.form.postedRules?.localeOf(this.posted) ?? this.form.translator.locale
  }

  parserContext(locale: string): ParserContext {
    return {
      locale,
      timeZone: this.form.settings.timeZone,
      error: (message, code = 'invalid', params = {}) => new Problem(code, params, undefined, message),
    }
  }

  /** Templates may ask any field for `fields` and `rows`. */
  get fields(): readonly Field[] {
    return NO_ITEMS
  }

  get rows(): readonly Field[] {
    return NO_ITEMS
  }

  childNamed(_name: string): undefined {}

  childHolding(_key: string): undefined {}

  writeNotes(page: PageNotes): void {
    noteSecrecy(this, page)
    noteLock(this, page)
    this.form.withoutRecord?.writeNote(this, page)
    this.kind.writeNotes(this, page)
  }
}
