import { check } from '../../schemas/check/check.js'
import { findByControlName } from '../../schemas/form/paths.js'
import { stepOfAction } from '../../schemas/post/protocol.js'
import { checkStep } from '../../schemas/steps/check-step.js'
import type { Step } from '../../schemas/steps/plan.js'
import type { Progress } from '../../schemas/steps/progress.js'
import type { Submission } from '../request/submission.js'
import type { Outcome } from './outcome.js'
import { answerWarnings } from './questions.js'

/** Back and Change check nothing. Any other button stays on the step of its field. */
export function answerStepButton(submission: Submission): Outcome {
  const progress = submission.steps?.progress
  if (!progress) return undefined
  const action = submission.payload.action
  const named = action && progress.steps.find(({ name }) => name === stepOfAction(action))
  // The browser's own Back may pass several steps at once, so the script names the one that it wants.
  if (action?.name === 'back') progress.goBack(named)
  else if (action?.name === 'change') {
    progress.open(named ?? progress.present)
    progress.isChanging = true
  } else {
    const field = action && !progress.posted ? findByControlName(submission.form.root, action.htmlName) : undefined
    const step = field && progress.split.stepOf(field)
    if (step) progress.open(step)
    return undefined
  }
  return 'round'
}

/** Checks the step that was posted, and opens the next. The last is left to the check of the whole body. */
export function continueSteps(submission: Submission): Promise<Outcome> | undefined {
  const progress = submission.steps?.progress
  return submission.continues && progress?.next ? leaveStep(submission, progress) : undefined
}

async function leaveStep(submission: Submission, progress: Progress): Promise<Outcome> {
  const { data } = submission
  const { form, present, split, done } = progress
  const isWrong = (): boolean =>
    progress.hasProblems(present) || [...split.shared.keys()].some(({ problems }) => problems.length > 0)
  const { isUnfinished, faults } = await checkStep(progress, data)
  if (isUnfinished) return 'unseen'
  if (isWrong()) return rejectStep(progress)
  if (answerWarnings(submission)) return 'round'
  done.add(present)
  for (const step of progress.steps) if (faults.has(step) || progress.hasProblems(step)) done.delete(step)
  const next = progress.next as Step
  if (next.isReview) {
    const { outcome } = await check(form, data)
    progress.open(next)
    return outcome === 'invalid' ? 'rejected' : 'round'
  }
  progress.open(next)
  // A later step that now needs more answers asks for them as any step does.
  const isEarlier = next.index < present.index
  const wrong =
    faults.get(next)?.filter(({ field, lacksAnswer }) => !lacksAnswer || (isEarlier && !field.isRevealed)) ?? []
  for (const { field, problem } of wrong) if (field.problems.length === 0) field.report(problem)
  return wrong.length > 0 || (isEarlier && progress.hasProblems(next)) ? rejectStep(progress) : 'round'
}

/** Half-typed answers of other steps must not draw the user away from this one. */
function rejectStep(progress: Progress): Outcome {
  progress.narrow()
  return 'rejected'
}
