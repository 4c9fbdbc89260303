/* The values that a field's block can read. Each is worked out when it is read, unless the caller gave it. */

import { publicDescriptor } from '../../schemas/model/describe.js'
import { NO_ITEMS } from '../../schemas/support/empty.js'
import type { FieldError } from '../../schemas/support/problem.js'
import { Markup, toHtml, withLineBreaks } from '../html/markup.js'
import { formOf } from '../page/page-form.js'
import { innerField, publicField } from '../page/public-form.js'
import { choicesOf, drawnChoices, groupsOf, textsOf } from './drawn-choices.js'
import {
  FIRST_IS_EMPTY,
  type FieldView,
  type Lines,
  linesOf,
  NO_TEXT,
  type Read,
  SEVERAL,
  textOf,
} from './field-view.js'
import { CALLER_ATTRIBUTES, isPassed, type Props, VIEW } from './props.js'

export type Getter = (props: Props, view: FieldView) => unknown

const helpTextOf: Read<string> = (field) => field.helpText
const hasHelpText: Read<boolean> = (field) => Boolean(field.descriptor.helpText)
const isTicked: Read<boolean> = (field) => field.value === 'true'
const timeZoneOf: Read<string | undefined> = (field) => (field.isContainer ? undefined : field.timeZone)
const hasTimeZone: Read<boolean> = (field) => timeZoneOf(field) !== undefined
const widgetTypeOf: Read<string> = (field) => field.widgetType
const dateOf: Read<string> = (field) => (field.isContainer ? '' : field.valueIn('date'))
const decimalOf: Read<string> = (field) => (field.isContainer ? '' : field.valueIn('decimal'))
const isCompound: Read<boolean> = (field) => field.isContainer || field.isMultipleChoice
const isNested: Read<boolean> = (field) => field.parent?.parent !== undefined
const isInUnion: Read<boolean> = (field) => field.parent?.isUnion === true
const selectedOf: Read<readonly string[]> = (field) => (field.isContainer ? NO_ITEMS : field.selected)
const nameOf: Read<string> = (field) => field.name

/** Those that the manual lists. */
export const FIELD_VALUES: Record<string, Getter> = {
  name: (props, view) =>
    (view.place?.role === 'property' ? view.constant(nameOf) : view.field?.name) ??
    passedProp(props, 'htmlName') ??
    passedProp(props, 'id') ??
    props[CALLER_ATTRIBUTES]?.id,
  path: (props, view) => view.field?.path ?? props.name,
  htmlName: (props, view) => view.htmlName ?? props.name,
  id: (props, view) => props[CALLER_ATTRIBUTES]?.id ?? view.id ?? props.htmlName,
  idForLabel: (props) => props.id,
  label: (_, view) => view.label ?? '',
  helpText: (_, view) => (view.constant(hasHelpText) ? view.wording(helpTextOf) : ''),
  required: (_, view) => view.required,
  readOnly: (_, view) => view.place?.readOnly ?? false,
  errors: (_, view) => view.errors,
  cssClasses: (props) => `${props.required ? 'required' : ''} ${props.hasErrors ? 'error' : ''}`.trim(),
  value: (_, view) => view.field?.value ?? '',
  rawValue: (props, { field }) => (field ? field.rawValue : passedProp(props, 'value')),
  initial: (_, view) => view.field?.initial,
  checked: (props, view) =>
    isPassed(props, 'value') ? String(props.value) === 'true' : (view.fact(isTicked) ?? false),
  selected: (props, { field }) => (field && !isPassed(props, 'value') ? selectedOf(field) : textsOf(props.value)),
  choices: (props, view) => drawnChoices(props, view.choices),
  groups: (props) => groupsOf(choicesOf(props)),
  display: (props, view) =>
    view.field?.display ?? choicesOf(props).find(({ selected }) => selected)?.label ?? props.value,
  timeZone: (_, view) => (view.constant(hasTimeZone) ? view.fact(timeZoneOf) : undefined),
  file: (props) => (props.files as unknown[])[0],
  files: (_, view) => (view.field?.isContainer === false ? view.field.files : NO_ITEMS),
  fields: (_, view) => view.field?.fields.map(publicField) ?? NO_ITEMS,
  rows: (_, view) => view.field?.rows.map(publicField) ?? NO_ITEMS,
  fieldType: (_, view) => view.place?.fieldType,
  widgetType: (_, view) => view.fact(widgetTypeOf),
  field: (_, { field }) => field && publicDescriptor(field.descriptor),
  form: (_, { field }) => field && formOf(field).view,
}

const NEVER_MULTILINE: readonly unknown[] = ['password', 'file', 'hidden']

/** What the bundled parts would otherwise have to work out, each in its own theme. */
export const THEME_VALUES: Record<string, Getter> = {
  helpId: (props) => `${props.id}--help`,
  errorId: (props) => `${props.id}--error`,
  hasHelp: (props) => Boolean(props.helpText || props.timeZone),
  help: (props) => (props.timeZone ? helpWithTimeZone(props) : withLineBreaks(props.helpText)),
  hasErrors: ({ errors }) => Array.isArray(errors) && errors.length > 0,
  labelledErrors,
  rowTag: ({ layout, label }) => ((layout === 'group' || layout === 'section') && label ? 'fieldset' : 'div'),
  isNested: (_, view) => view.constant(isNested) ?? false,
  isCompound: (_, view) => view.constant(isCompound) ?? false,
  isItem: (_, { place }) => place?.role === 'pair' || place?.role === 'row',
  // The chooser above a union's branch shows its title already.
  sectionLabel: (props, view) =>
    view.place?.role === 'inner' && view.constant(isInUnion) && !isPassed(props, 'label') ? '' : props.label,
  // A row has a box of its own, and a branch stands within its union's indent.
  isIndented: (props, { place }) => Boolean(props.label) && (!place || place.role === 'property'),
  fixedRows: (props) => (props.rows as unknown[]).filter(isTuplePosition),
  freeRows: (props) => (props.rows as unknown[]).filter((row) => !isTuplePosition(row)),
  // An input would drop the newlines.
  needsTextarea: (props) => linesIn(props) >= SEVERAL && !NEVER_MULTILINE.includes(props.type ?? props.inputType),
  // Browsers drop one newline after the tag.
  textareaValue: (props) => (linesIn(props) === FIRST_IS_EMPTY ? `\n${controlText(props)}` : controlText(props)),
}

function linesIn(props: Props): Lines {
  return isPassed(props, 'value') ? linesOf(String(props.value ?? '')) : props[VIEW].lines
}

/** `value`, for printing in a control. */
export function controlText(props: Props, type?: string): unknown {
  if (isPassed(props, 'value')) return props.value ?? ''
  return linesIn(props) === NO_TEXT
    ? ''
    : props[VIEW].text(type === 'date' ? dateOf : type === 'decimal' ? decimalOf : textOf)
}

export function about(props: Props, subject: string, detail: string): string {
  return props[VIEW].say('ui.about', { subject, detail })
}

function passedProp(props: Props, key: string): unknown {
  return isPassed(props, key) ? props[key] : undefined
}

function isTuplePosition(row: unknown): boolean {
  return innerField(row)?.descriptor.role === 'position'
}

function helpWithTimeZone(props: Props): Markup {
  const zone = toHtml(props[VIEW].say('ui.timeZone', { timeZone: props.timeZone }))
  return new Markup(props.helpText ? `${toHtml(withLineBreaks(props.helpText))}<br>${zone}` : zone)
}

/** For a field with no label on the page: errors that say what they are about. */
function labelledErrors(props: Props): readonly FieldError[] {
  const { label } = props
  const errors = props.errors as readonly FieldError[]
  if (typeof label !== 'string' || label === '') return errors
  return errors.map((error) => ({ ...error, message: about(props, label, error.message) }))
}
