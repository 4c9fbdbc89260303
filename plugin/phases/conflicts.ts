import type { Conflict } from '../../schemas/conflicts/conflict.js'
import { clearedChoices, reportConflicts } from '../../schemas/conflicts/conflict.js'
import { reconcile } from '../../schemas/conflicts/reconcile.js'
import { BoundForm, type FormInput, withoutWarnings } from '../../schemas/form/form.js'
import type { FormPayload } from '../body/form-payload.js'
import { bindWithChoices } from '../request/load-choices.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './phase.js'
import { validate } from './validate.js'

/** With `form.conflicts`: rewrites the post so that it changes only what this user changed. */
export function mergePost(submission: Submission<FormPayload>, leadsToStep = false): undefined {
  const { route, payload, loaded, intent } = submission
  const mode = route.options.conflicts
  const post = mode && payload.post
  if (!mode || !post) return
  const savesNothing = leadsToStep || post.action !== undefined || intent?.validate === false
  // These forms are only compared, and must leave no trace in the offers of the real one.
  const dynamicChoices = loaded.dynamicChoices?.fresh()
  submission.merged = reconcile(post, savesNothing ? 'later' : mode, {
    record: () => formBeside(submission, { ...loaded, dynamicChoices, purpose: 'display' }).root,
    post: () => formBeside(submission, payload.inputWith({ ...loaded, dynamicChoices })).root,
  })
  if (submission.merged) loaded.baseline = submission.merged.baseline
}

/** Any page after a merge starts from the present record, so this comes before every other reason to show one. */
export function answerConflicts(submission: Submission<FormPayload>): Outcome | Promise<Outcome> {
  const { merged, loaded } = submission
  if (!merged) return undefined
  const cleared = loaded.dynamicChoices ? clearedChoices(submission.form, merged.standing) : []
  const conflicts = [...merged.conflicts, ...cleared]
  return conflicts.length > 0 ? showConflicts(submission, conflicts) : undefined
}

async function showConflicts(submission: Submission<FormPayload>, conflicts: readonly Conflict[]): Promise<Outcome> {
  const { route, loaded, form } = submission
  const bind = (input: FormInput): BoundForm => formBeside(submission, input)
  const labelled = loaded.dynamicChoices && (await bindWithChoices(route, { ...loaded, purpose: 'display' }, bind))
  reportConflicts(form, conflicts, labelled)
  // With any other errors too, one more submission can be the last.
  await validate(submission)
  return 'conflict'
}

function formBeside({ context, route }: Submission, input: FormInput): BoundForm {
  return new BoundForm(route.model, withoutWarnings(context.settingsFor(route)), input)
}
