import type { Field } from '../field.js'
import type { FormModel } from '../model.js'
import type { PostNode } from '../post.js'
import { Problem } from '../problem.js'
import { toAscii } from '../reading/text.js'
import type { Shape } from '../shape.js'
import type { Attributes, Choice, Ledger } from './kind.js'
import { SingleKind } from './single.js'

const YES = /^(?:true|on|1|yes|y)$/i
const NO = /^(?:false|off|0|no|n)$/i
const UNKNOWN = /^(?:null|unknown)$/i

export class BooleanKind extends SingleKind {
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

  override adopt(value: unknown): unknown {
    // SQLite and MySQL store booleans as 0 and 1.
    return value === 0 || value === 1 ? value === 1 : super.adopt(value)
  }

  format(value: unknown): string {
    return String(value)
  }

  read(input: string, field: Field): unknown {
    const text = toAscii(input)
    const saysWord = (key: string): boolean => text.toLowerCase() === field.form.wording.text(key).toLowerCase()
    if (YES.test(text)) return true
    if (NO.test(text) || saysWord('ui.no')) return false
    if (saysWord('ui.yes')) return true
    return UNKNOWN.test(text) && this.nullable ? null : new Problem('type', { type: 'boolean' }, 'boolean')
  }

  protected override readControl(field: Field, { texts, parser }: PostNode): unknown {
    // The last one counts, since some pages put a hidden "false" before the checkbox.
    if (texts) return this.readText(field, texts[texts.length - 1] ?? '', parser)
    if (parser === 'yesNo' || (field.descriptor.secret && field.stored)) return this.readText(field, '', parser)
    return this.unticked(field)
  }

  private unticked(field: Field): unknown {
    const { start, descriptor } = field
    if (start === false || start === null) return start
    if (descriptor.required) return false
    if (this.mustBeTicked) return undefined
    return start === undefined && (field.parent?.stored || descriptor.triggers) ? undefined : false
  }

  protected override isFilled(field: Field, value: unknown): boolean {
    return value === false ? field.typed !== undefined && field.typed.length < 2 : super.isFilled(field, value)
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
      label: field.form.wording.text(key),
      selected: value === text,
      group: undefined,
    })
    const answers = [choice('true', 'ui.yes'), choice('false', 'ui.no')]
    return field.descriptor.nullable ? [choice('', 'ui.unknown'), ...answers] : answers
  }

  override displayOf(field: Field): string {
    return this.choicesOf(field).find((choice) => choice.selected)?.label ?? ''
  }

  override record(field: Field, ledger: Ledger): void {
    const control = ledger.controlOf(field)
    if (control?.type === 'checkbox' && !control.disabled) ledger.shown(field)
    this.recordStart(field, ledger, field.start)
  }
}
