import type { Attributes } from '../../schemas/form/field.js'
import { isStrictType } from '../../schemas/text/input-types.js'
import { NUMBER_ATTRIBUTE } from '../html/control-element.js'
import { type DrawnChoice, textsOf } from './drawn-choices.js'
import { type Read, takesFiles } from './field-view.js'
import { asMoneyBox } from './money.js'
import { CALLER_ATTRIBUTES, isPassed, type Props, VIEW } from './props.js'
import { controlText, FIELD_VALUES } from './values.js'

/** Props that are attributes of the control, so that `{ placeholder }` need not be `{ attrs: { placeholder } }`. */
const ATTRIBUTE_PROPS: ReadonlySet<string> = new Set([
  ...['placeholder', 'autocomplete', 'autofocus', 'autocapitalize', 'inputmode', 'spellcheck', 'enterkeyhint'],
  ...['class', 'disabled', 'readonly', 'size', 'cols', 'list', 'accept', 'capture', 'multiple'],
  ...['min', 'max', 'step', 'minlength', 'maxlength', 'pattern'],
])
const WIDGET_PROPS: ReadonlySet<string> = new Set([
  'type',
  'placeholder',
  'blankLabel',
  'addLabel',
  'removeLabel',
  'rowLabel',
])

const OF_LONG_TEXT = ['minlength', 'maxlength', 'placeholder', 'required', 'readonly']
const OF_TEXT = [...OF_LONG_TEXT, 'pattern']
const OF_RANGES = ['min', 'max', 'step']
const OF_DATES = [...OF_RANGES, 'required', 'readonly']

/** Of the attributes that suit only some controls, those that HTML allows on each. Other types take those of text. */
const ALLOWED: ReadonlyMap<string, readonly string[]> = new Map([
  ['textarea', OF_LONG_TEXT],
  ['select', ['required', 'multiple']],
  ['checkbox', ['required']],
  ['radio', ['required']],
  ['file', ['required', 'accept', 'multiple']],
  ['range', OF_RANGES],
  ['color', []],
  ['hidden', []],
  ['number', [...OF_DATES, 'placeholder']],
  ['date', OF_DATES],
  ['time', OF_DATES],
  ['datetime-local', OF_DATES],
  ['month', OF_DATES],
  ['week', OF_DATES],
])
const RESTRICTED: ReadonlySet<string> = new Set([...OF_TEXT, ...[...ALLOWED.values()].flat()])
const WITHOUT_ARIA_REQUIRED: ReadonlySet<string> = new Set(['radio', 'range', 'color', 'file'])
const NEVER_FILLED_IN: ReadonlySet<string> = new Set(['checkbox', 'radio', 'file'])
/** Types of input and of field whose text a right-to-left page would jumble: "+44 20" would show as "20 44+". */
const LEFT_TO_RIGHT: ReadonlySet<unknown> = new Set([
  ...['email', 'url', 'tel', 'number'],
  ...['EmailField', 'UrlField', 'IntegerField', 'NumberField', 'JsonField'],
])

const isMultipleChoice: Read<boolean> = (field) => field.isMultipleChoice
const autocompleteOf: Read<string | undefined> = (field) => field.kind.shape.text('x-autocomplete')
const holdsSeveral: Read<boolean> = (field) => !field.isContainer && field.selected.length > 1
const editsRecord: Read<boolean> = (field) => field.form.root.isStored
const keepsStoredIfBlank: Read<boolean> = (field) => field.isStored && !field.form.pageCarriesRecord

function inputTypeFor(wanted: string, attributes: Attributes): Read<string> {
  return (field) => (field.isContainer ? wanted : field.inputType(wanted, attributes))
}

function isControlAttribute(name: string, props: Props): boolean {
  return ATTRIBUTE_PROPS.has(name) || name.includes('-') || (name === 'rows' && !Array.isArray(props.rows))
}

/** Not `disabled`: on a fieldset it would stop the boxes within from posting, and they would read as unticked. */
function isSectionAttribute(name: string): boolean {
  return name === 'class' || name === 'id' || name.includes('-')
}

function callersAttributes(props: Props, isAttribute = isControlAttribute): Attributes {
  const attributes: Attributes = {}
  for (const name in props) if (name !== 'context' && isAttribute(name, props)) attributes[name] = props[name]
  const attrs = props[CALLER_ATTRIBUTES]
  if (!attrs) return attributes
  const classes = attributes.class && attrs.class ? { class: [attributes.class, attrs.class].flat() } : undefined
  return Object.assign(attributes, attrs, classes)
}

/**
 * Reads the documented props, so that none is reported as unread. A template cannot always know which
 * widget will draw a field, so a `placeholder` that ends up on a checkbox is not its mistake.
 */
function acceptDocumentedProps(props: Props, isAttribute = isControlAttribute): void {
  for (const name in props) {
    if (name === 'context') continue
    if (Object.hasOwn(FIELD_VALUES, name) || WIDGET_PROPS.has(name) || isAttribute(name, props))
      Reflect.get(props, name)
  }
  if (props[CALLER_ATTRIBUTES]) Reflect.get(props, 'attrs')
}

/** A field's `attrs`: its constraints and ARIA, under what the caller gave. */
export function sharedAttributes(props: Props): Attributes {
  const view = props[VIEW]
  const attributes: Attributes = {}
  const { constraints } = view
  for (const name in constraints) {
    if (constraints[name] !== undefined && constraints[name] !== false) attributes[name] = constraints[name]
  }
  // `required` on one box of several would demand that very box.
  if (props.required && !view.place?.isContainer && !view.constant(isMultipleChoice)) {
    if (view.place?.isConditional) attributes['aria-required'] = 'true'
    else attributes.required = true
  }
  if (props.readOnly && !attributes.disabled) attributes.readonly = true
  const autocomplete = view.constant(autocompleteOf)
  if (autocomplete) attributes.autocomplete = autocomplete
  if (props.hasErrors) attributes['aria-invalid'] = 'true'
  Object.assign(attributes, callersAttributes(props))
  const ids = describedBy(props, attributes['aria-describedby'])
  if (ids) attributes['aria-describedby'] = ids
  return attributes
}

/** A control for one choice would drop the others of a field that holds several. */
export function needsSeveral({ [VIEW]: view }: Props): boolean {
  return Boolean(view.constant(isMultipleChoice) && view.fact(holdsSeveral))
}

/** The ids of the field's help and errors, then those that the caller gave. */
export function describedBy(props: Props, callersIds?: unknown): string | undefined {
  const { hasHelp, hasErrors } = props
  if (!hasHelp && !hasErrors && typeof callersIds !== 'string') return undefined
  const ids: unknown[] = []
  if (hasHelp) ids.push(props.helpId)
  if (hasErrors) ids.push(props.errorId)
  if (typeof callersIds !== 'string') return ids.join(' ') || undefined
  // Reading the field keeps this block out of the cache, whose tokens for ids cannot be compared.
  void props[VIEW].field
  ids.push(...callersIds.split(' ').filter((id) => !ids.includes(id)))
  return ids.join(' ') || undefined
}

/** Adds `shared` to `attributes`, less what a control of this type cannot have. */
export function fitTo(type: string, shared: Attributes, attributes: Attributes): Attributes {
  const allowed = ALLOWED.get(type) ?? OF_TEXT
  for (const name in shared) if (!RESTRICTED.has(name) || allowed.includes(name)) attributes[name] = shared[name]
  if (shared.readonly && type !== 'hidden' && !allowed.includes('readonly')) attributes.disabled = true
  if (WITHOUT_ARIA_REQUIRED.has(type)) attributes['aria-required'] = undefined
  // Firefox heeds "off" on a box, where HTML allows no such attribute.
  if (NEVER_FILLED_IN.has(type) && shared.autocomplete !== 'off') delete attributes.autocomplete
  return attributes
}

export function controlAttributes(props: Props, wanted: string, choice: DrawnChoice | undefined): Attributes {
  acceptDocumentedProps(props)
  if (choice) return choiceAttributes(props, wanted === 'radio' && needsSeveral(props) ? 'checkbox' : wanted, choice)
  const { htmlName: name, id } = props
  if (wanted === 'textarea') return fitTo(wanted, props.attrs, { name, id, dir: directionOf(props, wanted) })
  if (wanted === 'select')
    return Object.assign(fitTo(wanted, props.attrs, { name, id }), needsSeveral(props) && { multiple: true })
  if (wanted === 'hidden') return hiddenAttributes(props, id, controlText(props))
  if (wanted === 'money') {
    const box = controlAttributes(props, 'text', undefined)
    return box.type === 'text' ? asMoneyBox(props, box, callersAttributes(props)) : box
  }
  // No other type of input can take a file.
  const isForFile = wanted === 'file' && props[VIEW].constant(takesFiles)
  const asked = String(isForFile ? wanted : (props.type ?? wanted)).toLowerCase()
  const type = (isStrictType(asked) && props[VIEW].fact(inputTypeFor(asked, props.attrs))) || asked
  if (type === 'hidden') return hiddenAttributes(props, id, controlText(props))
  const attributes: Attributes = { type, name, id }
  const isNumberAsText = type === 'text' && (wanted === 'number' || wanted === 'range') && !props.attrs.type
  if (type === 'password') return passwordAttributes(props, attributes)
  if (type === 'checkbox') Object.assign(attributes, { value: tickedValue(props), checked: Boolean(props.checked) })
  else if (type !== 'file') attributes.value = String(controlText(props, isNumberAsText ? 'decimal' : type))
  if (isNumberAsText) Object.assign(attributes, { inputmode: keypadFor(props), [NUMBER_ATTRIBUTE]: true })
  // A slider has no text, and runs the way that the page does.
  if (type !== 'range') attributes.dir = directionOf(props, asked) ?? directionOf(props, wanted)
  fitTo(type, props.attrs, attributes)
  // A text drawn as `type="number"` has no `step`. The default of 1 would make the browser refuse 2.5.
  if (type === 'number' && props[VIEW].place) attributes.step ??= 'any'
  return attributes
}

function keypadFor(props: Props): string {
  // The keypads that some phones show for numbers have no minus.
  if (Number(props.attrs.min) < 0) return 'text'
  return props[VIEW].place?.fieldType === 'IntegerField' ? 'numeric' : 'decimal'
}

function directionOf(props: Props, type: string): string | undefined {
  return LEFT_TO_RIGHT.has(type) || LEFT_TO_RIGHT.has(props[VIEW].place?.fieldType) ? 'ltr' : undefined
}

function passwordAttributes(props: Props, attributes: Attributes): Attributes {
  fitTo('password', props.attrs, attributes)
  // In a form that edits a record, the browser must not fill in the password of whoever is editing it.
  attributes.autocomplete ??= props[VIEW].fact(editsRecord) ? 'new-password' : 'on'
  // Left blank, it keeps the stored one.
  if (props[VIEW].fact(keepsStoredIfBlank)) attributes.required = attributes['aria-required'] = undefined
  return attributes
}

/** With no field, `{ value: 'yes', checked }` means what it does in HTML. */
function tickedValue(props: Props): unknown {
  const isOwn = !props[VIEW].place && isPassed(props, 'checked') && isPassed(props, 'value')
  return isOwn ? String(props.value) : 'true'
}

function choiceAttributes(
  props: Props,
  type: string,
  { id, value, selected, first, disabled }: DrawnChoice,
): Attributes {
  const attributes = fitTo(type, props.attrs, { type, name: props.htmlName })
  if (!first) attributes.autofocus = undefined
  if (type === 'checkbox') attributes.required = undefined
  if (disabled) attributes.disabled = true
  return Object.assign(attributes, { id, value, checked: selected })
}

function hiddenAttributes(props: Props, id: unknown, value: unknown): Attributes {
  const attributes = { type: 'hidden', name: props.htmlName, id, value: String(value ?? '') }
  return Object.assign(fitTo('hidden', callersAttributes(props), attributes), { id, autofocus: undefined })
}

/** One hidden input for each selected value. The other choices are never looked at. */
export function hiddenControls(props: Props): Attributes[] {
  acceptDocumentedProps(props)
  return textsOf(props.selected).map((value, index) =>
    hiddenAttributes(props, index === 0 ? props.id : undefined, value),
  )
}

/** A field made of other fields has no control, so the element around them takes the caller's attributes. */
export function rowAttributes(props: Props): Attributes | undefined {
  const isSection = props.layout === 'section'
  acceptDocumentedProps(props, isSection ? isSectionAttribute : isControlAttribute)
  if (!isSection) return undefined
  const attributes = callersAttributes(props, isSectionAttribute)
  return Object.assign(attributes, { 'aria-describedby': describedBy(props, attributes['aria-describedby']) })
}
