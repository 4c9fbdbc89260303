import { CheckRunner } from '../../schemas/check/app-checks.js'
import type { Field } from '../../schemas/form/field.js'
import type { Feature, Outline, Page } from '../page/page.js'
import type { PageForm } from '../page/page-form.js'
import { ScriptUse } from '../page/script-use.js'
import { CHOICES } from './choices.js'
import { QUOTES } from './quotes.js'
import { Steps } from './steps.js'
import { NEW_FILE_INPUTS } from './turbo.js'
import { Warnings } from './warnings.js'
import { Wordings } from './wordings.js'

const ACCESS: Feature = { omits: (field: Field) => field.isHidden }

/** The form's page, ready for a helper to draw on. */
export function startedPage(form: PageForm): Page {
  const { page } = form
  if (page.features) return page
  page.start(featuresOf(form))
  if (form.host.script) page.script = new ScriptUse(form)
  return page
}

/** Undefined for a form that has the usual one. */
export function outlineOf(form: PageForm): Outline | undefined {
  return form.progress && startedPage(form).features?.find(({ outline }) => outline)?.outline
}

/** Those that the form uses, in the order in which their hooks run. A form with none takes the shortest way. */
function featuresOf(form: PageForm): Feature[] {
  const { focus, fragments } = form.page
  const features: Feature[] = []
  if (form.hidesFields) features.push(ACCESS)
  if (form.input.baseline && form.submitted) features.push(QUOTES)
  if (form.input.checks instanceof CheckRunner) features.push(new Warnings(form, form.input.checks))
  if (fragments.part) features.push(fragments)
  if (form.input.dynamicChoices) features.push(CHOICES)
  if (form.progress) features.push(new Steps(form, form.progress), new Wordings(form, form.progress))
  if (form.submitted && form.host.isTurbo && form.valueFields().some(({ uploads }) => uploads.length > 0))
    features.push(NEW_FILE_INPUTS)
  if (focus.field) features.push(focus)
  return features
}
