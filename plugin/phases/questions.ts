import { NOTES } from '../../schemas/post/protocol.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './outcome.js'

/* What a page asks before the handler runs. A JSON client gets no page, and is asked nothing. */

export function answerWarnings({ checks, payload }: Submission): Outcome {
  return checks?.warnings.length && payload.wantsPage ? 'unseen' : undefined
}

export function askToConfirm(submission: Submission): Outcome {
  const { intent, payload } = submission
  if (!intent?.confirm || !payload.wantsPage) return undefined
  if (payload.post?.root.notes?.get(NOTES.confirmed)?.includes(intent.name)) return undefined
  const { page, translator, root } = submission.form
  const label = translator.translate(intent.label)
  page.notices.push(
    { message: translator.translate(intent.confirm) },
    { message: translator.text('ui.confirm', { label }) },
  )
  page.hiddenInputs.note(root, NOTES.confirmed, intent.name)
  return 'round'
}
