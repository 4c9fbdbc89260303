import { FormsError } from '../../schemas/support/errors.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './outcome.js'
import { askToConfirm } from './questions.js'

/** Finds the button that was pressed, which says how much is validated and which handler runs. */
export function chooseIntent(submission: Submission): undefined {
  const { intents } = submission.route
  const named = submission.payload.intentNames
  if (!intents && !named) return
  const intent = named ? intents?.find(({ name }) => named.every((one) => one === name)) : intents?.[0]
  if (!intent) {
    const known = intents ? `Send one of: ${intents.map(({ name }) => name).join(', ')}.` : 'It has none.'
    throw new FormsError('FST_FORMS_INTENT', `The form has no such intent. ${known}`)
  }
  submission.intent = intent
  if (intent.handler) submission.handler = intent.handler
}

/** With `validate: false` nothing of the post is checked, so the handler gets none of it. */
export function skipValidation(submission: Submission): Outcome {
  const { intent, payload } = submission
  if (intent?.validate !== false || payload.action) return undefined
  payload.data = undefined
  return askToConfirm(submission) ?? 'handler'
}
