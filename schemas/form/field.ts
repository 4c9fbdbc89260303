import type { FileKind } from '../kinds/value/file.js'
import type { ControlKind } from '../kinds/value/single.js'
import type { PostNode } from '../post/post.js'
import type { Action } from '../post/protocol.js'
import type { Upload } from '../post/upload.js'
import { NO_ITEMS } from '../support/empty.js'
import type { FieldError, Problem } from '../support/problem.js'
import type { Parser } from '../text/parsers.js'
import type { Descriptor } from './descriptor.js'
import type { Form } from './form.js'
import type { Attributes, Choice, FileInfo, Kind, PageNotes } from './kind.js'
import { choicesKey } from './paths.js'

/** A JSON box can have a mistake in each of thousands of values. */
const MAX_PROBLEMS = 20

/** Not the frozen `NO_ITEMS`, which would slow every loop over fields. Templates never get this one. */
const NONE: readonly never[] = []
const NOT_PLAIN = /[&<>"'\r\n]/

/** A descriptor with one request's value and errors. Its kind fills it in; templates read the getters. */
export class Field {
  readonly form: Form
  readonly descriptor: Descriptor
  readonly kind: Kind
  readonly isContainer: boolean
  readonly parent: Field | undefined
  /** What the record holds here, as the app gave it. */
  recordValue: unknown
  /** What an untouched form shows: the record's value as its schema types it, else the default. */
  initialValue: unknown = undefined
  /** `start` comes from the record, or from the default of a field around it, and not from its own default. */
  isStored = false
  /** The decoded value; undefined when absent. */
  data: unknown = undefined
  /** The posted texts, to show again as typed. */
  postedTexts: readonly string[] | undefined = undefined
  children: readonly Field[] = NONE
  problems: readonly Problem[] = NONE
  /** The post shows that this field was on the page. */
  wasOnPage = false
  /** The user changed something here. */
  isChanged = false
  /** Something here is not blank. */
  isFilled = false
  /** Other answers brought it into the form, and the user has yet to see it. */
  isRevealed = false
  /** Whatever else its kind needs to remember. */
  state: unknown = undefined
  /** For a row or pair: where it came from, as the page carries it to the next post. */
  origin: string | undefined = undefined
  /** Flags for the side that draws the form. */
  marks = 0
  private text: string | undefined = undefined
  private plain: boolean | undefined = undefined
  private worded: readonly FieldError[] | undefined = undefined

  constructor(form: Form, descriptor: Descriptor, parent: Field | undefined, given: unknown) {
    this.form = form
    this.descriptor = descriptor
    this.kind = descriptor.kind
    this.isContainer = descriptor.isContainer
    this.parent = parent
    this.recordValue = given
  }

  /** Binds a child to its part of the record and of the post. No node means that it was not on the page. */
  bindChild(descriptor: Descriptor, node: PostNode | undefined, given: unknown): Field {
    return this.form.bind(descriptor, this, node, given)
  }

  report(problem: Problem): void {
    if (this.problems.length >= MAX_PROBLEMS) return
    this.problems = [...this.problems, problem]
    this.worded = undefined
  }

  withdrawProblems(): void {
    this.problems = NONE
    this.worded = undefined
  }

  get name(): string {
    return this.descriptor.name
  }

  get path(): string {
    return this.descriptor.path
  }

  get htmlName(): string {
    return this.descriptor.htmlName
  }

  get id(): string {
    return this.form.id + this.descriptor.id
  }

  get label(): string {
    return this.kind.labelOf(this)
  }

  get helpText(): string {
    return this.form.translator.translate(this.descriptor.helpText ?? '')
  }

  get fieldType(): string {
    return this.descriptor.fieldType
  }

  get widgetType(): string {
    return this.kind.widgetOf(this)
  }

  get readOnly(): boolean {
    return this.descriptor.readOnly
  }

  /** The user has to answer it. A required child of an optional object does not count: all of it may stay blank. */
  get required(): boolean {
    const { isDemanded, readOnly } = this.descriptor
    return isDemanded && !readOnly && this.isInevitable && this.kind.needsAnswer(this)
  }

  private get isInevitable(): boolean {
    const { parent } = this
    return !parent || (parent.kind.demands(parent, this) && parent.isInevitable)
  }

  get value(): string {
    const { descriptor, data } = this
    if (descriptor.secret) return ''
    this.text ??= descriptor.isVerbatim && !this.wasOnPage && typeof data === 'string' ? data : this.kind.textOf(this)
    return this.text
  }

  /** The text is one line that needs no escaping, as most are. */
  get isPlainText(): boolean {
    this.plain ??= !NOT_PLAIN.test(this.value)
    return this.plain
  }

  get isMultiline(): boolean {
    return !this.isPlainText && /[\r\n]/.test(this.value)
  }

  get rawValue(): unknown {
    return this.kind.disclose(this, this.data)
  }

  get initial(): unknown {
    return this.kind.disclose(this, this.initialValue)
  }

  get errors(): readonly FieldError[] {
    if (this.problems.length === 0) return NO_ITEMS
    this.worded ??= this.explainProblems()
    return this.worded
  }

  get choices(): readonly Choice[] {
    return this.kind.choicesOf(this)
  }

  get display(): string {
    return this.descriptor.secret ? '' : this.kind.displayOf(this)
  }

  get files(): readonly FileInfo[] {
    return this.kind.filesOf(this)
  }

  get file(): FileInfo | undefined {
    return this.files[0]
  }

  /** The children of an object, a union or a pair, and the rows of a list. */
  get fields(): readonly Field[] {
    return this.isContainer ? [...this.kind.fieldsOf(this)] : NO_ITEMS
  }

  get rows(): readonly Field[] {
    return this.isContainer ? [...this.children] : NO_ITEMS
  }

  /** Constraints for the browser. */
  get constraints(): Attributes {
    return this.kind.attributesOf(this)
  }

  get isObject(): boolean {
    return this.fieldType === 'ObjectField'
  }

  get isUnion(): boolean {
    return this.kind.choosesChild
  }

  get isMultipleChoice(): boolean {
    return this.fieldType === 'MultipleChoiceField'
  }

  /** Its choices are the schema's own, and the same for every request. */
  get hasFixedChoices(): boolean {
    return this.fieldType === 'BooleanField' || this.kind.staticChoices() !== undefined
  }

  get isSecret(): boolean {
    return this.descriptor.secret || this.state === 'secret'
  }

  get timeZone(): string | undefined {
    return this.fieldType === 'DateTimeField' ? this.form.settings.timeZone : undefined
  }

  get selected(): readonly string[] {
    return this.kind.selectedOf(this)
  }

  get actions(): readonly Action[] {
    return this.kind.actionsOf(this)
  }

  get rowActions(): readonly Action[] {
    return this.parent?.kind.rowActionsOf(this.parent, this) ?? NO_ITEMS
  }

  get subject(): Field {
    return this.kind.subjectOf(this)
  }

  get uploads(): readonly Upload[] {
    return (this.kind as Partial<FileKind>).uploadsOf?.(this) ?? NO_ITEMS
  }

  loseUpload(upload: Upload): void {
    ;(this.kind as FileKind).lose(this, upload)
  }

  inputType(wanted: string, attributes?: Attributes): string {
    return this.kind.inputType(this, wanted, attributes)
  }

  partsOf(parser: Parser): Record<string, string> {
    return (this.kind as Partial<ControlKind>).partsOf?.(this, parser) ?? {}
  }

  /** Whether it has a property of this name that other answers could bring into the form. */
  mayLaterHold(name: string): boolean {
    const isMember = this.subject.kind.members().some((member) => member.role === 'property' && member.name === name)
    return isMember && !this.kind.childNamed(this, name)
  }

  writeNotes(page: PageNotes): void {
    this.kind.writeNotes(this, page)
  }

  /** A field within this one; undefined when it is not in the form at present. */
  field(path: string): Field | undefined {
    return this.form.field(path, this)
  }

  /** Keeps the form, and with it the request, out of logs. */
  toJSON(): object {
    return { path: this.path, value: this.value, errors: this.errors }
  }

  private explainProblems(): FieldError[] {
    const { path, pattern } = this.descriptor
    const own = this.kind.shape.first('x-messages')
    const errors = this.problems.map((problem) => ({
      message: this.form.translator.explain(
        problem,
        this.label,
        [path, pattern, choicesKey(pattern)],
        own,
        this.form.settings.timeZone,
      ),
      code: problem.code,
      params: problem.params,
    }))
    return errors.filter((error, index) => errors.findIndex(({ message }) => message === error.message) === index)
  }
}
