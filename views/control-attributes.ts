import type { Attributes } from '../schemas/kinds/kind.js'
import { BOUND, CALLER_ATTRIBUTES, type FieldProps, hasErrors } from './field-props.js'

/** Props that are attributes of the control, so that `{ placeholder }` need not be `{ attrs: { placeholder } }`. */
const ATTRIBUTE_PROPS: ReadonlySet<string> = new Set([
  ...['placeholder', 'autocomplete', 'autofocus', 'autocapitalize', 'inputmode', 'spellcheck', 'enterkeyhint'],
  ...['class', 'disabled', 'readonly', 'size', 'cols', 'list', 'accept', 'capture'],
  ...['min', 'max', 'step', 'minlength', 'maxlength', 'pattern'],
])

const LENGTHS = ['minlength', 'maxlength']
const RANGE = ['min', 'max', 'step']
const CONSTRAINTS = [...LENGTHS, ...RANGE, 'pattern', 'required', 'readonly', 'accept', 'multiple']
const OF_TEXT = [...LENGTHS, 'pattern', 'required', 'readonly']
const OF_NUMBERS = [...RANGE, 'required', 'readonly']

/** The constraints that HTML allows on each control. Any type not named takes those of text. */
const ALLOWED: Record<string, readonly string[]> = {
  textarea: [...LENGTHS, 'required', 'readonly'],
  select: ['required', 'multiple'],
  checkbox: ['required'],
  radio: ['required'],
  file: ['required', 'accept', 'multiple'],
  range: RANGE,
  color: [],
  number: OF_NUMBERS,
  date: OF_NUMBERS,
  time: OF_NUMBERS,
  'datetime-local': OF_NUMBERS,
}

function callersAttributes(props: FieldProps): Attributes {
  const attributes: Attributes = {}
  for (const name of Object.keys(props)) {
    const isAttribute =
      ATTRIBUTE_PROPS.has(name) || name.includes('-') || (name === 'rows' && !Array.isArray(props.rows))
    if (isAttribute) attributes[name] = props[name]
  }
  return Object.assign(attributes, props[CALLER_ATTRIBUTES])
}

/** A field's `attrs`: its constraints and ARIA, under what the caller gave. */
export function sharedAttributes(props: FieldProps): Attributes {
  const field = props[BOUND]
  const attributes: Attributes = {}
  const constraints = field?.constraints
  for (const name in constraints)
    if (constraints[name] !== undefined && constraints[name] !== false) attributes[name] = constraints[name]
  // `required` on one box of several would demand that very box.
  if (props.required && field?.fieldType !== 'MultipleChoiceField' && !field?.kind.isContainer) {
    if (field?.descriptor.provisional) attributes['aria-required'] = 'true'
    else attributes.required = true
  }
  if (hasErrors(props)) attributes['aria-invalid'] = 'true'
  const given = callersAttributes(props)
  Object.assign(attributes, given)
  const ids = describedBy(props, given['aria-describedby'])
  if (ids) attributes['aria-describedby'] = ids
  return attributes
}

/** The ids of the field's help and errors, then those that the caller gave. */
export function describedBy(props: FieldProps, given?: unknown): string | undefined {
  const ids: unknown[] = []
  if (props.hasHelp) ids.push(props.helpId)
  if (hasErrors(props)) ids.push(props.errorId)
  if (typeof given === 'string') ids.push(...given.split(' ').filter((id) => !ids.includes(id)))
  return ids.join(' ') || undefined
}

/** A field made of other fields has no control, so the element around them takes the caller's attributes. */
export function rowAttributes(props: FieldProps): Attributes {
  return { ...callersAttributes(props), 'aria-describedby': props.attrs['aria-describedby'] }
}

export function hiddenControls(props: FieldProps): Attributes[] {
  const given = callersAttributes(props)
  return (props.selected as string[]).map((value) => ({
    type: 'hidden',
    name: props.htmlName,
    value,
    ...given,
    id: undefined,
  }))
}

/** `shared`, less what a control of this type cannot have. */
export function fitTo(type: string, shared: Attributes, attributes: Attributes): Attributes {
  const allowed = Object.hasOwn(ALLOWED, type) ? ALLOWED[type] : OF_TEXT
  for (const name in shared) if (allowed?.includes(name) || !CONSTRAINTS.includes(name)) attributes[name] = shared[name]
  if (shared.readonly && !allowed?.includes('readonly')) attributes.disabled = true
  if (type === 'radio' || type === 'range' || type === 'color' || type === 'file')
    attributes['aria-required'] = undefined
  return attributes
}

export function controlAttributes(
  props: FieldProps,
  wanted: string,
  choice: { id: string; value: string; selected: boolean; first: boolean } | undefined,
): Attributes {
  const field = props[BOUND]
  const { htmlName: name } = props
  if (wanted === 'select' || wanted === 'textarea')
    return fitTo(wanted, props.attrs, { name, id: props.id, multiple: props.multiple })
  if (choice) {
    const attributes = fitTo(wanted, props.attrs, { type: wanted, name })
    if (!choice.first) attributes.autofocus = undefined
    return Object.assign(attributes, { id: choice.id, value: choice.value, checked: choice.selected })
  }
  const asked = String(props.type ?? wanted)
  const type = field ? field.kind.inputType(field, asked) : asked
  const attributes: Attributes = { type, name, id: props.id }
  if (type === 'checkbox') Object.assign(attributes, { value: 'true', checked: Boolean(props.checked) })
  else if (type !== 'password' && type !== 'file') attributes.value = props.value ?? ''
  if (type !== 'hidden') return fitTo(type, props.attrs, attributes)
  return props.attrs && Object.assign(attributes, callersAttributes(props), { autofocus: undefined })
}
