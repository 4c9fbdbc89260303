import { CSRF_FIELD } from '../../schemas/post/protocol.js'
import { NO_MEMBERS } from '../../schemas/support/empty.js'
import { FormsError } from '../../schemas/support/errors.js'
import type { Data } from '../../schemas/support/values.js'
import { nameTag } from '../html/form-name.js'
import { Markup, toHtml } from '../html/markup.js'
import { isFormAround } from '../html/reader.js'
import { Controls } from '../page/controls.js'
import { IN_FORM } from '../page/drawn-fields.js'
import { buttonForEnter, startsWithEnterButton, twinOf } from '../page/enter-key.js'
import { hiddenInput } from '../page/hidden-inputs.js'
import { PageForm } from '../page/page-form.js'
import { stepInputs } from '../page/step-inputs.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame, Writer } from '../runtime/frame.js'
import { aliasesOf, definedOnly } from '../runtime/shared-props.js'
import { mendForms } from '../whole-page/mend-forms.js'
import { drawLineBreaksButton } from './buttons.js'
import { htmxAttributes, withoutHiddenMembers } from './htmx.js'
import { drawRestOfForm } from './rest.js'
import { drawStepButtons, drawStepHeading, drawStepTop } from './steps.js'
import { drawSummary } from './summary.js'

export function drawForm(frame: Frame, form: unknown, props: Data | undefined, content: unknown): string {
  if (!(form instanceof PageForm)) {
    const got = form instanceof Promise ? 'a promise, which lacks its "await"' : String(form)
    throw new FormsError('FST_FORMS_NO_FORM', `renderForm() takes the result of "await reply.form()", but got ${got}.`)
  }
  const { widgets, summary, htmx } = props ?? NO_MEMBERS
  const inner = frame.within()
  inner.form = form
  if (widgets !== undefined && widgets !== null) inner.aliases = { ...frame.aliases, ...aliasesOf(inner, widgets) }
  if (form.element) form.drawn.startAgain(form.root)
  form.narrowToStep()
  form.used = true
  const own = props && attributesIn(props)
  const body = drawBody(inner, form, content, props ?? NO_MEMBERS)
  const id = own?.id ?? form.id
  const controls = new Controls(body.html, id)
  const hidden = writeHiddenInputs(form, body, controls)
  const { errorSummary } = form
  if (form.submitted) errorSummary.follow(body.html)
  const needsSummary = summary !== false && !errorSummary.isWaiting
  const visible = needsSummary ? drawSummary(inner, form, controls) + body.html : errorSummary.settleIn(body.html)
  let html = drawElement(inner, form, own, Boolean(htmx), new Markup(hidden + body.top + visible))
  if (htmx) {
    html = withoutHiddenMembers(html, form.root)
    if (form.alone?.html) form.alone.html = withoutHiddenMembers(form.alone.html, form.root)
  }
  form.element = { id: String(id), html }
  return html
}

interface Body {
  /** What goes above the summary of errors. */
  top: string
  html: string
  /** The form's own buttons, if it has no controls but those that bundled blocks drew. */
  ownButtons: string | undefined
}

/** The page's content, else every field and the submit button. */
function drawBody(frame: Frame, form: PageForm, content: unknown, { submit, headingLevel, lineBreaks }: Data): Body {
  if (content !== undefined && content !== null) {
    const html = typeof content === 'function' ? frame.capture(content as Writer) : toHtml(content)
    return { top: '', html, ownButtons: undefined }
  }
  const { unknownBlocks } = frame.render
  const top = drawStepTop(frame, form)
  const heading = form.progress ? drawStepHeading(frame, form, { headingLevel }) : ''
  const fields = drawRestOfForm(frame, form)
  // An everyday form is spared the button: its author can name the few texts that have several lines.
  const offersLines = lineBreaks ?? (submit !== false && form.method !== 'get' && form.model.variants.isDocument)
  const tools = offersLines ? drawLineBreaksButton(frame, form) : ''
  const label = frame.asProp(submit)
  const buttons = submit === false ? '' : drawStepButtons(frame, form, label, top === '')
  const isKnown = frame.render.unknownBlocks === unknownBlocks && typeof label !== 'function'
  return { top, html: heading + tools + fields + buttons, ownButtons: isKnown ? buttons : undefined }
}

function writeHiddenInputs(form: PageForm, { html, ownButtons }: Body, controls: Controls): string {
  const { hiddenInputs, root, csrfToken } = form
  const { added } = hiddenInputs
  const isKnown = ownButtons !== undefined
  const isAsDrawn = isKnown || added.standAsDrawnIn(html) || added.pairWith(controls)
  hiddenInputs.collect(controls, isAsDrawn)
  if (!isAsDrawn) hiddenInputs.addWrittenByHand(root, controls)
  added.add(root)
  hiddenInputs.collect(controls, isAsDrawn)
  const ofSteps = stepInputs(form)
  hiddenInputs.startForm()
  let inputs = hiddenInputs.write(readsTheSameBare(form)) + ofSteps
  if (hiddenInputs.formName) inputs = nameTag(hiddenInputs.formName) + inputs
  if (form.enterKey.takeNeedForTwin() || (form.target.intents && !isKnown && !startsWithEnterButton(controls.ofForm)))
    inputs += enterButton(form, isKnown ? new Controls(ownButtons) : controls, controls)
  return csrfToken === undefined ? inputs : inputs + hiddenInput(CSRF_FIELD, csrfToken)
}

function enterButton(form: PageForm, buttons: Controls, all: Controls): string {
  const own = buttonForEnter(buttons.ofForm)
  // A button elsewhere on the page may name this form.
  if (!own) form.needsMending = true
  return twinOf(own, form.enterKey.hasSearchBox ? all.elements : undefined)
}

function drawElement(frame: Frame, form: PageForm, own: Data | undefined, htmx: boolean, content: Markup): string {
  const { id, method, action, enctype } = form
  const { unknownBlocks } = frame.render
  const attrs: Data = { id, method, action, enctype }
  if (form.hiddenInputs.formName) attrs.name = form.hiddenInputs.formName
  if (htmx) Object.assign(attrs, htmxAttributes({ ...attrs, ...own }))
  const html = callPart(frame, '_form', { attrs: Object.assign(attrs, own), form, content })
  if (frame.render.unknownBlocks === unknownBlocks) return html
  // The app's block may have left out the name that a form with marks needs.
  return !form.hiddenInputs.formName && isFormAround(html, content.html) ? html : mendForms(html)
}

/** The props that are not `renderForm`'s own are attributes of the `<form>`. */
function attributesIn({ widgets, submit, summary, htmx, headingLevel, lineBreaks, attrs, ...attributes }: Data): Data {
  return definedOnly({ ...attributes, ...(attrs as Data | undefined) })
}

/** Hidden inputs would clutter the address of a search, and a complete form with nothing to keep needs none. */
function readsTheSameBare(form: PageForm): boolean {
  if (form.method !== 'get' || form.input.initial !== undefined) return false
  const needsThem = form.fieldsWhere((field) => {
    if (field.isContainer) return false
    return !form.drawn.is(field, IN_FORM) || field.initialValue === true || Array.isArray(field.initialValue)
  })
  return needsThem.length === 0
}
