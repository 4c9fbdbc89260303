import type { Field } from '../../schemas/form/field.js'
import { optionsOfKind } from '../../schemas/form/kind.js'
import type { Data } from '../../schemas/support/values.js'

/** What of a request a bundled block shows, beside the field's errors. */
export interface Shows {
  what: 'nothing' | 'content' | 'selection' | 'value'
  /** For a value: the type of control that the block asks for. */
  type: string
}

const INPUT_TYPES: Record<string, string> = {
  TextInput: 'text',
  EmailInput: 'email',
  UrlInput: 'url',
  TelInput: 'tel',
  SearchInput: 'search',
  PasswordInput: 'password',
  ColorInput: 'color',
  NumberInput: 'number',
  RangeInput: 'range',
  DateInput: 'date',
  TimeInput: 'time',
  DateTimeInput: 'datetime-local',
  Textarea: 'textarea',
  _textarea: 'textarea',
}
const OF_SELECTIONS: ReadonlySet<string> = new Set([
  ...['CheckboxInput', 'NullBooleanSelect', 'Select', 'RadioSelect', 'CheckboxSelectMultiple', 'SelectMultiple'],
  ...['_checkbox', '_select', '_choices'],
])

/** Undefined for a block whose markup cannot be kept. */
export function whatShows(block: string, field: Field, props: Data): Shows | undefined {
  const isGroup = field.isContainer && (block === 'Fieldset' || block === 'Switch')
  if (block === '_row' || block === '_item' || isGroup) return { what: 'content', type: '' }
  if (block === '_label' || block === '_help' || block === '_errors') return { what: 'nothing', type: '' }
  if (field.isContainer || 'value' in props) return undefined
  if (OF_SELECTIONS.has(block)) {
    return field.hasFixedChoices ? { what: 'selection', type: '' } : undefined
  }
  const asked = block === '_input' ? (props.inputType ?? 'text') : INPUT_TYPES[block]
  const type = asked === 'textarea' || asked === undefined ? asked : String(props.type ?? asked)
  // Whether a slider holds a value depends on the bounds that its caller gives.
  return type === undefined || type === 'checkbox' || type === 'range' ? undefined : { what: 'value', type }
}

/** Equal for two requests in which the block's markup is equal around its hole; undefined when it has to run. */
export function variantOf(field: Field, shows: Shows): string | undefined {
  const variant =
    shows.what === 'value' ? controlOf(field, shows.type) : shows.what === 'selection' ? selectionOf(field) : ''
  if (variant === undefined || field.problems.length === 0) return variant
  return field.errors.reduce((key, { code, message }) => `${key}\0${code}\0${message}`, variant)
}

/** All that a text decides about its control. A newline can call for other markup altogether. */
function controlOf(field: Field, wanted: string): string | undefined {
  const { value, form } = field
  if (wanted === 'textarea') return field.isMultiline && /^[\r\n]/.test(value) ? undefined : wanted
  if (field.isMultiline) return undefined
  if (wanted === 'text') return wanted
  const type = field.inputType(wanted)
  if (type === 'password') return `${type} ${field.isStored} ${form.root.isStored} ${form.input.pageCarriesRecord}`
  return type === 'number' && field.constraints.step === 'any' ? 'off step' : type
}

/** A stored value that is no longer on offer adds an option, even when another is selected. */
function selectionOf(field: Field): string | undefined {
  const { kind, initialValue: start } = field
  if (field.wasOnPage && start !== undefined && start !== null && (Array.isArray(start) || !kind.fits(start)))
    return undefined
  return field.isMultipleChoice ? field.selected.join('\n') : field.value
}

/** Only selections among the schema's own options are worth keeping: any other is one request's data. */
export function isWorthKeeping(field: Field, { what }: Shows): boolean {
  if (what !== 'selection') return true
  const options = optionsOfKind(field.kind)
  if (!options) return field.value === '' || typeof field.data === 'boolean'
  const { choices } = field
  const selected = choices.filter((choice) => choice.selected)
  return choices.length === options.length && selected.length === field.selected.length
}
