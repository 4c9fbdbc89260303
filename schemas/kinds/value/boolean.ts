import type { Field } from '../../form/field.js'
import type { Attributes, Choice, PageNotes } from '../../form/kind.js'
import type { Shape } from '../../json-schema/shape.js'
import type { FormModel } from '../../model/model.js'
import type { PostNode } from '../../post/post.js'
import { Problem } from '../../support/problem.js'
import { storedBoolean } from '../../support/records.js'
import { fold } from '../../text/text.js'
import { ControlKind } from './single.js'

const YES = /^(?:true|on|1|yes|y|t)$/
const NO = /^(?:false|off|0|no|n|f)$/
const UNKNOWN = /^(?:null|unknown)$/

export class BooleanKind extends ControlKind {
  readonly fieldType = 'BooleanField'
  readonly widgetType: string
  readonly typeLabel = { key: 'ui.boolean' }
  protected override readonly parsers = ['value', 'checkbox', 'yesNo']
  private readonly mustBeTicked: boolean

  constructor(model: FormModel, shape: Shape) {
    super(model, shape, 'boolean')
    this.widgetType = this.nullable ? 'NullBooleanSelect' : 'CheckboxInput'
    this.mustBeTicked = shape.members?.includes(false) === false
  }

  override fromRecord(value: unknown): unknown {
    return storedBoolean(value)
  }

  format(value: unknown): string {
    return String(value)
  }

  read(input: string, field: Field, parser: string | undefined): unknown {
    if (input === 'true' || input === 'on') return true
    const text = fold(input)
    if (YES.test(text)) return true
    if (NO.test(text)) return false
    const says = (key: string): boolean => text === fold(field.form.translator.text(key))
    if (says('ui.yes')) return true
    if (says('ui.no')) return false
    if (UNKNOWN.test(text) || says('ui.unknown')) {
      if (this.nullable) return null
      if (parser === 'yesNo') return undefined
    }
    return new Problem('type', { type: 'boolean' }, 'boolean')
  }

  /** The last one counts, since some pages put a hidden "false" before the checkbox. */
  override readTexts(field: Field, texts: readonly string[], parser: string | undefined): unknown {
    return this.readText(field, texts[texts.length - 1] ?? '', parser)
  }

  protected override readSilence(field: Field, { parser, isHandWritten: bare }: PostNode): unknown {
    const { secret, widgetType } = field.descriptor
    const hasNoBox = parser === 'yesNo' || (bare && parser === undefined && widgetType === 'NullBooleanSelect')
    return hasNoBox || (secret && field.isStored) ? this.readText(field, '', parser) : this.unticked(field)
  }

  private unticked(field: Field): unknown {
    const { initialValue: start, descriptor } = field
    if (start === false || start === null) return start
    if (descriptor.required) return false
    if (this.mustBeTicked) return undefined
    // An absent box would get its default back.
    if (descriptor.triggers) return this.defaultFor(field) === undefined ? undefined : false
    const staysAbsent = start === undefined && field.parent?.isStored
    return staysAbsent ? undefined : false
  }

  /** "No" is an answer when it was picked, but not when it is an unticked box or the hidden "false" beside one. */
  protected override isFilled(field: Field, value: unknown): boolean {
    return value === false
      ? field.postedTexts !== undefined && field.postedTexts.length < 2
      : super.isFilled(field, value)
  }

  override textOf(field: Field): string {
    return typeof field.data === 'boolean' ? String(field.data) : super.textOf(field)
  }

  override needsAnswer(field: Field): boolean {
    return this.mustBeTicked && super.needsAnswer(field)
  }

  override attributesOf(field: Field): Attributes {
    return field.descriptor.readOnly ? { disabled: true } : {}
  }

  override choicesOf(field: Field): readonly Choice[] {
    const text = field.value
    const choice = (value: string, key: string): Choice => ({
      value,
      label: field.form.translator.text(key),
      selected: value === text,
      group: undefined,
    })
    const answers = [choice('true', 'ui.yes'), choice('false', 'ui.no')]
    return field.descriptor.nullable ? [choice('', 'ui.unknown'), ...answers] : answers
  }

  override displayOf(field: Field): string {
    return this.choicesOf(field).find((choice) => choice.selected)?.label ?? ''
  }

  override writeNotes(field: Field, page: PageNotes): void {
    const control = page.controlOf(field)
    if (control?.type === 'checkbox' && !control.disabled) page.shown(field)
    if (control?.type !== 'password') this.recordStart(field, page, field.initialValue)
  }
}
