import type { Field } from '../../schemas/form/field.js'
import { startedPage } from '../features/features.js'
import { twinOf } from '../html/enter-key.js'
import { Controls } from '../page/controls.js'
import type { Theme } from '../page/page.js'
import { formOf } from '../page/page-form.js'
import { callPart } from '../runtime/blocks.js'
import type { Frame } from '../runtime/frame.js'
import { drawNotices } from './notices.js'

/**
 * Draws a part of a field's form. Outside `renderForm`, which is in a `<form>` that the page writes itself, the part
 * brings its own hidden inputs.
 */
export function withinForm(frame: Frame, field: Field, draw: (inner: Frame) => string): string {
  const form = formOf(field)
  const page = startedPage(form)
  const { hiddenInputs } = page
  if (frame.form === form) return draw(frame)
  const inner = frame.within()
  inner.form = form
  const html = draw(inner)
  const controls = new Controls(html, form.id)
  const formId = sharedFormId(controls)
  if (formId !== undefined) controls.formId = formId
  if (field.isContainer) hiddenInputs.addWrittenByHand(field, controls)
  hiddenInputs.collect(controls, false)
  // The page may have opened another <form> since the last field, and a post that says nothing of its page would
  // wipe every field that it lacks.
  const isWithinKnownRow = field.descriptor.isInRow && !hiddenInputs.hasNotes
  if (form.method === 'post' && !isWithinKnownRow) hiddenInputs.startForm()
  const ofFeatures = page.inputsOfFeatures(false, formId)
  let hidden = hiddenInputs.write(false, formId) + ofFeatures
  if (formId !== undefined && form.method === 'post') {
    hiddenInputs.startForm()
    hidden += hiddenInputs.write(false)
  }
  if (page.enterKey.takeNeedForTwin()) hidden += twinOf(undefined)
  hiddenInputs.needsMending = true
  if (page.script && page.script.html === undefined && formId === undefined)
    hidden += page.script.write((name, props) => callPart(inner, name, props))
  if (page.script) page.script.isOutdated = true
  if (form.submitted) page.errorSummary.follow(html)
  return hidden + drawNotices(inner, form) + html
}

/** The form that all these controls name with their `form` attribute. Their hidden inputs go with them. */
function sharedFormId({ elements }: Controls): string | undefined {
  const formId = elements[0]?.formId
  return elements.every((element) => element.formId === formId) ? formId : undefined
}

export function themeOf(frame: Frame): Theme {
  return { asProp: (value) => frame.asProp(value), part: (name, props) => callPart(frame, name, props) }
}
