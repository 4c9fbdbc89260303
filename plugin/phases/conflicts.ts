import { reportConflicts } from '../../schemas/conflicts/conflict.js'
import { reconcile } from '../../schemas/conflicts/reconcile.js'
import type { Field } from '../../schemas/form/field.js'
import { Form, type FormInput } from '../../schemas/form/form.js'
import type { FormPayload } from '../body/form-payload.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './phase.js'
import { validate } from './validate.js'

/** With `form.conflicts`: rewrites the post so that it changes only what this user changed. */
export function mergePost(submission: Submission<FormPayload>): undefined {
  const { context, route, payload, loaded } = submission
  const { post } = payload
  const mode = route.options.conflicts
  if (!mode || !post) return
  // Whatever deserves a warning gets it when the merged post is bound.
  const settings = { ...context.settingsFor(route), warn: (): void => {} }
  const bind = (input: FormInput): Field => new Form(route.model, settings, input).root
  const merged = reconcile(post, mode, {
    record: () => bind({ ...loaded, isDisplayOnly: true }),
    post: () => bind(payload.inputWith(loaded)),
  })
  if (!merged) return
  loaded.baseline = merged.baseline
  submission.conflicts = merged.conflicts
}

/** The page shows any other errors too, so that one more submission can be the last. */
export function answerConflicts(submission: Submission<FormPayload>): Outcome | Promise<Outcome> {
  if (submission.conflicts.length === 0) return undefined
  reportConflicts(submission.form, submission.conflicts)
  return Promise.resolve(validate(submission)).then(() => 'conflict')
}
