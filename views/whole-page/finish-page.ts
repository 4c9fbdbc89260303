import { replaceMarkup } from '../html/edits.js'
import type { PageForm } from '../page/page-form.js'
import { checkPasswords } from '../page/step-inputs.js'
import { mendForms } from './mend-forms.js'

/** Does what has to wait until a page, its includes and its layout have all been drawn. */
export function finishPage(forms: readonly PageForm[], page: string): string {
  forms.forEach(checkPasswords)
  const html = forms.reduce((settled, form) => settleSummary(form, settled), page)
  return forms.some(({ needsMending }) => needsMending) ? mendForms(html) : html
}

/** Makes the summary that `formErrors()` put in `page`, if it did, follow the fields that are drawn by now. */
export function settleSummary(form: PageForm, page: string): string {
  const { placedSummary: placed, fieldsHtml } = form
  if (!placed || fieldsHtml === '') return page
  return replaceMarkup(page, placed.html, () => {
    form.placedSummary = undefined
    return placed.redraw(fieldsHtml)
  })
}
