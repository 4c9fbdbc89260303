import type { Field } from '../../schemas/form/field.js'
import { findFields } from '../../schemas/form/paths.js'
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
  formOf(field).used = true
  formOf(field).drawn.mark(field, SKIPPED)
}

function skipPattern(form: PageForm, pattern: string): void {
  form.used = true
  for (const field of findFields(form.root, pattern)) skip(field)
  // A property's name may hold dots, so any of them may be the one before it.
  const segments = pattern.split('.')
  for (const cut of segments.keys()) {
    const name = segments.slice(cut).join('.')
    for (const parent of findFields(form.root, segments.slice(0, cut).join('.'))) {
      if (parent.isContainer && parent.mayLaterHold(name)) form.hiddenInputs.addSkipped(parent, name)
    }
  }
}
