import type { Field } from '../../schemas/form/field.js'
import { NO_MEMBERS } from '../../schemas/support/empty.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { flattened } from '../html/markup.js'
import { Controls } from '../page/controls.js'
import { IN_FORM } from '../page/drawn-fields.js'
import { formOf, type PageForm } from '../page/page-form.js'
import { FieldProps } from '../props/field-props.js'
import { FieldView } from '../props/field-view.js'
import { hasView } from '../props/props.js'
import { callBlock, findWidget, runBlock } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import type { Block } from '../runtime/library.js'
import { chooseBlock } from './choose-block.js'
import { asLive } from './htmx.js'
import { toField } from './references.js'
import { traceField } from './trace.js'
import { withinForm } from './within-form.js'

/** In characters. Markup that is longer has a list of choices. */
const LONG_MARKUP = 2_000

/** `formField()` for one field. Given a block's props as `reference`, it keeps what their caller chose. */
export function drawNamedField(frame: Frame, reference: unknown, props: Data | undefined): string {
  const field = toField(frame, reference, 'formField')
  if (!field) return ''
  const { drawn } = formOf(field)
  if (frame.form !== field.form && drawn.is(field, IN_FORM)) drawn.startAgain(field)
  const passedOn = hasView(reference) ? reference : undefined
  return withinForm(frame, field, (inner) => drawField(inner, field, props, passedOn))
}

/** Every field that is drawn on its own passes through here. `frame` must be within its form. */
export function drawField(frame: Frame, field: Field, props?: Data, passedOn?: Data): string {
  const form = formOf(field)
  const { cache, trace } = frame.render.engine
  const { widget, alias, live } = props ?? NO_MEMBERS
  const inner = alias ? withFormAlias(frame, String(alias)) : frame
  const asked = widget || field.descriptor.widgetOfAlias
  const block = asked === undefined ? chooseBlock(inner.formLibrary, field) : findWidget(inner, String(asked))
  let overrides = props && overridesOf(props, block)
  if (form.focus && takesFocus(form, field, block))
    overrides = { ...overrides, attrs: { autofocus: true, ...(overrides?.attrs as Data) } }
  form.drawn.mark(field)
  const cached = passedOn ? undefined : cache?.find(inner, block, field, undefined, overrides)
  let html = cached
    ? cached.draw(inner, field, overrides?.content)
    : runBlock(inner, block, passedOn ?? field, overrides)
  if (!field.isContainer) form.budget.spend(field, html.length)
  if (!field.isContainer && html.length > LONG_MARKUP) html = flattened(html)
  form.hiddenInputs.add(field, html, cached?.control)
  if (trace) traceField(frame, field, block, { automatic: asked === undefined, props, html })
  if (live) html = asLive(inner, field, html)
  if (form.alone?.field === field) form.alone.html = html
  return html
}

/** The props that are for the block, and not for `formField` itself. */
function overridesOf(props: Data, block: Block): Data {
  if (!('widget' in props || 'alias' in props || 'live' in props)) return props
  const { widget, alias, live, ...rest } = props
  if (widget) rest.widgetType ??= block.name
  return rest
}

/** Several fields for one widget, which gets them as `fields`. */
export function drawFields(frame: Frame, fields: readonly Field[], { widget, alias, ...rest }: Data = {}): string {
  if (!widget) throw new FormsError('FST_FORMS_BLOCK', 'formField() needs a "widget" prop to draw a list of fields.')
  const inner = alias ? withFormAlias(frame, String(alias)) : frame
  const block = findWidget(inner, String(widget))
  const { context, render } = frame
  const members = fields.map((field) => new FieldProps(new FieldView(field, render.host), context))
  const html = callBlock(inner, block, { fields: members }, rest)
  const controls = new Controls(html)
  for (const field of fields) {
    const { drawn, hiddenInputs } = formOf(field)
    if (render.engine.trace) traceField(frame, field, block, { automatic: false, props: rest, html })
    if (drawn.is(field, IN_FORM)) continue
    if (field.isContainer) hiddenInputs.addWrittenByHand(field, controls)
    else field.form.budget.spend(field, html.length / fields.length)
    drawn.mark(field)
    hiddenInputs.add(field, html)
  }
  return html
}

function withFormAlias(frame: Frame, alias: string): Frame {
  const inner = frame.within()
  inner.aliases = { ...frame.aliases, form: frame.libraryNameOf(alias) }
  return inner
}

/** The first control of the changed row, in the order of the page. */
function takesFocus(form: PageForm, field: Field, block: Block): boolean {
  if (!canFocus(field) || block.name.includes('Hidden')) return false
  let outer: Field | undefined = field
  while (outer && outer !== form.focus) outer = outer.parent
  if (outer) form.focus = undefined
  return outer !== undefined
}

export function canFocus(field: Field): boolean {
  return !field.isContainer && !field.readOnly && field.widgetType !== 'HiddenInput'
}
