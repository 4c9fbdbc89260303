import type { PageForm } from '../page/page-form.js'
import { checkPasswords } from '../page/step-inputs.js'
import { mendForms } from './mend-forms.js'

/** Does what has to wait until a page, its includes and its layout have all been drawn. */
export function finishPage(forms: readonly PageForm[], page: string): string {
  forms.forEach(checkPasswords)
  const html = forms.reduce((settled, form) => form.errorSummary.settleIn(settled), page)
  return forms.some(({ needsMending }) => needsMending) ? mendForms(html) : html
}
