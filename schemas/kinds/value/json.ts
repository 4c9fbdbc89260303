import type { PageNotes } from '../../form/field.js'
import { ContainerKind, type Kind } from '../../form/kind.js'
import type { Model } from '../../form/model.js'
import type { ValueField } from '../../form/value-field.js'
import type { Shape } from '../../json-schema/shape.js'
import { NOTES } from '../../post/protocol.js'
import { Problem } from '../../support/problem.js'
import { formatJson, readJson } from '../../text/json.js'
import { isStorable } from '../../text/text.js'
import { ControlKind } from './control.js'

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

  constructor(model: Model, shape: Shape, instead?: Kind) {
    super(model, shape)
    this.instead = instead
    if (instead) this.askedWidget = undefined
  }

  format(value: unknown): string {
    return formatJson(value)
  }

  read(text: string, field: ValueField): unknown {
    const value = readJson(text, field.form.settings.limits)
    if (!(value instanceof Problem) && !holdsStorableText(value)) return new Problem('unstorable')
    // A JSON box must not set an object or a list of the schema's own type, or it would bypass the `readOnly` and
    // `choices` within.
    const guarded = this.model.document.hasReadOnly || this.model.hasRouteChoices
    const bypasses =
      guarded && this.instead instanceof ContainerKind && !(value instanceof Problem) && this.instead.fits(value)
    return bypasses ? new Problem('type') : value
  }

  protected override isFilled(_field: ValueField, value: unknown): boolean {
    return value !== undefined
  }

  override writeNotes(field: ValueField, page: PageNotes): void {
    if (this.instead) page.note(field, NOTES.parser, 'json')
    super.writeNotes(field, page)
  }
}

function holdsStorableText(value: unknown): boolean {
  if (typeof value === 'string') return isStorable(value)
  return typeof value !== 'object' || Object.entries(value ?? {}).every((entry) => entry.every(holdsStorableText))
}
