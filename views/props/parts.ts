import type { Attributes } from '../../schemas/form/field.js'
import { NOTE_MARK } from '../../schemas/post/protocol.js'
import { FormsError } from '../../schemas/support/errors.js'
import { suggest } from '../../schemas/support/nearest.js'
import { inputHolds } from '../../schemas/text/input-types.js'
import { monthNames } from '../../schemas/text/months.js'
import { BUNDLED_PARSERS, isTextParser, type Parser } from '../../schemas/text/parsers.js'
import { fitTo } from './control-attributes.js'
import { isPassed, type Props, VIEW } from './props.js'

/** What constrains a whole value says nothing of its parts. */
const OF_THE_WHOLE = ['min', 'max', 'step', 'minlength', 'maxlength', 'pattern', 'placeholder', 'autocomplete', 'id']
const DAYS = Array.from({ length: 31 }, (_, index) => String(index + 1))

/** One control of a widget with several. */
export class Part {
  readonly htmlName: string
  /** The first part has the field's own id, so that links to the field land on it. */
  readonly id: string
  readonly value: string
  /** The field's ARIA. Only a parser knows which parts may stay blank, so those of an app's are not `required`. */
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
    const type = inputHolds(wanted, value) ? wanted : 'text'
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

export function partsOf(props: Props, parserName: string, order?: unknown): Record<string, Part> {
  const parser = findParser(props, parserName)
  const texts = textsOfParts(props, parser)
  const shared = Object.fromEntries(Object.entries(props.attrs).filter(([name]) => !OF_THE_WHOLE.includes(name)))
  const isDate = parserName === 'dayMonthYear'
  // A select cannot be read-only, only disabled, and the year must not be posted without the rest.
  if (isDate && shared.readonly) shared.disabled = true
  const labels: Record<string, readonly string[]> = isDate
    ? { day: DAYS, month: monthNames(props[VIEW].translator.locale) }
    : {}
  const parts: Record<string, Part> = {}
  for (const [index, name] of inOrder(parser, order).entries()) {
    const attrs = { ...shared }
    if (isDate && props.attrs.autocomplete === 'bday') attrs.autocomplete = `bday-${name}`
    if (index > 0) attrs.autofocus = undefined
    // Only its parser knows whether a later part may stay blank, as pence may.
    if (!isTextParser(parser)) attrs.required = attrs['aria-required'] = undefined
    const id = index === 0 ? String(props.id) : `${props.id}--${name}`
    const htmlName = [props.htmlName, parserName, name].join(NOTE_MARK)
    parts[name] = new Part(htmlName, id, String(texts[name] ?? ''), attrs, labels[name])
  }
  return parts
}

function inOrder({ parts }: Parser, order: unknown = parts): readonly string[] {
  if (Array.isArray(order) && order.length === parts.length && parts.every((part) => order.includes(part))) return order
  throw new FormsError('FST_FORMS_PARSER', `The "order" must be a list of ${parts.join(', ')}, not "${String(order)}".`)
}

function findParser(props: Props, name: string): Parser {
  const { field } = props[VIEW]
  const parsers = field?.form.settings.parsers ?? BUNDLED_PARSERS
  const parser = parsers.get(name)
  if (parser && (!field || parser.fields.includes(field.fieldType))) return parser
  if (!field)
    throw new FormsError('FST_FORMS_PARSER', `The parser "${name}" needs a field. Draw this widget with formField().`)
  throw new FormsError(
    'FST_FORMS_PARSER',
    parser
      ? `The parser "${name}" reads ${parser.fields.join(', ')}, but "${field.path}" is a ${field.fieldType}. ${props.widgetType} cannot edit it.`
      : `There is no parser "${name}". Add it to the "parsers" option.${suggest(name, parsers.keys())}`,
  )
}

function textsOfParts(props: Props, parser: Parser): Record<string, string | number | undefined> {
  const { field } = props[VIEW]
  if (isTextParser(parser) && (!field || isPassed(props, 'value'))) {
    // A bundled parser splits a text, and needs no context for that.
    const split = parser.format as (text: string) => ReturnType<Parser['format']>
    return split(String(props.value ?? ''))
  }
  return field && !field.isContainer ? field.partsOf(parser) : {}
}
