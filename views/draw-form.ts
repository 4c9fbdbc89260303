import { FormsError } from '../schemas/errors.js'
import { CSRF_FIELD } from '../schemas/names.js'
import { type Data, isRecord } from '../schemas/values.js'
import { callPart } from './blocks.js'
import { hiddenInput } from './bookkeeping.js'
import { drawRestOfForm } from './draw-field.js'
import type { Frame } from './frame.js'
import { htmxAttributes } from './htmx.js'
import { DRAWN_HERE, startAgain } from './marks.js'
import { isMarkup, Markup, toHtml } from './markup.js'
import { PageForm } from './page-form.js'
import type { Aliases } from './render.js'
import { drawSummary } from './summary.js'

export function drawForm(frame: Frame, form: unknown, props: Data | undefined, content: unknown): string {
  if (!(form instanceof PageForm)) {
    const got = form instanceof Promise ? 'a promise, which lacks its "await"' : String(form)
    throw new FormsError('FST_FORMS_NO_FORM', `renderForm() takes the result of "await reply.form()", but got ${got}.`)
  }
  const { widgets, submit, htmx, attrs: given, ...attributes } = props ?? {}
  const inner = frame.within()
  inner.form = form
  inner.enclosed = true
  if (widgets !== undefined)
    inner.aliases = {
      ...frame.aliases,
      ...(isRecord(widgets) ? (widgets as Aliases) : { form: libraryFor(frame, String(widgets)) }),
    }
  if (form.rendered) {
    startAgain(form.root)
    form.bookkeeping.reopen()
  }
  form.used = form.rendered = true
  const body = content === undefined ? drawEverything(inner, form, submit) : printContent(inner, content)
  form.bookkeeping.adoptWritten(form.root, body)
  form.bookkeeping.enter(form.root)
  const { csrfToken, method, action, enctype } = form
  const hidden =
    form.bookkeeping.flush(readsTheSameBare(form)) + (csrfToken === undefined ? '' : hiddenInput(CSRF_FIELD, csrfToken))
  const attrs: Data = { id: form.id, method, action, enctype }
  if (htmx) Object.assign(attrs, htmxAttributes({ ...attrs, ...attributes }))
  Object.assign(attrs, attributes, given)
  const html = callPart(inner, '_form', {
    attrs,
    form,
    content: new Markup(hidden + drawSummary(inner, form, body) + body),
  })
  form.html = html
  form.elementId = attrs.id
  return html
}

/** A library's name, or an alias of one. */
function libraryFor(frame: Frame, name: string): string {
  return frame.render.libraryNameOf(name, undefined) ?? name
}

function drawEverything(frame: Frame, form: PageForm, submit: unknown): string {
  const label = typeof submit === 'function' && !isMarkup(submit) ? frame.slot(submit as () => unknown) : submit
  return drawRestOfForm(frame, form) + callPart(frame, '_submit', { label: label ?? form.wording.text('ui.submit') })
}

function printContent(frame: Frame, content: unknown): string {
  return typeof content === 'function' && !isMarkup(content)
    ? frame.capture(content as () => unknown)
    : frame.capture(() => new Markup(toHtml(content)))
}

/** Bookkeeping would clutter the address of a search, and a complete form with nothing to keep needs none. */
function readsTheSameBare(form: PageForm): boolean {
  if (form.method !== 'get' || form.input.initial !== undefined) return false
  const needsIt = form.fieldsWhere(({ kind, marks, start }) =>
    kind.isContainer ? false : !(marks & DRAWN_HERE) || start === true || Array.isArray(start),
  )
  return needsIt.length === 0
}
