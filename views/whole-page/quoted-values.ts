/*
 * A conflict quotes the record's value, and a forged post can bring one about on any field. Only the finished page
 * shows that its template skips the field or draws it as a password, so the quote is taken out then.
 */

import { Problem } from '../../schemas/support/problem.js'
import { makeTracer, replaceText } from '../html/edits.js'
import { IN_RESPONSE, MASKED } from '../page/drawn-fields.js'
import type { PageForm } from '../page/page-form.js'

function quotesRecord({ code, params }: Pick<Problem, 'code' | 'params'>): boolean {
  return code === 'conflict' && params.value !== undefined
}

/** Call it before the page is drawn. */
export function traceQuotedValues(form: PageForm): void {
  if (!form.input.baseline || form.tracers) return
  const quoting = form.fieldsWhere(({ problems }) => problems.some(quotesRecord))
  form.tracers = new Map(quoting.map((field) => [field, makeTracer()]))
  for (const [field, tracer] of form.tracers) {
    const traced = ({ code, params }: Problem): Problem =>
      new Problem(code, { value: params.value + tracer }).urgently()
    field.replaceProblems(field.problems.map((problem) => (quotesRecord(problem) ? traced(problem) : problem)))
  }
}

export function withoutUnshownValues({ drawn, translator, tracers }: PageForm, page: string): string {
  let html = page
  for (const [field, tracer] of tracers ?? []) {
    const isShown = drawn.is(field, IN_RESPONSE) && !drawn.is(field, MASKED)
    for (const { message, params } of isShown ? [] : field.errors.filter(quotesRecord)) {
      const unquoted = translator.explain(new Problem('conflict', {}, 'unquoted'), field.label, [], undefined)
      // The app's own block for the error may print the value in other words.
      html = replaceText(replaceText(html, message, unquoted), String(params.value), '…')
    }
    html = replaceText(html, tracer, '')
  }
  return html
}
