import { plainDescriptor } from '../schemas/describe.js'
import { NO_ITEMS } from '../schemas/empty.js'
import { FormsError } from '../schemas/errors.js'
import type { Field } from '../schemas/field.js'
import type { Attributes, Choice, FileInfo } from '../schemas/kinds/kind.js'
import { suggest } from '../schemas/nearest.js'
import type { FieldError } from '../schemas/problem.js'
import { type Data, isRecord } from '../schemas/values.js'
import {
  controlAttributes,
  describedBy,
  hiddenControls,
  rowAttributes,
  sharedAttributes,
} from './control-attributes.js'
import { Markup, toHtml } from './markup.js'
import { type Part, partsOf } from './parts.js'
import type { Host } from './render.js'

// Own and enumerable, so that a spread of the props (`{ ...f, label }`) can be made whole again.
export const BOUND = Symbol('field')
export const CALLER_ATTRIBUTES = Symbol('attrs')
export const HOST = Symbol('host')
const ATTRIBUTES = Symbol('attrs once read')

interface DrawnChoice extends Choice {
  /** The first choice has the field's own id, so that links to the field land on it. */
  id: string
  first: boolean
}

/**
 * What a field's block receives. Each value is worked out when it is read, unless the caller gave it.
 * Without a field, as in `widget('form:TextInput', { id: 'q' })`, the values are those of an empty one.
 */
export class FieldProps {
  [key: string]: unknown
  [BOUND]: Field | undefined;
  [HOST]: Host;
  [CALLER_ATTRIBUTES]: Attributes | undefined;
  [ATTRIBUTES]: Attributes | undefined
  context: Data

  constructor(field: Field | undefined, context: Data, host: Host) {
    this[BOUND] = field
    this[HOST] = host
    this[CALLER_ATTRIBUTES] = undefined
    this[ATTRIBUTES] = undefined
    this.context = context
  }

  static like(other: FieldProps, context: Data): FieldProps {
    const props = new FieldProps(other[BOUND], context, other[HOST])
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
  control(type: string, choice?: DrawnChoice): Attributes {
    return controlAttributes(this, type, choice)
  }

  /** Every attribute of the box that removes one of `files`. */
  clearControl(file: FileInfo): Attributes {
    const { htmlName, value, checked } = file.clear ?? {}
    const wording = wordingOf(this)
    const label = wording.text('ui.about', { subject: wording.text('ui.remove'), detail: file.filename })
    return { type: 'checkbox', name: htmlName, id: `${this.id}--clear-${value}`, value, checked, 'aria-label': label }
  }

  /** The controls of a widget with several, by the name of each part. */
  parts(parserName: string): Record<string, Part> {
    const field = this[BOUND]
    if (!field)
      throw new FormsError(
        'FST_FORMS_PARSER',
        `The parser "${parserName}" needs a field. Draw this widget with formField().`,
      )
    const { parsers } = field.form.setting
    const parser = parsers.get(parserName)
    if (parser?.fields.includes(field.fieldType)) return partsOf(this, field, parserName, parser)
    throw new FormsError(
      'FST_FORMS_PARSER',
      parser
        ? `The parser "${parserName}" reads ${parser.fields.join(', ')}, but "${field.path}" is a ${field.fieldType}.`
        : `There is no parser "${parserName}". Add it to the "parsers" option.${suggest(parserName, parsers.keys())}`,
    )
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

const NEVER_LINES: readonly unknown[] = ['password', 'file', 'hidden']

type Read = (props: FieldProps, field: Field | undefined) => unknown

const VALUES: Record<string, Read> = {
  name: (props, field) => field?.name ?? own(props, 'htmlName') ?? own(props, 'id'),
  path: (props, field) => field?.path ?? props.name,
  htmlName: (props, field) => field?.htmlName ?? props.name,
  id: (props, field) => props[CALLER_ATTRIBUTES]?.id ?? field?.id ?? props.htmlName,
  idForLabel: (props) => props.id,
  helpId: (props) => `${props.id}--help`,
  errorId: (props) => `${props.id}--error`,
  label: (_, field) => field?.label ?? '',
  helpText: (_, field) => field?.helpText ?? '',
  required: (_, field) => field?.required ?? false,
  readOnly: (_, field) => field?.readOnly ?? false,
  errors: (_, field) => field?.errors ?? NO_ITEMS,
  cssClasses: (props) => `${props.required ? 'required' : ''} ${hasErrors(props) ? 'error' : ''}`.trim(),
  value: (_, field) => field?.value ?? '',
  rawValue: (props, field) => (field ? field.rawValue : own(props, 'value')),
  initial: (_, field) => field?.initial,
  checked: (props) => String(props.value) === 'true',
  selected: (props, field) =>
    field && own(props, 'value') === undefined
      ? field.kind.selectedOf(field)
      : [props.value].flat().map(String).filter(Boolean),
  choices: (props, field) => drawnChoices(props, field?.choices ?? NO_ITEMS),
  groups: (props) => groupsOf(drawnChoices(props, props.choices as readonly unknown[])),
  display: (props, field) =>
    field?.display ??
    (props.groups as Group[]).flatMap(({ choices }) => choices).find(({ selected }) => selected)?.label ??
    props.value,
  timeZone: (_, field) => (field?.fieldType === 'DateTimeField' ? field.form.setting.timeZone : undefined),
  hasHelp: (props) => Boolean(props.helpText || props.timeZone),
  help: (props) => (props.timeZone ? helpWithTimeZone(props) : props.helpText),
  hasErrors,
  labelledErrors,
  describedBy,
  rowTag: (props) => ((props.layout === 'group' || props.layout === 'section') && props.label ? 'fieldset' : 'div'),
  rowAttrs: (props) => (props.layout === 'section' ? rowAttributes(props) : undefined),
  isNested: (_, field) => field?.parent?.parent !== undefined,
  hiddenControls,
  // An input would drop the newlines.
  needsTextarea: (props) =>
    /[\r\n]/.test(props.value as string) && !NEVER_LINES.includes(props.type ?? props.inputType),
  textareaValue: ({ value }) => (/^[\r\n]/.test(value as string) ? `\n${value}` : value),
  needsBlank,
  file: (props) => (props.files as unknown[])[0],
  files: (_, field) => field?.files ?? NO_ITEMS,
  fields: (_, field) => field?.fields ?? NO_ITEMS,
  rows: (_, field) => field?.rows ?? NO_ITEMS,
  fieldType: (_, field) => field?.fieldType,
  widgetType: (_, field) => field?.widgetType,
  field: (_, field) => field && plainDescriptor(field.descriptor),
  form: (_, field) => field?.form,
}

for (const [name, read] of Object.entries(VALUES)) {
  Object.defineProperty(FieldProps.prototype, name, {
    get(this: FieldProps) {
      return read(this, this[BOUND])
    },
    set(this: FieldProps, value: unknown) {
      Object.defineProperty(this, name, { value, enumerable: true, writable: true, configurable: true })
    },
  })
}

function own(props: FieldProps, key: string): unknown {
  return Object.hasOwn(props, key) ? props[key] : undefined
}

export function hasErrors(props: FieldProps): boolean {
  return Array.isArray(props.errors) && props.errors.length > 0
}

function wordingOf(props: FieldProps): Host['wording'] {
  return (props[BOUND]?.form ?? props[HOST]).wording
}

function helpWithTimeZone(props: FieldProps): Markup {
  const zone = toHtml(wordingOf(props).text('ui.timeZone', { timeZone: props.timeZone }))
  return new Markup(props.helpText ? `${toHtml(props.helpText)}<br>${zone}` : zone)
}

/** For a field with no label on the page: errors that say what they are about. */
function labelledErrors(props: FieldProps): readonly FieldError[] {
  const { label: subject } = props
  const errors = props.errors as readonly FieldError[]
  if (typeof subject !== 'string' || subject === '') return errors
  return errors.map((error) => ({
    ...error,
    message: wordingOf(props).text('ui.about', { subject, detail: error.message }),
  }))
}

/** Without a blank option, a select would answer for the user with its first. */
function needsBlank(props: FieldProps): boolean {
  const [first] = props.groups as readonly Group[]
  return !props.multiple && first !== undefined && first.choices[0]?.value !== ''
}

/** Also takes choices that a caller wrote, which may be bare values and need not say which is selected. */
function drawnChoices(props: FieldProps, choices: readonly unknown[]): readonly DrawnChoice[] {
  if (isRecord(choices[0]) && 'first' in choices[0]) return choices as readonly DrawnChoice[]
  const { id } = props
  const isCallers = Object.hasOwn(props, 'choices') || Object.hasOwn(props, 'value')
  const selected = isCallers ? new Set(props.selected as string[]) : undefined
  const trustsFlags = !Object.hasOwn(props, 'value')
  return choices.map((given, index) => {
    const choice = (isRecord(given) ? given : { value: given }) as Partial<Choice>
    const value = String(choice.value ?? '')
    return {
      value,
      label: choice.label ?? value,
      selected: (trustsFlags ? choice.selected : undefined) ?? selected?.has(value) ?? false,
      group: choice.group,
      id: index === 0 ? String(id) : `${id}--${index}`,
      first: index === 0,
    }
  })
}

interface Group {
  /** Undefined for choices in no group. */
  label: string | undefined
  choices: DrawnChoice[]
}

function groupsOf(choices: readonly DrawnChoice[]): Group[] {
  const groups: Group[] = []
  const labelled = new Map<string, Group>()
  for (const choice of choices) {
    const last = groups.at(-1)
    let group = choice.group ? labelled.get(choice.group) : last?.label === undefined ? last : undefined
    if (!group) {
      group = { label: choice.group || undefined, choices: [] }
      groups.push(group)
      if (choice.group) labelled.set(choice.group, group)
    }
    group.choices.push(choice)
  }
  return groups
}
