import type { Attributes, FileInfo } from '../../schemas/form/field.js'
import type { FieldError } from '../../schemas/support/problem.js'
import type { Data } from '../../schemas/support/values.js'
import { dateOrderOf } from '../../schemas/text/written-dates.js'
import {
  controlAttributes,
  describedBy,
  hiddenControls,
  needsSeveral,
  rowAttributes,
  sharedAttributes,
} from './control-attributes.js'
import { type ChoiceGroup, choicesOf, type DrawnChoice, drawnChoices, groupsOf, withBlank } from './drawn-choices.js'
import type { FieldView } from './field-view.js'
import { lookupOf } from './lookup.js'
import { moneyOf } from './money.js'
import { type Part, partsOf } from './parts.js'
import { CALLER_ATTRIBUTES, isPassed, type Props, VIEW } from './props.js'
import { tableOf } from './table.js'
import { tagsOf } from './tags.js'
import { about, FIELD_VALUES, type Getter, THEME_VALUES } from './values.js'

const ATTRIBUTES = Symbol('attrs once read')

/**
 * What a field's block receives, the `f` of the libraries: these methods, and the getters of values.ts.
 * Without a field, as in `widget('form:TextInput', { id: 'q' })`, the values are those of an empty one.
 */
export class FieldProps implements Props {
  [key: string]: unknown
  [VIEW]: FieldView;
  [CALLER_ATTRIBUTES]: Attributes | undefined;
  [ATTRIBUTES]: Attributes | undefined
  context: Data

  constructor(view: FieldView, context: Data, callerAttributes?: Attributes) {
    this[VIEW] = view
    this[CALLER_ATTRIBUTES] = callerAttributes
    this[ATTRIBUTES] = undefined
    this.context = context
  }

  get attrs(): Attributes {
    this[ATTRIBUTES] ??= sharedAttributes(this)
    return this[ATTRIBUTES]
  }

  set attrs(passed: Attributes) {
    this[CALLER_ATTRIBUTES] = { ...this[CALLER_ATTRIBUTES], ...passed }
  }

  /** Every attribute of one control: `select`, `textarea`, `money`, or the type of an input. */
  control(type = 'text', choice?: DrawnChoice): Attributes {
    return controlAttributes(this, type, choice)
  }

  /** Every attribute of the box that removes one of `files`. */
  clearControl({ clear, filename }: FileInfo): Attributes {
    const { htmlName: name, value, checked } = clear ?? {}
    const label = about(this, this[VIEW].say('ui.remove'), filename)
    return { type: 'checkbox', name, id: `${this.id}--clear-${value}`, value, checked, 'aria-label': label }
  }

  /** `groups` for a `select`, `radio` or `checkbox`, with the blank choice that it needs. */
  groupsFor(type: string): ChoiceGroup[] {
    // Without a blank option, a select would answer for the user with its first.
    const hasBlank = type === 'select' ? !this.attrs.multiple : type === 'radio' && this.blankLabel !== undefined
    if (!hasBlank || needsSeveral(this)) return this.groups as ChoiceGroup[]
    const label = this.blankLabel ?? this.attrs.placeholder
    const offered = isPassed(this, 'choices') ? choicesOf(this) : this[VIEW].choices
    return groupsOf(drawnChoices(this, withBlank(offered, label, this[VIEW].say('ui.choose'))))
  }

  /** The controls of a widget with several, by the name of each part. `order` is that in which they are drawn. */
  parts(parserName: string, order?: unknown): Record<string, Part> {
    return partsOf(this, parserName, order)
  }

  /** The blocks that may draw an error, most specific first. */
  errorBlocks({ code }: FieldError): string[] {
    const { place } = this[VIEW]
    const named = !place || place.role === 'property' ? [`_error_${this.name}_${code}`] : []
    return [...named, `_error_${code}`, '_error']
  }
}

const ATTRIBUTE_VALUES: Record<string, Getter> = {
  describedBy: (props) => describedBy(props),
  rowAttrs: rowAttributes,
  lookup: lookupOf,
  money: moneyOf,
  tags: tagsOf,
  table: tableOf,
  dateOrder: (_, view) => dateOrderOf(view.translator.locale),
  hiddenControls,
}

for (const [name, read] of Object.entries({ ...FIELD_VALUES, ...THEME_VALUES, ...ATTRIBUTE_VALUES })) {
  Object.defineProperty(FieldProps.prototype, name, {
    get(this: FieldProps) {
      return read(this, this[VIEW])
    },
    set(this: FieldProps, passed: unknown) {
      const value = name === 'errors' ? toErrors(passed) : passed
      Object.defineProperty(this, name, { value, enumerable: true, writable: true, configurable: true })
    },
  })
}

/** A caller may give bare messages. */
function toErrors(passed: unknown): unknown[] {
  const errors = [passed].flat().filter(Boolean)
  return errors.map((error) => (typeof error === 'string' ? { message: error, code: 'invalid', params: {} } : error))
}
