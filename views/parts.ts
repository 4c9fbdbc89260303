import type { Field } from '../schemas/field.js'
import type { Attributes } from '../schemas/kinds/kind.js'
import { SingleKind } from '../schemas/kinds/single.js'
import { NATIVE_DATE, NATIVE_TIME } from '../schemas/kinds/temporal.js'
import { NOTE } from '../schemas/names.js'
import { isTextParser, type Parser } from '../schemas/parsers.js'
import { monthNames } from '../schemas/reading/dates.js'
import { fitTo } from './control-attributes.js'
import type { FieldProps } from './field-props.js'

/** What constrains a whole value says nothing of its parts. */
const OF_THE_WHOLE = ['min', 'max', 'step', 'minlength', 'maxlength', 'pattern', 'placeholder', 'autocomplete', 'id']
const DAYS = Array.from({ length: 31 }, (_, index) => String(index + 1))

/** One control of a widget with several. */
export class Part {
  readonly htmlName: string
  /** The first part has the field's own id, so that links to the field land on it. */
  readonly id: string
  readonly value: string
  /** The field's ARIA and `required`. */
  readonly attrs: Attributes
  private readonly labels: readonly string[] | undefined

  constructor(htmlName: string, id: string, value: string, attrs: Attributes, labels: readonly string[] | undefined) {
    this.htmlName = htmlName
    this.id = id
    this.value = value
    this.attrs = attrs
    this.labels = labels
  }

  /** Every attribute of the part's control: `select`, or the type of an input. */
  control(wanted = 'text'): Attributes {
    const { htmlName: name, id, value } = this
    if (wanted === 'select') return fitTo(wanted, this.attrs, { name, id })
    const native = [NATIVE_DATE, NATIVE_TIME].find(({ type }) => type === wanted)
    const holds =
      value === '' || (native ? native.holds(value) : wanted !== 'number' || /^-?\d+(?:\.\d+)?$/.test(value))
    const type = holds ? wanted : 'text'
    return fitTo(type, this.attrs, { type, name, id, value, step: type === 'time' ? 'any' : undefined })
  }

  /** For the day and month of a date: their options, and whatever else was typed. */
  get choices(): { value: string; label: string; selected: boolean }[] {
    const choices = (this.labels ?? []).map((label, index) => ({
      value: String(index + 1),
      label,
      selected: this.value === String(index + 1),
    }))
    const isListed = this.value === '' || choices.some(({ selected }) => selected)
    return isListed ? choices : [...choices, { value: this.value, label: this.value, selected: true }]
  }
}

export function partsOf(props: FieldProps, field: Field, parserName: string, parser: Parser): Record<string, Part> {
  const texts = field.kind instanceof SingleKind ? field.kind.partsOf(field, parser) : {}
  const shared = Object.fromEntries(Object.entries(props.attrs).filter(([name]) => !OF_THE_WHOLE.includes(name)))
  const labels: Record<string, readonly string[]> =
    parserName === 'dayMonthYear' ? { day: DAYS, month: monthNames(field.form.wording.locale) } : {}
  const parts = parser.parts.map((name, index): [string, Part] => {
    const htmlName = [props.htmlName, parserName, name].join(NOTE)
    // Only its parser knows whether a later part may stay blank, as pence may.
    const attrs =
      index === 0 ? shared : { ...shared, autofocus: undefined, required: isTextParser(parser) && shared.required }
    return [
      name,
      new Part(
        htmlName,
        index === 0 ? String(props.id) : `${props.id}--${name}`,
        texts[name] ?? '',
        attrs,
        labels[name],
      ),
    ]
  })
  return Object.fromEntries(parts)
}
