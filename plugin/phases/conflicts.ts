import type { Submission } from '../request/submission.js'
import type { Outcome } from './outcome.js'
import { validate } from './validate.js'

/** Any page after a merge starts from the present record, so this comes before every other reason to show one. */
export function answerConflicts(submission: Submission): Promise<Outcome> | undefined {
  return submission.conflicts?.report(submission.form).then(async (hasConflicts) => {
    if (!hasConflicts) return undefined
    // With any other errors too, one more submission can be the last.
    await validate(submission)
    return 'conflict'
  })
}
