import type { Leniency, Verdict } from '../../schemas/check/check.js'
import { check } from '../../schemas/check/check.js'
import { checkPartial } from '../../schemas/check/partial.js'
import { NO_ITEMS } from '../../schemas/support/empty.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './outcome.js'
import { whenKnown } from './outcome.js'

/** A button such as Add has changed the form as it was bound, and submits nothing. */
export function answerRowButton({ payload }: Submission): Outcome {
  const action = payload.action?.name
  return action !== undefined && action !== 'validate' ? 'round' : undefined
}

/** Puts each error on its field. Only valid data gets past this phase. */
export function validate(submission: Submission): Outcome | Promise<Outcome> {
  const { payload, definition, intent, data } = submission
  if (payload.isChecked(definition, submission.isBound ? submission.form : undefined)) return runChecksAlone(submission)
  // A live field is checked in full, whichever button is sent with it.
  const isDraft = intent?.validate === 'partial' && !payload.action
  return whenKnown((isDraft ? checkPartial : check)(submission.form, data), (verdict) => conclude(submission, verdict))
}

/** For a body that Fastify has judged, by a schema that need not be the form's. */
function runChecksAlone(submission: Submission): Outcome | Promise<Outcome> {
  if (!submission.checks) return undefined
  const leniency: Leniency = { standardSchema: undefined, isExcused: ({ problem }) => problem.code !== 'check' }
  return whenKnown(check(submission.form, submission.data, leniency), ({ outcome }) =>
    outcome === 'valid' ? undefined : 'rejected',
  )
}

function conclude(submission: Submission, verdict: Verdict): Outcome {
  const { payload, input } = submission
  if (payload.action?.name === 'validate') return 'field'
  if (verdict.outcome === 'unfinished') return 'unseen'
  if (verdict.outcome === 'valid') {
    payload.deliver(verdict.value)
    return undefined
  }
  if (input.post || !payload.wantsPage) return 'rejected'
  // An empty query has asked nothing yet, so nothing is wrong.
  for (const field of submission.form.fieldsWithProblems()) field.replaceProblems(NO_ITEMS)
  return 'blank'
}
