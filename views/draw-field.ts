import { FormsError } from '../schemas/errors.js'
import { Field } from '../schemas/field.js'
import type { Data } from '../schemas/values.js'
import { callBlock, type Found, findWidget } from './blocks.js'
import { candidateNames, chooseBlock } from './choose-block.js'
import { ControlIndex } from './controls.js'
import type { TraceEntry } from './engine.js'
import { BOUND, isFieldProps } from './field-props.js'
import type { Frame } from './frame.js'
import { asLive } from './htmx.js'
import { DRAWN, DRAWN_HERE, ENTERED_HERE, HIDDEN, mark, SKIPPED } from './marks.js'
import { PageForm } from './page-form.js'
import { drawFromStencil } from './stencils.js'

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
  throw new FormsError('FST_FORMS_FIELD', `${helper}() takes a path or a field, not ${String(reference)}.`)
}

/** Draws within `form`, and puts its bookkeeping before the result unless something around will. */
export function withBookkeeping(frame: Frame, field: Field, draw: (inner: Frame) => string): string {
  const form = formOf(field)
  form.used = true
  if (frame.enclosed && frame.form === form) return draw(frame)
  const inner = frame.within()
  inner.form = form
  inner.enclosed = true
  const html = draw(inner)
  if (field.kind.isContainer) form.bookkeeping.adoptWritten(field, html)
  return form.bookkeeping.flush() + html
}

/** `frame` must be within the field's form. */
export function drawField(frame: Frame, field: Field, props: Data | undefined): string {
  const form = formOf(field)
  mark(field, DRAWN | DRAWN_HERE)
  const { widget, alias, live, ...rest } = props ?? NO_PROPS
  const inner = alias === undefined ? frame : withFormAlias(frame, String(alias))
  const asked = widget ?? (field.descriptor.widgetType.includes(':') ? field.descriptor.widgetType : undefined)
  const found = asked === undefined ? chooseBlock(inner.libraryOf('form'), field) : findWidget(inner, String(asked))
  let overrides = props && rest
  if (widget !== undefined) rest.widgetType ??= found.chain[0].name
  if (form.focus && takesFocus(form, field, found))
    overrides = { ...overrides, attrs: { autofocus: true, ...(overrides?.attrs as Data) } }
  frame.render.engine.trace?.(traceOf(field, found, asked === undefined, props), frame.render.host)
  let html = drawFromStencil(inner, field, found, overrides)
  if (html === undefined) {
    html = callBlock(inner, found, field, overrides)
    const controls = field.problems.length > 0 && !field.kind.isContainer ? new ControlIndex(html) : undefined
    if (controls && !controls.anchorOf(field.htmlName)) field.marks |= HIDDEN
    form.bookkeeping.enter(field, controls ?? html)
  }
  if (live) html = asLive(inner, field, html)
  if (form.alone?.field === field) form.alone.html = html
  return html
}

const NO_PROPS: Data = {}

/** Several fields for one widget, which gets them as `fields`. */
export function drawFields(frame: Frame, fields: readonly Field[], { widget, alias, ...rest }: Data = {}): string {
  if (widget === undefined)
    throw new FormsError('FST_FORMS_BLOCK', 'formField() needs a "widget" prop to draw a list of fields.')
  const inner = alias === undefined ? frame : withFormAlias(frame, String(alias))
  const html = callBlock(inner, findWidget(inner, String(widget)), { fields }, rest)
  for (const field of fields) formOf(field).bookkeeping.adoptWritten(field, html)
  return html
}

/** The fields within `field` that are neither drawn nor skipped yet. */
export function drawRest(frame: Frame, field: Field): string {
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
  return field.marks & ENTERED_HERE && !onlySkippedWithin(field)
    ? drawRest(frame, field)
    : drawField(frame, field, undefined)
}

function onlySkippedWithin(field: Field): boolean {
  return field.children.every((child) => !(child.marks & DRAWN_HERE) && onlySkippedWithin(child))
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

function traceOf(field: Field, { library, chain }: Found, automatic: boolean, props: Data | undefined): TraceEntry {
  const block = chain[0].name
  const names = automatic ? candidateNames(library, field) : [block]
  return {
    field: field.path,
    library: library.name,
    definedIn: chain[0].scope.describe(),
    block,
    tried: names.slice(0, names.indexOf(block) + 1),
    value: block === 'PasswordInput' ? '' : field.value,
    props: Object.keys(props ?? {}),
  }
}
