import type { Field } from '../../schemas/form/field.js'
import { findFields } from '../../schemas/form/paths.js'
import { startedPage } from '../features/features.js'
import { SKIPPED } from '../page/drawn-fields.js'
import { formOf, type PageForm } from '../page/page-form.js'
import type { Frame } from '../runtime/frame.js'
import { formAround, toField } from './references.js'

/** `reference` is a field, or a path in which `*` stands for every row. */
export function skipField(frame: Frame, reference: unknown): void {
  const named = toField(frame, reference, 'skipFields')
  if (named) skip(named)
  else if (typeof reference === 'string') skipPattern(formAround(frame, 'skipFields'), reference)
}

function skip(field: Field): void {
  startedPage(formOf(field)).drawn.mark(field, SKIPPED)
}

function skipPattern(form: PageForm, pattern: string): void {
  const { hiddenInputs } = startedPage(form)
  for (const field of findFields(form.root, pattern)) skip(field)
  // A name may hold dots: `a.b.c` may be the property `c` of `a.b`, or the property `b.c` of `a`.
  const segments = pattern.split('.')
  for (const cut of segments.keys()) {
    const name = segments.slice(cut).join('.')
    for (const parent of findFields(form.root, segments.slice(0, cut).join('.'))) {
      if (parent.isContainer && parent.mayLaterHold(name)) hiddenInputs.addSkipped(parent, name)
    }
  }
}
