import type { Descriptor } from '../schemas/descriptor.js'
import type { Field } from '../schemas/field.js'
import type { Control } from '../schemas/kinds/kind.js'
import type { Data } from '../schemas/values.js'
import { callBlock, type Found } from './blocks.js'
import { ControlIndex } from './controls.js'
import type { Frame } from './frame.js'
import type { Library } from './library.js'
import { escapeText } from './markup.js'
import type { PageForm } from './page-form.js'

/*
 * A bundled widget's markup depends on little: the field, a few settings, and the value. So in production it is
 * drawn once and kept, with a hole where a text goes. Nothing is kept if an app's own block has any part in it,
 * since that may read the request.
 */

const HOLE = '\0value\0'

/** Widgets that print their value as it is, with the type of control that each asks for. */
const WITH_HOLE: ReadonlyMap<string, string> = new Map(
  Object.entries({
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
  }),
)
/** Widgets that are kept whole, once for each selection. */
const BY_SELECTION: ReadonlySet<string> = new Set([
  ...['CheckboxInput', 'NullBooleanSelect', 'Select', 'RadioSelect'],
  ...['CheckboxSelectMultiple', 'SelectMultiple'],
])

const MAX_SETS_PER_FIELD = 8
/** In characters. Requests choose locales and selections, so what is kept has to be bounded. */
const MAX_SET_SIZE = 200_000
const MAX_TOTAL_SIZE = 16_000_000

interface Stencil {
  before: string
  /** Undefined when there is no hole. */
  after: string | undefined
  control: Control | undefined
}

/** The stencils of one field under one combination of everything but its value. */
interface StencilSet {
  library: Library
  block: string
  props: Data | undefined
  formId: string
  locale: string
  timeZone: string
  required: boolean
  /** The type of control, for a widget with a hole. */
  type: string | undefined
  byVariant: Map<string, Stencil>
  size: number
}

let kept = new WeakMap<Descriptor, StencilSet[]>()
let totalSize = 0

/** The field's markup, with its bookkeeping done; undefined when its block has to run. */
export function drawFromStencil(frame: Frame, field: Field, found: Found, props: Data | undefined): string | undefined {
  const form = field.form as PageForm
  if (!frame.render.engine.production || !field.descriptor.lasting || field.problems.length > 0) return undefined
  if (!form.wording.isStock || form.target.key !== undefined) return undefined
  const set = findSet(field, found, props) ?? addSet(field, found, props)
  if (!set) return undefined
  const { value } = field
  const variant = set.type === undefined ? selectionOf(field) : shapeOfControl(field, value, set.type)
  if (variant === undefined) return undefined
  const stencil = set.byVariant.get(variant) ?? cut(frame, field, found, set, variant)
  if (!stencil) return undefined
  form.bookkeeping.enter(field, stencil.control)
  return stencil.after === undefined ? stencil.before : stencil.before + escapeText(value) + stencil.after
}

function findSet(field: Field, { library, chain }: Found, props: Data | undefined): StencilSet | undefined {
  const sets = kept.get(field.descriptor)
  if (!sets) return undefined
  const { form, required } = field
  for (const set of sets) {
    const sameWidget = set.library === library && set.block === chain[0].name && sameProps(set.props, props)
    const sameSetting = set.locale === form.wording.locale && set.timeZone === form.setting.timeZone
    if (sameWidget && sameSetting && set.required === required && set.formId === form.id) return set
  }
  return undefined
}

function addSet(field: Field, { library, chain: [block] }: Found, props: Data | undefined): StencilSet | undefined {
  if (!block.scope.isBundled || !library.hasStockParts || field.kind.isContainer) return undefined
  const type = WITH_HOLE.get(block.name)
  const hasOwnChoices = field.fieldType === 'BooleanField' || field.kind.staticChoices() !== undefined
  if (type === undefined && !(hasOwnChoices && BY_SELECTION.has(block.name))) return undefined
  if (props?.type === 'checkbox') return undefined
  if (props && ('value' in props || !Object.values(props).every(isPrimitive))) return undefined
  const { form, descriptor, required } = field
  const set: StencilSet = {
    library,
    block: block.name,
    props: props && { ...props },
    formId: form.id,
    locale: form.wording.locale,
    timeZone: form.setting.timeZone,
    required,
    type: type && String(props?.type ?? type),
    byVariant: new Map(),
    size: 0,
  }
  kept.set(descriptor, [set, ...(kept.get(descriptor) ?? [])].slice(0, MAX_SETS_PER_FIELD))
  return set
}

/** All that a text decides about its control. A newline calls for other markup altogether. */
function shapeOfControl(field: Field, value: string, wanted: string): string | undefined {
  if (wanted === 'textarea') return value.startsWith('\n') || value.startsWith('\r') ? undefined : wanted
  if (value.includes('\n') || value.includes('\r')) return undefined
  const type = field.kind.inputType(field, wanted)
  return type === 'number' || type === 'range' ? `${type} ${field.constraints.step}` : type
}

/** A stored value that is no longer on offer adds an option, so it must be part of the selection or absent. */
function selectionOf(field: Field): string | undefined {
  const { kind, start } = field
  if (field.seen && start !== undefined && start !== null && (Array.isArray(start) || !kind.fits(start)))
    return undefined
  return field.fieldType === 'MultipleChoiceField' ? kind.selectedOf(field).join('\n') : field.value
}

function cut(frame: Frame, field: Field, found: Found, set: StencilSet, variant: string): Stencil | undefined {
  if (set.size > MAX_SET_SIZE || !isOnOffer(field, set)) return undefined
  const html = callBlock(frame, found, field, set.type === undefined ? set.props : { ...set.props, value: HOLE })
  const [before = '', after, ...more] = set.type === undefined ? [html] : html.split(HOLE)
  if (more.length > 0) return undefined
  const stencil = { before, after, control: new ControlIndex(html).controlOf(field.htmlName) }
  set.byVariant.set(variant, stencil)
  set.size += html.length
  totalSize += html.length
  if (totalSize > MAX_TOTAL_SIZE) {
    kept = new WeakMap()
    totalSize = 0
  }
  return stencil
}

/** Only the schema's own options are kept: any other value is one request's data. */
function isOnOffer(field: Field, { type }: StencilSet): boolean {
  const options = field.kind.staticChoices()
  if (type !== undefined) return true
  if (!options) return field.value === '' || typeof field.data === 'boolean'
  const { choices } = field
  return (
    choices.length === options.length &&
    choices.filter(({ selected }) => selected).length === field.kind.selectedOf(field).length
  )
}

function isPrimitive(value: unknown): boolean {
  return value !== Object(value)
}

function sameProps(known: Data | undefined, props: Data | undefined): boolean {
  if (!known || !props) return known === props
  for (const key in props) if (props[key] !== known[key]) return false
  for (const key in known) if (props[key] !== known[key]) return false
  return true
}
