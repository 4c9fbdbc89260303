import { FormsError } from '../../schemas/support/errors.js'
import { Controls } from './controls.js'
import { MASKED } from './drawn-fields.js'
import { hiddenInput } from './hidden-inputs.js'
import type { PageForm } from './page-form.js'

/** The hidden inputs of a form in steps. Call it before the form's others are written. */
export function stepInputs(form: PageForm, formId?: string): string {
  const { progress, hiddenInputs } = form
  if (!progress) return ''
  form.hasStepInputs = true
  // A group that steps share belongs to none, so every page says anew how it stands.
  for (const group of progress.split.shared.keys()) hiddenInputs.added.add(group)
  hiddenInputs.collect(new Controls(''), true)
  return progress
    .inputs((field, characters) => form.markupBudget.spend(field, characters))
    .map(([name, value]) => hiddenInput(name, value, formId))
    .join('')
}

/** Start-up finds the passwords that a schema declares. Only a finished page shows those of a template. */
export function checkPasswords(form: PageForm): void {
  const { progress, drawn } = form
  if (!progress || progress.seals.canSeal || progress.present === progress.plan.steps.at(-1)) return
  const [password] = form.fieldsWhere((field) => drawn.is(field, MASKED) && !field.readOnly)
  if (!password) return
  throw new FormsError(
    'FST_FORMS_OPTION',
    `"${password.descriptor.pattern}" is drawn as a password before the last step. Give the plugin a "secret" to seal it with.`,
  )
}
