import { FormsError } from '../schemas/errors.js'
import { Field } from '../schemas/field.js'
import { type Data, isRecord } from '../schemas/values.js'
import { callBlock, type Found, findWidget } from './blocks.js'
import { chooseBlock } from './choose-block.js'
import { ControlIndex } from './controls.js'
import { BOUND, FieldProps, isFieldProps } from './field-props.js'
import type { Frame } from './frame.js'
import { asLive } from './htmx.js'
import { DRAWN, DRAWN_HERE, ENTERED_HERE, HIDDEN, mark, SKIPPED, startAgain } from './marks.js'
import { PageForm } from './page-form.js'
import { drawFromStencil } from './stencils.js'
import { traceField } from './trace.js'

export function formAround(frame: Frame, helper: string): PageForm {
  const form = frame.nearestForm
  if (form) return form
  const cause =
    frame.context.form instanceof Promise
      ? 'it.form is a promise: "await reply.form()"'
      : 'pass { form: await reply.form() } to the view'
  throw new FormsError('FST_FORMS_NO_FORM', `${helper}() has no form. Call it within renderForm(), or ${cause}.`)
}

export function formOf(field: Field): PageForm {
  return field.form as PageForm
}

/** Undefined for a field that is not in the form at present, such as one of an unchosen branch. */
export function toField(frame: Frame, reference: unknown, helper: string): Field | undefined {
  if (typeof reference === 'string') return formAround(frame, helper).field(reference)
  if (reference instanceof Field) return reference
  if (reference instanceof PageForm) return reference.root
  if (typeof reference === 'object' && reference !== null && isFieldProps(reference)) return reference[BOUND]
  const hint = reference === undefined ? ' Name a field that may be absent by its path.' : ''
  throw new FormsError('FST_FORMS_FIELD', `${helper}() takes a path or a field, not ${String(reference)}.${hint}`)
}

/** The fields of a list, or of the props that a widget got for one; undefined for anything else. */
export function toFields(frame: Frame, reference: unknown, helper: string): Field[] | undefined {
  const list = isListProps(reference) ? reference.fields : reference
  return Array.isArray(list) ? list.flatMap((one) => toField(frame, one, helper) ?? []) : undefined
}

function isListProps(reference: unknown): reference is Data {
  if (!isRecord(reference) || reference instanceof Field || reference instanceof PageForm) return false
  return !isFieldProps(reference) || !reference[BOUND]
}

function isEnclosed(frame: Frame, field: Field): boolean {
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
  if (field.kind.isContainer) form.bookkeeping.adoptWritten(field, html)
  if (form.submitted) form.fieldsHtml += html
  return form.bookkeeping.flushFor(field) + html
}

/** `frame` must be within the field's form. */
export function drawField(frame: Frame, field: Field, props: Data | undefined, passedOn?: Data): string {
  const form = formOf(field)
  mark(field, DRAWN | DRAWN_HERE)
  const { widget, alias, live, ...rest } = props ?? NO_PROPS
  const inner = alias ? withFormAlias(frame, String(alias)) : frame
  const asked = widget || (field.descriptor.widgetType.includes(':') ? field.descriptor.widgetType : undefined)
  const found = asked === undefined ? chooseBlock(inner.libraryOf('form'), field) : findWidget(inner, String(asked))
  let overrides = props && rest
  if (widget) rest.widgetType ??= found.chain[0].name
  if (form.focus && takesFocus(form, field, found))
    overrides = { ...overrides, attrs: { autofocus: true, ...(overrides?.attrs as Data) } }
  let html = passedOn ? undefined : drawFromStencil(inner, field, found, overrides)
  if (html === undefined) {
    html = callBlock(inner, found, passedOn ?? field, overrides)
    const controls = field.problems.length > 0 && !field.kind.isContainer ? new ControlIndex(html) : undefined
    if (controls && !controls.anchorOf(field.htmlName)) field.marks |= HIDDEN
    form.bookkeeping.enter(field, controls ?? html)
  }
  if (frame.render.engine.trace) traceField(frame, field, found, { automatic: asked === undefined, props, html })
  if (live) html = asLive(inner, field, html)
  if (form.alone?.field === field) form.alone.html = html
  return html
}

const NO_PROPS: Data = {}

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

/** `formRest()`, for a form, a field or a list of fields. */
export function drawNamedRest(frame: Frame, reference: unknown): string {
  const listed = toFields(frame, reference, 'formRest')
  const field = listed ? listed[0] : toField(frame, reference, 'formRest')
  if (!field) return ''
  // Controls that the template has just written by hand are not to be drawn again.
  if (isEnclosed(frame, field) && !frame.scope.isBundled)
    formOf(field).bookkeeping.adoptWritten(field, frame.scope.buffer.res)
  return withBookkeeping(frame, field, (inner) => {
    if (listed) return listed.map((one) => drawRemainder(inner, one)).join('')
    return reference instanceof PageForm ? drawRestOfForm(inner, reference) : drawRest(inner, field)
  })
}

/** The fields within `field` that are neither drawn nor skipped yet. */
function drawRest(frame: Frame, field: Field): string {
  let html = ''
  for (const child of field.children) html += drawRemainder(frame, child)
  return html
}

/** The whole form less what is drawn. A form that is a union or a map is one field, with controls of its own. */
export function drawRestOfForm(frame: Frame, { root }: PageForm): string {
  return root.fieldType === 'ObjectField' ? drawRest(frame, root) : drawRemainder(frame, root)
}

function drawRemainder(frame: Frame, field: Field): string {
  if (field.marks & (DRAWN_HERE | SKIPPED)) return ''
  if (!(field.marks & ENTERED_HERE)) return drawField(frame, field, undefined)
  // A group that is partly drawn cannot have its frame any more, and one with nothing to show needs none.
  const isBare = hasDrawnWithin(field) || (field.fieldType === 'ObjectField' && field.children.every(isSkipped))
  return isBare ? drawRest(frame, field) : drawField(frame, field, undefined)
}

function hasDrawnWithin(field: Field): boolean {
  return field.children.some((child) => child.marks & DRAWN_HERE || hasDrawnWithin(child))
}

function isSkipped({ marks }: Field): boolean {
  return (marks & SKIPPED) !== 0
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
  return !field.kind.isContainer && !field.readOnly && field.widgetType !== 'HiddenInput'
}
