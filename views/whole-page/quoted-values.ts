import type { Field } from '../../schemas/form/field.js'
import { Problem } from '../../schemas/support/problem.js'
import { replaceTexts } from '../html/edits.js'
import { IN_RESPONSE, MASKED } from '../page/drawn-fields.js'
import type { PageForm } from '../page/page-form.js'

/**
 * A conflict quotes the record's value, and a forged post can bring one about on any field. Only the finished page
 * shows that its template skips the field or draws it as a password, so the quote is taken out here.
 */
export function withoutUnshownValues(form: PageForm, page: string): string {
  if (!form.input.baseline || !form.submitted) return page
  const { drawn, translator } = form
  const messages = new Map<string, string>()
  const values = new Map<string, string>()
  const unshown = new Set<Field>()
  for (const field of form.fieldsWithProblems()) {
    const isMasked = drawn.is(field, MASKED)
    const quoting = field.errors.find(({ code, params }) => code === 'conflict' && params.value !== undefined)
    if (!quoting || (drawn.is(field, IN_RESPONSE) && !isMasked)) continue
    unshown.add(field)
    messages.set(
      quoting.message,
      translator.explain(new Problem('conflict', {}, 'unquoted'), field.label, [], undefined),
    )
    // The app's own block for the error may print the value in other words.
    if (isMasked) values.set(String(quoting.params.value), '…')
  }
  if (unshown.size === 0) return page
  // A post could otherwise fill a box with guesses, and see which of them is replaced.
  const answers = form.valueFields().flatMap((field) => (unshown.has(field) ? [] : field.value))
  return replaceTexts(page, new Map([...messages, ...values]), answers)
}
