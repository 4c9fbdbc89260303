import type { Attributes, Choice, PageNotes } from '../../form/field.js'
import type { Choosing } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import type { PostNode } from '../../post/post.js'
import { NO_MEMBERS } from '../../support/empty.js'
import { Problem } from '../../support/problem.js'
import { storedBoolean } from '../../support/records.js'
import { fold } from '../../text/text.js'
import { ControlKind } from './control.js'

const YES = /^(?:true|on|1|yes|y|t)$/
const NO = /^(?:false|off|0|no|n|f)$/
const UNKNOWN = /^(?:null|unknown)$/

export class BooleanKind extends ControlKind {
  readonly fieldType = 'BooleanField'
  readonly widgetType: string
  readonly typeLabel = { key: 'ui.boolean' }
  protected override readonly parsers = ['value', 'checkbox', 'yesNo']
  override readonly choosing: Choosing = {
    options: undefined,
    isKnown: true,
    fixedSelectionOf: ({ value }) => (value === 'true' || value === 'false' || value === '' ? value : undefined),
    choicesOf: (field) => this.choicesOf(field),
  }
  private readonly mustBeTicked: boolean

  constructor(model: Model, shape: Shape) {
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

  read(input: string, field: ValueField, parser: string | undefined): unknown {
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
  protected override readRepeated(field: ValueField, texts: readonly string[], parser: string | undefined): unknown {
    return this.readText(field, texts[texts.length - 1] ?? '', parser)
  }

  protected override readSilence(field: ValueField, { parser, isHandWritten }: PostNode): unknown {
    const { secret, widgetType } = field.descriptor
    const hasNoBox = parser === 'yesNo' || (isHandWritten && parser === undefined && widgetType === 'NullBooleanSelect')
    return hasNoBox || (secret && field.isStored) ? this.readText(field, '', parser) : this.unticked(field)
  }

  private unticked(field: ValueField): unknown {
    const { initialValue, descriptor } = field
    if (initialValue === false || initialValue === null) return initialValue
    if (descriptor.required) return false
    if (this.mustBeTicked) return undefined
    // Its mere presence has consequences, so it stays absent, unless that would bring back a default of `true`.
    if (descriptor.triggers) return this.defaultFor(field) === undefined ? undefined : false
    const staysAbsent = initialValue === undefined && field.parent?.isStored
    return staysAbsent ? undefined : false
  }

  /** "No" is an answer when it was picked, but not when it is an unticked box or the hidden "false" beside one. */
  protected override isFilled(field: ValueField, value: unknown): boolean {
    return value === false
      ? field.postedTexts !== undefined && field.postedTexts.length < 2
      : super.isFilled(field, value)
  }

  override textOf(field: ValueField): string {
    return typeof field.data === 'boolean' ? String(field.data) : super.textOf(field)
  }

  override needsAnswer(field: ValueField): boolean {
    return this.mustBeTicked && super.needsAnswer(field)
  }

  override attributesOf(field: ValueField): Attributes {
    return field.descriptor.readOnly ? { disabled: true } : NO_MEMBERS
  }

  private choicesOf(field: ValueField): readonly Choice[] {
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

  override displayOf(field: ValueField): string {
    return this.choicesOf(field).find((choice) => choice.selected)?.label ?? ''
  }

  override writeNotes(field: ValueField, page: PageNotes): void {
    const control = page.controlOf(field)
    if (control && !control.disabled && (control.type === 'checkbox' || control.canFallSilent)) page.shown(field)
    if (control?.type === 'password') super.writeNotes(field, page)
    else this.carry(field, page, field.initialValue)
  }
}
