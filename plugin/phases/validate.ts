import type { Verdict } from '../../schemas/check/check.js'
import type { FormPayload } from '../body/form-payload.js'
import type { Submission } from '../request/submission.js'
import { validationError } from '../response/validation-error.js'
import { wantsJson } from '../routes/media-types.js'
import { isValidUnbound } from './direct.js'
import { checkFor } from './intents.js'
import type { Outcome } from './phase.js'

/** A button such as Add has changed the form as it was bound, and submits nothing. */
export function answerRowButton({ payload }: Submission<FormPayload>): Outcome {
  const action = payload.action?.name
  return action !== undefined && action !== 'validate' ? 'round' : undefined
}

/** Puts each error on its field. Only valid data gets past this phase. */
export function validate(submission: Submission<FormPayload>): Outcome | Promise<Outcome> {
  if (isValidUnbound(submission)) return undefined
  const verdict = checkFor(submission)(submission.form, submission.payload.data)
  return verdict instanceof Promise
    ? verdict.then((known) => conclude(submission, known))
    : conclude(submission, verdict)
}

function conclude(submission: Submission<FormPayload>, verdict: Verdict): Outcome {
  const { payload, route, form } = submission
  if (payload.action?.name === 'validate') return 'field'
  if (verdict.outcome === 'unfinished') return 'round'
  if (verdict.outcome === 'valid') {
    payload.data = verdict.value
    return undefined
  }
  if (route.method === 'GET' && wantsJson(payload.request)) throw validationError(route, form.errors)
  if (payload.post) return 'rejected'
  // Nothing was asked yet, so nothing is wrong.
  submission.bind()
  return 'blank'
}
