import { CSRF_FIELD } from '../../schemas/post/protocol.js'
import { NO_MEMBERS } from '../../schemas/support/empty.js'
import type { Data } from '../../schemas/support/values.js'
import { outlineOf, startedPage } from '../features/features.js'
import { dialogCloser, withoutHiddenMembers } from '../features/htmx.js'
import { awaitsScript, buttonForEnter, startsWithEnterButton, twinOf } from '../html/enter-key.js'
import { nameTag } from '../html/form-name.js'
import { htmxAttributes } from '../html/htmx-attributes.js'
import { Markup, toHtml } from '../html/markup.js'
import { isFormAround, isNeutralButForButtons } from '../html/reader.js'
import { Controls } from '../page/controls.js'
import { IN_FORM } from '../page/drawn-fields.js'
import { hiddenInput } from '../page/hidden-inputs.js'
import type { PageForm } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame, Writer } from '../runtime/frame.js'
import { aliasesOf, definedOnly } from '../runtime/shared-props.js'
import { mendForms } from '../whole-page/mend-forms.js'
import { drawLineBreaksButton } from './buttons.js'
import { drawNotices } from './notices.js'
import { drawRestOfForm } from './rest.js'
import { drawSubmitButtons } from './submit-buttons.js'
import { drawOwnSummary } from './summary.js'
import { themeOf } from './within-form.js'

export function drawForm(frame: Frame, form: PageForm, props: Data | undefined, content: unknown): string {
  const { widgets, summary, htmx, script, warnOnLeave } = props ?? NO_MEMBERS
  const inner = frame.within()
  inner.form = form
  if (widgets !== undefined && widgets !== null) inner.aliases = { ...frame.aliases, ...aliasesOf(inner, widgets) }
  const { page } = form
  const { errorSummary, fragments } = page
  if (fragments.form) page.drawn.startAgain(form.root)
  if (page.features) page.start(page.features)
  else startedPage(form)
  if (script === false) page.script = undefined
  if (page.script) page.script.warnsOnLeave = Boolean(warnOnLeave)
  const own = props && attributesIn(props)
  const notices = drawNotices(inner, form)
  const body = drawBody(inner, form, content, props ?? NO_MEMBERS)
  const id = own?.id ?? form.id
  const controls = new Controls(body.html, id)
  const hidden =
    writeHiddenInputs(form, body, controls) + (page.script?.write((name, all) => callPart(inner, name, all)) ?? '')
  if (form.submitted) errorSummary.follow(body.html)
  const needsSummary = summary !== false && !errorSummary.isWaiting
  const visible = needsSummary
    ? drawOwnSummary(inner, form, controls, body.html) + body.html
    : errorSummary.settleIn(body.html)
  let html = drawElement(inner, form, own, Boolean(htmx), new Markup(hidden + body.top + notices + visible))
  if (htmx || page.script) {
    html = withoutHiddenMembers(html, form.root, Boolean(htmx))
    fragments.editPart((part) => withoutHiddenMembers(part, form.root, Boolean(htmx)))
  }
  const closer = htmx ? dialogCloser(html, String(id)) : undefined
  html = closer?.html ?? html
  // The page keeps its closer when the form is replaced.
  fragments.form = { id: String(id), html: form.submitted ? html : html + (closer?.form ?? '') }
  return html + (closer?.form ?? '')
}

interface Body {
  /** What goes above the summary of errors. */
  top: string
  html: string
  /** The form's own buttons, if each field's control can be told from that field's markup alone. */
  ownButtons: string | undefined
}

/** The page's content, else every field and the submit button. */
function drawBody(frame: Frame, form: PageForm, content: unknown, { submit, headingLevel, lineBreaks }: Data): Body {
  if (content !== undefined && content !== null) {
    const html = typeof content === 'function' ? frame.capture(content as Writer) : toHtml(content)
    return { top: '', html, ownButtons: undefined }
  }
  const { unknownBlocks } = frame.render
  const outline = outlineOf(form)
  const top = outline?.top(themeOf(frame)) ?? ''
  const heading = outline?.heading(themeOf(frame), { headingLevel }) ?? ''
  const fields = drawRestOfForm(frame, form)
  // By default only a document's schema gets "Allow line breaks". In a small form, the author picks the textareas.
  const offersLines = lineBreaks ?? (submit !== false && form.method !== 'get' && form.model.variants.isDocument)
  const tools = offersLines ? drawLineBreaksButton(frame, form) : ''
  const { added } = form.page.hiddenInputs
  const [areFieldsKnown, fieldCount] = [frame.render.unknownBlocks === unknownBlocks, added.waiting.length]
  const label = frame.asProp(submit)
  const buttons = submit === false ? '' : drawSubmitButtons(frame, form, { submit: label }, top !== '')
  const areOurs = frame.render.unknownBlocks === unknownBlocks && typeof label !== 'function'
  const isKnown =
    areFieldsKnown && (areOurs || (added.waiting.length === fieldCount && isNeutralButForButtons(buttons)))
  return { top, html: heading + tools + fields + buttons, ownButtons: isKnown ? buttons : undefined }
}

function writeHiddenInputs(form: PageForm, { html, ownButtons }: Body, controls: Controls): string {
  const { page, root, csrfToken } = form
  const { hiddenInputs } = page
  const { added } = hiddenInputs
  const isKnown = ownButtons !== undefined
  const isAsDrawn = isKnown || added.standAsDrawnIn(html) || added.pairWith(controls)
  hiddenInputs.collect(controls, isAsDrawn)
  if (!isAsDrawn) hiddenInputs.addWrittenByHand(root, controls)
  added.add(root)
  hiddenInputs.collect(controls, isAsDrawn)
  const ofFeatures = page.inputsOfFeatures(true)
  hiddenInputs.startForm()
  let inputs = hiddenInputs.write(readsTheSameBare(form)) + ofFeatures
  if (hiddenInputs.formName) inputs = nameTag(hiddenInputs.formName) + inputs
  if (page.enterKey.takeNeedForTwin() || (form.target.intents && !isKnown && !startsWithEnterButton(controls.ofForm)))
    inputs += enterButton(form, isKnown ? new Controls(ownButtons) : controls, controls)
  return csrfToken === undefined ? inputs : inputs + hiddenInput(CSRF_FIELD, csrfToken)
}

function enterButton(form: PageForm, buttons: Controls, all: Controls): string {
  const own = buttonForEnter(buttons.ofForm)
  // A button elsewhere on the page may name this form.
  if (!own) form.page.hiddenInputs.needsMending = true
  // The browser script looks at the button itself before it lets the twin be pressed.
  const mayBeEnabled = form.page.script !== undefined || awaitsScript(buttons.ofForm)
  return twinOf(own, form.page.enterKey.hasSearchBox ? all.elements : undefined, mayBeEnabled)
}

function drawElement(frame: Frame, form: PageForm, own: Data | undefined, htmx: boolean, content: Markup): string {
  const { id, method, action, enctype } = form
  const { unknownBlocks } = frame.render
  const attrs: Data = { id, method, action, enctype }
  const { formName } = form.page.hiddenInputs
  if (formName) attrs.name = formName
  if (htmx) Object.assign(attrs, htmxAttributes({ ...attrs, ...own }))
  const html = callPart(frame, '_form', { attrs: Object.assign(attrs, own), form: form.view, content })
  if (frame.render.unknownBlocks === unknownBlocks) return html
  // The app's own `_form` may not print `attrs`, and so lose the `name` that stops a browser refilling old answers.
  return !formName && isFormAround(html, content.html) ? html : mendForms(html)
}

/** The props that are not `renderForm`'s own are attributes of the `<form>`. */
function attributesIn(props: Data): Data {
  const { widgets, submit, summary, htmx, script, warnOnLeave, headingLevel, lineBreaks, attrs, ...attributes } = props
  return definedOnly({ ...attributes, ...(attrs as Data | undefined) })
}

/** Hidden inputs would clutter the address of a search, and a complete form with nothing to keep needs none. */
function readsTheSameBare(form: PageForm): boolean {
  if (form.method !== 'get' || form.input.initial !== undefined) return false
  const needsThem = form.fieldsWhere((field) => {
    if (field.isContainer) return false
    return !form.page.drawn.is(field, IN_FORM) || field.initialValue === true || Array.isArray(field.initialValue)
  })
  return needsThem.length === 0
}
