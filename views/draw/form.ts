import type { Field } from '../../schemas/form/field.js'
import { CSRF_FIELD } from '../../schemas/post/protocol.js'
import { NO_MEMBERS } from '../../schemas/support/empty.js'
import { FormsError } from '../../schemas/support/errors.js'
import { type Data, isRecord } from '../../schemas/support/values.js'
import { HOLES } from '../cache/stencil.js'
import { defer, stencilForPart } from '../cache/stencils.js'
import { escapeText, Markup, toHtml } from '../html/markup.js'
import { hiddenInput } from '../page/bookkeeping.js'
import { DRAWN_HERE, startAgain } from '../page/marks.js'
import { PageForm } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame, Writer } from '../runtime/frame.js'
import type { Aliases } from '../runtime/render.js'
import { htmxAttributes } from './htmx.js'
import { formOf } from './references.js'
import { drawRestOfForm } from './rest.js'
import { drawSummary, settleSummary } from './summary.js'

export function drawForm(frame: Frame, form: unknown, props: Data | undefined, content: unknown): string {
  if (!(form instanceof PageForm)) {
    const got = form instanceof Promise ? 'a promise, which lacks its "await"' : String(form)
    throw new FormsError('FST_FORMS_NO_FORM', `renderForm() takes the result of "await reply.form()", but got ${got}.`)
  }
  const { widgets, submit, summary, htmx } = props ?? NO_MEMBERS
  const inner = frame.within()
  inner.form = form
  inner.enclosed = inner.isFormContent = true
  if (widgets !== undefined && widgets !== null) inner.aliases = { ...frame.aliases, ...aliasesOf(inner, widgets) }
  if (form.rendered) startAgain(form.root)
  form.bookkeeping.reopen()
  form.used = form.rendered = true
  const body =
    content === undefined || content === null ? drawEverything(inner, form, submit) : printContent(inner, content)
  form.bookkeeping.dropUnprinted(body)
  form.bookkeeping.adoptWritten(form.root, body)
  if (form.submitted) form.fieldsHtml += body
  form.bookkeeping.enter(form.root)
  const { csrfToken } = form
  const hidden =
    form.bookkeeping.flush(readsTheSameBare(form)) + (csrfToken === undefined ? '' : hiddenInput(CSRF_FIELD, csrfToken))
  const needsSummary = summary !== false && !form.placedSummary
  const visible = needsSummary ? drawSummary(inner, form, body) + body : settleSummary(form, body)
  form.html = drawElement(inner, form, props && attributesIn(props), Boolean(htmx), new Markup(hidden + visible))
  return form.html
}

function drawElement(frame: Frame, form: PageForm, own: Data | undefined, htmx: boolean, content: Markup): string {
  const { id, method, action, enctype, root } = form
  form.elementId = own?.id === undefined ? id : own.id
  const draw = (action: string, content: Markup): string => {
    const attrs: Data = { id, method, action, enctype }
    if (htmx) Object.assign(attrs, htmxAttributes({ ...attrs, ...own }))
    return callPart(frame, '_form', { attrs: Object.assign(attrs, own), form, content })
  }
  // There are as many actions as records, so the markup is kept around the form's own and with no other.
  const stencil =
    htmx || own?.action !== undefined || typeof action !== 'string'
      ? undefined
      : stencilForPart(frame, '_form', root, own && { attrs: own }, '', () =>
          draw(defer(actionOf) ?? action, new Markup(HOLES.content)),
        )
  return stencil?.fill(root, content, frame) ?? draw(action, content)
}

function actionOf(_frame: Frame, root: Field): string {
  return escapeText(formOf(root).action)
}

/** The props that are not `renderForm`'s own are attributes of the `<form>`. */
function attributesIn({ widgets, submit, summary, htmx, attrs, ...attributes }: Data): Data {
  return definedOnly({ ...attributes, ...(attrs as Data | undefined) })
}

/** So that `{ action: it.action }` falls back to the form's own. */
function definedOnly(values: Data): Data {
  for (const name in values) if (values[name] === undefined) delete values[name]
  return values
}

/** The `widgets` prop is a library, an alias of one, or `{ alias: library }`. */
function aliasesOf(frame: Frame, widgets: unknown): Aliases {
  if (isRecord(widgets)) return definedOnly({ ...widgets }) as Aliases
  const name = String(widgets)
  return { form: name === 'form' ? frame.libraryNameOf(name) : (frame.chosenFor(name) ?? name) }
}

function drawEverything(frame: Frame, form: PageForm, submit: unknown): string {
  const fields = drawRestOfForm(frame, form)
  if (submit === false) return fields
  const label = frame.asProp(submit) ?? form.translator.text('ui.submit')
  const draw = (): string => callPart(frame, '_submit', { label })
  const stencil = submit === undefined ? stencilForPart(frame, '_submit', form.root, undefined, '', draw) : undefined
  return fields + (stencil?.fill(form.root) ?? draw())
}

function printContent(frame: Frame, content: unknown): string {
  return typeof content === 'function' ? frame.capture(content as Writer) : toHtml(content)
}

/** Bookkeeping would clutter the address of a search, and a complete form with nothing to keep needs none. */
function readsTheSameBare(form: PageForm): boolean {
  if (form.method !== 'get' || form.input.initial !== undefined) return false
  const needsIt = form.fieldsWhere(({ isContainer, marks, initialValue: start }) =>
    isContainer ? false : !(marks & DRAWN_HERE) || start === true || Array.isArray(start),
  )
  return needsIt.length === 0
}
