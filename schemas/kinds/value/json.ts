import type { Field } from '../../form/field.js'
import type { Kind, PageNotes } from '../../form/kind.js'
import type { Shape } from '../../json-schema/shape.js'
import type { FormModel } from '../../model/model.js'
import { readJson } from '../../post/json.js'
import { Problem } from '../../support/problem.js'
import { ControlKind } from './single.js'

/** A value that the schema says nothing usable about. */
export class JsonKind extends ControlKind {
  readonly fieldType = 'JsonField'
  readonly widgetType = 'JsonInput'
  readonly typeLabel = { key: 'ui.json' }
  override readonly nullable = false
  override readonly askedWidget: string | undefined
  protected override readonly parsers = ['value', 'json']
  /** The kind whose place this takes, for a value of another type than its keywords suggest. */
  private readonly instead: Kind | undefined

  constructor(model: FormModel, shape: Shape, instead?: Kind) {
    super(model, shape)
    this.instead = instead
    if (instead) this.askedWidget = undefined
  }

  override at(pattern: string): Kind {
    return this.instead ? this : super.at(pattern)
  }

  format(value: unknown): string {
    return JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? Number(member) : member), 2) ?? ''
  }

  read(text: string, field: Field): unknown {
    const value = readJson(text, field.form.settings.limits)
    // Fields within are guarded by `readOnly` and `choices`, which a value written out here would get past.
    const guarded = this.model.document.hasReadOnly || this.model.hasRouteChoices
    const bypasses = guarded && this.instead?.isContainer && !(value instanceof Problem) && this.instead.fits(value)
    return bypasses ? new Problem('type') : value
  }

  protected override isFilled(_field: Field, value: unknown): boolean {
    return value !== undefined
  }

  override writeNotes(field: Field, page: PageNotes): void {
    if (this.instead) page.note(field, 'parser', 'json')
    super.writeNotes(field, page)
  }
}
