import type { Field } from '../../schemas/form/field.js'
import type { Attributes, FileInfo } from '../../schemas/form/kind.js'
import type { Translator } from '../../schemas/messages/translator.js'
import { plainDescriptor } from '../../schemas/model/describe.js'
import { NO_ITEMS } from '../../schemas/support/empty.js'
import type { FieldError } from '../../schemas/support/problem.js'
import type { Data } from '../../schemas/support/values.js'
import { Markup, toHtml } from '../html/markup.js'
import type { Host } from '../runtime/render.js'
import {
  controlAttributes,
  describedBy,
  hiddenControls,
  rowAttributes,
  sharedAttributes,
} from './control-attributes.js'
import { type ChoiceGroup, type DrawnChoice, drawnChoices, groupsOf, textsOf, withBlank } from './drawn-choices.js'
import { type Part, partsOf } from './parts.js'

// Own and enumerable, so that a spread of the props (`{ ...f, label }`) can be made whole again.
export const BOUND = Symbol('field')
export const CALLER_ATTRIBUTES = Symbol('attrs')
export const HOST = Symbol('host')
export const NAMING = Symbol('naming')
const ATTRIBUTES = Symbol('attrs once read')

/** How a field is known in markup. */
export type Naming = Pick<Field, 'htmlName' | 'id' | 'label'>

/**
 * What a field's block receives. Each value is worked out when it is read, unless the caller gave it.
 * Without a field, as in `widget('form:TextInput', { id: 'q' })`, the values are those of an empty one.
 */
export class FieldProps {
  [key: string]: unknown
  [BOUND]: Field | undefined;
  /** The field's own, except in markup that is drawn for all rows of a list. */
  [NAMING]: Naming | undefined;
  [HOST]: Host;
  [CALLER_ATTRIBUTES]: Attributes | undefined;
  [ATTRIBUTES]: Attributes | undefined
  context: Data

  constructor(field: Field | undefined, context: Data, host: Host) {
    this[BOUND] = field
    this[NAMING] = field
    this[HOST] = host
    this[CALLER_ATTRIBUTES] = undefined
    this[ATTRIBUTES] = undefined
    this.context = context
  }

  static like(other: FieldProps, context: Data): FieldProps {
    const props = new FieldProps(other[BOUND], context, other[HOST])
    props[NAMING] = other[NAMING]
    props[CALLER_ATTRIBUTES] = other[CALLER_ATTRIBUTES]
    return props
  }

  get attrs(): Attributes {
    this[ATTRIBUTES] ??= sharedAttributes(this)
    return this[ATTRIBUTES]
  }

  set attrs(given: Attributes) {
    this[CALLER_ATTRIBUTES] = { ...this[CALLER_ATTRIBUTES], ...given }
  }

  /** Every attribute of one control: `select`, `textarea`, or the type of an input. */
  control(type = 'text', choice?: DrawnChoice): Attributes {
    return controlAttributes(this, type, choice)
  }

  /** Every attribute of the box that removes one of `files`. */
  clearControl({ clear, filename }: FileInfo): Attributes {
    const { htmlName: name, value, checked } = clear ?? {}
    const label = about(this, wordingOf(this).text('ui.remove'), filename)
    return { type: 'checkbox', name, id: `${this.id}--clear-${value}`, value, checked, 'aria-label': label }
  }

  /** `groups` for a `select`, `radio` or `checkbox`, with the blank choice that it needs. */
  groupsFor(type: string): ChoiceGroup[] {
    // Without a blank option, a select would answer for the user with its first.
    const hasBlank = type === 'select' ? !this.attrs.multiple : type === 'radio' && this.blankLabel !== undefined
    if (!hasBlank) return this.groups as ChoiceGroup[]
    const label = this.blankLabel ?? this.attrs.placeholder
    const offered = Object.hasOwn(this, 'choices') ? choicesOf(this) : (this[BOUND]?.choices ?? NO_ITEMS)
    return groupsOf(drawnChoices(this, withBlank(offered, label, wordingOf(this).text('ui.choose'))))
  }

  /** The controls of a widget with several, by the name of each part. */
  parts(parserName: string): Record<string, Part> {
    return partsOf(this, parserName)
  }

  /** The blocks that may draw an error, most specific first. */
  errorBlocks({ code }: FieldError): string[] {
    const field = this[BOUND]
    const named = !field || field.descriptor.role === 'property' ? [`_error_${this.name}_${code}`] : []
    return [...named, `_error_${code}`, '_error']
  }
}

export function isFieldProps(props: object | undefined): props is FieldProps {
  return props !== undefined && props !== null && BOUND in props
}

type Read = (props: FieldProps, field: Field | undefined) => unknown

const OF_THE_FIELD: Record<string, Read> = {
  name: (props, field) => field?.name ?? own(props, 'htmlName') ?? own(props, 'id') ?? props[CALLER_ATTRIBUTES]?.id,
  path: (props, field) => field?.path ?? props.name,
  htmlName: (props) => props[NAMING]?.htmlName ?? props.name,
  id: (props) => props[CALLER_ATTRIBUTES]?.id ?? props[NAMING]?.id ?? props.htmlName,
  idForLabel: (props) => props.id,
  label: (props) => props[NAMING]?.label ?? '',
  helpText: (_, field) => field?.helpText ?? '',
  required: (_, field) => field?.required ?? false,
  readOnly: (_, field) => field?.readOnly ?? false,
  errors: (_, field) => field?.errors ?? NO_ITEMS,
  cssClasses: (props) => `${props.required ? 'required' : ''} ${props.hasErrors ? 'error' : ''}`.trim(),
  value: (_, field) => field?.value ?? '',
  rawValue: (props, field) => (field ? field.rawValue : own(props, 'value')),
  initial: (_, field) => field?.initial,
  checked: (props) => String(props.value) === 'true',
  selected: (props, field) => (field && !Object.hasOwn(props, 'value') ? field.selected : textsOf(props.value)),
  choices: (props, field) => drawnChoices(props, field?.choices ?? NO_ITEMS),
  groups: (props) => groupsOf(choicesOf(props)),
  display: (props, field) => field?.display ?? choicesOf(props).find(({ selected }) => selected)?.label ?? props.value,
  timeZone: (_, field) => field?.timeZone,
  file: (props) => (props.files as unknown[])[0],
  files: (_, field) => field?.files ?? NO_ITEMS,
  fields: (_, field) => field?.fields ?? NO_ITEMS,
  rows: (_, field) => field?.rows ?? NO_ITEMS,
  fieldType: (_, field) => field?.fieldType,
  widgetType: (_, field) => field?.widgetType,
  field: (_, field) => field && plainDescriptor(field.descriptor),
  form: (_, field) => field?.form,
}

const NEVER_MULTILINE: readonly unknown[] = ['password', 'file', 'hidden']

/** What the bundled parts would otherwise have to work out, each in its own theme. */
const FOR_THE_PARTS: Record<string, Read> = {
  helpId: (props) => `${props.id}--help`,
  errorId: (props) => `${props.id}--error`,
  hasHelp: (props) => Boolean(props.helpText || props.timeZone),
  help: (props) => (props.timeZone ? helpWithTimeZone(props) : props.helpText),
  hasErrors: ({ errors }) => Array.isArray(errors) && errors.length > 0,
  labelledErrors,
  describedBy: (props) => describedBy(props),
  rowTag: ({ layout, label }) => ((layout === 'group' || layout === 'section') && label ? 'fieldset' : 'div'),
  rowAttrs: rowAttributes,
  isNested: (_, field) => field?.parent?.parent !== undefined,
  isItem: (_, field) => field?.descriptor.role === 'pair' || field?.descriptor.role === 'row',
  // The chooser above a union's branch shows its title already.
  sectionLabel: (props, field) => (isBranch(field) && !Object.hasOwn(props, 'label') ? '' : props.label),
  // A row has a box of its own, and a branch stands within its union's indent.
  isIndented: (props, field) => Boolean(props.label) && (!field || field.descriptor.role === 'property'),
  fixedRows: (props) => (props.rows as Field[]).filter(isTuplePosition),
  freeRows: (props) => (props.rows as Field[]).filter((row) => !isTuplePosition(row)),
  hiddenControls,
  // An input would drop the newlines.
  needsTextarea: (props) =>
    /[\r\n]/.test(props.value as string) && !NEVER_MULTILINE.includes(props.type ?? props.inputType),
  // Browsers drop one newline after the tag.
  textareaValue: ({ value }) => (/^[\r\n]/.test(value as string) ? `\n${value}` : value),
}

for (const [name, read] of Object.entries({ ...OF_THE_FIELD, ...FOR_THE_PARTS })) {
  Object.defineProperty(FieldProps.prototype, name, {
    get(this: FieldProps) {
      return read(this, this[BOUND])
    },
    set(this: FieldProps, given: unknown) {
      const value = name === 'errors' ? toErrors(given) : given
      Object.defineProperty(this, name, { value, enumerable: true, writable: true, configurable: true })
    },
  })
}

export function isFieldValue(name: string): boolean {
  return Object.hasOwn(OF_THE_FIELD, name)
}

export function wordingOf(props: FieldProps): Translator {
  return (props[BOUND]?.form ?? props[HOST]).translator
}

function own(props: FieldProps, key: string): unknown {
  return Object.hasOwn(props, key) ? props[key] : undefined
}

function choicesOf(props: FieldProps): DrawnChoice[] {
  const choices = props.choices as DrawnChoice[]
  return Object.hasOwn(props, 'choices') ? drawnChoices(props, choices ?? NO_ITEMS) : choices
}

function isBranch(field: Field | undefined): boolean {
  return field?.descriptor.role === 'inner' && field.parent?.isUnion === true
}

function isTuplePosition(row: Field): boolean {
  return row.descriptor.role === 'position'
}

function about(props: FieldProps, subject: string, detail: string): string {
  return wordingOf(props).text('ui.about', { subject, detail })
}

function helpWithTimeZone(props: FieldProps): Markup {
  const zone = toHtml(wordingOf(props).text('ui.timeZone', { timeZone: props.timeZone }))
  return new Markup(props.helpText ? `${toHtml(props.helpText)}<br>${zone}` : zone)
}

/** A caller may give bare messages. */
function toErrors(given: unknown): unknown[] {
  const errors = [given].flat().filter(Boolean)
  return errors.map((error) => (typeof error === 'string' ? { message: error, code: 'invalid', params: {} } : error))
}

/** For a field with no label on the page: errors that say what they are about. */
function labelledErrors(props: FieldProps): readonly FieldError[] {
  const { label } = props
  const errors = props.errors as readonly FieldError[]
  if (typeof label !== 'string' || label === '') return errors
  return errors.map((error) => ({ ...error, message: about(props, label, error.message) }))
}
