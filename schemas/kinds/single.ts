import { messageOf } from '../errors.js'
import type { Field } from '../field.js'
import { NOTE } from '../names.js'
import { isTextParser, type Parser, type ParserContext } from '../parsers.js'
import type { PostNode } from '../post.js'
import { Problem } from '../problem.js'
import { afterBrowser, isBlank, toLineFeeds } from '../reading/text.js'
import { copyValue, sameValue } from '../values.js'
import { type Attributes, Kind, type Ledger } from './kind.js'

interface TypedParts {
  parser: Parser
  parts: Record<string, string>
}

/** A kind of field whose value is one answer, not a collection of fields. */
export abstract class SingleKind extends Kind {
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
      field.data = copyValue(field.start)
      field.filled = this.isFilled(field, field.data)
      return
    }
    field.seen = true
    field.typed = node.texts
    const answer = field.form.input.post?.garbled?.has(node) ? new Problem('encoding') : this.answer(field, node)
    if (answer instanceof Problem) {
      field.report(answer)
      // Something holds the place, so that later rows keep their index and no "required" is added.
      field.data = field.typed?.at(-1) ?? ''
      field.filled = field.touched = true
      return
    }
    field.data = copyValue(answer)
    field.filled = this.isFilled(field, answer)
    const differs = field.start === undefined ? field.filled : !sameValue(answer, field.start)
    field.touched = differs || (node.bare && field.filled && node.texts !== undefined)
  }

  protected isFilled(field: Field, value: unknown): boolean {
    return value !== undefined && value !== null && value !== '' && !field.descriptor.fixed
  }

  private answer(field: Field, node: PostNode): unknown {
    const { parser } = node
    if (parser === undefined || this.parsers.includes(parser)) return this.readControl(field, node)
    const withParts = field.form.setting.parsers.get(parser)
    return withParts?.fields.includes(this.fieldType) ? this.readParts(field, node, withParts) : new Problem('parser')
  }

  protected readControl(field: Field, { texts, parser }: PostNode): unknown {
    if (!texts)
      return field.descriptor.secret && field.stored ? field.start : (this.defaultFor(field) ?? this.blank(field))
    const [text = ''] = texts
    if (texts.length > 1 && texts.some((other) => other !== text)) return new Problem('repeated')
    return this.readText(field, text, parser)
  }

  protected readText(field: Field, text: string, parser: string | undefined): unknown {
    const { start } = field
    if (start === undefined)
      return this.isBlank(field, text, parser) ? this.blank(field) : this.read(text, field, parser)
    const shown = field.descriptor.secret || parser === 'secret' ? '' : this.show(start, field)
    const untouched = text === shown || toLineFeeds(text) === afterBrowser(shown)
    if (untouched && (field.stored || shown !== '')) return start
    if (this.isBlank(field, text, parser)) return this.blank(field)
    const value = this.read(text, field, parser)
    return this.respells &&
      shown !== '' &&
      sameValue(value, this.read(shown, field, parser)) &&
      !(value instanceof Problem)
      ? start
      : value
  }

  protected isBlank(_field: Field, text: string, _parser: string | undefined): boolean {
    return isBlank(text)
  }

  protected blank(field: Field): unknown {
    const nothing = this.nothing(field)
    return nothing === null || field.descriptor.required ? nothing : this.defaultFor(field)
  }

  private readParts(field: Field, node: PostNode, parser: Parser): unknown {
    const parts = Object.fromEntries(parser.parts.map((part) => [part, node.note(node.parser + NOTE + part) ?? '']))
    field.state = { parser, parts } satisfies TypedParts
    try {
      const shown = this.split(field, parser, field.start)
      const blank = Object.values(parts).every(isBlank)
      if (parser.parts.every((part) => parts[part] === shown[part]) && (field.stored || !blank)) return field.start
      if (blank) return this.blank(field)
      const value = parser.parse(parts, contextOf(field))
      if (typeof value === 'string' && isTextParser(parser)) return this.readText(field, value, undefined)
      return value === undefined ? this.blank(field) : value
    } catch (error) {
      const details = { field: field.descriptor.pattern, parser: node.parser, error: messageOf(error) }
      field.form.setting.warn(details, 'A parser threw. To refuse an answer, return context.error(message).')
      return new Problem('invalid')
    }
  }

  /** The text of each control of a widget with parts: as typed, if they were. */
  partsOf(field: Field, parser: Parser): Record<string, string> {
    const typed = field.state as TypedParts | undefined
    if (typed?.parser === parser && !field.descriptor.secret) return typed.parts
    return this.split(field, parser, field.problems.length > 0 && !this.fits(field.data) ? undefined : field.data)
  }

  private split(field: Field, parser: Parser, value: unknown): Record<string, string> {
    const empty = value === undefined || value === null || field.descriptor.secret
    const parts = empty ? {} : parser.format(isTextParser(parser) ? this.format(value, field) : value, contextOf(field))
    return Object.fromEntries(parser.parts.map((part) => [part, String(parts[part] ?? '')]))
  }

  protected show(value: unknown, field: Field): string {
    return value === undefined || (value === null && field.descriptor.nullable) ? '' : this.format(value, field)
  }

  override textOf(field: Field): string {
    const { typed, data } = field
    if (typed) return toLineFeeds(typed[typed.length - 1] ?? '')
    return field.problems.length > 0 && data === '' ? '' : this.show(data, field)
  }

  override needsAnswer(field: Field): boolean {
    return !field.stored || (!field.descriptor.secret && this.show(field.start, field) !== '')
  }

  override attributesOf(field: Field): Attributes {
    if (field.descriptor.readOnly) return { readonly: true }
    return field.descriptor.provisional ? {} : this.constraintsOf(field)
  }

  protected constraintsOf(_field: Field): Attributes {
    return {}
  }

  protected override mayTravel(_value: unknown): boolean {
    return true
  }

  record(field: Field, ledger: Ledger): void {
    if (!field.stored || !field.form.input.recordTravels) return
    const shown = afterBrowser(this.show(field.start, field))
    const survives = !isBlank(shown) && sameValue(this.read(shown, field, undefined), field.start)
    if (!survives || field.descriptor.nullable) this.recordStart(field, ledger, field.start)
  }
}

function contextOf({ form }: Field): ParserContext {
  return {
    locale: form.wording.locale,
    timeZone: form.setting.timeZone,
    error: (message, code = 'invalid', params = {}) => new Problem(code, params, undefined, message),
  }
}
