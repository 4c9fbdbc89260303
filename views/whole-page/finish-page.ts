import type { PageForm } from '../page/page-form.js'
import { mendForms } from './mend-forms.js'

/** Does what has to wait until a page, its includes and its layout have all been drawn. */
export function finishPage(forms: readonly PageForm[], whole: string): string {
  const pages = forms.map(({ page }) => page)
  for (const feature of pages.flatMap(({ features }) => features ?? [])) feature.finish?.()
  const html = pages.reduce(
    (settled, { errorSummary, script }) =>
      errorSummary.linkIn(errorSummary.settleIn(script?.settleIn(settled) ?? settled)),
    whole,
  )
  return pages.some(({ hiddenInputs }) => hiddenInputs.needsMending) ? mendForms(html) : html
}
