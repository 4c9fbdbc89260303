import { Problem } from '../../schemas/support/problem.js'
import { escapeText } from '../html/markup.js'
import { IN_RESPONSE, MASKED } from './drawn-fields.js'
import type { PageForm } from './page-form.js'

/**
 * A conflict quotes the record's value, and a forged post can bring one about on any field. Only the finished page
 * shows that its template skips the field or draws it as a password, so the quote is taken out here.
 */
export function withoutUnshownValues(form: PageForm, page: string): string {
  if (!form.input.baseline || !form.submitted) return page
  const { drawn, translator } = form
  let html = page
  for (const field of form.fieldsWhere(({ problems }) => problems.length > 0)) {
    const isMasked = drawn.is(field, MASKED)
    const quoting = field.errors.find(({ code, params }) => code === 'conflict' && params.value !== undefined)
    if (!quoting || (drawn.is(field, IN_RESPONSE) && !isMasked)) continue
    const unquoted = translator.explain(new Problem('conflict', {}, 'unquoted'), field.label, [], undefined)
    html = html.replaceAll(escapeText(quoting.message), () => escapeText(unquoted))
    // The app's own block for the error may print the value in other words.
    if (isMasked) html = html.replaceAll(escapeText(String(quoting.params.value)), '…')
  }
  return html
}
