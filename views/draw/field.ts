import type { Field } from '../../schemas/form/field.js'
import { NO_MEMBERS } from '../../schemas/support/empty.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { stencilFor, usualStencil } from '../cache/stencils.js'
import { ControlIndex } from '../html/controls.js'
import { DRAWN, DRAWN_HERE, HIDDEN, mark, startAgain } from '../page/marks.js'
import type { PageForm } from '../page/page-form.js'
import { FieldProps, isFieldProps } from '../props/field-props.js'
import { callBlock, type Found, fillStencil, findWidget, runWithProps } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { chooseBlock } from './choose-block.js'
import { asLive } from './htmx.js'
import { formOf, toField } from './references.js'
import { traceField } from './trace.js'

export function isEnclosed(frame: Frame, field: Field): boolean {
  return frame.enclosed && frame.form === field.form
}

/** `formField()` for one field. Given a block's props as `reference`, it keeps what their caller chose. */
export function drawNamedField(frame: Frame, reference: unknown, props: Data | undefined): string {
  const field = toField(frame, reference, 'formField')
  if (!field) return ''
  if (field.marks & DRAWN_HERE && !isEnclosed(frame, field)) startAgain(field)
  const passedOn = typeof reference === 'object' && isFieldProps(reference as object) ? (reference as Data) : undefined
  const html = withBookkeeping(frame, field, (inner) => drawField(inner, field, props, passedOn))
  if (frame.scope.render && isEnclosed(frame, field)) formOf(field).bookkeeping.handOut(field, html)
  return html
}

/** Draws within `form`, and puts its bookkeeping before the result unless something around will. */
export function withBookkeeping(frame: Frame, field: Field, draw: (inner: Frame) => string): string {
  const form = formOf(field)
  form.used = true
  if (isEnclosed(frame, field)) return draw(frame)
  const inner = frame.within()
  inner.form = form
  inner.enclosed = true
  const html = draw(inner)
  if (field.isContainer) form.bookkeeping.adoptWritten(field, html)
  if (form.submitted) form.fieldsHtml += html
  return form.bookkeeping.flushFor(field) + html
}

/** `frame` must be within the field's form. */
export function drawField(frame: Frame, field: Field, props: Data | undefined, passedOn?: Data): string {
  const form = formOf(field)
  mark(field, DRAWN | DRAWN_HERE)
  // Most fields are one value with no props and no errors, on a page that singles out none.
  const isUsual = !props && !passedOn && !field.isContainer && field.problems.length === 0 && !form.focus && !form.alone
  const stencil = isUsual ? usualStencil(frame, field) : undefined
  if (!stencil) return drawChosen(frame, field, props, passedOn)
  form.bookkeeping.enterStencil(field, stencil)
  return stencil.fill(field)
}

function drawChosen(frame: Frame, field: Field, props: Data | undefined, passedOn: Data | undefined): string {
  const form = formOf(field)
  const { widget, alias, live } = props ?? NO_MEMBERS
  const inner = alias ? withFormAlias(frame, String(alias)) : frame
  const asked = widget || field.descriptor.widgetOfAlias
  const found = asked === undefined ? chooseBlock(inner.formLibrary, field) : findWidget(inner, String(asked))
  let overrides = props && overridesOf(props, found)
  if (form.focus && takesFocus(form, field, found))
    overrides = { ...overrides, attrs: { autofocus: true, ...(overrides?.attrs as Data) } }
  const stencil = passedOn ? undefined : stencilFor(inner, found, 0, field, undefined, overrides)
  let html = stencil
    ? fillStencil(inner, found, 0, stencil, field, overrides?.content)
    : runWithProps(inner, found, passedOn ?? field, overrides, 0)
  // A caller's content may hold controls, which the stencil knows nothing of.
  const known = overrides?.content === undefined ? stencil : undefined
  const isInvalid = field.problems.length > 0 && !field.isContainer
  const controls = isInvalid && !known ? new ControlIndex(html) : undefined
  if (isInvalid) noteAnchor(form, field, known ? known.anchorOf(field) : controls?.anchorOf(field.htmlName))
  if (known) form.bookkeeping.enterStencil(field, known)
  else form.bookkeeping.enter(field, controls ?? html)
  if (frame.render.engine.trace) traceField(frame, field, found, { automatic: asked === undefined, props, html })
  if (live) html = asLive(inner, field, html)
  if (form.alone?.field === field) form.alone.html = html
  return html
}

function noteAnchor(form: PageForm, field: Field, anchor: { id: string | undefined } | undefined): void {
  if (!anchor) field.marks |= HIDDEN
  form.anchors ??= new Map()
  form.anchors.set(field, anchor?.id)
}

/** The props that are for the block, and not for `formField` itself. */
function overridesOf(props: Data, { chain }: Found): Data {
  if (!('widget' in props || 'alias' in props || 'live' in props)) return props
  const { widget, alias, live, ...rest } = props
  if (widget) rest.widgetType ??= chain[0].name
  return rest
}

/** Several fields for one widget, which gets them as `fields`. */
export function drawFields(frame: Frame, fields: readonly Field[], { widget, alias, ...rest }: Data = {}): string {
  if (!widget) throw new FormsError('FST_FORMS_BLOCK', 'formField() needs a "widget" prop to draw a list of fields.')
  const inner = alias ? withFormAlias(frame, String(alias)) : frame
  const found = findWidget(inner, String(widget))
  const { context, render } = frame
  const members = fields.map((field) => new FieldProps(field, context, render.host))
  const html = callBlock(inner, found, { fields: members }, rest)
  if (render.engine.trace)
    for (const field of fields) traceField(frame, field, found, { automatic: false, props: rest, html })
  const undrawn = fields.filter(({ marks }) => !(marks & DRAWN_HERE))
  if (undrawn.length === 0) return html
  const controls = new ControlIndex(html)
  for (const field of undrawn) {
    formOf(field).bookkeeping.adoptWritten(field, html)
    formOf(field).bookkeeping.adopt(field, controls)
  }
  return html
}

function withFormAlias(frame: Frame, alias: string): Frame {
  const inner = frame.within()
  inner.aliases = { ...frame.aliases, form: frame.libraryNameOf(alias) }
  return inner
}

/** The first control of the changed row, in the order of the page. */
function takesFocus(form: PageForm, field: Field, { chain }: Found): boolean {
  if (!canFocus(field) || chain[0].name.includes('Hidden')) return false
  let outer: Field | undefined = field
  while (outer && outer !== form.focus) outer = outer.parent
  if (outer) form.focus = undefined
  return outer !== undefined
}

export function canFocus(field: Field): boolean {
  return !field.isContainer && !field.readOnly && field.widgetType !== 'HiddenInput'
}
